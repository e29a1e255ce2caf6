//! Residual goals: a variable's domain and its live propagators, as constraints that the user could
//! post again.

use super::domain::Domain;
use super::int::{Int, MINUS_ONE, ONE, ZERO};
use super::linear::{Relation, Sum, Summand};
use super::operation::Operation;
use super::solver::{Kind, Solver};
use super::store;
use crate::atom;
use crate::term::{Atom, Cell};

impl Solver<'_> {
    /// A variable's live propagators, each once.
    pub fn constraints_on(&self, variable: Cell) -> Vec<Cell> {
        let watchers = store::attribute(self.heap, variable)
            .into_iter()
            .flat_map(|it| store::watchers(self.heap, it));
        let alive: indexmap::IndexSet<Cell> =
            watchers.filter(|watcher| self.is_alive(*watcher)).collect();
        alive.into_iter().collect()
    }

    /// The goals for a variable. A propagator is given for the first of its variables only, until
    /// backtracking.
    pub fn residual_goals(&mut self, variable: Cell) -> Vec<Cell> {
        let (domain, propagators, mut goals) = (
            self.domain(variable),
            self.constraints_on(variable),
            Vec::new(),
        );
        if domain != Domain::all() || propagators.is_empty() {
            let range = domain.to_range(self.heap);
            goals.push(self.goal("in", variable, range));
        }
        for propagator in propagators {
            if self.list_once(propagator) {
                goals.extend(self.residual_goal(propagator));
            }
        }
        goals
            .into_iter()
            .map(|goal| self.heap.qualified(store::module(), goal))
            .collect()
    }

    fn goal(&mut self, name: &str, left: Cell, right: Cell) -> Cell {
        self.heap.compound(Atom::new(name), &[left, right])
    }

    /// `None` for a helper whose constraint another propagator shows.
    fn residual_goal(&mut self, propagator: Cell) -> Option<Cell> {
        let kind = self.kind(propagator)?;
        let [truth] = self.first_arguments(propagator);
        let goal = match (kind, self.shown(propagator)) {
            (Kind::Linear(_) | Kind::Member | Kind::Tuple, Some(shown)) => shown,
            (Kind::Linear(relation), None) => {
                let sum = self.simplified(self.open_sum(propagator, Vec::new()));
                match (self.value(truth), relation) {
                    (Some(ZERO), Relation::Equal) => {
                        return Some(self.linear_goal(sum, Relation::Unequal));
                    }
                    (Some(ZERO), Relation::Unequal) => {
                        return Some(self.linear_goal(sum, Relation::Equal));
                    }
                    (Some(ZERO), _) => {
                        return Some(
                            self.linear_goal(sum.times(&MINUS_ONE).offset(&ONE), relation),
                        );
                    }
                    _ => self.linear_goal(sum, relation),
                }
            }
            (Kind::Function(operation), _) => {
                return Some(self.function_goal(operation, propagator));
            }
            (_, shown) => return shown,
        };
        Some(if self.value(truth) == Some(ONE) {
            goal
        } else {
            self.goal("#<==>", goal, truth)
        })
    }

    fn function_goal(&mut self, operation: Operation, propagator: Cell) -> Cell {
        let [defined, left, right, result] = self.first_arguments(propagator);
        let functor = operation.functor();
        let expression = match operation {
            Operation::Times if self.heap.identical(left, right) => {
                self.goal("^", left, Cell::small(2))
            }
            _ => self
                .heap
                .compound(functor.name(), &[left, right][..functor.narrow_arity()]),
        };
        let is_algebraic =
            operation.divides() || matches!(operation, Operation::Times | Operation::Power);
        let goal = if is_algebraic {
            self.goal("#=", expression, result)
        } else {
            self.goal("#=", result, expression)
        };
        if self.value(defined) == Some(ONE) {
            goal
        } else {
            self.goal("#<==>", goal, defined)
        }
    }

    /// Each summand goes to the side on which it is positive. Short constraints take the forms that
    /// SWI-Prolog prints.
    fn linear_goal(&mut self, sum: Sum, relation: Relation) -> Cell {
        let (left, right): (Vec<_>, Vec<_>) = sum
            .summands
            .into_iter()
            .partition(|it| it.coefficient > ZERO);
        let is_plain =
            |side: &[Summand]| side.iter().all(|summand| summand.coefficient.abs() == ONE);
        let is_variable = |side: &[Summand]| side.len() == 1 && is_plain(side);
        let compares_two =
            relation == Relation::AtMost && is_variable(&left) && is_variable(&right);
        let (left_constant, right_constant) = match sum.constant {
            constant
                if left.is_empty() || constant > ZERO && !right.is_empty() && !compares_two =>
            {
                (constant, ZERO)
            }
            constant => (ZERO, -&constant),
        };
        let right_length = right.len() + usize::from(right_constant != ZERO);
        let left_is_variable = is_variable(&left) && left_constant == ZERO;
        let swapped = left.is_empty()
            || match relation {
                Relation::Equal => {
                    left_is_variable
                        && !right.is_empty()
                        && right_length == 1 + usize::from(is_plain(&right))
                }
                Relation::Unequal => {
                    !left_is_variable && is_variable(&right) && left_constant > ZERO
                }
                Relation::AtMost => compares_two && right_constant == ZERO,
            };
        let (left, right) = (
            self.side(&left, &left_constant),
            self.side(&right, &right_constant),
        );
        let name = match relation {
            Relation::Equal => "#=",
            Relation::Unequal => "#\\=",
            Relation::AtMost if swapped => "#>=",
            Relation::AtMost => "#=<",
        };
        if swapped {
            self.goal(name, right, left)
        } else {
            self.goal(name, left, right)
        }
    }

    fn side(&mut self, summands: &[Summand], constant: &Int) -> Cell {
        let mut terms = Vec::new();
        for Summand {
            coefficient,
            variable,
        } in summands
        {
            let variable = if self.monotonic {
                self.heap.compound(atom!("#"), &[*variable])
            } else {
                *variable
            };
            let factor = coefficient.abs().to_cell(self.heap);
            terms.push(if coefficient.abs() == ONE {
                variable
            } else {
                self.goal("*", factor, variable)
            });
        }
        terms.extend((*constant != ZERO).then(|| constant.to_cell(self.heap)));
        terms
            .into_iter()
            .reduce(|sum, term| self.goal("+", sum, term))
            .unwrap_or(Cell::small(0))
    }
}
