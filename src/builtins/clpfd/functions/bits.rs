//! Propagation through the bitwise operations and shifts.

use super::{TRIALS, TWO};
use crate::builtins::clpfd::Outcome;
use crate::builtins::clpfd::int::{Int, ONE, ZERO};
use crate::builtins::clpfd::operation::Operation::{self, *};
use crate::builtins::clpfd::solver::{Solver, Status};
use crate::term::Cell;

impl Solver<'_> {
    pub(super) fn narrow_bits(
        &mut self,
        operation: Operation,
        left: Cell,
        right: Cell,
        result: Cell,
    ) -> Outcome<Status> {
        if operation.is_partial() {
            self.at_least(left, if operation == BitCount { &ZERO } else { &ONE })?;
        }
        let ((left_low, left_high), (right_low, right_high)) =
            (self.bounds(left), self.bounds(right));
        let highest = (&left_high).max(&right_high);
        let length = if highest.is_finite() {
            highest.bits().into()
        } else {
            Int::Sup
        };
        let natural = left_low >= ZERO && right_low >= ZERO;
        let (low, high) = match operation {
            HighestBit | LowestBit => (ZERO, length.previous()),
            BitCount => (ZERO, length),
            And if natural => (ZERO, left_high.min(right_high)),
            And if left_low >= ZERO => (ZERO, left_high),
            And if right_low >= ZERO => (ZERO, right_high),
            Or | Xor if natural => (
                ZERO,
                TWO.bounded_power(&length).unwrap_or(Int::Sup).previous(),
            ),
            ShiftRight if natural => (ZERO, left_high),
            ShiftLeft if natural => (
                left_low,
                &left_high * &TWO.bounded_power(&right_high).unwrap_or(Int::Sup),
            ),
            _ => (Int::Inf, Int::Sup),
        };
        self.clamp(result, &low, &high)?;
        if matches!(operation, ShiftLeft | ShiftRight)
            && self.magnitudes(right).1 > Int::from(TRIALS)
        {
            return Ok(Status::Active);
        }
        self.try_values(operation, left, right, result)
    }
}
