//! The choices of `labeling/2`: which variable comes next, and how its domain splits in two. The
//! search is in Prolog.

use super::Outcome;
use super::domain::Domain;
use super::int::{Int, ZERO};
use super::solver::Solver;
use crate::machine::Error;
use crate::term::Cell;

impl Solver<'_> {
    pub fn checked_domain(&self, term: Cell) -> Outcome<Domain> {
        if term.is_variable() || term.is_integer() {
            Ok(self.domain(term))
        } else {
            Err(Error::type_error("integer", term).into())
        }
    }

    /// Checks that a term is a list of integers and variables with finite domains.
    pub fn check_finite(&self, list: Cell) -> Outcome {
        self.list(list)?.into_iter().try_for_each(|term| {
            match self.checked_domain(term)?.bounds() {
                (low, high) if low.is_finite() && high.is_finite() => Ok(()),
                _ => Err(Error::instantiation().into()),
            }
        })
    }

    /// The variable to label next, and the list from its first unbound variable on. `None` when all
    /// are bound.
    pub fn select(&self, strategy: &str, mut list: Cell) -> Option<(Cell, Cell)> {
        while list.is_cons() && !self.heap.arg(list, 0).is_variable() {
            list = self.heap.arg(list, 1);
        }
        let mut open = self.heap.list_items(list).filter(|term| term.is_variable());
        let size = |variable: &Cell| self.domain(*variable).size();
        let chosen = match strategy {
            "ff" => open.min_by_key(size),
            "ffc" => open.min_by_key(|variable| {
                (
                    size(variable),
                    std::cmp::Reverse(self.constraints_on(*variable).len()),
                )
            }),
            "min" => open.min_by_key(|variable| self.bounds(*variable).0),
            "max" => open.min_by_key(|variable| -&self.bounds(*variable).1),
            _ => open.next(),
        };
        Some((chosen?, list))
    }
}

/// The values to try first, and the others.
pub fn split(domain: Domain, upwards: bool, bisect: bool) -> [Domain; 2] {
    let (low, high) = domain.bounds();
    let last_of_lower = if bisect {
        let (sum, two) = (&low + &high, Int::Small(2));
        (if sum < ZERO {
            sum.ceil_div(&two)
        } else {
            sum.floor_div(&two)
        })
        .min(high.previous())
    } else if upwards {
        low.clone()
    } else {
        high.previous()
    };
    let (lower, upper) = (
        domain.clone().clamped(&low, &last_of_lower),
        domain.clamped(&last_of_lower.next(), &high),
    );
    if upwards {
        [lower, upper]
    } else {
        [upper, lower]
    }
}
