//! Reification: formulas of constraints and connectives, each part with a truth value of 0 or 1.
//!
//! A known truth value is pushed down where it decides the parts, so that `#\ (P #\/ Q)` makes no
//! variables.

use super::domain::Domain;
use super::expression::{Comparison, FALSE, TRUE};
use super::int::{Int, ONE, ZERO};
use super::linear::Sum;
use super::solver::{Kind, Solver, Status};
use super::store::Event;
use super::{CycleGuard, Outcome};
use crate::atom;
use crate::machine::Error;
use crate::term::{Atom, Cell};

const EXPECTED: &str = "clpfd_reifiable_expression";

/// Formulas that are still to be posted, with their truth values.
type Agenda = Vec<(Cell, Cell)>;

impl Solver<'_> {
    pub fn post_formula(&mut self, formula: Cell) -> Outcome {
        let (mut agenda, mut cycle_guard) = (vec![(formula, TRUE)], CycleGuard::default());
        while let Some((part, truth)) = agenda.pop() {
            cycle_guard.check(self.heap, formula, EXPECTED)?;
            self.post_part(self.heap.deref(part), truth, &mut agenda)?;
        }
        Ok(())
    }

    fn post_part(&mut self, part: Cell, truth: Cell, agenda: &mut Agenda) -> Outcome {
        if let Some(boolean) = self.as_boolean(part)? {
            return self.equate(boolean, truth);
        }
        let known = self.value(truth).map(|truth| truth == ONE);
        let name = if part.is_compound() {
            part.name().text()
        } else {
            ""
        };
        match (name, &self.heap.args(part)[..], known) {
            ("#\\", &[inner], Some(holds)) => {
                agenda.push((inner, if holds { FALSE } else { TRUE }))
            }
            ("#/\\", &[left, right], Some(true)) | ("#\\/", &[left, right], Some(false)) => {
                agenda.extend([(right, truth), (left, truth)]);
            }
            ("#\\/" | "#\\", &[_, _], Some(true))
                if let Some((variable, values)) = self.as_alternatives(part) =>
            {
                self.post_member(variable, &values, truth)?;
            }
            ("#<==>", &[left, right], Some(true)) => match self.as_boolean(right)? {
                Some(shared) => agenda.push((left, shared)),
                None => {
                    let shared = self.truth_of(left, agenda)?;
                    agenda.push((right, shared));
                }
            },
            ("#\\", &[inner], None) => {
                let inner = self.truth_of(inner, agenda)?;
                let shown = self.heap.compound(part.name(), &[inner]);
                self.post_connective(
                    Comparison::Equal,
                    Sum::variable(inner),
                    Sum::constant(ZERO),
                    truth,
                    shown,
                )?;
            }
            ("#/\\" | "#\\/" | "#\\" | "#<==>" | "#==>" | "#<==", &[left, right], _) => {
                let operands = [self.truth_of(left, agenda)?, self.truth_of(right, agenda)?];
                self.post_binary_connective(part.name(), operands, truth)?;
            }
            ("in", &[term, range], _) => {
                self.post_member(term, &Domain::from_range(self.heap, range)?, truth)?
            }
            ("in_set", &[term, set], _) => {
                self.post_member(term, &Domain::from_checked_set(self.heap, set)?, truth)?
            }
            ("tuples_in", &[tuples, relation], _) => self.post_tuples(tuples, relation, truth)?,
            (_, &[left, right], _) if let Some(comparison) = Comparison::named(part.name()) => {
                self.post_comparison(comparison, left, right, truth)?;
            }
            _ => return Err(Error::domain(EXPECTED, part).into()),
        }
        Ok(())
    }

    /// A connective is a linear relation between its operands' truth values.
    fn post_binary_connective(&mut self, name: Atom, operands: [Cell; 2], truth: Cell) -> Outcome {
        let [left, right] = operands.map(Sum::variable);
        let (comparison, left, right) = match name.text() {
            "#/\\" => (
                Comparison::AtLeast,
                left.plus(right),
                Sum::constant(Int::Small(2)),
            ),
            "#\\/" => (Comparison::AtLeast, left.plus(right), Sum::constant(ONE)),
            "#\\" => (Comparison::Unequal, left, right),
            "#<==>" => (Comparison::Equal, left, right),
            "#==>" => (Comparison::AtMost, left, right),
            _ => (Comparison::AtLeast, left, right),
        };
        let shown = self.heap.compound(name, &operands);
        self.post_connective(comparison, left, right, truth, shown)
    }

    /// `X #= 1 #\/ X #= 2` as a domain for `X`, which programs go on to label.
    fn as_alternatives(&self, formula: Cell) -> Option<(Cell, Domain)> {
        let (mut pending, mut subject, mut values) = (self.heap.args(formula), None, Vec::new());
        let is_exclusive = formula.name() == atom!("#\\");
        // A formula with more parts than the heap has cells is cyclic.
        for _ in 0..self.heap.cells.len() {
            let Some(part) = pending.pop() else {
                let is_contradiction = is_exclusive && values.first() == values.last();
                return subject
                    .filter(|_| !is_contradiction)
                    .map(|subject| (subject, values.into_iter().collect()));
            };
            if let Some(sides) = self
                .heap
                .matching::<2>(part, atom!("#\\/"))
                .filter(|_| !is_exclusive)
            {
                pending.extend(sides);
                continue;
            }
            let [left, right] = self.heap.matching(part, atom!("#="))?;
            let (variable, value) = if left.is_variable() {
                (left, right)
            } else {
                (right, left)
            };
            let value = self.value(value).filter(|_| variable.is_variable())?;
            if *subject.get_or_insert(variable) != variable {
                return None;
            }
            values.push((value.clone(), value));
        }
        None
    }

    /// A formula that is itself a truth value.
    fn as_boolean(&mut self, formula: Cell) -> Outcome<Option<Cell>> {
        let term = self.unwrapped(formula).unwrap_or(self.heap.deref(formula));
        if !term.is_variable() {
            return Ok((term == TRUE || term == FALSE).then_some(term));
        }
        self.clamp(term, &ZERO, &ONE)?;
        Ok(Some(self.heap.deref(term)))
    }

    fn truth_of(&mut self, formula: Cell, agenda: &mut Agenda) -> Outcome<Cell> {
        if let Some(boolean) = self.as_boolean(formula)? {
            return Ok(boolean);
        }
        let truth = self.new_boolean()?;
        agenda.push((formula, truth));
        Ok(truth)
    }

    pub fn new_boolean(&mut self) -> Outcome<Cell> {
        let boolean = self.new_variable();
        self.clamp(boolean, &ZERO, &ONE).map(|()| boolean)
    }

    fn post_connective(
        &mut self,
        comparison: Comparison,
        left: Sum,
        right: Sum,
        truth: Cell,
        shown: Cell,
    ) -> Outcome {
        let (sum, relation) = comparison.normalise(left, right);
        self.post_linear(sum, relation, truth, shown)
    }

    /// Constrains `truth` to be 1 exactly when all the truth values are.
    pub fn post_conjunction(&mut self, truths: &[Cell], truth: Cell) -> Outcome {
        let count = truths.iter().fold(Sum::constant(ZERO), |count, truth| {
            count.plus(Sum::variable(*truth))
        });
        let shown = truths
            .iter()
            .copied()
            .reduce(|all, next| self.heap.compound(atom!("#/\\"), &[all, next]));
        let all = Sum::constant(truths.len().into());
        self.post_connective(
            Comparison::AtLeast,
            count,
            all,
            truth,
            shown.unwrap_or(TRUE),
        )
    }

    fn post_member(&mut self, term: Cell, domain: &Domain, truth: Cell) -> Outcome {
        let term = self.accept(term)?;
        if self.narrow_member(truth, term, domain)? == Status::Active {
            let (set, range) = (domain.to_set(self.heap), domain.to_range(self.heap));
            let shown = self.heap.compound(atom!("in"), &[term, range]);
            self.install(
                Kind::Member,
                shown,
                &[truth, term, set],
                Event::Domain,
                &[truth, term],
            );
        }
        Ok(())
    }

    pub fn run_member(&mut self, propagator: Cell) -> Outcome<Status> {
        let [truth, term, set] = self.first_arguments(propagator);
        self.narrow_member(truth, term, &Domain::from_set(self.heap, set))
    }

    fn narrow_member(&mut self, truth: Cell, term: Cell, allowed: &Domain) -> Outcome<Status> {
        match self.value(truth) {
            Some(ONE) => self.restrict(term, allowed)?,
            Some(_) => self.restrict(term, &allowed.complement())?,
            None => match self.domain(term).intersection(allowed) {
                common if common.is_empty() => self.fix(truth, &ZERO)?,
                common if common == self.domain(term) => self.fix(truth, &ONE)?,
                _ => return Ok(Status::Active),
            },
        }
        Ok(Status::Entailed)
    }
}
