//! Linear constraints, reified or not. The six relations and the connectives all come down to
//! these.
//!
//! The propagator's arguments are `Truth, Total, Coefficient1, Variable1, ...`: `Truth` is 1
//! exactly when the sum of the products stands in the relation to `Total`.

use rustc_hash::FxHashMap;

use super::Outcome;
use super::domain::bound;
use super::int::{Int, MINUS_ONE, ONE, ZERO};
use super::solver::{Kind, Solver, Status};
use super::store::Event;
use crate::term::Cell;

#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    Equal,
    Unequal,
    AtMost,
}

#[derive(Clone)]
pub struct Summand {
    pub coefficient: Int,
    pub variable: Cell,
}

/// `constant + coefficient1 * variable1 + ...`.
#[derive(Clone)]
pub struct Sum {
    pub summands: Vec<Summand>,
    pub constant: Int,
}

impl Sum {
    pub fn constant(constant: Int) -> Sum {
        Sum {
            summands: Vec::new(),
            constant,
        }
    }

    pub fn variable(variable: Cell) -> Sum {
        Sum {
            summands: vec![Summand {
                coefficient: ONE,
                variable,
            }],
            constant: ZERO,
        }
    }

    pub fn as_constant(&self) -> Option<&Int> {
        self.summands.is_empty().then_some(&self.constant)
    }

    pub fn plus(mut self, mut other: Sum) -> Sum {
        // Moving the shorter keeps a long sum linear in time, however it is bracketed.
        if other.summands.len() > self.summands.len().max(8) {
            std::mem::swap(&mut self, &mut other);
        }
        self.summands.append(&mut other.summands);
        self.offset(&other.constant)
    }

    pub fn minus(self, other: Sum) -> Sum {
        self.plus(other.times(&MINUS_ONE))
    }

    pub fn offset(self, amount: &Int) -> Sum {
        Sum {
            constant: &self.constant + amount,
            ..self
        }
    }

    pub fn times(mut self, factor: &Int) -> Sum {
        for summand in &mut self.summands {
            summand.coefficient = &summand.coefficient * factor;
        }
        Sum {
            constant: &self.constant * factor,
            ..self
        }
    }
}

/// Up to this length a running propagator looks for variables that have been unified with each
/// other.
const SHORT: usize = 4;

impl Solver<'_> {
    /// Constrains `truth` to be 1 exactly when `sum` stands in the relation to zero.
    pub fn post_linear(
        &mut self,
        sum: Sum,
        relation: Relation,
        truth: Cell,
        shown: Cell,
    ) -> Outcome {
        let mut sum = self.simplified(sum);
        if self.value(truth).is_some() && sum.summands.len() <= 2 {
            // Most such constraints are settled at once, and need no propagator.
            if self.narrow_linear(&mut sum.clone(), relation, truth, Cell::NIL)? == Status::Entailed
            {
                return Ok(());
            }
            sum = self.simplified(sum);
        }
        let event = match (relation, self.value(truth)) {
            (Relation::Unequal, Some(ONE)) | (Relation::Equal, Some(ZERO)) => Event::Value,
            (Relation::Equal | Relation::Unequal, _) if sum.summands.len() <= 3 => Event::Domain,
            _ => Event::Bounds,
        };
        let mut arguments = Vec::with_capacity(2 + 2 * sum.summands.len());
        arguments.extend([truth, (-&sum.constant).to_cell(self.heap)]);
        for summand in &sum.summands {
            arguments.extend([summand.coefficient.to_cell(self.heap), summand.variable]);
        }
        let propagator = self.install(
            Kind::Linear(relation),
            shown,
            &arguments,
            Event::Value,
            &[truth],
        );
        for summand in &sum.summands {
            self.watch(summand.variable, event, propagator);
        }
        Ok(())
    }

    /// Moves bound variables into the constant, and lets no variable stand twice.
    pub fn simplified(&self, mut sum: Sum) -> Sum {
        sum.summands.retain_mut(|summand| {
            summand.variable = self.heap.deref(summand.variable);
            let value = self.value(summand.variable);
            value
                .map(|value| sum.constant = &sum.constant + &(&value * &summand.coefficient))
                .is_none()
        });
        merge_repeats(&mut sum.summands);
        sum
    }

    /// Reads what is left of a propagator's sum, with the total moved to the left-hand side.
    #[inline]
    pub fn open_sum(&self, propagator: Cell, mut summands: Vec<Summand>) -> Sum {
        let arguments = self.arguments(propagator);
        let mut constant = -&bound(self.heap, arguments[1]);
        summands.clear();
        for pair in arguments[2..].chunks_exact(2) {
            let (coefficient, variable) = (bound(self.heap, pair[0]), self.heap.deref(pair[1]));
            match Int::of(self.heap, variable) {
                Some(value) => constant = &constant + &(&coefficient * &value),
                None => summands.push(Summand {
                    coefficient,
                    variable,
                }),
            }
        }
        if (2..=SHORT).contains(&summands.len()) {
            merge_repeats(&mut summands);
        }
        Sum { summands, constant }
    }

    pub fn run_linear(&mut self, relation: Relation, propagator: Cell) -> Outcome<Status> {
        let summands = std::mem::take(&mut self.summands);
        let mut sum = self.open_sum(propagator, summands);
        self.spend(self.arguments(propagator).len() / 8);
        let [truth] = self.first_arguments(propagator);
        let status = self.narrow_linear(&mut sum, relation, truth, propagator);
        self.summands = sum.summands;
        status
    }

    fn narrow_linear(
        &mut self,
        sum: &mut Sum,
        relation: Relation,
        truth: Cell,
        source: Cell,
    ) -> Outcome<Status> {
        let holds = self.value(truth).map(|truth| truth == ONE);
        if holds.is_none() || sum.summands.is_empty() {
            let Some(decided) = self.decide(sum, relation) else {
                return Ok(Status::Active);
            };
            if holds == Some(!decided) && source != Cell::NIL {
                return self.empty(self.arguments(source).last().copied().unwrap_or(truth));
            }
            return self
                .fix(truth, &Int::Small(decided.into()))
                .map(|()| Status::Entailed);
        }
        match (relation, holds == Some(true)) {
            (Relation::Equal, true) | (Relation::Unequal, false) => self.narrow_equal(sum),
            (Relation::Unequal, true) | (Relation::Equal, false) => self.narrow_unequal(sum),
            (Relation::AtMost, true) => self.narrow_at_most(sum),
            (Relation::AtMost, false) => {
                negate(sum);
                sum.constant = sum.constant.next();
                self.narrow_at_most(sum)
            }
        }
    }

    /// The least and the greatest value of a summand.
    #[inline]
    fn summand_bounds(&self, summand: &Summand) -> (Int, Int) {
        let (low, high) = self.bounds(summand.variable);
        let (low, high) = (&low * &summand.coefficient, &high * &summand.coefficient);
        if summand.coefficient.signum() < 0 {
            (high, low)
        } else {
            (low, high)
        }
    }

    /// Whether the relation holds for all values or for none, if either is plain.
    fn decide(&self, sum: &Sum, relation: Relation) -> Option<bool> {
        let (mut low, mut high) = (sum.constant.clone(), sum.constant.clone());
        for summand in &sum.summands {
            let (least, greatest) = self.summand_bounds(summand);
            (low, high) = (&low + &least, &high + &greatest);
        }
        if relation == Relation::AtMost {
            return if high <= ZERO {
                Some(true)
            } else {
                (low > ZERO).then_some(false)
            };
        }
        let possible = match sum.summands.as_slice() {
            _ if low > ZERO || high < ZERO => false,
            [] => return Some(relation == Relation::Equal),
            [only] => solve(only, sum).is_some_and(|value| self.contains(only.variable, &value)),
            [left, right] if self.is_holed_pair(left, right) => !self
                .domain(left.variable)
                .intersection(&self.image(sum, left, right))
                .is_empty(),
            _ => true,
        };
        (!possible).then_some(relation == Relation::Unequal)
    }

    /// Whether an equation over these two can and should pass holes from one domain to the other.
    fn is_holed_pair(&self, left: &Summand, right: &Summand) -> bool {
        left.coefficient.abs() == ONE
            && right.coefficient.abs() == ONE
            && (self.has_holes(left.variable) || self.has_holes(right.variable))
    }

    /// The values of `target` that go with those of `source`, where these two with coefficients of
    /// 1 or -1 are all.
    fn image(&self, sum: &Sum, target: &Summand, source: &Summand) -> super::domain::Domain {
        let values = self.domain(source.variable);
        let values = if target.coefficient == source.coefficient {
            values.negated()
        } else {
            values
        };
        values.shifted(&-&(&sum.constant * &target.coefficient))
    }

    fn narrow_equal(&mut self, sum: &mut Sum) -> Outcome<Status> {
        let first = sum.summands[0].variable;
        match sum.summands.as_slice() {
            [only] => {
                let Some(value) = solve(only, sum) else {
                    return self.empty(first);
                };
                return self.fix(first, &value).map(|()| Status::Entailed);
            }
            [left, right] if sum.constant == ZERO && left.coefficient == -&right.coefficient => {
                return self
                    .equate(first, right.variable)
                    .map(|()| Status::Entailed);
            }
            [left, right] if self.is_holed_pair(left, right) => {
                self.restrict(first, &self.image(sum, left, right))?;
                return self
                    .restrict(right.variable, &self.image(sum, right, left))
                    .map(|()| Status::Active);
            }
            summands
                if summands
                    .iter()
                    .all(|summand| summand.coefficient.abs() != ONE) =>
            {
                let divisor = summands
                    .iter()
                    .fold(ZERO, |divisor, summand| divisor.gcd(&summand.coefficient));
                if divisor != ZERO && sum.constant.exact_div(&divisor).is_none() {
                    return self.empty(first);
                }
            }
            _ => {}
        }
        self.narrow_at_most(sum)?;
        negate(sum);
        self.narrow_at_most(sum).map(|_| Status::Active)
    }

    fn narrow_unequal(&mut self, sum: &Sum) -> Outcome<Status> {
        let [only] = sum.summands.as_slice() else {
            return Ok(Status::Active);
        };
        solve(only, sum)
            .map_or(Ok(()), |value| self.exclude(only.variable, &value))
            .map(|()| Status::Entailed)
    }

    fn narrow_at_most(&mut self, sum: &Sum) -> Outcome<Status> {
        // The least sum leaves out summands that have no least value; with two of them nothing
        // follows.
        let (mut least, mut greatest, mut unbounded) =
            (sum.constant.clone(), sum.constant.clone(), 0);
        for summand in &sum.summands {
            let (low, high) = self.summand_bounds(summand);
            greatest = &greatest + &high;
            match low {
                Int::Inf => unbounded += 1,
                low => least = &least + &low,
            }
        }
        if greatest <= ZERO || unbounded > 1 {
            return Status::entailed_if(greatest <= ZERO);
        }
        for summand in &sum.summands {
            // Narrowing a variable that stands twice can only raise `low`, which makes `room`
            // larger, never wrong.
            let (low, high) = self.summand_bounds(summand);
            let room = match low {
                Int::Inf => -&least,
                _ if unbounded == 1 => continue,
                low => &low - &least,
            };
            if room >= high {
                continue;
            } else if summand.coefficient.signum() > 0 {
                self.at_most(summand.variable, &room.floor_div(&summand.coefficient))?;
            } else {
                self.at_least(summand.variable, &room.ceil_div(&summand.coefficient))?;
            }
        }
        Status::entailed_if(sum.summands.len() == 1)
    }
}

/// The value of a sum's only variable that makes the sum zero.
#[inline]
fn solve(only: &Summand, sum: &Sum) -> Option<Int> {
    (-&sum.constant).exact_div(&only.coefficient)
}

fn negate(sum: &mut Sum) {
    *sum = std::mem::replace(sum, Sum::constant(ZERO)).times(&MINUS_ONE);
}

/// Adds up the coefficients of each variable at its first place, and drops those that come to zero.
fn merge_repeats(summands: &mut Vec<Summand>) {
    let mut places = FxHashMap::default();
    for place in 0..summands.len() {
        let variable = summands[place].variable;
        let first = match summands.len() {
            ..=16 => summands[..place]
                .iter()
                .position(|earlier| earlier.variable == variable)
                .unwrap_or(place),
            _ => *places.entry(variable).or_insert(place),
        };
        if first != place {
            let coefficient = std::mem::replace(&mut summands[place].coefficient, ZERO);
            summands[first].coefficient = &summands[first].coefficient + &coefficient;
        }
    }
    summands.retain(|summand| summand.coefficient != ZERO);
}
