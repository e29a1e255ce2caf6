//! Propagation through quotients and remainders.

use super::{pairs, signed};
use crate::builtins::clpfd::Outcome;
use crate::builtins::clpfd::domain::{Domain, Interval};
use crate::builtins::clpfd::int::{Int, MINUS_ONE, ONE, ZERO};
use crate::builtins::clpfd::operation::Operation::{self, Modulo, Quotient};
use crate::builtins::clpfd::solver::{Solver, Status};
use crate::term::Cell;

impl Solver<'_> {
    pub(super) fn narrow_quotient(
        &mut self,
        dividend: Cell,
        divisor: Cell,
        quotient: Cell,
    ) -> Outcome<Status> {
        let (dividends, divisors) = (self.parts(dividend), self.parts(divisor));
        let quotients = pairs(&dividends, &divisors, |x, y| {
            signed(
                x.sign * y.sign,
                x.low.floor_div(&y.high),
                x.high.floor_div(&y.low),
            )
        });
        self.within(quotient, quotients.chain(self.zero_of(dividend)))?;

        let (quotients, can_be_zero) = (self.parts(quotient), self.contains(quotient, &ZERO));
        let largest = self.magnitudes(divisor).1.previous();
        let dividends = pairs(&quotients, &divisors, |z, y| {
            signed(
                z.sign * y.sign,
                &z.low * &y.low,
                (&z.high.next() * &y.high).previous(),
            )
        });
        self.within(
            dividend,
            dividends.chain(can_be_zero.then(|| (-&largest, largest.clone()))),
        )?;

        let (dividends, smallest) = (self.parts(dividend), self.magnitudes(dividend).0.next());
        let divisors = pairs(&dividends, &quotients, |x, z| {
            signed(
                x.sign * z.sign,
                x.low.floor_div(&z.high.next()).next(),
                x.high.floor_div(&z.low),
            )
        });
        let larger = [-1, 1].map(|sign| signed(sign, smallest.clone(), Int::Sup));
        self.within(
            divisor,
            divisors.chain(larger.into_iter().filter(|_| can_be_zero)),
        )?;
        Status::entailed_if(self.is_settled_division(dividend, divisor, quotient))
    }

    /// With the divisor and the quotient bound, the narrowing above has left only dividends that
    /// fit.
    fn is_settled_division(&self, dividend: Cell, divisor: Cell, quotient: Cell) -> bool {
        let (Some(divisor), Some(quotient)) = (self.value(divisor), self.value(quotient)) else {
            return false;
        };
        let (low, high) = self.bounds(dividend);
        [low, high].iter().all(|end| {
            end.is_finite() && Quotient.apply(end, &divisor).ok() == Some(Some(quotient.clone()))
        })
    }

    pub(super) fn narrow_floored_quotient(
        &mut self,
        dividend: Cell,
        divisor: Cell,
        quotient: Cell,
    ) -> Outcome<Status> {
        if self.bounds(dividend).0 >= ZERO && self.bounds(divisor).0 > ZERO {
            return self.narrow_quotient(dividend, divisor, quotient);
        }
        if !self.contains(quotient, &ZERO) && !self.contains(quotient, &MINUS_ONE) {
            let largest = self.magnitudes(dividend).1;
            self.clamp(divisor, &-&largest, &largest)?;
        }
        if self.bounds(dividend).0 >= ZERO && self.bounds(quotient).0 > ZERO {
            self.at_least(divisor, &ONE)?;
            return self.narrow_quotient(dividend, divisor, quotient);
        }
        // Negating both operands keeps the quotient, so the divisor can be taken as positive.
        let (divisors, (low, high)) = (self.parts(divisor), self.bounds(dividend));
        let quotients = divisors.iter().map(|y| {
            let (low, high) = signed(y.sign, low.clone(), high.clone());
            let ends = |end: &Int| span(end.floor_div(&y.low), end.floor_div(&y.high));
            (ends(&low).0, ends(&high).1)
        });
        self.within(quotient, quotients)?;
        let (low, high) = self.bounds(quotient);
        let dividends = divisors.iter().map(|y| {
            let ends = |end: &Int| span(end * &y.low, end * &y.high);
            signed(y.sign, ends(&low).0, ends(&high.next()).1.previous())
        });
        self.within(dividend, dividends).map(|()| Status::Active)
    }

    pub(super) fn narrow_remainder(
        &mut self,
        operation: Operation,
        dividend: Cell,
        divisor: Cell,
        rest: Cell,
    ) -> Outcome<Status> {
        let ((low, high), (least, greatest)) = (self.bounds(dividend), self.bounds(divisor));
        if low >= ZERO && high < least {
            return self.equate(dividend, rest).map(|()| Status::Entailed);
        }
        if operation == Modulo {
            let most = if low >= ZERO {
                greatest.previous().min(high)
            } else {
                greatest.previous()
            };
            self.clamp(rest, &least.next().min(ZERO), &most.max(ZERO))?;
        } else {
            let largest = self.magnitudes(divisor).1.previous();
            self.clamp(
                rest,
                &low.min(ZERO).max(-&largest),
                &high.max(ZERO).min(largest),
            )?;
        }
        // The remainder is smaller than the divisor, and has the sign of the divisor (mod) or the
        // dividend (rem).
        let smallest = self.magnitudes(rest).0;
        self.restrict(
            divisor,
            &Domain::between(-&smallest, smallest.clone()).complement(),
        )?;
        let (leader, (rest_low, rest_high)) = (
            if operation == Modulo {
                divisor
            } else {
                dividend
            },
            self.bounds(rest),
        );
        if rest_low > ZERO {
            self.at_least(leader, &rest_low)?;
        } else if rest_high < ZERO {
            self.at_most(leader, &rest_high)?;
        }
        match self.value(divisor) {
            Some(modulus)
                if modulus > ZERO && (operation == Modulo || self.bounds(dividend).0 >= ZERO) =>
            {
                self.narrow_residues(dividend, &modulus, rest)
                    .map(|()| Status::Active)
            }
            _ => self.try_values(operation, dividend, divisor, rest),
        }
    }

    /// Moves the dividend's bounds inwards to the nearest values whose residue is allowed.
    fn narrow_residues(&mut self, dividend: Cell, modulus: &Int, rest: Cell) -> Outcome {
        let (low, high) = self.bounds(dividend);
        if low.is_finite() && high.is_finite() && &high - &low < *modulus {
            let (first, last) = (low.modulo(modulus), high.modulo(modulus));
            let residues = if first <= last {
                vec![(first, last)]
            } else {
                vec![(ZERO, last), (first, Int::Sup)]
            };
            self.within(rest, residues)?;
        }
        let advance = |start: Int, residues: Domain| {
            let base = residues.bounds().0;
            if !start.is_finite() {
                return start;
            }
            let residue = &(&start - &base).modulo(modulus) + &base;
            &start
                + &(&residues
                    .first_from(&residue)
                    .unwrap_or_else(|| &base + modulus)
                    - &residue)
        };
        let residues = self.domain(rest);
        self.clamp(
            dividend,
            &advance(low, residues.clone()),
            &-&advance(-&high, residues.negated()),
        )
    }
}

/// The least and the greatest of two values.
fn span(one: Int, other: Int) -> Interval {
    if one <= other {
        (one, other)
    } else {
        (other, one)
    }
}
