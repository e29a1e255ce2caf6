//! Posting the six relations: an expression becomes a linear sum, in which a new variable stands
//! for each non-linear part. Ground parts are calculated on the way.

use std::sync::LazyLock;

use super::int::{Int, MINUS_ONE, ONE, ZERO};
use super::linear::{Relation, Sum};
use super::operation::Operation;
use super::solver::{Kind, Solver};
use super::store::{self, Event};
use super::{CycleGuard, Outcome, Stop};
use crate::atom;
use crate::machine::Error;
use crate::term::{Atom, Cell, Heap};

pub const TRUE: Cell = Cell::small(1);
pub const FALSE: Cell = Cell::small(0);

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Equal,
    Unequal,
    AtMost,
    AtLeast,
    Less,
    Greater,
}

impl Comparison {
    pub fn named(name: Atom) -> Option<Comparison> {
        use Comparison::*;
        static NAMES: LazyLock<[(Atom, Comparison); 6]> = LazyLock::new(|| {
            [
                ("#=", Equal),
                ("#\\=", Unequal),
                ("#=<", AtMost),
                ("#>=", AtLeast),
                ("#<", Less),
                ("#>", Greater),
            ]
            .map(|(name, comparison)| (Atom::new(name), comparison))
        });
        NAMES
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, comparison)| *comparison)
    }

    /// The same as a relation between a sum and zero.
    pub fn normalise(self, left: Sum, right: Sum) -> (Sum, Relation) {
        match self {
            Comparison::Equal => (left.minus(right), Relation::Equal),
            Comparison::Unequal => (left.minus(right), Relation::Unequal),
            Comparison::AtMost => (left.minus(right), Relation::AtMost),
            Comparison::AtLeast => (right.minus(left), Relation::AtMost),
            Comparison::Less => (left.minus(right).offset(&ONE), Relation::AtMost),
            Comparison::Greater => (right.minus(left).offset(&ONE), Relation::AtMost),
        }
    }

    /// Settles the common case in which a constraint is used as plain arithmetic on small integers.
    pub fn try_quickly(self, heap: &mut Heap, left: Cell, right: Cell) -> Option<bool> {
        let (left, right) = (heap.deref(left), heap.deref(right));
        let is_free =
            |term: Cell| self == Comparison::Equal && term.is_variable() && !term.is_attributed();
        for (variable, expression) in [(left, right), (right, left)] {
            if is_free(variable) {
                let value = Cell::try_small(small_value(heap, expression, 0)?)?;
                heap.bind(variable, value);
                return Some(true);
            }
        }
        let (left, right) = (small_value(heap, left, 0)?, small_value(heap, right, 0)?);
        Some(match self {
            Comparison::Equal => left == right,
            Comparison::Unequal => left != right,
            Comparison::AtMost => left <= right,
            Comparison::AtLeast => left >= right,
            Comparison::Less => left < right,
            Comparison::Greater => left > right,
        })
    }
}

/// The value of a shallow, ground expression. The depth is limited, so the recursion is too.
fn small_value(heap: &Heap, term: Cell, depth: usize) -> Option<i64> {
    if !term.is_compound() || term.narrow_arity() != 2 || depth == 6 {
        return term.as_small();
    }
    let operand = |position| small_value(heap, heap.arg(term, position), depth + 1);
    let (left, right) = (operand(0)?, operand(1)?);
    match term.name() {
        Atom::PLUS => left.checked_add(right),
        Atom::MINUS => left.checked_sub(right),
        Atom::STAR => left.checked_mul(right),
        Atom::DOUBLE_SLASH => left.checked_div(right),
        Atom::DIV if right > 0 => Some(left.div_euclid(right)),
        Atom::MOD if right > 0 => Some(left.rem_euclid(right)),
        _ => None,
    }
}

/// Under reification, the truth values that say that each partial operation has a value.
type Conditions = Option<Vec<Cell>>;

enum Step {
    Visit(Cell),
    Combine(Cell),
}

impl Solver<'_> {
    /// Constrains `truth` to be 1 exactly when both expressions have values, and these compare as
    /// stated.
    pub fn post_comparison(
        &mut self,
        comparison: Comparison,
        left: Cell,
        right: Cell,
        truth: Cell,
    ) -> Outcome {
        let mut conditions = (self.value(truth) != Some(ONE)).then(Vec::new);
        if comparison == Comparison::Unequal && conditions.is_none() {
            for (one, other) in [(left, right), (right, left)] {
                if let (Some([inner]), Some(distance)) =
                    (self.heap.matching(one, Atom::ABS), self.value(other))
                {
                    return self.post_distance_unequal(inner, &distance);
                }
            }
        }
        let (left, right) = (
            self.linearise(left, &mut conditions)?,
            self.linearise(right, &mut conditions)?,
        );
        let (sum, relation) = comparison.normalise(left, right);
        match conditions.filter(|conditions| !conditions.is_empty()) {
            None => self.post_linear(sum, relation, truth, Cell::NIL),
            Some(mut conditions) => {
                let holds = self.new_boolean()?;
                self.post_linear(sum, relation, holds, Cell::NIL)?;
                conditions.push(holds);
                self.post_conjunction(&conditions, truth)
            }
        }
    }

    /// `abs(Expression) #\= Distance`, the constraint of the queens, needs no variable for the
    /// absolute value.
    fn post_distance_unequal(&mut self, expression: Cell, distance: &Int) -> Outcome {
        let sum = self.linearise(expression, &mut None)?;
        if *distance > ZERO {
            self.post_linear(
                sum.clone().offset(distance),
                Relation::Unequal,
                TRUE,
                Cell::NIL,
            )?;
        }
        if *distance >= ZERO {
            self.post_linear(sum.offset(&-distance), Relation::Unequal, TRUE, Cell::NIL)?;
        }
        Ok(())
    }

    pub fn linearise(&mut self, expression: Cell, conditions: &mut Conditions) -> Outcome<Sum> {
        if let Some(sum) = self.leaf(expression)? {
            return Ok(sum);
        }
        let (mut steps, mut sums, mut cycle_guard) = (
            vec![Step::Visit(expression)],
            Vec::new(),
            CycleGuard::default(),
        );
        let pop = |sums: &mut Vec<Sum>| sums.pop().unwrap_or(Sum::constant(ZERO));
        while let Some(step) = steps.pop() {
            cycle_guard.check(self.heap, expression, "clpfd_expression")?;
            match step {
                Step::Visit(term) => match self.leaf(term)? {
                    Some(sum) => sums.push(sum),
                    None => {
                        steps.push(Step::Combine(self.heap.deref(term)));
                        steps.extend(
                            self.heap
                                .raw_args(term)
                                .iter()
                                .rev()
                                .map(|operand| Step::Visit(*operand)),
                        );
                    }
                },
                Step::Combine(term) => {
                    let right = if term.narrow_arity() == 2 {
                        pop(&mut sums)
                    } else {
                        Sum::constant(ZERO)
                    };
                    let left = pop(&mut sums);
                    sums.push(match Operation::of(term) {
                        Some(operation) => self.combine(operation, left, right, conditions)?,
                        None if term.name() == Atom::PLUS => left.plus(right),
                        None if term.narrow_arity() == 2 => left.minus(right),
                        None if term.name() == Atom::MINUS => left.times(&MINUS_ONE),
                        None => left.times(&MINUS_ONE).offset(&MINUS_ONE),
                    });
                }
            }
        }
        Ok(pop(&mut sums))
    }

    /// The sum for an integer or a variable, and `None` for an operation.
    fn leaf(&mut self, term: Cell) -> Outcome<Option<Sum>> {
        let term = self.heap.deref(term);
        let leaf = if term.is_variable() || term.is_integer() {
            if self.monotonic && term.is_variable() && store::attribute(self.heap, term).is_none() {
                return Err(Error::instantiation().into());
            }
            term
        } else if [
            (Atom::PLUS, 2),
            (Atom::MINUS, 2),
            (Atom::MINUS, 1),
            (atom!("\\"), 1),
        ]
        .iter()
        .any(|(name, arity)| term.is_functor(*name, *arity))
            || Operation::of(term).is_some()
        {
            return Ok(None);
        } else {
            self.unwrapped(term)
                .ok_or_else(|| Error::domain("clpfd_expression", term))?
        };
        let leaf = self.accept(leaf)?;
        Ok(Some(
            self.value(leaf)
                .map_or_else(|| Sum::variable(leaf), Sum::constant),
        ))
    }

    /// The `X` of `?(X)` or `#(X)`.
    pub fn unwrapped(&self, term: Cell) -> Option<Cell> {
        self.heap
            .matching(term, atom!("?"))
            .or(self.heap.matching(term, atom!("#")))
            .map(|[inner]| inner)
    }

    fn combine(
        &mut self,
        operation: Operation,
        left: Sum,
        right: Sum,
        conditions: &mut Conditions,
    ) -> Outcome<Sum> {
        let scale = |places: &Int| {
            (*places >= ZERO)
                .then(|| Int::Small(2).bounded_power(places))
                .flatten()
        };
        match (operation, left.as_constant(), right.as_constant()) {
            (_, Some(left), Some(right)) => {
                let value = operation.apply(left, right)?;
                if value.is_none() {
                    conditions.as_mut().ok_or(Stop::Failed)?.push(FALSE);
                }
                return Ok(Sum::constant(value.unwrap_or(ZERO)));
            }
            (Operation::Times, Some(factor), _) => return Ok(right.times(factor)),
            (Operation::Times, _, Some(factor)) => return Ok(left.times(factor)),
            (Operation::ShiftLeft, _, Some(places)) if let Some(factor) = scale(places) => {
                return Ok(left.times(&factor));
            }
            (Operation::ShiftRight, _, Some(places)) if let Some(divisor) = scale(places) => {
                return self.combine(
                    Operation::FlooredQuotient,
                    left,
                    Sum::constant(divisor),
                    conditions,
                );
            }
            _ => {}
        }
        self.post_function(operation, left, right, conditions)
    }

    /// Installs the propagator for `Result = Left op Right`, and gives `Result`.
    fn post_function(
        &mut self,
        operation: Operation,
        left: Sum,
        right: Sum,
        conditions: &mut Conditions,
    ) -> Outcome<Sum> {
        let mut defined = TRUE;
        let divides_safely = operation != Operation::ExactQuotient
            && operation.divides()
            && right.as_constant().is_some_and(|divisor| *divisor != ZERO);
        if let Some(conditions) = conditions
            .as_mut()
            .filter(|_| operation.is_partial() && !divides_safely)
        {
            defined = self.new_boolean()?;
            conditions.push(defined);
        }
        let (left, right, result) = (
            self.name_sum(left)?,
            self.name_sum(right)?,
            self.new_variable(),
        );
        let arguments = [defined, left, right, result];
        let distinct = if left == right {
            &[defined, left, result][..]
        } else {
            &arguments
        };
        self.install(
            Kind::Function(operation),
            Cell::NIL,
            &arguments,
            Event::Domain,
            distinct,
        );
        Ok(Sum::variable(result))
    }

    /// An integer or a variable that equals the sum.
    fn name_sum(&mut self, sum: Sum) -> Outcome<Cell> {
        let sum = self.simplified(sum);
        match sum.summands.as_slice() {
            [] => Ok(sum.constant.to_cell(self.heap)),
            [only] if only.coefficient == ONE && sum.constant == ZERO => Ok(only.variable),
            _ => {
                let name = self.new_variable();
                self.post_linear(
                    sum.minus(Sum::variable(name)),
                    Relation::Equal,
                    TRUE,
                    Cell::NIL,
                )?;
                Ok(name)
            }
        }
    }
}
