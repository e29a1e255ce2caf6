//! Fast paths for a run that builds every box and stops at none of them.
//!
//! Each leaves the machine exactly as the long way would, down to the event count and the garbage on the heap. So a
//! replay may step through what the first run leapt over.

use super::calls::Admission;
use super::instruction::{Instruction, Test};
use super::interpreter::{Step, argument, evaluate};
use super::shortcuts::Operands;
use super::template::{build, build_compound, unify};
use super::{ChoiceKind, Clause, Counters, Database, Filter, Machine, NO_PC, Port};
use crate::term::{Cell, Heap};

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
}

impl Counters {
    /// Counts a built-in whose box opened and closed unheard.
    #[inline(always)]
    pub(super) fn count_box(&mut self) {
        self.inferences += 1;
        self.invocation += 1;
        self.event += 2;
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

    /// Where the body of a clause starts in a boxed frame: after the neck, if nothing has to happen there.
    #[inline(always)]
    pub(super) fn pass_neck(counters: &mut Counters, quiet: Quiet, heap: &Heap, clause: &Clause, is_told: bool) -> u32 {
        let passes = clause.entry.get() == 1 && heap.woken.is_empty() && counters.event + 1 < quiet.until;
        counters.event += u64::from(passes && is_told);
        u32::from(passes)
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

/// Whether a filter that picks among events leaves alone the box of the built-in that this instruction calls.
#[inline(never)]
pub(super) fn spares_builtin(
    filter: &Filter,
    counters: &Counters,
    database: &Database,
    clause: &Clause,
    pc: u32,
) -> bool {
    let Instruction::Call { predicate, .. } = clause.code[pc as usize].get() else { return false };
    counters.event + 2 < filter.from_event.min(filter.near_event)
        && filter.up_to_invocation <= counters.invocation
        && !database.target(predicate).needs_attention()
}

/// A goal with a shortcut, done as its built-in would do it but without a frame. `None` declines, and leaves no trace.
pub(super) struct Frameless<'machine> {
    pub heap: &'machine mut Heap,
    pub slots: &'machine mut [Cell],
    pub templates: &'machine [Cell],
    /// See [`super::calls::Housekeeping`].
    pub heap_alert: usize,
}

impl Frameless<'_> {
    #[inline(always)]
    pub fn test(self, test: Test, arguments: usize) -> Option<bool> {
        let holds = Operands { heap: self.heap, slots: self.slots, templates: self.templates }.test(test, arguments)?;
        let (top, serial) = (self.heap.cells.len(), self.heap.next_serial);
        if test.takes_compounds() {
            for template in &self.templates[arguments..arguments + 2] {
                if template.owns_cells() {
                    build_compound(self.heap, self.slots, self.templates, *template);
                }
            }
        }
        if self.heap.cells.len() > self.heap_alert {
            self.heap.cells.truncate(top);
            self.heap.next_serial = serial;
            return None;
        }
        Some(holds)
    }

    #[inline(always)]
    pub fn evaluate(self, arguments: usize) -> Option<bool> {
        self.attempt(arguments, |heap, slots, templates, [result, _]| {
            evaluate(heap, slots, templates, arguments + 1).map(|value| unify(heap, result, value))
        })
    }

    #[inline(always)]
    pub fn unify(self, arguments: usize) -> Option<bool> {
        self.attempt(arguments, |heap, _, _, [left, right]| Some(unify(heap, left, right)))
    }

    #[inline(always)]
    pub fn argument(self, arguments: usize) -> Option<bool> {
        self.attempt(arguments, |heap, slots, templates, [_, _, result]| {
            argument(heap, slots, templates, arguments).map(|value| unify(heap, result, value))
        })
    }

    #[inline(always)]
    fn attempt<const ARITY: usize>(
        self,
        arguments: usize,
        goal: impl FnOnce(&mut Heap, &[Cell], &[Cell], [Cell; ARITY]) -> Option<bool>,
    ) -> Option<bool> {
        let Frameless { heap, slots, templates, heap_alert } = self;
        let (heap_top, trail_top, serial) = (heap.cells.len(), heap.trail.len(), heap.next_serial);
        let mut values = *templates[arguments..].first_chunk::<ARITY>()?;
        for value in &mut values {
            *value = build(heap, slots, templates, *value);
        }
        let succeeded = goal(heap, slots, templates, values)
            .filter(|_| heap.woken.is_empty() && heap.occurs_violation.is_none() && heap.cells.len() <= heap_alert);
        if succeeded != Some(true) {
            heap.undo_to(trail_top);
        }
        if succeeded.is_none() {
            std::hint::cold_path();
            heap.cells.truncate(heap_top);
            heap.woken.clear();
            (heap.next_serial, heap.occurs_violation) = (serial, None);
        }
        succeeded
    }
}
