//! The reader's entry points.

use super::diagnose::{diagnose, looks_like_perl};
use super::lexer::Lexer;
use super::parser::Parser;
use super::{Read, ReadOptions};
use crate::syntax::{OperatorLookup, Span, SyntaxError, SyntaxErrorKind};
use crate::term::Heap;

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
