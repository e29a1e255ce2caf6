//! The ground facts of a long list of clauses, packed side by side.
//!
//! A clause is spread over several allocations, and in a big table each of them is a cache miss. A
//! fact's row holds all that a call needs of it, in four bytes for an atom or a modest integer.
//!
//! ```text
//! position   fact                  row
//! 0          age(ann, 31).         ann|ATOM   31|INTEGER
//! 1          age(bob, years(4)).   bob|ATOM   1|OTHER        others: [4, years/1 -> 0]
//! 2          age(cy, _).           ABSENT                    not ground: its clause is used
//! ```
//!
//! The call `age(bob, A)` gets position 1 from an index, and matches that row without reading the
//! clause.
//!
//! Invariant: a position has a row only while its clause is alive.

use crate::machine::code::{Clause, Privacy, build, match_ground, variables};
use crate::term::{Cell, Heap, Tag};

/// A fact with more cells is not worth a second copy.
const LARGEST: usize = 64;

/// An argument. Its two lowest bits say what the others are.
type Packed = u32;
/// Starts the place of a clause that has no row.
const ABSENT: Packed = 0;
const INTEGER: Packed = 1;
const ATOM: Packed = 2;
/// The index of its template in [`Rows::others`].
const OTHER: Packed = 3;

#[derive(Clone)]
pub struct Rows {
    arity: usize,
    /// `arity` for each position.
    arguments: Vec<Packed>,
    others: Heap,
}

pub struct Row<'rows> {
    arguments: &'rows [Packed],
    templates: &'rows [Cell],
}

impl Rows {
    pub fn new<'list>(arity: usize, clauses: impl Iterator<Item = (u32, &'list Clause)>) -> Rows {
        let mut rows = Rows {
            arity,
            arguments: Vec::new(),
            others: Heap::default(),
        };
        clauses.for_each(|(position, clause)| rows.insert(position, clause));
        rows
    }

    #[inline]
    pub fn at(&self, position: u32) -> Option<Row<'_>> {
        let arguments = self
            .arguments
            .get(position as usize * self.arity..)?
            .get(..self.arity)?;
        (*arguments.first()? != ABSENT).then_some(Row {
            arguments,
            templates: &self.others.cells,
        })
    }

    pub fn insert(&mut self, position: u32, clause: &Clause) {
        let is_small = clause.is_fact()
            && clause.privacy == Privacy::User
            && clause.templates.len() <= LARGEST;
        let has_room = self.others.cells.len() + LARGEST < Cell::INDEX_LIMIT;
        if !is_small || !has_room || variables(&clause.templates).next().is_some() {
            return;
        }
        let start = position as usize * self.arity;
        self.arguments
            .resize(self.arguments.len().max(start + self.arity), ABSENT);
        for (argument, template) in self.arguments[start..]
            .iter_mut()
            .zip(&clause.templates[..self.arity])
        {
            *argument = match (template.as_small(), template.is_atom()) {
                (Some(value @ -0x2000_0000..0x2000_0000), _) => (value << 2) as Packed | INTEGER,
                // An atom's payload ends in the zeros of its arity.
                (_, true) => template.payload() | ATOM,
                _ => {
                    let copy = build(&mut self.others, &mut [], &clause.templates, *template);
                    self.others.cells.push(copy);
                    (self.others.cells.len() as Packed - 1) << 2 | OTHER
                }
            };
        }
    }

    pub fn remove(&mut self, position: u32) {
        if let Some(first) = self.arguments.get_mut(position as usize * self.arity) {
            *first = ABSENT;
        }
    }
}

impl Row<'_> {
    /// Does what matching its clause's head would.
    #[inline]
    pub fn matches(&self, heap: &mut Heap, values: &[Cell]) -> bool {
        self.arguments.iter().zip(values).all(|(argument, value)| {
            let template = match argument & 3 {
                INTEGER => Cell::small((*argument as i32 >> 2).into()),
                ATOM => Cell::new(Tag::Atom, 0, argument - ATOM),
                _ => self.templates[*argument as usize >> 2],
            };
            match_ground(heap, self.templates, template, *value)
        })
    }
}
