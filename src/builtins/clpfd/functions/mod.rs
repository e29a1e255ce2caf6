//! Propagation through the non-linear operations: `Result = Left op Right`.
//!
//! The propagator's arguments are `Defined, Left, Right, Result`. `Defined` is 1, except under
//! reification, where it tells whether the operation has a value. Without one `Result` is 0, so
//! that the operands still decide everything.
//!
//! Most rules split each domain by sign and reason about magnitudes, where the operations are
//! monotonic.

mod bits;
mod division;
mod powers;

use super::Outcome;
use super::domain::{Domain, Interval};
use super::int::{Int, ONE, ZERO};
use super::linear::{Relation, Sum};
use super::operation::Operation::{self, *};
use super::solver::{Solver, Status};
use crate::term::Cell;

const TWO: Int = Int::Small(2);

/// How many values are tried, at most, where an operation has no rule for intervals.
const TRIALS: usize = 256;

/// The values of one sign in a domain, by their least and greatest magnitude.
struct Part {
    sign: i64,
    low: Int,
    high: Int,
}

fn signed(sign: i64, low: Int, high: Int) -> Interval {
    if sign < 0 {
        (-&high, -&low)
    } else {
        (low, high)
    }
}

/// The interval that each pair of parts gives.
fn pairs<'a>(
    left: &'a [Part],
    right: &'a [Part],
    combine: impl Fn(&Part, &Part) -> Interval + Copy + 'a,
) -> impl Iterator<Item = Interval> + 'a {
    left.iter()
        .flat_map(move |left| right.iter().map(move |right| combine(left, right)))
}

impl Solver<'_> {
    pub fn run_function(&mut self, operation: Operation, propagator: Cell) -> Outcome<Status> {
        let [defined, left, right, result] = self.first_arguments(propagator);
        if let (Some(left), Some(right)) = (self.value(left), self.value(right)) {
            let value = operation.apply(&left, &right)?;
            self.spend(value.as_ref().map_or(0, |value| value.bits() / 512));
            self.fix(defined, &Int::Small(value.is_some().into()))?;
            return self
                .fix(result, &value.unwrap_or(ZERO))
                .map(|()| Status::Entailed);
        }
        if let Some(known) = self.is_defined(operation, left, right) {
            self.fix(defined, &Int::Small(known.into()))?;
            if !known {
                return self.fix(result, &ZERO).map(|()| Status::Entailed);
            }
        }
        if self.value(defined) != Some(ONE) {
            return Ok(Status::Active);
        }
        self.spend(4);
        if operation.divides() {
            self.exclude(right, &ZERO)?;
        }
        match operation {
            Times => self.narrow_product(left, right, result),
            ExactQuotient => self.narrow_product(result, right, left),
            Power => self.narrow_power(left, right, result),
            Quotient => self.narrow_quotient(left, right, result),
            FlooredQuotient => self.narrow_floored_quotient(left, right, result),
            Modulo | Remainder => self.narrow_remainder(operation, left, right, result),
            Minimum => self.narrow_extreme(-1, left, right, result),
            Maximum => self.narrow_extreme(1, left, right, result),
            Absolute => self.narrow_absolute(left, result),
            _ => self.narrow_bits(operation, left, right, result),
        }
    }

    /// Whether the operation has a value for all operands or for none, if either is plain.
    fn is_defined(&self, operation: Operation, left: Cell, right: Cell) -> Option<bool> {
        let at_least = |term, least: Int| {
            let (low, high) = self.bounds(term);
            if low >= least {
                Some(true)
            } else {
                (high < least).then_some(false)
            }
        };
        match operation {
            _ if !operation.is_partial() => Some(true),
            HighestBit | LowestBit => at_least(left, ONE),
            BitCount => at_least(left, ZERO),
            Power => at_least(right, ZERO).filter(|natural| *natural),
            _ if self.value(right) == Some(ZERO) => Some(false),
            _ => (operation != ExactQuotient && !self.contains(right, &ZERO)).then_some(true),
        }
    }

    /// The negative and the positive part of a domain, where it has them.
    fn parts(&self, term: Cell) -> Vec<Part> {
        let domain = self.domain(term);
        let part = |sign, values: Domain| {
            let (low, high) = values.clamped(&ONE, &Int::Sup).bounds();
            (low <= high).then_some(Part { sign, low, high })
        };
        let negative = if domain.bounds().0 < ZERO {
            part(-1, domain.negated())
        } else {
            None
        };
        negative.into_iter().chain(part(1, domain)).collect()
    }

    /// The interval that holds only 0, if the term can be 0.
    fn zero_of(&self, term: Cell) -> Option<Interval> {
        self.contains(term, &ZERO).then_some((ZERO, ZERO))
    }

    fn magnitudes(&self, term: Cell) -> Interval {
        let parts = self
            .parts(term)
            .into_iter()
            .map(|part| (part.low, part.high));
        parts.chain(self.zero_of(term)).collect::<Domain>().bounds()
    }

    fn within(&mut self, term: Cell, intervals: impl IntoIterator<Item = Interval>) -> Outcome {
        self.restrict(term, &intervals.into_iter().collect())
    }

    fn narrow_product(&mut self, left: Cell, right: Cell, product: Cell) -> Outcome<Status> {
        for (known, other) in [(left, right), (right, left)] {
            if let Some(factor) = self.value(known) {
                let difference = Sum::variable(other)
                    .times(&factor)
                    .minus(Sum::variable(product));
                return self
                    .post_linear(difference, Relation::Equal, Cell::small(1), Cell::NIL)
                    .map(|()| Status::Entailed);
            }
        }
        if self.heap.deref(left) == self.heap.deref(right) {
            return self.narrow_fixed_power(left, &TWO, product);
        }
        let (lefts, rights) = (self.parts(left), self.parts(right));
        let products = pairs(&lefts, &rights, |x, y| {
            signed(x.sign * y.sign, &x.low * &y.low, &x.high * &y.high)
        });
        let (low, high) = products
            .chain(self.zero_of(left))
            .chain(self.zero_of(right))
            .collect::<Domain>()
            .bounds();
        self.clamp(product, &low, &high)?;
        if !self.contains(left, &ZERO) && !self.contains(right, &ZERO) {
            self.exclude(product, &ZERO)?;
        }
        for (factor, other) in [(left, right), (right, left)] {
            let zero = self.zero_of(product);
            if zero.is_none() || !self.contains(other, &ZERO) {
                let (products, others) = (self.parts(product), self.parts(other));
                let quotients = pairs(&products, &others, |z, y| {
                    signed(
                        z.sign * y.sign,
                        z.low.ceil_div(&y.high),
                        z.high.floor_div(&y.low),
                    )
                });
                self.within(factor, quotients.chain(zero))?;
            }
        }
        Ok(Status::Active)
    }

    /// `max/2`, or with a sign of -1 `min/2`, which is the same of the negated values.
    fn narrow_extreme(
        &mut self,
        sign: i64,
        left: Cell,
        right: Cell,
        extreme: Cell,
    ) -> Outcome<Status> {
        let bounds = |solver: &Self, term| {
            let (low, high) = solver.bounds(term);
            signed(sign, low, high)
        };
        let clamp = |solver: &mut Self, term, low, high| {
            let (low, high) = signed(sign, low, high);
            solver.clamp(term, &low, &high)
        };
        self.restrict(extreme, &self.domain(left).union(&self.domain(right)))?;
        for (one, other) in [(left, right), (right, left)] {
            clamp(self, extreme, bounds(self, one).0, Int::Sup)?;
            clamp(self, one, Int::Inf, bounds(self, extreme).1)?;
            let high = bounds(self, one).1;
            if high <= bounds(self, other).0 || high < bounds(self, extreme).0 {
                return self.equate(other, extreme).map(|()| Status::Entailed);
            }
        }
        Ok(Status::Active)
    }

    fn narrow_absolute(&mut self, operand: Cell, magnitude: Cell) -> Outcome<Status> {
        if self.bounds(operand).0 >= ZERO {
            return self.equate(operand, magnitude).map(|()| Status::Entailed);
        }
        let mirrored = |domain: Domain| domain.union(&domain.negated());
        self.restrict(
            magnitude,
            &mirrored(self.domain(operand)).clamped(&ZERO, &Int::Sup),
        )?;
        let magnitudes = self.domain(magnitude);
        self.restrict(operand, &mirrored(magnitudes.clone()))?;
        Status::entailed_if(magnitudes.size() == ONE)
    }

    /// With one operand left and few values for it, tries them all and keeps the bounds of those
    /// that fit.
    fn try_values(
        &mut self,
        operation: Operation,
        left: Cell,
        right: Cell,
        result: Cell,
    ) -> Outcome<Status> {
        let (open, fixed) = match (self.value(left), self.value(right)) {
            (None, Some(fixed)) => (left, fixed),
            (Some(fixed), None) => (right, fixed),
            _ => return Ok(Status::Active),
        };
        let candidates = self.domain(open);
        let Some(count) = candidates
            .size()
            .to_index()
            .filter(|count| *count <= TRIALS)
        else {
            return Ok(Status::Active);
        };
        self.spend(count);
        let (mut operands, mut results) = (Vec::new(), Vec::new());
        for value in candidates.values() {
            let outcome = if open == left {
                operation.apply(&value, &fixed)
            } else {
                operation.apply(&fixed, &value)
            };
            if let Some(outcome) = outcome?.filter(|outcome| self.contains(result, outcome)) {
                operands.push(value);
                results.push(outcome);
            }
        }
        for (term, values) in [(open, operands), (result, results)] {
            let (low, high) = values.into_iter().collect::<Domain>().bounds();
            self.clamp(term, &low, &high)?;
        }
        Ok(Status::Active)
    }
}
