//! Choosing a clause: for a new call, and on backtracking.

use crate::machine::code::{
    BACKTRACK, Clause, Instruction, NO_PC, Operands, PredicateId, WHOLE_CLAUSE, binds_below,
    match_head,
};
use crate::machine::database::{Cursor, Definition, Found, Start};
use crate::machine::memory::{ChoiceKind, reserve_slots};
use crate::machine::step::Step;
use crate::machine::tracing::pass_neck;
use crate::machine::{Counters, Machine};
use crate::term::Atom;

impl Machine {
    #[inline(never)]
    pub(super) fn enter_out_of_line<const BOXES: bool>(&mut self) -> Step {
        let frame = &self.stacks.frames[self.stacks.frame];
        let definition = self.database[frame.predicate].target();
        self.enter::<BOXES>(
            definition,
            frame.base as usize,
            (frame.end - frame.base) as usize,
        )
    }

    /// Starts the new frame's predicate. The common call, which has one candidate, is done here in
    /// full.
    #[inline(always)]
    pub(super) fn enter<const BOXES: bool>(
        &mut self,
        predicate: PredicateId,
        base: usize,
        arity: usize,
    ) -> Step {
        let Definition::Clauses(clauses) = &self.database[predicate].definition else {
            return self.enter_builtin(predicate);
        };
        let key = if arity == 0 {
            0
        } else {
            self.heap.deref(self.stacks.slots[base]).key()
        };
        let Some(start) = clauses.tabulated_start(key) else {
            return self.enter_by_search::<BOXES>(predicate);
        };
        let Some(clause) = &start.only else {
            let cursor = Cursor {
                predicate,
                position: start.first,
                generation: self.database.generation(),
            };
            return self.try_clauses::<BOXES>(cursor, start.next);
        };
        reserve_slots(&mut self.stacks.slots, base + clause.slot_count as usize);
        if !match_head(&mut self.heap, &mut self.stacks.slots[base..], clause) {
            return self.no_clause_matched(false);
        }
        let frame = &mut self.stacks.frames[self.stacks.frame];
        let is_boxed = BOXES && frame.nearest_box as usize == self.stacks.frame;
        if clause.exits_at_once.get() && !is_boxed && self.heap.woken.is_empty() {
            return self.leave(Step::Execute);
        }
        frame.end = frame.base + clause.slot_count;
        frame.set_clause(clause);
        self.pc = match is_boxed {
            true => pass_neck(
                &mut self.counters,
                self.tracer.fast_path.until_in(self.stacks.frame as u32),
                &self.heap,
                self.tracer.reveal,
                clause,
            ),
            false => clause.entry.get(),
        };
        if self.heap.woken.is_empty() {
            Step::Execute
        } else {
            self.wake(self.pc)
        }
    }

    #[inline(never)]
    fn enter_builtin(&mut self, predicate: PredicateId) -> Step {
        let Definition::Builtin(builtin) = self.database[predicate].definition else {
            return self.dispatch(0);
        };
        if self.database[predicate].name == Atom::CALL
            && let Some(step) = self.call_closure_quickly()
        {
            return step;
        }
        if self.tracer.is_speculating && !self.database[predicate].properties.pure {
            return Step::Yield;
        }
        self.call_builtin(builtin)
    }

    /// [`Machine::enter`] for a list of clauses that is long, or has changed.
    #[inline(never)]
    fn enter_by_search<const BOXES: bool>(&mut self, predicate: PredicateId) -> Step {
        let (frame, generation) = (
            &self.stacks.frames[self.stacks.frame],
            self.database.generation(),
        );
        let Some(clauses) = self.database[predicate].clause_list() else {
            return Step::Enter;
        };
        let arguments = &self.stacks.slots[frame.base as usize..frame.end as usize];
        let (row, position) = match clauses.start(&self.heap, arguments, generation) {
            Found::Fact(row, position) => (row, position),
            Found::Clauses { first, next } => {
                return self.try_clauses::<BOXES>(
                    Cursor {
                        predicate,
                        position: first,
                        generation,
                    },
                    next,
                );
            }
        };
        if !row.matches(&mut self.heap, arguments) {
            return self.no_clause_matched(false);
        }
        let is_boxed = BOXES && self.stacks.is_boxed(self.stacks.frame);
        if self.heap.woken.is_empty() && !self.tracer.may_break_in_fact() {
            if !is_boxed {
                return self.leave(Step::Execute);
            } else if self.can_skip_filter(2) {
                self.counters.event += 1;
                return self.exit_box();
            }
        }
        let Some(clause) = clauses.at(position) else {
            return Step::Backtrack;
        };
        self.stacks.frames[self.stacks.frame].set_clause(clause);
        self.pc = if is_boxed { 0 } else { clause.entry.get() };
        if self.heap.woken.is_empty() {
            Step::Execute
        } else {
            self.wake(self.pc)
        }
    }

    /// Finds the first clause from the cursor on whose head matches. The choicepoint for the
    /// clauses after it is made last, and not at all when the body's opening tests lead straight to
    /// a cut.
    #[inline(never)]
    fn try_clauses<const BOXES: bool>(&mut self, mut cursor: Cursor, mut next: u32) -> Step {
        let Definition::Clauses(clauses) = &self.database[cursor.predicate].definition else {
            return self.no_clause_matched(false);
        };
        let frame = &self.stacks.frames[self.stacks.frame];
        let (base, boxed) = (
            frame.base as usize,
            BOXES && frame.nearest_box as usize == self.stacks.frame,
        );
        let (heap_top, trail_top, boundary) = (
            self.heap.cells.len(),
            self.heap.trail.len(),
            self.heap.boundary,
        );
        let (clause, pc, committed) = loop {
            let Some(clause) = clauses.at(cursor.position) else {
                self.heap.boundary = boundary;
                return self.no_clause_matched(clauses.is_single_sided());
            };
            let arity = clause.arity as usize;
            reserve_slots(&mut self.stacks.slots, base + clause.slot_count as usize);
            let slots = &mut self.stacks.slots[base..];
            cursor.position = match std::mem::replace(&mut next, Start::UNKNOWN) {
                Start::UNKNOWN => clauses.next_match(
                    &self.heap,
                    &slots[..arity],
                    cursor.position,
                    cursor.generation,
                ),
                known => known,
            };
            let more = cursor.position != Cursor::END || clause.single_sided;
            if more {
                self.heap.boundary = boundary.max(heap_top);
            }
            if match_head(&mut self.heap, slots, clause)
                && !(clause.single_sided
                    && self.heap.trail.len() > trail_top
                    && binds_below(&self.heap, trail_top, heap_top))
            {
                let mut pc = clause.entry.get();
                if !more
                    || boxed
                    || !self.heap.woken.is_empty()
                    || BOXES && self.tracer.reveal.shows(clause.privacy)
                {
                    break (clause, pc, !more);
                }
                let operands = Operands {
                    heap: &self.heap,
                    slots,
                    templates: &clause.templates,
                };
                pc = run_opening_tests(clause, &operands, pc, &mut self.counters);
                if pc != BACKTRACK {
                    let cuts = matches!(
                        clause.code[pc as usize].get(),
                        Instruction::Cut { mark: WHOLE_CLAUSE }
                    );
                    break (clause, if cuts { pc + 2 } else { pc }, cuts);
                }
            }
            if !more || self.heap.occurs_violation.is_some() {
                self.heap.boundary = boundary;
                return self.no_clause_matched(false);
            }
            self.heap.undo_to(trail_top);
            self.heap.cells.truncate(heap_top);
            self.heap.woken.clear();
        };
        let pc = match boxed {
            true => pass_neck(
                &mut self.counters,
                self.tracer.fast_path.until_in(self.stacks.frame as u32),
                &self.heap,
                self.tracer.reveal,
                clause,
            ),
            false => pc,
        };
        let frame = &mut self.stacks.frames[self.stacks.frame];
        frame.end = frame.base + clause.slot_count;
        frame.set_clause(clause);
        if committed {
            self.heap.boundary = boundary;
        } else {
            self.push_choice_at(ChoiceKind::Clauses(cursor), heap_top, trail_top);
        }
        self.pc = pc;
        if self.heap.woken.is_empty() {
            Step::Execute
        } else {
            self.wake(pc)
        }
    }

    #[inline(always)]
    fn no_clause_matched(&mut self, single_sided: bool) -> Step {
        self.pc = NO_PC;
        if single_sided {
            self.raise_no_matching_rule()
        } else {
            Step::Backtrack
        }
    }

    #[inline(always)]
    pub(super) fn backtrack<const BOXES: bool>(&mut self) -> Step {
        if self.heap.occurs_violation.is_some()
            || BOXES && self.tracer.has_boxes && !self.pass_ports_of_backtracking()
        {
            return self.backtrack_slowly();
        }
        self.restore_newest_choice();
        self.resume::<BOXES>()
    }

    #[inline(always)]
    fn resume<const BOXES: bool>(&mut self) -> Step {
        let height = self.stacks.choices.len() - 1;
        match self.stacks.choices[height].kind {
            ChoiceKind::Clauses(cursor) => {
                self.truncate_choices(height);
                self.try_clauses::<BOXES>(cursor, Start::UNKNOWN)
            }
            ChoiceKind::Branch { pc } => {
                self.truncate_choices(height);
                self.pc = pc;
                Step::Execute
            }
            kind => self.resume_slowly(kind),
        }
    }

    #[inline(never)]
    pub(in crate::machine) fn resume_out_of_line(&mut self) -> Step {
        self.resume::<true>()
    }
}

/// Runs the tests that a body starts with, up to one that declines. Gives the next program counter,
/// or [`BACKTRACK`].
#[inline(always)]
fn run_opening_tests(
    clause: &Clause,
    operands: &Operands,
    mut pc: u32,
    counters: &mut Counters,
) -> u32 {
    while let Some(Instruction::Test {
        test,
        arguments,
        on_true,
        on_false,
    }) = clause.code.get(pc as usize).map(std::cell::Cell::get)
        && let Some(holds) = operands.test(test, arguments as usize)
    {
        counters.inferences += 1;
        pc = if holds { on_true } else { on_false };
    }
    pc
}
