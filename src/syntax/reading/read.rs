//! The reader's entry points, options and result.

use super::diagnose::{diagnose, looks_like_perl};
use super::lexer::Lexer;
use super::parser::Parser;
use crate::syntax::{OperatorLookup, Span, SpanTree, SyntaxError, SyntaxErrorKind};
use crate::term::{Atom, Cell, Heap};

/// What a text between double or back quotes stands for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum QuoteStyle {
    Codes,
    Chars,
    Atom,
    String,
}

impl QuoteStyle {
    /// The style that a value of the `double_quotes` or `back_quotes` flag names.
    pub fn from_name(name: &str) -> Option<QuoteStyle> {
        [Self::Codes, Self::Chars, Self::Atom, Self::String]
            .into_iter()
            .find(|style| style.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["codes", "chars", "atom", "string"][self as usize]
    }

    pub fn build(self, heap: &mut Heap, text: &str) -> Cell {
        match self {
            QuoteStyle::Codes => heap.codes(text),
            QuoteStyle::Chars => heap.chars(text),
            QuoteStyle::Atom => match text.as_bytes() {
                [ascii] => Atom::from_char(char::from(*ascii)).into(),
                _ => Atom::new(text).into(),
            },
            QuoteStyle::String => heap.string(text),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct ReadOptions {
    pub double_quotes: QuoteStyle,
    pub back_quotes: QuoteStyle,
    pub character_escapes: bool,
    /// Only names that start with `_` are variables.
    pub var_prefix: bool,
    /// `.(Head, Tail)` is a list cell.
    pub dotlists: bool,
    /// `Name(a)` is `'Name'(a)`.
    pub variable_functors: bool,
    /// `1/3` is a rational number.
    pub natural_rationals: bool,
}

impl Default for ReadOptions {
    fn default() -> ReadOptions {
        ReadOptions {
            double_quotes: QuoteStyle::String,
            back_quotes: QuoteStyle::Codes,
            character_escapes: true,
            var_prefix: false,
            dotlists: false,
            variable_functors: false,
            natural_rationals: false,
        }
    }
}

/// What a variable's name says about how often it is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VariableName {
    /// `Name` or `_name`: more than once.
    Plain,
    /// `_Name` or `__name`: once.
    Marked,
    /// `_1`, as a printed variable is named: any number of times.
    Numbered,
}

impl VariableName {
    pub fn of(name: &str) -> VariableName {
        match name
            .strip_prefix('_')
            .map(|rest| rest.chars().next().unwrap_or('_'))
        {
            Some(second) if second == '_' || second.is_uppercase() => VariableName::Marked,
            Some(second) if second.is_ascii_digit() => VariableName::Numbered,
            _ => VariableName::Plain,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Read {
    pub term: Cell,
    /// The named variables, in order of first occurrence.
    pub variables: Vec<(Atom, Cell)>,
    /// How often each of `variables` occurs.
    pub occurrences: Vec<u32>,
    /// The variables that occur once and whose names are [`VariableName::Plain`].
    pub singletons: Vec<(Atom, Span)>,
    pub spans: SpanTree,
    /// From the first token to the full stop.
    pub span: Span,
}

impl Read {
    pub fn end_of_file(offset: usize) -> Read {
        let (span, mut spans) = (Span::new(offset, offset), SpanTree::default());
        spans.add(span, &[]);
        Read {
            term: Atom::END_OF_FILE.into(),
            variables: vec![],
            occurrences: vec![],
            singletons: vec![],
            spans,
            span,
        }
    }
}

/// Reads the clause at `position` and moves past its full stop, even after an error. `None` at the
/// end of the text. A `#!` line at the start of the text is skipped.
pub fn read_term(
    heap: &mut Heap,
    text: &str,
    position: &mut usize,
    operators: &dyn OperatorLookup,
    options: ReadOptions,
) -> Result<Option<Read>, SyntaxError> {
    if *position == 0 && text.starts_with("#!") && !looks_like_perl(text) {
        *position = text.find('\n').unwrap_or(text.len());
    }
    read_clause(heap, text, position, operators, options, true)
}

/// Reads the first term of a text, whose end counts as a full stop. A blank text is `end_of_file`.
pub fn read_first(
    heap: &mut Heap,
    text: &str,
    operators: &dyn OperatorLookup,
    options: ReadOptions,
) -> Result<Read, SyntaxError> {
    Ok(read_clause(heap, text, &mut 0, operators, options, false)?
        .unwrap_or_else(|| Read::end_of_file(text.len())))
}

/// [`read_first`] for a text that must hold nothing else.
pub fn read_whole(
    heap: &mut Heap,
    text: &str,
    operators: &dyn OperatorLookup,
    options: ReadOptions,
) -> Result<Read, SyntaxError> {
    let read = read_first(heap, text, operators, options)?;
    let mut lexer = Lexer::new(text, read.span.end as usize, options);
    lexer.skip_layout()?;
    if lexer.position < text.len() {
        return Err(SyntaxErrorKind::EndOfClauseExpected.at(Span::new(lexer.position, text.len())));
    }
    Ok(read)
}

fn read_clause(
    heap: &mut Heap,
    text: &str,
    position: &mut usize,
    operators: &dyn OperatorLookup,
    options: ReadOptions,
    needs_full_stop: bool,
) -> Result<Option<Read>, SyntaxError> {
    let heap_length = heap.cells.len();
    match Parser::new(
        heap,
        Lexer::new(text, *position, options),
        operators,
        options,
    )
    .clause(needs_full_stop)
    {
        Ok(read) => {
            *position = read
                .as_ref()
                .map_or(text.len(), |read| read.span.end as usize);
            Ok(read)
        }
        Err(error) => {
            heap.cells.truncate(heap_length);
            let (error, end) = diagnose(text, *position, options, needs_full_stop, error);
            *position = end;
            Err(error)
        }
    }
}
