//! A walk's place in a predicate's clauses, as a choicepoint keeps it.

use crate::machine::code::PredicateId;

/// A place in a walk over the clauses that a predicate had in one generation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cursor {
    pub predicate: PredicateId,
    /// The next candidate, or [`Cursor::END`].
    pub position: u32,
    pub generation: u64,
}

impl Cursor {
    pub const END: u32 = u32::MAX;
}
