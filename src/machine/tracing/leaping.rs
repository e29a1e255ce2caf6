//! Leaping: the fast paths of a run that builds every box and stops at none of them.
//!
//! Ports that follow one another with nothing in between are counted in one go. With
//! `a :- b, true.`, `b :- c.`, `c :- e.` and `e.`, the boxes of `b`, `c` and `e` form a chain:
//!
//! ```text
//! stepping                  leaping
//!  8  Unify e                8  counted at the neck
//!  9  Exit e                10  add depth(e) - depth(b) = 2, and go to the frame of b
//! 10  Exit c
//! 11  Exit b                11  counted
//! ```
//!
//! Redo ports are counted from depths too, and Fail ports without undoing each box's bindings.
//!
//! Invariant: each path leaves the machine exactly as stepping would, down to the event count and
//! the garbage on the heap. So a replay may step through what the first run leapt over.

use super::filter::Reveal;
use crate::machine::code::{Clause, NO_PC};
use crate::machine::memory::ChoiceKind;
use crate::machine::step::{Admission, Step};
use crate::machine::{Counters, Machine, Port};
use crate::term::Heap;

/// Where the body of a clause starts in a boxed frame: after the neck, if nothing has to happen
/// there.
#[inline(always)]
pub fn pass_neck(
    counters: &mut Counters,
    fast_until: u64,
    heap: &Heap,
    reveal: Reveal,
    clause: &Clause,
) -> u32 {
    let passes =
        clause.entry.get() == 1 && heap.woken.is_empty() && counters.event + 1 < fast_until;
    counters.event += u64::from(passes && reveal.reports_inside(clause.privacy));
    u32::from(passes)
}

impl Machine {
    /// Gives a box to the new frame of a call on the fast path. False if the machine pauses
    /// at its Call port.
    #[inline(always)]
    pub(in crate::machine) fn enter_box(&mut self, ends_box: bool) -> bool {
        self.stacks.clear_clause();
        self.pc = NO_PC;
        self.record_box(Admission::ALL_WRAPPERS, ends_box);
        self.counters.event += 1;
        self.counters.event < self.tracer.fast_path.until
            || self.pause_if_wanted(Port::Call, Step::Dispatch) == Step::Dispatch
    }

    /// At the exit of a box: goes to the exit of the outermost box that ends with it.
    #[inline(always)]
    pub(super) fn pass_chain_of_exits(&mut self) {
        let record = &self.stacks.boxes[self.stacks.frame];
        let outermost = record.chain_head as usize;
        if outermost == self.stacks.frame {
            return;
        }
        let count = record.depth - self.stacks.boxes[outermost].depth;
        if self.counters.event + count < self.tracer.fast_path.chains_until
            && record.chain_head >= self.tracer.fast_path.from_frame
            && !self.tracer.may_break_at_exit()
        {
            self.counters.event += count;
            (self.stacks.frame, self.pc) =
                (outermost, self.stacks.frames[outermost].clause.exit_pc());
        }
    }

    /// Leaves the open boxes that are newer than the newest choicepoint. Whatever comes next undoes
    /// their bindings.
    #[inline(always)]
    fn pass_chain_of_fails(&mut self) {
        let floor = self.stacks.frame_floor as u32;
        while self.stacks.running().nearest_box >= floor && self.can_skip_filter(1) {
            self.stacks.frame = self.stacks.running().nearest_box as usize;
            self.counters.event += 1;
            self.leave(Step::Backtrack);
        }
    }

    /// Counts all ports on the way to the newest choicepoint, if it is a clause or a branch and
    /// none is asked for.
    #[inline(always)]
    pub(in crate::machine) fn pass_ports_of_backtracking(&mut self) -> bool {
        self.pass_chain_of_fails();
        let (open, choice) = (
            self.stacks.running().nearest_box,
            self.stacks.newest_choice(),
        );
        if open >= choice.frame_top
            || !matches!(
                choice.kind,
                ChoiceKind::Clauses(_) | ChoiceKind::Branch { .. }
            )
        {
            return false;
        }
        let (owner, exited) = (
            choice.frame as usize,
            self.stacks.frames[choice.frame as usize].nearest_box,
        );
        let Some(redos) = self.skippable_redos(exited, open).filter(|redos| {
            self.counters.event + redos + 1 < self.tracer.fast_path.until_in(exited)
        }) else {
            return false;
        };
        self.counters.event += redos + u64::from(self.reports_clause_events(owner));
        true
    }

    /// The number of Redo ports of the exited boxes from `innermost` out to `open`, if none is
    /// asked for.
    #[inline(always)]
    pub(super) fn skippable_redos(&self, innermost: u32, open: u32) -> Option<u64> {
        if innermost <= open {
            return Some(0);
        }
        if self.stacks.may_have_dropped_between(open, innermost) {
            return None;
        }
        let count = self.stacks.boxes[innermost as usize]
            .depth
            .saturating_sub(self.stacks.boxes[open as usize].depth);
        let is_fast = open + 1 >= self.tracer.fast_path.from_frame
            || self.stacks.outermost_exited(innermost, open) >= self.tracer.fast_path.from_frame;
        // After `shift/1` the open box need not lie around the exited ones.
        (is_fast
            && !self.tracer.has_shifted
            && self.counters.event + count < self.tracer.fast_path.chains_until)
            .then_some(count)
    }

    /// Counts as many of the Redo ports that are still to come as the filter does not ask for.
    #[inline]
    pub(super) fn pass_pending_redos(&mut self) {
        let until = self
            .tracer
            .redo_path
            .last()
            .map_or(0, |outermost| self.tracer.fast_path.until_in(*outermost));
        let passed = until
            .saturating_sub(self.counters.event + 1)
            .min(self.tracer.redo_path.len() as u64);
        let left = self.tracer.redo_path.len() - passed as usize;
        if let Some(innermost) = self.tracer.redo_path.get(left) {
            self.stacks.frame = *innermost as usize;
            self.counters.event += passed;
            self.tracer.redo_path.truncate(left);
        }
    }
}
