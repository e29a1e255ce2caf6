//! Keeping history inside its budget. Checkpoints thin out with their distance from where the user
//! is.

use super::{History, Run};
use crate::machine::Machine;
use crate::protocol::EventNumber;

/// More checkpoints than this would shorten no replay by much.
const MOST_UNPINNED: usize = 96;

/// The memory that a copy of a machine takes, beyond what it shares with an earlier copy.
pub(super) fn weight(machine: &Machine, earlier: Option<&Machine>) -> usize {
    machine.stack_bytes() + machine.unshared_bytes(earlier.unwrap_or(machine))
}

impl History {
    pub fn set_budget(&mut self, run: &Run, budget: usize) {
        self.budget = budget;
        // The checkpoint that a run in the past came from is its only way to the present.
        if self.is_present(run) {
            self.thin(run.number());
        }
    }

    /// Drops checkpoints until all fits. `focus` is the event that the user is at.
    pub(super) fn thin(&mut self, focus: EventNumber) {
        loop {
            let is_over = self.bytes() > self.budget;
            let unpinned = self
                .checkpoints
                .iter()
                .filter(|checkpoint| checkpoint.follows.is_none())
                .count();
            // A run that is growing out of the budget needs the memory more than its middling
            // copies do.
            let is_in_the_way =
                unpinned > 1 && self.bytes() > self.budget - self.run_bytes.min(self.budget) / 2;
            if !is_over && !is_in_the_way && unpinned <= MOST_UNPINNED {
                return;
            }
            let rest_is_the_trouble = || {
                let pinned = self
                    .checkpoints
                    .iter()
                    .filter(|checkpoint| checkpoint.follows.is_some());
                pinned.map(|pin| pin.bytes).sum::<usize>() + self.journal().bytes()
                    > self.budget / 4 * 3
            };
            let may_drop_oldest = self
                .checkpoints
                .get(1)
                .is_some_and(|second| second.event() <= focus);
            match self.least_useful(focus) {
                _ if is_over && may_drop_oldest && rest_is_the_trouble() => self.drop_oldest(),
                Some(index) => drop(self.checkpoints.remove(index)),
                None if self.rewind.is_some() => self.rewind = None,
                None if may_drop_oldest => self.drop_oldest(),
                None if focus >= self.last => return self.forget_all(),
                None => return,
            }
        }
    }

    /// The checkpoint whose loss leaves the smallest gap for its distance from the focus.
    fn least_useful(&self, focus: EventNumber) -> Option<usize> {
        let loss = |index: usize| {
            let next = self
                .checkpoints
                .get(index + 1)
                .map_or(self.last, super::Checkpoint::event);
            let gap = next.saturating_sub(self.checkpoints[index - 1].event());
            gap as f64 / (self.checkpoints[index].event().abs_diff(focus) + 1) as f64
        };
        let unpinned =
            (1..self.checkpoints.len()).filter(|index| self.checkpoints[*index].follows.is_none());
        unpinned.min_by(|left, right| loss(*left).total_cmp(&loss(*right)))
    }

    fn drop_oldest(&mut self) {
        self.checkpoints.remove(0);
        let oldest = &mut self.checkpoints[0];
        oldest.follows = Some(0);
        self.rewind
            .take_if(|rewind| !rewind.lies_within(oldest.event(), EventNumber::MAX));
        self.modes = self.modes.split_off(&oldest.event());
        self.journal.borrow_mut().forget_before(oldest.position);
    }
}
