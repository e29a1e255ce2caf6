//! The places in a record that hold terms, and what each holds.

use std::hash::Hash;
use std::rc::Rc;

use super::record::{Record, StepKind};
use crate::machine::Clause;
use crate::term::{Atom, Cell};

/// A place that holds a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Location {
    Argument { goal: usize, position: usize },
    Heap(usize),
}

impl Record {
    /// The term in a location, and the place on the trail of the binding that put it there.
    pub fn content(&self, location: Location) -> (Cell, Option<usize>) {
        let cells = &self.machine.heap.cells;
        let (mut cell, mut holder) = match location {
            Location::Argument { goal, position } => (self.goals[goal].arguments[position], None),
            Location::Heap(index) => (cells[index], Some(index)),
        };
        let mut bound = holder.and_then(|index| self.bindings.position(index));
        while cell.is_variable() && cells[cell.index()] != cell {
            (holder, cell) = (Some(cell.index()), cells[cell.index()]);
            bound = bound.max(holder.and_then(|index| self.bindings.position(index)));
        }
        (cell, bound)
    }

    pub fn location_at(&self, goal: usize, path: &[usize]) -> Option<Location> {
        let position = *path
            .first()
            .filter(|position| **position < self.goals[goal].arguments.len())?;
        path[1..].iter().try_fold(
            Location::Argument { goal, position },
            |location, position| {
                let value = self.content(location).0;
                (*position < self.machine.heap.arity(value))
                    .then(|| Location::Heap(value.index() + position))
            },
        )
    }

    pub fn name_of(&self, goal: usize) -> Atom {
        self.machine.database[self.goals[goal].predicate].name
    }

    /// The clause whose text a step stands in, and the place there.
    pub fn place_of(&self, step: usize) -> Option<(Rc<Clause>, u32)> {
        match &self.steps[step].kind {
            StepKind::Head(clause) => Some((clause.clone(), 0)),
            _ => self.goals[self.steps[step].goal].caller.clone(),
        }
    }
}
