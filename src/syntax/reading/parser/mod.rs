//! Tokens to terms, by operator precedence.
//!
//! Three stacks stand in for recursion: finished operands, operators that wait for their right
//! side, and open brackets. The items that a bracket has collected so far are the operands above
//! its base.

mod brackets;
mod operators;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::lexer::{Lexer, Token};
use super::result::VariableName;
use crate::syntax::{
    Fixity, Operator, OperatorLookup, Read, ReadOptions, Span, SpanNode, SpanTree, SyntaxError,
    SyntaxErrorKind as Kind,
};
use crate::term::{Atom, Cell, Heap};

type Parsed<T = ()> = Result<T, SyntaxError>;

#[derive(Clone, Copy)]
struct Operand {
    term: Cell,
    node: SpanNode,
    /// With its parentheses.
    extent: Span,
    priority: u16,
}

#[derive(Clone, Copy)]
struct Waiting {
    name: Atom,
    operator: Operator,
    span: Span,
}

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    Parentheses,
    Arguments(Atom),
    List,
    ListTail,
    Curly,
}

impl Bracket {
    fn characters(self) -> (char, char) {
        match self {
            Bracket::Parentheses | Bracket::Arguments(_) => ('(', ')'),
            Bracket::List | Bracket::ListTail => ('[', ']'),
            Bracket::Curly => ('{', '}'),
        }
    }
}

#[derive(Clone, Copy)]
struct Open {
    bracket: Bracket,
    /// The opening bracket, with the name before it if there is one.
    span: Span,
    operand_base: usize,
    waiting_base: usize,
    /// Set when `[]` or `{}` is a postfix operator and this bracket follows an operand, as in
    /// `a[1]`.
    block: Option<Waiting>,
}

struct Variable {
    cell: Cell,
    first: Span,
    occurrences: u32,
}

pub(super) struct Parser<'a> {
    heap: &'a mut Heap,
    lexer: Lexer<'a>,
    operators: &'a dyn OperatorLookup,
    options: ReadOptions,
    operands: Vec<Operand>,
    waiting: Vec<Waiting>,
    open: Vec<Open>,
    expects_operand: bool,
    variables: IndexMap<&'a str, Variable, FxBuildHasher>,
    spans: SpanTree,
}

impl<'a> Parser<'a> {
    pub fn new(
        heap: &'a mut Heap,
        lexer: Lexer<'a>,
        operators: &'a dyn OperatorLookup,
        options: ReadOptions,
    ) -> Self {
        Parser {
            heap,
            lexer,
            operators,
            options,
            operands: Vec::with_capacity(16),
            waiting: Vec::new(),
            open: Vec::new(),
            expects_operand: true,
            variables: IndexMap::default(),
            spans: SpanTree::with_capacity(16),
        }
    }

    pub fn clause(mut self, needs_full_stop: bool) -> Parsed<Option<Read>> {
        self.lexer.skip_layout()?;
        let start = self.lexer.position;
        if start == self.lexer.text.len() {
            return Ok(None);
        }
        loop {
            let (token, span) = self.lexer.next_token(self.expects_operand)?;
            match token {
                Token::Name(name) => self.name(Atom::new(name), true, span)?,
                Token::Variable(name) => self.variable(name, span)?,
                Token::Number(number) => {
                    let term = self.heap.number(&number);
                    self.leaf(term, span)?;
                }
                Token::Quoted('\'', text) => {
                    self.name(Atom::new(&text), text == "," || text == "|", span)?
                }
                Token::Quoted(quote, text) => {
                    let style = if quote == '"' {
                        self.options.double_quotes
                    } else {
                        self.options.back_quotes
                    };
                    let term = style.build(self.heap, &text);
                    self.leaf(term, span)?;
                }
                Token::Punctuation(opening @ ('(' | '[' | '{')) => self.opening(opening, span)?,
                Token::Punctuation(separator @ (',' | '|')) => self.separator(separator, span)?,
                Token::Punctuation(closing) => self.closing(closing, span)?,
                Token::EndOfText if needs_full_stop => return Err(Kind::EndOfFile.at(span)),
                Token::FullStop | Token::EndOfText => return self.finish(start, span).map(Some),
            }
        }
    }

    fn finish(mut self, start: usize, full_stop: Span) -> Parsed<Read> {
        self.end_item('.', full_stop)?;
        if let Some(open) = self.open.last() {
            let bracket = Span {
                start: open.span.end - 1,
                end: open.span.end,
            };
            return Err(Kind::UnclosedBracket(open.bracket.characters().0).at(bracket));
        }
        let count = self.variables.len();
        let mut read = Read {
            term: self.operands[0].term,
            variables: Vec::with_capacity(count),
            occurrences: Vec::with_capacity(count),
            singletons: Vec::new(),
            spans: self.spans,
            span: Span::new(start, full_stop.end as usize),
        };
        for (text, variable) in self.variables {
            let name = Atom::new(text);
            read.variables.push((name, variable.cell));
            read.occurrences.push(variable.occurrences);
            if variable.occurrences == 1
                && !self.options.var_prefix
                && VariableName::of(text) == VariableName::Plain
            {
                read.singletons.push((name, variable.first));
            }
        }
        Ok(read)
    }

    fn leaf(&mut self, term: Cell, span: Span) -> Parsed {
        if !self.expects_operand {
            return Err(Kind::OperatorExpected.at(span));
        }
        let node = self.spans.add(span, &[]);
        self.operands.push(Operand {
            term,
            node,
            extent: span,
            priority: 0,
        });
        self.expects_operand = false;
        Ok(())
    }

    fn variable(&mut self, name: &'a str, span: Span) -> Parsed {
        if self.expects_operand && self.lexer.next_is(b'(') {
            let allowed = self.options.variable_functors;
            return if allowed {
                self.name(Atom::new(name), false, span)
            } else {
                Err(Kind::VariableAsFunctor.at(span))
            };
        }
        if self.lexer.next_is(b'{')
            && self
                .operators
                .operator(Atom::CURLY, Fixity::Postfix)
                .is_none()
        {
            return Err(Kind::Dict.at(span));
        }
        let cell = if name == "_" {
            self.heap.variable()
        } else {
            let fresh = || Variable {
                cell: self.heap.variable(),
                first: span,
                occurrences: 0,
            };
            let variable = self.variables.entry(name).or_insert_with(fresh);
            variable.occurrences += 1;
            variable.cell
        };
        self.leaf(cell, span)
    }

    fn name(&mut self, name: Atom, may_be_operator: bool, span: Span) -> Parsed {
        if self.expects_operand && self.lexer.next_is(b'(') {
            self.lexer.position += 1;
            self.open(
                Bracket::Arguments(name),
                Span {
                    end: span.end + 1,
                    ..span
                },
                None,
            );
            return Ok(());
        }
        if !self.expects_operand && &self.lexer.text[span.range()] == "." {
            return Err(Kind::DictAccess.at(span));
        }
        if may_be_operator && self.operator(name, span)? {
            return Ok(());
        }
        let is_tag = self.expects_operand && self.lexer.next_is(b'{');
        if is_tag
            && self
                .operators
                .operator(Atom::CURLY, Fixity::Postfix)
                .is_none()
        {
            return Err(Kind::Dict.at(span));
        }
        self.leaf(name.into(), span)
    }

    /// Replaces the operands from `base` on by the compound that has them as arguments.
    fn build(&mut self, name: Atom, base: usize, extent: Span, priority: u16) {
        let arguments = &self.operands[base..];
        let term = self.heap.begin_compound(name, arguments.len());
        self.heap
            .cells
            .extend(arguments.iter().map(|argument| argument.term));
        let node = self
            .spans
            .add_from(extent, arguments.iter().map(|argument| argument.node));
        self.operands.truncate(base);
        self.operands.push(Operand {
            term,
            node,
            extent,
            priority,
        });
    }

    /// Ends an argument, a list item or a whole term, and leaves it as one operand.
    fn end_item(&mut self, terminator: char, span: Span) -> Parsed {
        self.settle_for_no_operand(u16::MAX)?;
        if self.expects_operand {
            return Err(match (self.last_waiting(), terminator) {
                (Some(last), _) if last.name == Atom::COMMA => {
                    Kind::NothingBetween(',', terminator).at(last.span)
                }
                (Some(last), _) if last.name == Atom::SEMICOLON => {
                    Kind::NothingBetween(';', terminator).at(last.span)
                }
                (Some(last), _) => Kind::OperatorBalance.at(last.span),
                (None, ',' | '|') => Kind::QuotedPunctuation(terminator).at(span),
                (None, '.') => Kind::EndOfClause.at(span),
                (None, _) => Kind::CannotStartTerm(terminator).at(span),
            });
        }
        self.reduce(u16::MAX)
    }
}
