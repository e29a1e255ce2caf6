//! How code names a predicate: by the number of its entry in the database.

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct PredicateId(u32);

impl PredicateId {
    /// `'$query'(Goal, Kept)`, the predicate of a query's bottom frame.
    pub const QUERY: PredicateId = PredicateId(0);

    pub(in crate::machine) fn new(index: usize) -> PredicateId {
        PredicateId(index as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
