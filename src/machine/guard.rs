//! Guards, which let a spied predicate run at nearly full speed while its spypoints cannot hold.
//!
//! A guard is a clause: its head must subsume the goal, and its body must not fail. Only the shortcuts at the start of
//! the body are run. Where they end or decline, the guard passes and the debugger decides.
//!
//! Invariant: trying a guard leaves no trace, and raises no error.

use super::head::match_head;
use super::instruction::{BACKTRACK, Instruction};
use super::interpreter::evaluate;
use super::shortcuts::Operands;
use super::stacks::reserve_slots;
use super::template::match_result;
use super::{Clause, Filter, Machine, Port, PredicateId};
use crate::term::{Cell, Heap, Tag};

impl Machine {
    /// [`Machine::passes`] for this filter or else the machine's own, less the events that guards turn away.
    #[inline(always)]
    pub fn is_heard(&mut self, filter: Option<&Filter>, port: Port) -> bool {
        let filter = filter.unwrap_or(&self.filter);
        self.passes(filter, port) && !(filter.spypoints && self.is_turned_away(*filter, port))
    }

    #[inline(never)]
    fn is_turned_away(&mut self, filter: Filter, port: Port) -> bool {
        if matches!(port, Port::Block | Port::Unblock | Port::Break)
            || self.passes(&Filter { spypoints: false, ..filter }, port)
        {
            return false;
        }
        let (frame, top) = (&self.frames[self.frame], self.slot_top());
        let (predicate, base, arity) = (frame.predicate, frame.base as usize, self.database[frame.predicate].arity);
        reserve_slots(&mut self.slots, top + arity);
        self.slots.copy_within(base..base + arity, top);
        self.guards_refuse(predicate)
    }

    /// Whether a predicate has guards, and none passes the arguments that lie at [`Machine::slot_top`].
    #[inline]
    pub(super) fn guards_refuse(&mut self, predicate: PredicateId) -> bool {
        let (top, heap) = (self.slot_top(), &mut self.heap);
        let Some(guards) = self.database.target(predicate).guards() else { return false };
        guards.iter().all(|guard| {
            reserve_slots(&mut self.slots, top + guard.slot_count as usize);
            let (length, serial, violation) = (heap.cells.len(), heap.next_serial, heap.occurs_violation.take());
            let passes =
                heap.tentatively(|heap| passes(heap, &mut self.slots[top..], guard) || heap.occurs_violation.is_some());
            heap.cells.truncate(length);
            (heap.next_serial, heap.occurs_violation) = (serial, violation);
            !passes
        })
    }
}

fn passes(heap: &mut Heap, slots: &mut [Cell], guard: &Clause) -> bool {
    let (templates, trail_length, woken) = (&*guard.templates, heap.trail.len(), heap.woken.len());
    if !match_head(heap, slots, guard) || heap.trail.len() > trail_length {
        return false;
    }
    let (mut pc, mut branches) = (1, Vec::new());
    while heap.woken.len() == woken {
        if pc == BACKTRACK {
            let Some((alternative, trail_length)) = branches.pop() else { return false };
            heap.undo_to(trail_length);
            pc = alternative;
        }
        let past_call = |succeeded: bool| if succeeded { pc + 2 } else { BACKTRACK };
        pc = match guard.code[pc as usize].get() {
            Instruction::Test { test, arguments, on_true, on_false } => {
                let holds = Operands { heap, slots, templates }.test(test, arguments as usize);
                holds.map_or(pc + 1, |holds| if holds { on_true } else { on_false })
            }
            Instruction::Unify { variable, other } if templates[variable as usize].tag() == Tag::Variable => {
                let value = slots[templates[variable as usize].index()];
                past_call(match_result(heap, slots, templates, templates[other as usize], value))
            }
            Instruction::Evaluate { arguments } => match evaluate(heap, slots, templates, arguments as usize + 1) {
                Some(value) => past_call(match_result(heap, slots, templates, templates[arguments as usize], value)),
                None => return true,
            },
            Instruction::Try { alternative } => {
                branches.push((alternative, heap.trail.len()));
                pc + 1
            }
            Instruction::Jump { target } => target,
            Instruction::Fail => BACKTRACK,
            _ => return true,
        };
    }
    true
}
