//! Tokens to terms, by operator precedence.
//!
//! Three stacks stand in for recursion: finished operands, operators that wait for their right
//! side, and open brackets. The items that a bracket has collected so far are the operands above
//! its base.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::lexer::{Lexer, Token};
use super::read::VariableName;
use super::{Fixity, Operator, OperatorLookup, Read, ReadOptions, Span, SpanNode, SpanTree};
use super::{SyntaxError, SyntaxErrorKind as Kind};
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

    /// Takes the name as an operator if it can be one here.
    fn operator(&mut self, name: Atom, span: Span) -> Parsed<bool> {
        let has_waiting = self.last_waiting().is_some();
        if self.expects_operand {
            if let Some(operator) = self.operators.operator(name, Fixity::Prefix) {
                self.waiting.push(Waiting {
                    name,
                    operator,
                    span,
                });
                return Ok(true);
            }
            if !has_waiting {
                return Ok(false);
            }
        }
        for fixity in [Fixity::Infix, Fixity::Postfix] {
            let Some(operator) = self.operators.operator(name, fixity) else {
                continue;
            };
            self.settle_for_no_operand(operator.left())?;
            if self.expects_operand {
                continue;
            }
            self.reduce(operator.left())?;
            let waiting = Waiting {
                name,
                operator,
                span,
            };
            if fixity == Fixity::Infix {
                self.waiting.push(waiting);
                self.expects_operand = true;
            } else {
                self.apply(waiting)?;
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// The last operator that waits inside the innermost bracket.
    fn last_waiting(&self) -> Option<Waiting> {
        self.waiting[self.open.last().map_or(0, |open| open.waiting_base)..]
            .last()
            .copied()
    }

    /// When the last operator gets no right operand, it was an atom (`- = a`) or a postfix operator
    /// after all.
    fn settle_for_no_operand(&mut self, below: u16) -> Parsed {
        let Some(last) = self
            .last_waiting()
            .filter(|last| self.expects_operand && last.operator.priority < below)
        else {
            return Ok(());
        };
        if last.operator.kind.fixity() == Fixity::Prefix {
            self.waiting.pop();
            self.leaf(last.name.into(), last.span)?;
        } else if let Some(operator) = self.operators.operator(last.name, Fixity::Postfix) {
            self.waiting.pop();
            self.apply(Waiting { operator, ..last })?;
            self.expects_operand = false;
        }
        Ok(())
    }

    fn reduce(&mut self, up_to: u16) -> Parsed {
        while let Some(last) = self
            .last_waiting()
            .filter(|last| last.operator.priority <= up_to)
        {
            self.waiting.pop();
            self.apply(last)?;
        }
        Ok(())
    }

    fn apply(
        &mut self,
        Waiting {
            name,
            operator,
            span,
        }: Waiting,
    ) -> Parsed {
        let limits: &[u16] = match operator.kind.fixity() {
            Fixity::Prefix => &[operator.right()],
            Fixity::Infix => &[operator.left(), operator.right()],
            Fixity::Postfix => &[operator.left()],
        };
        let base = self.operands.len() - limits.len();
        let mut extent = span;
        for (operand, limit) in self.operands[base..].iter().zip(limits) {
            if operand.priority > *limit {
                return Err(Kind::OperatorClash.at(operand.extent));
            }
            extent = Span {
                start: extent.start.min(operand.extent.start),
                end: extent.end.max(operand.extent.end),
            };
        }
        self.build(name, base, extent, operator.priority);
        Ok(())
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

    fn separator(&mut self, separator: char, span: Span) -> Parsed {
        match (self.open.last().map(|open| open.bracket), separator) {
            (Some(Bracket::ListTail), _) => return Err(Kind::ListRest.at(span)),
            (Some(Bracket::List), _) | (Some(Bracket::Arguments(_)), ',') => {
                self.end_item(separator, span)?;
                self.expects_operand = true;
                if let Some(open) = self.open.last_mut().filter(|_| separator == '|') {
                    open.bracket = Bracket::ListTail;
                }
            }
            _ if self.operator(Atom::from_char(separator), span)? => {}
            _ if self.expects_operand => return Err(Kind::QuotedPunctuation(separator).at(span)),
            _ => return Err(Kind::OperatorExpected.at(span)),
        }
        Ok(())
    }

    fn open(&mut self, bracket: Bracket, span: Span, block: Option<Waiting>) {
        let (operand_base, waiting_base) = (self.operands.len(), self.waiting.len());
        self.open.push(Open {
            bracket,
            span,
            operand_base,
            waiting_base,
            block,
        });
        self.expects_operand = true;
    }

    fn opening(&mut self, opening: char, span: Span) -> Parsed {
        let (bracket, name) = match opening {
            '(' if self.expects_operand => {
                self.open(Bracket::Parentheses, span, None);
                return Ok(());
            }
            '(' => return Err(self.misplaced_parenthesis(span)),
            '{' if self.lexer.next_is(b'|') => return Err(Kind::QuasiQuotation.at(span)),
            '{' => (Bracket::Curly, Atom::CURLY),
            _ => (Bracket::List, Atom::NIL),
        };
        let mut block = None;
        if !self.expects_operand {
            let operator = self
                .operators
                .operator(name, Fixity::Postfix)
                .ok_or(Kind::OperatorExpected.at(span))?;
            self.reduce(operator.left())?;
            block = Some(Waiting {
                name,
                operator,
                span,
            });
            self.expects_operand = true;
        }
        self.lexer.skip_layout()?;
        if !self.lexer.next_is(bracket.characters().1 as u8) {
            self.open(bracket, span, block);
            return Ok(());
        }
        self.lexer.position += 1;
        let span = Span::new(span.start as usize, self.lexer.position);
        if block.is_none() {
            return self.name(name, false, span);
        }
        self.leaf(name.into(), span)?;
        self.apply_block(block);
        Ok(())
    }

    fn misplaced_parenthesis(&self, span: Span) -> SyntaxError {
        let follows_name = self.operands.last().is_some_and(|last| {
            last.term.is_atom()
                && !self.lexer.text[last.extent.end as usize..span.start as usize].contains('\n')
        });
        if follows_name {
            Kind::SpaceBeforeArguments
        } else {
            Kind::OperatorExpected
        }
        .at(span)
    }

    fn closing(&mut self, closing: char, span: Span) -> Parsed {
        let Some(open) = self
            .open
            .last()
            .copied()
            .filter(|open| open.bracket.characters().1 == closing)
        else {
            return Err(Kind::UnmatchedBracket(closing).at(span));
        };
        let is_empty =
            self.operands.len() == open.operand_base && self.waiting.len() == open.waiting_base;
        if !(is_empty && matches!(open.bracket, Bracket::Arguments(_))) {
            self.end_item(closing, span)?;
        }
        self.open.pop();
        let (base, extent) = (
            open.operand_base,
            Span {
                start: open.span.start,
                end: span.end,
            },
        );
        match open.bracket {
            Bracket::Parentheses => {
                self.spans.add_parentheses(extent);
                self.operands[base] = Operand {
                    extent,
                    priority: 0,
                    ..self.operands[base]
                };
            }
            Bracket::Arguments(name) => {
                let is_list =
                    self.options.dotlists && name.text() == "." && self.operands.len() == base + 2;
                self.build(if is_list { Atom::CONS } else { name }, base, extent, 0);
            }
            Bracket::Curly => self.build(Atom::CURLY, base, extent, 0),
            Bracket::List | Bracket::ListTail => {
                if open.bracket == Bracket::List {
                    self.expects_operand = true;
                    self.leaf(Cell::NIL, span)?;
                }
                for item in (base..self.operands.len() - 1).rev() {
                    let start = if item == base {
                        extent.start
                    } else {
                        self.operands[item].extent.start
                    };
                    self.build(
                        Atom::CONS,
                        item,
                        Span {
                            start,
                            end: extent.end,
                        },
                        0,
                    );
                }
            }
        }
        self.expects_operand = false;
        self.apply_block(open.block);
        Ok(())
    }

    /// `a[1]` is `[]([1], a)`.
    fn apply_block(&mut self, block: Option<Waiting>) {
        let Some(block) = block else { return };
        let base = self.operands.len() - 2;
        let extent = Span {
            start: self.operands[base].extent.start,
            end: self.operands[base + 1].extent.end,
        };
        self.operands.swap(base, base + 1);
        self.build(block.name, base, extent, block.operator.priority);
    }
}
