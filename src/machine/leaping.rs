//! Fast paths for a run that builds every box and stops at none of them.
//!
//! Each leaves the machine exactly as the long way would, down to the event count and the garbage on the heap. So a
//! replay may step through what the first run leapt over.

use super::calls::Admission;
use super::interpreter::Step;
use super::{ChoiceKind, Clause, Counters, Filter, Machine, NO_PC, Port, Reveal};
use crate::term::Heap;

/// How far events may be passed without a look at the [`Filter`].
#[derive(Clone, Copy, Default)]
pub(super) struct Quiet {
    /// It asks for no event below this number.
    pub until: u64,
    /// The same for a chain of ports, which may overshoot [`Filter::near_event`].
    chains_until: u64,
}

impl Quiet {
    pub fn under(filter: &Filter) -> Quiet {
        if filter.up_to_invocation > 0 || filter.spypoints || filter.flagged {
            return Quiet::default();
        }
        Quiet { until: filter.from_event.min(filter.near_event), chains_until: filter.from_event }
    }

    /// Where the body of a clause starts in a boxed frame: after the neck, if nothing has to happen there.
    #[inline(always)]
    pub fn pass_neck(self, counters: &mut Counters, heap: &Heap, reveal: Reveal, clause: &Clause) -> u32 {
        let passes = clause.entry.get() == 1 && heap.woken.is_empty() && counters.event + 1 < self.until;
        counters.event += u64::from(passes && reveal.tells(clause.privacy));
        u32::from(passes)
    }
}

impl Machine {
    /// Whether nobody asks for the next few events.
    #[inline(always)]
    pub(super) fn is_unheard(&self, events: u64) -> bool {
        self.counters.event + events < self.quiet.until
    }

    /// Gives a box to the new frame of a call that needs no attention. False if the machine pauses at its Call port.
    #[inline(always)]
    pub(super) fn enter_box(&mut self, ends_box: bool) -> bool {
        self.frames[self.frame].set_clause(&self.stub);
        self.pc = NO_PC;
        self.record_box(Admission::ALL_WRAPPERS, ends_box);
        self.admission.wrappers = Admission::ALL_WRAPPERS;
        self.report(Port::Call, Step::Dispatch) == Step::Dispatch
    }

    /// At the exit of a box: goes to the exit of the outermost box that ends with it.
    #[inline(always)]
    pub(super) fn pass_chain_of_exits(&mut self) {
        let record = &self.boxes[self.frame];
        let outermost = record.ends as usize;
        if outermost == self.frame {
            return;
        }
        let count = u64::from(record.depth - self.boxes[outermost].depth);
        if self.counters.event + count < self.quiet.chains_until && !(self.filter.breaks && self.breaks.at_exit.get()) {
            self.counters.event += count;
            (self.frame, self.pc) = (outermost, self.frames[outermost].clause.exit_pc());
        }
    }

    /// Leaves the open boxes that are newer than the newest choicepoint. Whatever comes next undoes their bindings.
    #[inline(always)]
    pub(super) fn pass_chain_of_fails(&mut self) {
        let floor = self.frame_floor as u32;
        while self.frames[self.frame].nearest_box >= floor && self.is_unheard(1) {
            self.frame = self.frames[self.frame].nearest_box as usize;
            self.counters.event += 1;
            self.leave(Step::Backtrack);
        }
    }

    /// Counts all ports on the way to the newest choicepoint, if it is a clause or a branch and none is asked for.
    #[inline(always)]
    pub(super) fn pass_ports_of_backtracking(&mut self) -> bool {
        self.pass_chain_of_fails();
        let (open, choice) = (self.frames[self.frame].nearest_box, &self.choices[self.choices.len() - 1]);
        if open >= choice.frame_top || !matches!(choice.kind, ChoiceKind::Clauses(_) | ChoiceKind::Branch { .. }) {
            return false;
        }
        let (owner, exited) = (choice.frame as usize, self.frames[choice.frame as usize].nearest_box);
        let Some(redos) = self.unheard_redos(exited, open).filter(|redos| self.is_unheard(redos + 1)) else {
            return false;
        };
        self.counters.event += redos + u64::from(self.narrates(owner));
        true
    }

    /// The number of Redo ports of the exited boxes from `innermost` out to `open`, if none is asked for.
    #[inline(always)]
    pub(super) fn unheard_redos(&self, innermost: u32, open: u32) -> Option<u64> {
        if innermost <= open {
            return Some(0);
        }
        let count = u64::from(self.boxes[innermost as usize].depth.saturating_sub(self.boxes[open as usize].depth));
        // After `shift/1` the open box need not lie around the exited ones.
        (!self.has_shifted && self.counters.event + count < self.quiet.chains_until).then_some(count)
    }

    /// Counts as many of the Redo ports that are still to come as nobody asks for.
    #[inline]
    pub(super) fn pass_pending_redos(&mut self) {
        let passed = self.quiet.until.saturating_sub(self.counters.event + 1).min(self.redo_path.len() as u64);
        let left = self.redo_path.len() - passed as usize;
        if let Some(innermost) = self.redo_path.get(left) {
            self.frame = *innermost as usize;
            self.counters.event += passed;
            self.redo_path.truncate(left);
        }
    }
}
