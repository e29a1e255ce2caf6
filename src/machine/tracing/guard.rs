//! Guards, which let a spied predicate run at nearly full speed while its spypoints cannot hold.
//!
//! A guard is a clause whose head has the goal's arguments, then its box's depth and invocation
//! number. It refuses a goal when its head does not subsume it, or its body fails. The body is
//! evaluated speculatively: it runs on the machine's fast paths alone, with the built-ins that are
//! marked as pure. Wherever it would leave them, the guard passes and the debugger decides. The
//! guard's frame has nowhere to return to, so its body must end in a call of an undefined
//! predicate.
//!
//! For a spypoint on `fib(N, _)` with the test `N > 20`:
//!
//! ```text
//! fib(N, _, _Depth, _Invocation) :- N > 20, '$guard_passes'.
//!
//! fib(5, F)     the shortcut fails                       refused: the machine goes on
//! fib(25, F)    reaches the undefined predicate          passed to the debugger
//! fib(a, F)     the shortcut declines; >/2 is not pure   passed to the debugger
//! ```
//!
//! Invariant: trying a guard leaves no trace, and raises no error.

use std::mem::replace;
use std::rc::Rc;

use super::filter::{Filter, Reveal};
use crate::machine::code::{Clause, NO_PC, PredicateId, binds_below, match_head};
use crate::machine::memory::{ChoiceKind, reserve_slots};
use crate::machine::step::Step;
use crate::machine::{Machine, Port};
use crate::term::Cell;

/// The inferences after which the evaluation of a guard is given up.
const MOST_INFERENCES: u64 = 2048;

impl Machine {
    /// Whether the event that is being reported passes this filter (by default the machine's own),
    /// and no guard refuses it.
    #[inline(always)]
    pub fn stops_at(&mut self, filter: Option<&Filter>, port: Port) -> bool {
        let filter = filter.unwrap_or(&self.tracer.filter);
        self.passes(filter, port) && !(filter.spypoints && self.guards_refuse_event(*filter, port))
    }

    #[inline(never)]
    fn guards_refuse_event(&mut self, filter: Filter, port: Port) -> bool {
        if matches!(port, Port::Block | Port::Unblock | Port::Break)
            || self.passes(
                &Filter {
                    spypoints: false,
                    ..filter
                },
                port,
            )
        {
            return false;
        }
        let Some(&record) = self.box_of(self.stacks.frame) else {
            return false;
        };
        let (frame, top) = (
            &self.stacks.frames[self.stacks.frame],
            self.stacks.slot_top(),
        );
        let (predicate, base, arity) = (
            frame.predicate,
            frame.base as usize,
            self.database[frame.predicate].arity,
        );
        reserve_slots(&mut self.stacks.slots, top + arity);
        self.stacks.slots.copy_within(base..base + arity, top);
        self.guards_refuse(predicate, record.depth, record.invocation)
    }

    /// Whether guards refuse the box of a call that is about to be made.
    #[inline]
    pub(in crate::machine) fn guards_refuse_call(&mut self, predicate: PredicateId) -> bool {
        let depth = self.stacks.boxes[self.stacks.running().nearest_box as usize].depth + 1;
        self.guards_refuse(predicate, depth, self.counters.invocation + 1)
    }

    /// Whether a predicate has guards, and none passes the arguments that lie at
    /// the top of the slots.
    fn guards_refuse(&mut self, predicate: PredicateId, depth: u64, invocation: u64) -> bool {
        let Some(guards) = self.database.target(predicate).guards().cloned() else {
            return false;
        };
        let (top, arity) = (self.stacks.slot_top(), self.database[predicate].arity);
        guards.iter().all(|guard| {
            reserve_slots(&mut self.stacks.slots, top + guard.slot_count as usize);
            self.stacks.slots[top + arity] = Cell::small(depth as i64);
            self.stacks.slots[top + arity + 1] = Cell::small(invocation as i64);
            let heap = &mut self.heap;
            let (length, trail_length, woken) = (
                heap.cells.len(),
                heap.trail.len(),
                std::mem::take(&mut heap.woken),
            );
            let (serial, violation) = (heap.next_serial, heap.occurs_violation.take());
            let boundary = replace(&mut heap.boundary, usize::MAX);
            let subsumes = match_head(heap, &mut self.stacks.slots[top..], guard)
                && !binds_below(heap, trail_length, length);
            let refuses = self.heap.occurs_violation.is_none()
                && (!subsumes || self.speculation_fails(guard, top));
            let heap = &mut self.heap;
            heap.undo_to(trail_length);
            heap.cells.truncate(length);
            (
                heap.next_serial,
                heap.occurs_violation,
                heap.boundary,
                heap.woken,
            ) = (serial, violation, boundary, woken);
            refuses
        })
    }

    /// Runs the body of a guard whose head has matched in the slots from `base` on. The caller puts
    /// the heap back.
    fn speculation_fails(&mut self, guard: &Rc<Clause>, base: usize) -> bool {
        let place = (
            self.stacks.frame,
            self.pc,
            self.stacks.frame_floor,
            self.stacks.choices.len(),
            self.builtin.retry.take(),
        );
        let safepoint = (self.counters, self.next_safepoint, self.schedule.due);
        let watching = (
            replace(&mut self.tracer.reveal, Reveal::Nothing),
            replace(&mut self.tracer.has_boxes, false),
        );
        let breaks = replace(&mut self.tracer.filter.breaks, false);
        self.stacks.add_frame(
            self.stacks.frame_top(),
            base as u32,
            guard.predicate,
            guard.slot_count,
            Some(NO_PC),
        );
        // It ends the evaluation on failure, and keeps a last call from overwriting the arguments.
        self.push_choice(ChoiceKind::Query);
        let frame = &mut self.stacks.frames[self.stacks.frame];
        (frame.nearest_box, frame.barrier) = (0, self.stacks.choices.len() as u32);
        frame.set_clause(guard);
        (self.pc, self.next_safepoint, self.tracer.is_speculating) =
            (1, self.counters.inferences + MOST_INFERENCES, true);
        let step = self.run_quickly::<false>(Step::Execute);
        let height;
        (
            self.stacks.frame,
            self.pc,
            self.stacks.frame_floor,
            height,
            self.builtin.retry,
        ) = place;
        self.stacks.choices.truncate(height);
        (self.counters, self.next_safepoint, self.schedule.due) = safepoint;
        (
            (self.tracer.reveal, self.tracer.has_boxes),
            self.tracer.filter.breaks,
            self.tracer.is_speculating,
        ) = (watching, breaks, false);
        step == Step::Finished
    }
}
