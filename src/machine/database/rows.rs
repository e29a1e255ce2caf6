//! The ground facts of a long list of clauses, packed side by side.
//!
//! A clause is spread over several allocations, and in a big table each of them is a cache miss. A fact's row holds
//! all that a call needs of it.
//!
//! Invariant: a position has a row only while its clause is alive.

use crate::machine::template::{build, variables};
use crate::machine::{Clause, Privacy};
use crate::term::{Cell, Heap, Tag};

/// A fact with more cells is not worth a second copy.
const LARGEST: usize = 64;
/// Starts the place of a clause that has no row.
const ABSENT: Cell = Cell::new(Tag::Variable, 0, 0);

#[derive(Clone)]
pub struct Rows {
    arity: usize,
    /// `arity` templates for each position.
    arguments: Vec<Cell>,
    /// What the compounds and blobs among them point into.
    nested: Heap,
}

/// A fact's arguments, as templates.
pub struct Row<'rows> {
    pub arguments: &'rows [Cell],
    pub templates: &'rows [Cell],
}

impl Rows {
    pub fn new<'list>(arity: usize, clauses: impl Iterator<Item = (u32, &'list Clause)>) -> Rows {
        let mut rows = Rows { arity, arguments: Vec::new(), nested: Heap::default() };
        clauses.for_each(|(position, clause)| rows.insert(position, clause));
        rows
    }

    #[inline]
    pub fn at(&self, position: u32) -> Option<Row<'_>> {
        let arguments = self.arguments.get(position as usize * self.arity..)?.get(..self.arity)?;
        (*arguments.first()? != ABSENT).then_some(Row { arguments, templates: &self.nested.cells })
    }

    pub fn insert(&mut self, position: u32, clause: &Clause) {
        let is_small = clause.is_fact() && clause.privacy == Privacy::User && clause.templates.len() <= LARGEST;
        if !is_small || variables(&clause.templates).next().is_some() {
            return;
        }
        let start = position as usize * self.arity;
        self.arguments.resize(self.arguments.len().max(start + self.arity), ABSENT);
        for (argument, template) in self.arguments[start..].iter_mut().zip(&clause.templates[..self.arity]) {
            *argument = build(&mut self.nested, &mut [], &clause.templates, *template);
        }
    }

    pub fn remove(&mut self, position: u32) {
        if let Some(first) = self.arguments.get_mut(position as usize * self.arity) {
            *first = ABSENT;
        }
    }
}
