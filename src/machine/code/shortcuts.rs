//! The common cases of arithmetic and tests, read straight from a goal's templates.
//!
//! `None` means "call the predicate": nothing here raises an error, binds a variable or takes long.
//! The compiler bounds the depth of the expressions that it sends here.
//!
//! The code of `next(X, Y) :- X > 0, Y is X + 1`:
//!
//! ```text
//! 0  Neck
//! 1  Test       X > 0         true: go to 3; false: backtrack; declines: go to 2
//! 2  Call       >/2
//! 3  Evaluate   Y is X + 1    done: go to 5; declines: go to 4
//! 4  Call       is/2
//! 5  Exit
//! ```
//!
//! `next(1, Y)` runs 1, 3 and 5, and never builds `X + 1`. For `next(a, Y)` the test declines, and
//! `>/2` raises the error.

use std::cmp::Ordering;

use super::instruction::Test;
use crate::term::{Atom, Cell, Heap, Number, Tag};

/// The deepest expression that gets a shortcut.
pub const EXPRESSION_DEPTH: usize = 24;

/// What a goal's operands are read from.
pub struct Operands<'machine> {
    pub heap: &'machine Heap,
    pub slots: &'machine [Cell],
    pub templates: &'machine [Cell],
}

pub fn has_shortcut(name: Atom, arity: usize) -> bool {
    match name {
        Atom::MINUS => arity == 1 || arity == 2,
        Atom::ABS => arity == 1,
        Atom::PLUS
        | Atom::STAR
        | Atom::SLASH
        | Atom::DOUBLE_SLASH
        | Atom::MOD
        | Atom::REM
        | Atom::DIV
        | Atom::MIN => arity == 2,
        Atom::MAX
        | Atom::SHIFT_LEFT
        | Atom::SHIFT_RIGHT
        | Atom::BIT_AND
        | Atom::BIT_OR
        | Atom::XOR => arity == 2,
        _ => false,
    }
}

#[inline(always)]
fn integer_operation(name: Atom, left: i64, right: i64) -> Option<i64> {
    match name {
        Atom::PLUS => left.checked_add(right),
        Atom::MINUS => left.checked_sub(right),
        Atom::STAR => left.checked_mul(right),
        Atom::DOUBLE_SLASH => left.checked_div(right),
        Atom::REM => left.checked_rem(right),
        Atom::MOD if right > 0 => left.checked_rem_euclid(right),
        Atom::DIV if right > 0 => left.checked_div_euclid(right),
        Atom::MIN => Some(left.min(right)),
        Atom::MAX => Some(left.max(right)),
        Atom::SHIFT_LEFT if (0..62).contains(&right) => left.checked_mul(1 << right),
        Atom::SHIFT_RIGHT if (0..64).contains(&right) => Some(left >> right),
        Atom::BIT_AND => Some(left & right),
        Atom::BIT_OR => Some(left | right),
        Atom::XOR => Some(left ^ right),
        _ => None,
    }
}

/// The same shortcut for a shallow expression on the heap, which is what a goal under `call/1` has.
#[inline]
pub fn small_integer_value(heap: &Heap, expression: Cell) -> Option<i64> {
    fn value(heap: &Heap, term: Cell, depth: usize) -> Option<i64> {
        let term = heap.deref(term);
        if !term.is_compound() || term.narrow_arity() != 2 || depth == 0 {
            return term.as_small();
        }
        let left = value(heap, heap.cells[term.index()], depth - 1)?;
        integer_operation(
            term.name(),
            left,
            value(heap, heap.cells[term.index() + 1], depth - 1)?,
        )
    }
    value(heap, expression, 6)
}

impl Operands<'_> {
    /// The value of a variable, or the template itself.
    #[inline(always)]
    pub fn value(&self, template: Cell) -> Cell {
        if template.tag() == Tag::Variable {
            self.heap.deref(self.slots[template.index()])
        } else {
            template
        }
    }

    #[inline(always)]
    pub fn integer(&self, template: Cell) -> Option<i64> {
        if !template.is_compound() {
            return self.value(template).as_small();
        }
        // The commonest expression by far, done without a call.
        if let Some([left, right]) = self.templates[template.index()..].first_chunk()
            && (template.is_functor(Atom::PLUS, 2) || template.is_functor(Atom::MINUS, 2))
            && let (Some(left), Some(right)) =
                (self.value(*left).as_small(), self.value(*right).as_small())
        {
            return Some(if template.name() == Atom::PLUS {
                left + right
            } else {
                left - right
            });
        }
        self.integer_function(template)
    }

    #[inline(always)]
    fn operand(&self, template: Cell) -> Option<i64> {
        if template.is_compound() {
            self.integer_function(template)
        } else {
            self.value(template).as_small()
        }
    }

    fn integer_function(&self, template: Cell) -> Option<i64> {
        let left = self.operand(self.templates[template.index()])?;
        if template.narrow_arity() == 1 {
            return if template.name() == Atom::MINUS {
                left.checked_neg()
            } else {
                left.checked_abs()
            };
        }
        let right = self.operand(self.templates[template.index() + 1])?;
        integer_operation(template.name(), left, right)
    }

    /// The value of a sum, difference or product of two integers of moderate size.
    pub fn big_integer(&self, template: Cell) -> Option<Number> {
        const MOST_WORDS: usize = 256;
        let operand = |position: usize| {
            let operand = self.templates[template.index() + position];
            let value = Some(self.value(operand)).filter(|value| value.is_integer())?;
            let is_moderate = !value.is_reference()
                || operand.is_variable() && value.blob_in(&self.heap.cells).len() < MOST_WORDS;
            self.heap
                .as_number(Some(value).filter(|_| is_moderate)?)?
                .into_big()
        };
        match template.name() {
            _ if !template.is_compound() || template.narrow_arity() != 2 => None,
            Atom::PLUS => Some((operand(0)? + operand(1)?).into()),
            Atom::MINUS => Some((operand(0)? - operand(1)?).into()),
            Atom::STAR => Some((operand(0)? * operand(1)?).into()),
            _ => None,
        }
    }

    /// The value of an expression whose result is a finite float.
    pub fn float(&self, template: Cell) -> Option<f64> {
        self.mixed(template)
            .and_then(|(value, is_float)| is_float.then_some(value))
    }

    /// A value, and whether it is a float; if not, it is an integer that a float holds exactly.
    fn mixed(&self, template: Cell) -> Option<(f64, bool)> {
        const EXACT: f64 = (1u64 << 53) as f64;
        let (value, is_float) = if template.is_float() {
            (
                f64::from_bits(self.templates[template.index() + 1].bits()),
                true,
            )
        } else if template.narrow_arity() == 2 && template.is_compound() {
            let (left, left_is_float) = self.mixed(self.templates[template.index()])?;
            let (right, right_is_float) = self.mixed(self.templates[template.index() + 1])?;
            match template.name() {
                _ if !left_is_float && !right_is_float => (self.integer(template)? as f64, false),
                Atom::PLUS => (left + right, true),
                Atom::MINUS => (left - right, true),
                Atom::STAR => (left * right, true),
                Atom::SLASH => (left / right, true),
                _ => return None,
            }
        } else if let Some(integer) = self.integer(template) {
            (integer as f64, false)
        } else if template.tag() == Tag::Variable {
            (self.heap.as_float(self.slots[template.index()])?, true)
        } else {
            return None;
        };
        (if is_float {
            value.is_finite()
        } else {
            value.abs() < EXACT
        })
        .then_some((value, is_float))
    }

    #[inline(always)]
    fn compare(&self, arguments: usize) -> Option<Ordering> {
        let (left, right) = (self.templates[arguments], self.templates[arguments + 1]);
        match self
            .integer(left)
            .and_then(|left| Some(left.cmp(&self.integer(right)?)))
        {
            Some(order) => Some(order),
            None => self.compare_mixed(left, right),
        }
    }

    #[inline(never)]
    fn compare_mixed(&self, left: Cell, right: Cell) -> Option<Ordering> {
        self.mixed(left)?.0.partial_cmp(&self.mixed(right)?.0)
    }

    #[inline(always)]
    fn identical(&self, arguments: usize) -> bool {
        let (left, right) = (
            self.value(self.templates[arguments]),
            self.value(self.templates[arguments + 1]),
        );
        self.heap.identical(left, right)
    }

    #[inline(always)]
    fn unifies(&self, arguments: usize) -> Option<bool> {
        let (left, right) = (
            self.value(self.templates[arguments]),
            self.value(self.templates[arguments + 1]),
        );
        if left.is_variable() || right.is_variable() {
            None
        } else if left.key() != right.key() {
            Some(false)
        } else {
            (!left.is_reference()).then_some(true)
        }
    }

    #[inline(always)]
    pub fn test(&self, test: Test, arguments: usize) -> Option<bool> {
        match test {
            Test::Compare { accepted } => {
                Some(accepted & Test::accepting(self.compare(arguments)?) != 0)
            }
            _ => self.inspect(test, arguments),
        }
    }

    #[inline(never)]
    fn inspect(&self, test: Test, arguments: usize) -> Option<bool> {
        let operand = || self.value(self.templates[arguments]);
        Some(match test {
            Test::Compare { .. } => return None,
            Test::True => true,
            Test::False => false,
            Test::Identical => self.identical(arguments),
            Test::NotIdentical => !self.identical(arguments),
            Test::Unifies => self.unifies(arguments)?,
            Test::NotUnifiable => !self.unifies(arguments)?,
            Test::Var => operand().is_variable(),
            Test::Nonvar => !operand().is_variable(),
            Test::Atom => operand().is_text_atom(),
            Test::Atomic => operand().is_atomic(),
            Test::Integer => operand().is_integer(),
            Test::Number => operand().is_number(),
            Test::Compound => operand().is_compound(),
        })
    }
}
