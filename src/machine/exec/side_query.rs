//! Side queries: goals that run beside a stopped query, which then goes on as if they had not run.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::safepoint::Schedule;
use crate::machine::database::Database;
use crate::machine::memory::Extensions;
use crate::machine::{Counters, Machine};
use crate::term::{Atom, Cell};

/// What [`Machine::end_side_query`] restores.
pub struct SideQuery {
    trail_length: usize,
    counters: Counters,
    schedule: Schedule,
    isolated: Option<(Database, Extensions, IndexMap<Atom, Cell, FxBuildHasher>)>,
}

impl Machine {
    /// Until [`Machine::end_side_query`], goals may be run by [`Machine::solve_once`]. With
    /// `isolated` even their side effects are taken back, at the cost of a copy of the predicate
    /// table.
    pub fn begin_side_query(&mut self, isolated: bool) -> SideQuery {
        SideQuery {
            trail_length: self.heap.trail.len(),
            counters: self.counters,
            schedule: self.schedule.clone(),
            isolated: isolated.then(|| {
                (
                    self.database.clone(),
                    self.extensions.clone(),
                    self.globals.clone(),
                )
            }),
        }
    }

    /// Undoes the bindings made since. The terms that were built stay.
    pub fn end_side_query(&mut self, side_query: SideQuery) {
        self.heap.undo_to(side_query.trail_length);
        (self.counters, self.schedule) = (side_query.counters, side_query.schedule);
        self.check_soon();
        if let Some(isolated) = side_query.isolated {
            (self.database, self.extensions, self.globals) = isolated;
        }
    }
}
