//! Propagation through the non-linear operations: `Result = Left op Right`.
//!
//! The propagator's arguments are `Defined, Left, Right, Result`. `Defined` is 1, except under
//! reification, where it tells whether the operation has a value. Without one `Result` is 0, so
//! that the operands still decide everything.
//!
//! Most rules split each domain by sign and reason about magnitudes, where the operations are
//! monotonic.

use super::Outcome;
use super::domain::{Domain, Interval};
use super::int::{Int, MINUS_ONE, ONE, ZERO};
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

/// The least and the greatest of two values.
fn span(one: Int, other: Int) -> Interval {
    if one <= other {
        (one, other)
    } else {
        (other, one)
    }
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

    fn narrow_quotient(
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

    fn narrow_floored_quotient(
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

    fn narrow_remainder(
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

    fn narrow_power(&mut self, base: Cell, exponent: Cell, power: Cell) -> Outcome<Status> {
        if !self.contains(base, &ONE) && !self.contains(base, &MINUS_ONE) {
            self.at_least(exponent, &ZERO)?;
        }
        if !self.contains(power, &ONE) {
            self.exclude(exponent, &ZERO)?;
            if !self.contains(power, &MINUS_ONE) {
                self.at_least(exponent, &ONE)?;
            }
        }
        if let Some(exponent) = self.value(exponent) {
            return self.narrow_fixed_power(base, &exponent, power);
        }
        let ((base_low, base_high), (least, greatest)) =
            (self.magnitudes(base), self.bounds(exponent));
        let (least, greatest) = (least.max(ZERO), greatest.max(ZERO));
        let largest = base_high
            .bounded_power(&greatest)
            .unwrap_or(Int::Sup)
            .max(ONE);
        let smallest = if base_low == ZERO {
            ZERO
        } else {
            base_low.bounded_power(&least).unwrap_or(ONE)
        };
        let signs = if self.bounds(base).0 >= ZERO {
            &[1][..]
        } else {
            &[-1, 1]
        };
        self.within(
            power,
            signs
                .iter()
                .map(|sign| signed(*sign, smallest.clone(), largest.clone())),
        )?;

        let (power_low, power_high) = self.magnitudes(power);
        if least > ZERO {
            let root = power_high.floor_root(&least);
            self.clamp(base, &-&root, &root)?;
        }
        if power_low > ONE {
            self.restrict(base, &Domain::between(MINUS_ONE, ONE).complement())?;
        }
        if base_low > ONE && power_high > ZERO {
            self.at_most(exponent, &power_high.floor_log(&base_low))?;
        }
        if power_low > ONE && base_high > ONE && base_high.is_finite() {
            self.at_least(exponent, &power_low.previous().floor_log(&base_high).next())?;
        }
        Ok(Status::Active)
    }

    fn narrow_fixed_power(&mut self, base: Cell, exponent: &Int, power: Cell) -> Outcome<Status> {
        let is_odd = exponent.modulo(&TWO) == ONE;
        if *exponent < ZERO {
            self.within(base, [(MINUS_ONE, MINUS_ONE), (ONE, ONE)])?;
        }
        if *exponent <= ONE {
            let settled = if is_odd {
                self.equate(base, power)
            } else {
                self.fix(power, &ONE)
            };
            return settled.map(|()| Status::Entailed);
        }
        let powers = self.parts(base).into_iter().map(|x| {
            let (low, high) = (
                x.low.bounded_power(exponent),
                x.high.bounded_power(exponent),
            );
            signed(
                if is_odd { x.sign } else { 1 },
                low.unwrap_or(x.low),
                high.unwrap_or(Int::Sup),
            )
        });
        let (low, high) = powers
            .chain(self.zero_of(base))
            .collect::<Domain>()
            .bounds();
        self.clamp(power, &low, &high)?;
        // Of a single power only the exact roots are left.
        let settled = self.value(power).is_some();
        let roots = self.parts(power).into_iter().flat_map(|z| {
            let signs = if is_odd { [z.sign; 2] } else { [-1, 1] };
            signs.map(|sign| signed(sign, z.low.ceil_root(exponent), z.high.floor_root(exponent)))
        });
        self.within(base, roots.chain(self.zero_of(power)))?;
        Status::entailed_if(settled)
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

    fn narrow_bits(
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
