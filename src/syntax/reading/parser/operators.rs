//! Operator precedence: when a name is an operator, and when a waiting operator gets its operands.

use super::{Parsed, Parser, Waiting};
use crate::syntax::{Fixity, Span, SyntaxErrorKind as Kind};
use crate::term::Atom;

impl Parser<'_> {
    /// Takes the name as an operator if it can be one here.
    pub(super) fn operator(&mut self, name: Atom, span: Span) -> Parsed<bool> {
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
    pub(super) fn last_waiting(&self) -> Option<Waiting> {
        self.waiting[self.open.last().map_or(0, |open| open.waiting_base)..]
            .last()
            .copied()
    }

    /// When the last operator gets no right operand, it was an atom (`- = a`) or a postfix operator
    /// after all.
    pub(super) fn settle_for_no_operand(&mut self, below: u16) -> Parsed {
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

    pub(super) fn reduce(&mut self, up_to: u16) -> Parsed {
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
}
