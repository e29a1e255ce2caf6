//! Running a goal beside a stopped query, so that the query goes on exactly as if it had not run.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::safepoint::Housekeeping;
use crate::machine::database::Database;
use crate::machine::memory::Extensions;
use crate::machine::{Counters, Machine};
use crate::term::{Atom, Cell};

/// What [`Machine::end_side_query`] restores.
pub struct Aside {
    trail_length: usize,
    counters: Counters,
    housekeeping: Housekeeping,
    lasting: Option<(Database, Extensions, IndexMap<Atom, Cell, FxBuildHasher>)>,
}

impl Machine {
    /// Until [`Machine::end_side_query`], goals may be run by [`Machine::solve_once`]. With
    /// `isolated` even their side effects are taken back, at the cost of a copy of the predicate
    /// table.
    pub fn begin_side_query(&mut self, isolated: bool) -> Aside {
        Aside {
            trail_length: self.heap.trail.len(),
            counters: self.counters,
            housekeeping: self.housekeeping.clone(),
            lasting: isolated.then(|| {
                (
                    self.database.clone(),
                    self.extensions.clone(),
                    self.globals.clone(),
                )
            }),
        }
    }

    /// Undoes the bindings made since. The terms that were built stay.
    pub fn end_side_query(&mut self, aside: Aside) {
        self.heap.undo_to(aside.trail_length);
        (self.counters, self.housekeeping) = (aside.counters, aside.housekeeping);
        self.check_soon();
        if let Some(lasting) = aside.lasting {
            (self.database, self.extensions, self.globals) = lasting;
        }
    }
}
