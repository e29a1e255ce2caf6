//! Brackets and their separators: parentheses, arguments, lists and curly terms.

use super::{Bracket, Open, Operand, Parsed, Parser, Waiting};
use crate::syntax::{Fixity, Span, SyntaxError, SyntaxErrorKind as Kind};
use crate::term::{Atom, Cell};

impl Parser<'_> {
    pub(super) fn separator(&mut self, separator: char, span: Span) -> Parsed {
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

    pub(super) fn open(&mut self, bracket: Bracket, span: Span, block: Option<Waiting>) {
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

    pub(super) fn opening(&mut self, opening: char, span: Span) -> Parsed {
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

    pub(super) fn closing(&mut self, closing: char, span: Span) -> Parsed {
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
                self.build_list(base, extent);
            }
        }
        self.expects_operand = false;
        self.apply_block(open.block);
        Ok(())
    }

    /// Replaces the operands from `base` on, the last of which is the tail, by their list.
    fn build_list(&mut self, base: usize, extent: Span) {
        for item in (base..self.operands.len() - 1).rev() {
            let start = if item == base {
                extent.start
            } else {
                self.operands[item].extent.start
            };
            self.build(Atom::CONS, item, Span { start, ..extent }, 0);
        }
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
