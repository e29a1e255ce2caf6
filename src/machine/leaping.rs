//! Fast paths for a run that builds every box and stops at none of them.
//!
//! Each leaves the machine exactly as the long way would, down to the event count and the garbage on the heap. So a
//! replay may step through what the first run leapt over.

use super::calls::Admission;
use super::instruction::{Instruction, Test};
use super::interpreter::{Step, argument, evaluate};
use super::shortcuts::Operands;
use super::template::build;
use super::{Machine, NO_PC, PredicateId, Privacy};
use crate::term::Cell;

impl Machine {
    /// Whether nobody asks for the next few events of the running frame.
    #[inline(always)]
    pub(super) fn is_unheard(&self, events: u64) -> bool {
        events <= self.unheard_events()
    }

    #[inline(always)]
    fn unheard_events(&self) -> u64 {
        let filter = &self.filter;
        let is_choosy = filter.up_to_invocation > 0 || filter.spypoints || filter.flagged;
        if is_choosy { 0 } else { filter.from_event.saturating_sub(self.counters.event + 1) }
    }

    /// A call of a predicate that needs no attention, when no chore is due.
    #[inline(always)]
    pub(super) fn call_while_revealing(
        &mut self,
        predicate: PredicateId,
        arity: u32,
        privacy: Privacy,
        return_pc: u32,
        last: bool,
    ) -> Step {
        let shown = self.reveal.shows(privacy);
        self.push_frame(predicate, arity, return_pc, last && !shown);
        if !shown {
            return Step::Enter;
        }
        self.frames[self.frame].set_clause(&self.stub);
        self.pc = NO_PC;
        match self.open_box(Admission::ALL_WRAPPERS) {
            Step::Dispatch { .. } => Step::Enter,
            paused => paused,
        }
    }

    /// At the exit of a box: leaves it and its ancestors, as long as the parent has nothing to do but exit in turn.
    #[inline(always)]
    pub(super) fn pass_chain_of_exits(&mut self) {
        while self.is_unheard(1) {
            let frame = &self.frames[self.frame];
            let (parent, pc) = (frame.parent as usize, frame.return_pc);
            let exits = |parent: &super::Frame| {
                matches!(parent.clause.code.get(pc as usize).map(std::cell::Cell::get), Some(Instruction::Exit))
            };
            if !(self.is_boxed(parent) && exits(&self.frames[parent])) {
                break;
            }
            self.note_exit(self.frame);
            self.counters.event += 1;
            (self.frame, self.pc) = (parent, pc);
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

    /// Counts the Redo ports of the exited boxes from `innermost` out to `open`, if there are any and none is asked for.
    #[inline(always)]
    pub(super) fn pass_chain_of_redos(&mut self, innermost: u32, open: u32) -> bool {
        let depth = |frame: u32| u64::from(self.boxes[frame as usize].depth);
        // After `shift/1` the open box need not lie around the exited ones.
        let is_plain = innermost > open && !self.has_shifted;
        let count = depth(innermost).saturating_sub(depth(open));
        if !(is_plain && self.is_unheard(count)) {
            return false;
        }
        self.counters.event += count;
        self.frame = innermost as usize;
        true
    }

    /// Counts as many of the Redo ports that are still to come as nobody asks for.
    #[inline]
    pub(super) fn pass_pending_redos(&mut self) {
        let passed = self.unheard_events().min(self.redo_path.len() as u64);
        let left = self.redo_path.len() - passed as usize;
        if let Some(innermost) = self.redo_path.get(left) {
            self.frame = *innermost as usize;
            self.counters.event += passed;
            self.redo_path.truncate(left);
        }
    }

    /// Does the goal at `pc`, whose shortcut lies before it, without a frame. Its two events are only counted.
    #[inline(never)]
    pub(super) fn take_shortcut_in_box(&mut self) -> Step {
        let frame = &self.frames[self.frame];
        let (clause, pc) = (&*frame.clause, self.pc as usize);
        let Instruction::Call { predicate, arguments, arity, .. } = clause.code[pc].get() else { return Step::Execute };
        let is_unheard = self.counters.event + 2 < self.filter.from_event
            && self.filter.up_to_invocation <= self.counters.invocation
            && !self.database.target(predicate).needs_attention();
        if !(is_unheard && self.has_boxes && self.counters.inferences + 1 < self.next_chore) {
            return Step::Execute;
        }
        let (heap, slots, templates) = (&mut self.heap, &mut self.slots[frame.base as usize..], &*clause.templates);
        let (heap_top, trail_top, serial) = (heap.cells.len(), heap.trail.len(), heap.next_serial);
        let mut values = [Cell::NIL; 3];
        for (value, template) in values.iter_mut().zip(&templates[arguments as usize..][..arity as usize]) {
            *value = build(heap, slots, templates, *template);
        }
        let arguments = arguments as usize;
        let succeeded = match clause.code[pc - 1].get() {
            Instruction::Test { test, .. } if test != Test::NotUnifiable => {
                Operands { heap, slots, templates }.test(test, arguments)
            }
            Instruction::Evaluate { .. } => {
                evaluate(heap, slots, templates, arguments + 1).map(|value| heap.unify(values[0], value))
            }
            Instruction::Unify { .. } => Some(heap.unify(values[0], values[1])),
            Instruction::Argument { .. } => {
                argument(heap, slots, templates, arguments).map(|value| heap.unify(values[2], heap.deref(value)))
            }
            _ => None,
        };
        let is_plain = heap.woken.is_empty()
            && heap.occurs_violation.is_none()
            && heap.cells.len() <= self.housekeeping.heap_alert;
        let Some(succeeded) = succeeded.filter(|_| is_plain) else {
            (heap.next_serial, heap.occurs_violation) = (serial, None);
            self.restore_heap(heap_top, trail_top);
            return Step::Execute;
        };
        self.counters.inferences += 1;
        self.counters.invocation += 1;
        self.counters.event += 2;
        self.pc += 1;
        if succeeded {
            return Step::Execute;
        }
        self.heap.undo_to(trail_top);
        Step::Backtrack
    }
}
