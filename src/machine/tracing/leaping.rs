//! Fast paths for a run that builds every box and stops at none of them.
//!
//! Each leaves the machine exactly as the long way would, down to the event count and the garbage
//! on the heap. So a replay may step through what the first run leapt over.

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
    quiet_until: u64,
    heap: &Heap,
    reveal: Reveal,
    clause: &Clause,
) -> u32 {
    let passes =
        clause.entry.get() == 1 && heap.woken.is_empty() && counters.event + 1 < quiet_until;
    counters.event += u64::from(passes && reveal.tells(clause.privacy));
    u32::from(passes)
}

impl Machine {
    /// Gives a box to the new frame of a call that needs no attention. False if the machine pauses
    /// at its Call port.
    #[inline(always)]
    pub(in crate::machine) fn enter_box(&mut self, ends_box: bool) -> bool {
        self.frames[self.frame].set_clause(&self.stub);
        self.pc = NO_PC;
        self.record_box(Admission::ALL_WRAPPERS, ends_box);
        self.counters.event += 1;
        self.counters.event < self.quiet.until
            || self.offer(Port::Call, Step::Dispatch) == Step::Dispatch
    }

    /// At the exit of a box: goes to the exit of the outermost box that ends with it.
    #[inline(always)]
    pub(in crate::machine) fn pass_chain_of_exits(&mut self) {
        let record = &self.boxes[self.frame];
        let outermost = record.chain_head as usize;
        if outermost == self.frame {
            return;
        }
        let count = record.depth - self.boxes[outermost].depth;
        if self.counters.event + count < self.quiet.chains_until
            && record.chain_head >= self.quiet.from_frame
            && !(self.filter.breaks && self.breaks.at_exit.get())
        {
            self.counters.event += count;
            (self.frame, self.pc) = (outermost, self.frames[outermost].clause.exit_pc());
        }
    }

    /// Leaves the open boxes that are newer than the newest choicepoint. Whatever comes next undoes
    /// their bindings.
    #[inline(always)]
    fn pass_chain_of_fails(&mut self) {
        let floor = self.frame_floor as u32;
        while self.frames[self.frame].nearest_box >= floor && self.is_unheard(1) {
            self.frame = self.frames[self.frame].nearest_box as usize;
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
            self.frames[self.frame].nearest_box,
            &self.choices[self.choices.len() - 1],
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
            self.frames[choice.frame as usize].nearest_box,
        );
        let Some(redos) = self
            .unheard_redos(exited, open)
            .filter(|redos| self.counters.event + redos + 1 < self.quiet.until_in(exited))
        else {
            return false;
        };
        self.counters.event += redos + u64::from(self.narrates(owner));
        true
    }

    /// The number of Redo ports of the exited boxes from `innermost` out to `open`, if none is
    /// asked for.
    #[inline(always)]
    pub(in crate::machine) fn unheard_redos(&self, innermost: u32, open: u32) -> Option<u64> {
        if innermost <= open {
            return Some(0);
        }
        if self.may_have_shed_between(open, innermost) {
            return None;
        }
        let count = self.boxes[innermost as usize]
            .depth
            .saturating_sub(self.boxes[open as usize].depth);
        let is_quiet = open + 1 >= self.quiet.from_frame
            || self.outermost_exited(innermost, open) >= self.quiet.from_frame;
        // After `shift/1` the open box need not lie around the exited ones.
        (is_quiet && !self.has_shifted && self.counters.event + count < self.quiet.chains_until)
            .then_some(count)
    }

    #[inline(never)]
    fn outermost_exited(&self, innermost: u32, open: u32) -> u32 {
        let outer = |exited: &u32| {
            let chain_head = self.boxes[*exited as usize].chain_head;
            Some(if chain_head < *exited {
                chain_head
            } else {
                self.outer_box(*exited as usize) as u32
            })
            .filter(|outer| *outer > open)
        };
        let last = std::iter::successors(Some(innermost), outer)
            .last()
            .unwrap_or(innermost);
        // A debugger can reopen a box in the middle of a chain.
        if self.boxes[last as usize].chain_head == last {
            last
        } else {
            open
        }
    }

    /// Counts as many of the Redo ports that are still to come as nobody asks for.
    #[inline]
    pub(in crate::machine) fn pass_pending_redos(&mut self) {
        let until = self
            .redo_path
            .last()
            .map_or(0, |outermost| self.quiet.until_in(*outermost));
        let passed = until
            .saturating_sub(self.counters.event + 1)
            .min(self.redo_path.len() as u64);
        let left = self.redo_path.len() - passed as usize;
        if let Some(innermost) = self.redo_path.get(left) {
            self.frame = *innermost as usize;
            self.counters.event += passed;
            self.redo_path.truncate(left);
        }
    }
}
