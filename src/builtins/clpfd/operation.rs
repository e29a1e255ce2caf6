//! The non-linear operations of constraint expressions: their names and their values.

use std::sync::LazyLock;

use super::Outcome;
use super::int::{Int, ONE, ZERO};
use crate::builtins::arithmetic::{Fault, apply_pure, too_large};
use crate::term::{Atom, Cell};

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Times,
    Power,
    Quotient,
    FlooredQuotient,
    ExactQuotient,
    Modulo,
    Remainder,
    Minimum,
    Maximum,
    Absolute,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    HighestBit,
    LowestBit,
    BitCount,
}

use Operation::*;

/// In the order of the enum, each with its functor as an otherwise empty cell.
static OPERATIONS: LazyLock<[(Operation, Cell); 18]> = LazyLock::new(|| {
    [
        (Times, "*", 2),
        (Power, "^", 2),
        (Quotient, "//", 2),
        (FlooredQuotient, "div", 2),
        (ExactQuotient, "rdiv", 2),
        (Modulo, "mod", 2),
        (Remainder, "rem", 2),
        (Minimum, "min", 2),
        (Maximum, "max", 2),
        (Absolute, "abs", 1),
        (And, "/\\", 2),
        (Or, "\\/", 2),
        (Xor, "xor", 2),
        (ShiftLeft, "<<", 2),
        (ShiftRight, ">>", 2),
        (HighestBit, "msb", 1),
        (LowestBit, "lsb", 1),
        (BitCount, "popcount", 1),
    ]
    .map(|(operation, name, arity)| (operation, Cell::compound(Atom::new(name), arity, 0)))
});

impl Operation {
    pub fn of(term: Cell) -> Option<Operation> {
        OPERATIONS
            .iter()
            .find(|(_, functor)| functor.same_functor(term))
            .map(|(operation, _)| *operation)
    }

    pub fn from_index(index: usize) -> Option<Operation> {
        OPERATIONS.get(index).map(|(operation, _)| *operation)
    }

    pub fn functor(self) -> Cell {
        OPERATIONS[self as usize].1
    }

    pub fn divides(self) -> bool {
        matches!(
            self,
            Quotient | FlooredQuotient | ExactQuotient | Modulo | Remainder
        )
    }

    /// Whether some integers give no value.
    pub fn is_partial(self) -> bool {
        self.divides() || matches!(self, Power | HighestBit | LowestBit | BitCount)
    }

    /// The value, if there is one. An operation with one operand ignores `right`.
    pub fn apply(self, left: &Int, right: &Int) -> Outcome<Option<Int>> {
        if self == Power && *right < ZERO && left.abs() != ONE {
            return Ok(None);
        }
        match apply_pure(self.functor(), left.to_number(), right.to_number()) {
            Some(Err(fault)) if *fault == Fault::TooLarge => Err(too_large().into()),
            result => Ok(result.and_then(Result::ok).and_then(Int::from_number)),
        }
    }
}
