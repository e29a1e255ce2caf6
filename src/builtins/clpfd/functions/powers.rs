//! Propagation through `^/2`.

use super::{TWO, signed};
use crate::builtins::clpfd::Outcome;
use crate::builtins::clpfd::domain::Domain;
use crate::builtins::clpfd::int::{Int, MINUS_ONE, ONE, ZERO};
use crate::builtins::clpfd::solver::{Solver, Status};
use crate::term::Cell;

impl Solver<'_> {
    pub(super) fn narrow_power(
        &mut self,
        base: Cell,
        exponent: Cell,
        power: Cell,
    ) -> Outcome<Status> {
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

    pub(super) fn narrow_fixed_power(
        &mut self,
        base: Cell,
        exponent: &Int,
        power: Cell,
    ) -> Outcome<Status> {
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
}
