//! A checkpoint: a clone of the machine to go back to.
//!
//! ```text
//! copied                             shared until either side writes
//! heap, trail                        each predicate's clause list
//! frames, slots, choices, boxes      the tables of names and modules
//! predicate entries, globals         each value in `extensions`
//! ```
//!
//! After a checkpoint, `assertz(seen(1))` copies the clause list of `seen/1`, but no clause and no
//! other predicate's list. `patch` keeps an earlier state in less space.

use crate::machine::Machine;

impl Machine {
    /// A copy to go back to. It takes about [`Machine::stack_bytes`], and shares the database until
    /// either changes.
    pub fn checkpoint(&mut self) -> Machine {
        self.trim();
        self.clone()
    }

    /// Roughly what a copy takes beyond [`Machine::stack_bytes`], given an earlier copy that it
    /// shares state with.
    pub fn unshared_bytes(&self, earlier: &Machine) -> usize {
        self.database.unshared_bytes(&earlier.database)
            + self.extensions.unshared_bytes(&earlier.extensions)
    }

    /// Drops what lies above the tops of the stacks, so that a clone does not copy it.
    pub fn trim(&mut self) {
        self.stacks.trim();
    }
}
