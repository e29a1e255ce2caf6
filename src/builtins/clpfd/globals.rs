//! Posting the global constraints, and the propagators for `element/3`, `tuples_in/2`,
//! `lex_chain/1`, `cumulative/2` and `zcompare/3`. The library checks options and posts whatever
//! decomposes into simpler constraints.

use super::domain::Domain;
use super::expression::{Comparison, TRUE};
use super::int::{Int, ONE, ZERO};
use super::linear::Sum;
use super::solver::{Kind, Solver, Status};
use super::store::Event;
use super::{Outcome, Stop};
use crate::atom;
use crate::builtins::arguments;
use crate::machine::Error;
use crate::term::{Atom, Cell};

/// A stretch of time over which the tasks that surely run use this much of the resource.
struct Load {
    from: Int,
    until: Int,
    height: Int,
}

impl Solver<'_> {
    /// Posts a constraint that the library has described as `goal`, to be shown as `shown`.
    pub fn post_global(&mut self, goal: Cell, shown: Cell) -> Outcome {
        let goal = self.heap.deref(goal);
        let arguments = self.heap.args(goal);
        let name = if goal.is_compound() {
            goal.name().text()
        } else {
            ""
        };
        let (kind, event, watched) = match (name, &arguments[..]) {
            ("ins", &[terms, range]) => {
                let (terms, domain) = (
                    self.accept_all(terms)?,
                    Domain::from_range(self.heap, range)?,
                );
                return terms
                    .iter()
                    .try_for_each(|term| self.restrict(*term, &domain));
            }
            ("scalar_product", &[coefficients, terms, relation, total]) => {
                return self.post_scalar_product(
                    &self.integers(coefficients)?,
                    terms,
                    relation,
                    total,
                );
            }
            ("sum", &[terms, relation, total]) => {
                return self.post_scalar_product(
                    &vec![ONE; self.list(terms)?.len()],
                    terms,
                    relation,
                    total,
                );
            }
            ("all_different", &[terms]) => (Kind::Different, Event::Value, self.accept_all(terms)?),
            ("all_distinct", &[terms]) => (Kind::Distinct, Event::Domain, self.accept_all(terms)?),
            ("circuit", &[terms]) => (Kind::Circuit, Event::Domain, self.accept_all(terms)?),
            ("cardinality", &[terms, keys, counts]) => {
                self.integers(keys)?;
                (
                    Kind::Cardinality,
                    Event::Domain,
                    [self.accept_all(terms)?, self.accept_all(counts)?].concat(),
                )
            }
            ("element", &[index, terms, value]) => {
                let ends = vec![self.accept(index)?, self.accept(value)?];
                (
                    Kind::Element,
                    Event::Domain,
                    [ends, self.accept_all(terms)?].concat(),
                )
            }
            ("lexical", &[left, right]) => (
                Kind::Lexical,
                Event::Bounds,
                [self.accept_all(left)?, self.accept_all(right)?].concat(),
            ),
            ("cumulative", &[_, tasks]) => {
                (Kind::Cumulative, Event::Bounds, self.accept_all(tasks)?)
            }
            ("zcompare", &[_, left, right]) => (
                Kind::Order,
                Event::Bounds,
                vec![self.accept(left)?, self.accept(right)?],
            ),
            _ => return Err(Error::domain("clpfd_constraint", goal).into()),
        };
        self.install(kind, shown, &arguments, event, &watched);
        Ok(())
    }

    pub fn list(&self, list: Cell) -> Outcome<Vec<Cell>> {
        Ok(arguments::list(self.heap, list)?)
    }

    fn accept_all(&mut self, list: Cell) -> Outcome<Vec<Cell>> {
        self.list(list)?
            .into_iter()
            .map(|term| self.accept(term))
            .collect()
    }

    pub fn integers(&self, list: Cell) -> Outcome<Vec<Int>> {
        self.list(list)?
            .into_iter()
            .map(|term| {
                self.value(term)
                    .ok_or_else(|| Error::expected("integer", term).into())
            })
            .collect()
    }

    fn post_scalar_product(
        &mut self,
        coefficients: &[Int],
        terms: Cell,
        relation: Cell,
        total: Cell,
    ) -> Outcome {
        let terms = self.accept_all(terms)?;
        let comparison = match relation.as_atom().and_then(Comparison::named) {
            Some(comparison) => comparison,
            None if relation.is_variable() => return Err(Error::instantiation().into()),
            None => return Err(Error::domain("scalar_product_relation", relation).into()),
        };
        if coefficients.len() != terms.len() {
            return Err(Stop::Failed);
        }
        let products = terms
            .iter()
            .zip(coefficients)
            .map(|(term, coefficient)| Sum::variable(*term).times(coefficient));
        let (sum, relation) = comparison.normalise(
            products.fold(Sum::constant(ZERO), Sum::plus),
            self.linearise(total, &mut None)?,
        );
        self.post_linear(sum, relation, TRUE, Cell::NIL)
    }

    pub fn post_tuples(&mut self, tuples: Cell, relation: Cell, truth: Cell) -> Outcome {
        self.list(relation)?
            .into_iter()
            .try_for_each(|row| self.integers(row).map(drop))?;
        let (tuples, mut truths) = (self.list(tuples)?, Vec::new());
        let shares_truth = tuples.len() == 1 || self.value(truth) == Some(ONE);
        for tuple in tuples {
            let mut watched = self.accept_all(tuple)?;
            let own_truth = if shares_truth {
                truth
            } else {
                self.new_boolean()?
            };
            let alone = self.heap.list(&[tuple]);
            let shown = self.heap.compound(atom!("tuples_in"), &[alone, relation]);
            watched.push(own_truth);
            truths.push(own_truth);
            self.install(
                Kind::Tuple,
                shown,
                &[own_truth, tuple, relation],
                Event::Domain,
                &watched,
            );
        }
        if shares_truth {
            Ok(())
        } else {
            self.post_conjunction(&truths, truth)
        }
    }

    /// The arguments are the truth value, the tuple, and the rows that it may still equal.
    pub fn run_tuple(&mut self, propagator: Cell) -> Outcome<Status> {
        let [truth, tuple, rows] = self.first_arguments(propagator);
        let (terms, mut rows) = (self.items(tuple), self.items(rows));
        let (domains, before): (Vec<Domain>, _) = (
            terms.iter().map(|term| self.domain(*term)).collect(),
            rows.len(),
        );
        let (mut columns, mut values) = (vec![Vec::new(); terms.len()], Vec::new());
        rows.retain(|row| {
            values.clear();
            let mut items = self.heap.list_items(*row);
            let fitting = |domain: &Domain| {
                self.value(items.next()?)
                    .filter(|value| domain.contains(value))
            };
            values.extend(domains.iter().map_while(fitting));
            let fits = values.len() == terms.len() && self.heap.skip_list(*row).0 == terms.len();
            if fits {
                columns
                    .iter_mut()
                    .zip(values.drain(..))
                    .for_each(|(column, value)| column.push(value));
            }
            fits
        });
        if rows.is_empty() && self.value(truth) == Some(ONE) {
            return self.empty(terms.first().copied().unwrap_or(truth));
        } else if rows.is_empty() || terms.iter().all(|term| self.value(*term).is_some()) {
            return self
                .fix(truth, if rows.is_empty() { &ZERO } else { &ONE })
                .map(|()| Status::Entailed);
        } else if rows.len() < before {
            self.shorten_argument(propagator, 2, &rows);
        }
        if self.value(truth) != Some(ONE) {
            return Ok(Status::Active);
        }
        let open = terms
            .iter()
            .filter(|term| self.value(**term).is_none())
            .count();
        for (term, column) in terms.iter().zip(columns) {
            self.restrict(*term, &column.into_iter().collect())?;
        }
        Status::entailed_if(open == 1)
    }

    pub fn run_element(&mut self, propagator: Cell) -> Outcome<Status> {
        let [index, list, value] = self.first_arguments(propagator);
        let terms = self.items(list);
        self.clamp(index, &ONE, &terms.len().into())?;
        let term_at = |position: &Int| {
            position
                .previous()
                .to_index()
                .and_then(|position| terms.get(position).copied())
        };
        if let Some(term) = self.value(index).as_ref().and_then(term_at) {
            return self.equate(term, value).map(|()| Status::Entailed);
        }
        let (allowed, mut positions, mut reachable) = (self.domain(value), Vec::new(), Vec::new());
        for position in self
            .domain(index)
            .clamped(&ONE, &terms.len().into())
            .values()
        {
            let common = term_at(&position)
                .map(|term| self.domain(term).intersection(&allowed))
                .unwrap_or_default();
            reachable.extend_from_slice(common.intervals());
            positions.extend((!common.is_empty()).then_some(position));
        }
        self.spend(terms.len() / 2);
        self.restrict(index, &positions.into_iter().collect())?;
        self.restrict(value, &reachable.into_iter().collect())
            .map(|()| Status::Active)
    }

    /// The first list is lexicographically at most the second, which is as long.
    pub fn run_lexical(&mut self, propagator: Cell) -> Outcome<Status> {
        let [left, right] = self
            .first_arguments(propagator)
            .map(|list| self.items(list));
        let mut pairs = left.into_iter().zip(right);
        let Some((first, second)) = pairs.find(|(left, right)| !self.heap.identical(*left, *right))
        else {
            return Ok(Status::Entailed);
        };
        // If the rest cannot be at most the other rest, the first difference must be strict.
        let mut rest = pairs.map(|(left, right)| self.bounds(left).0.cmp(&self.bounds(right).1));
        let gap = Int::Small(
            rest.find(|order| order.is_ne())
                .is_some_and(|order| order.is_gt())
                .into(),
        );
        self.at_most(first, &(&self.bounds(second).1 - &gap))?;
        self.at_least(second, &(&self.bounds(first).0 + &gap))?;
        Status::entailed_if(self.bounds(first).1 < self.bounds(second).0)
    }

    /// Binds the order once the bounds decide it. The library sees to the other direction.
    pub fn run_order(&mut self, propagator: Cell) -> Outcome<Status> {
        let [order, left, right] = self.first_arguments(propagator);
        let ((left_low, left_high), (right_low, right_high)) =
            (self.bounds(left), self.bounds(right));
        let decided = match () {
            _ if self.heap.identical(left, right) => Atom::UNIFY,
            _ if left_high < right_low => Atom::LESS,
            _ if left_low > right_high => Atom::GREATER,
            _ => return Status::entailed_if(!self.heap.deref(order).is_variable()),
        };
        self.heap
            .unify(order, decided.into())
            .then_some(Status::Entailed)
            .ok_or(Stop::Failed)
    }

    /// Time-tabling: a task surely runs from its latest start to its earliest end, and others must
    /// fit around that. The arguments are the limit and a flat list of each task's start, duration,
    /// end and use.
    pub fn run_cumulative(&mut self, propagator: Cell) -> Outcome<Status> {
        let [limit, tasks] = self.first_arguments(propagator);
        let (limit, terms) = (self.bounds(limit).1, self.items(tasks));
        let (tasks, _) = terms.as_chunks::<4>();
        let settled = terms.iter().all(|term| self.value(*term).is_some());
        let certain = |[start, _, end, used]: &[Cell; 4]| Load {
            from: self.bounds(*start).1,
            until: self.bounds(*end).0,
            height: self.bounds(*used).0,
        };
        let certain: Vec<Load> = tasks.iter().map(certain).collect();
        let profile = profile(&certain);
        self.spend(tasks.len() * profile.len() / 8);
        for (&[start, duration, end, used], own) in tasks.iter().zip(&certain) {
            let duration = self.bounds(duration).0;
            if duration <= ZERO {
                continue;
            }
            self.at_most(used, &limit)?;
            let is_full = |load: &&Load| {
                let includes_own = own.from <= load.from && load.until <= own.until;
                if includes_own {
                    load.height > limit
                } else {
                    &load.height + &own.height > limit
                }
            };
            let (mut earliest, mut latest) = (self.bounds(start).0, self.bounds(end).1);
            for load in profile.iter().filter(is_full) {
                if load.from < &earliest + &duration && earliest < load.until {
                    earliest = load.until.clone();
                }
            }
            for load in profile.iter().rev().filter(is_full) {
                if load.from < latest && &latest - &duration < load.until {
                    latest = load.from.clone();
                }
            }
            self.at_least(start, &earliest)?;
            self.at_most(end, &latest)?;
        }
        Status::entailed_if(settled)
    }
}

/// The sum of the loads, as stretches in order of time that do not overlap.
fn profile(loads: &[Load]) -> Vec<Load> {
    let present = loads.iter().filter(|load| load.from < load.until);
    let mut changes: Vec<_> = present
        .flat_map(|load| {
            [
                (&load.from, load.height.clone()),
                (&load.until, -&load.height),
            ]
        })
        .collect();
    changes.sort();
    let (mut profile, mut height) = (Vec::new(), ZERO);
    for pair in changes.windows(2) {
        height = &height + &pair[0].1;
        if pair[0].0 < pair[1].0 && height > ZERO {
            profile.push(Load {
                from: pair[0].0.clone(),
                until: pair[1].0.clone(),
                height: height.clone(),
            });
        }
    }
    profile
}
