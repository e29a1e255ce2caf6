//! Choosing a clause: for a new call, and on backtracking.

use super::database::Start;
use super::instruction::{BACKTRACK, Instruction, WHOLE_CLAUSE};
use super::interpreter::Step;
use super::shortcuts::Operands;
use super::stacks::reserve_slots;
use super::template::match_head;
use super::{ChoiceKind, Cursor, Definition, Machine, NO_PC};
use crate::term::{Atom, Heap};

impl Machine {
    /// Starts the new frame's predicate. The common call, which has one candidate, is done here in full.
    #[inline(always)]
    pub(super) fn enter(&mut self) -> Step {
        let index = self.frame;
        let frame = &mut self.frames[index];
        let predicate = self.database[frame.predicate].target();
        let clauses = match &self.database[predicate].definition {
            Definition::Clauses(clauses) => clauses,
            &Definition::Builtin(builtin) => {
                let is_rewritten = self.database[predicate].name == Atom::CALL && self.call_closure_in_place();
                return if is_rewritten { Step::Enter } else { self.call_builtin(builtin) };
            }
            Definition::Undefined => return Step::Dispatch { wrappers: 0 },
        };
        let (base, generation) = (frame.base as usize, self.database.generation());
        let Start { first, next } = clauses.start(&self.heap, &self.slots[base..frame.end as usize], generation);
        let Some(clause) = clauses.at(first).filter(|_| next == Cursor::END) else {
            return self.try_clauses(Cursor { predicate, position: first, generation }, next);
        };
        reserve_slots(&mut self.slots, base + clause.slot_count as usize);
        if !match_head(&mut self.heap, &mut self.slots[base..], clause) {
            return self.no_clause_matched(false);
        }
        let is_boxed = frame.nearest_box as usize == index;
        if clause.exits_at_once.get() && !is_boxed && self.heap.woken.is_empty() {
            return self.leave(Step::Execute);
        }
        frame.end = frame.base + clause.slot_count;
        frame.set_clause(clause);
        self.pc = if is_boxed { 0 } else { clause.entry.get() };
        if self.heap.woken.is_empty() { Step::Execute } else { self.wake(self.pc) }
    }

    /// Finds the first clause from the cursor on whose head matches. The choicepoint for the clauses after it is
    /// made last, and not at all when the body's opening tests lead straight to a cut.
    #[inline(never)]
    fn try_clauses(&mut self, mut cursor: Cursor, mut next: u32) -> Step {
        let Definition::Clauses(clauses) = &self.database[cursor.predicate].definition else {
            return self.no_clause_matched(false);
        };
        let frame = &self.frames[self.frame];
        let (base, boxed) = (frame.base as usize, frame.nearest_box as usize == self.frame);
        let (heap_top, trail_top, boundary) = (self.heap.cells.len(), self.heap.trail.len(), self.heap.boundary);
        let (clause, pc, committed) = loop {
            let Some(clause) = clauses.at(cursor.position) else {
                self.heap.boundary = boundary;
                return self.no_clause_matched(clauses.is_single_sided());
            };
            let arity = clause.arity as usize;
            reserve_slots(&mut self.slots, base + clause.slot_count as usize);
            let slots = &mut self.slots[base..];
            cursor.position = match std::mem::replace(&mut next, Start::UNKNOWN) {
                Start::UNKNOWN => clauses.next_match(&self.heap, &slots[..arity], cursor.position, cursor.generation),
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
                let mut pc = if boxed { 0 } else { clause.entry.get() };
                if !more || !self.heap.woken.is_empty() || self.reveal.shows(clause.privacy) {
                    break (clause, pc, !more);
                }
                let operands = Operands { heap: &self.heap, slots, templates: &clause.templates };
                while let Some(Instruction::Test { test, arguments, on_true, on_false }) =
                    clause.code.get(pc as usize).map(std::cell::Cell::get)
                    && let Some(holds) = operands.test(test, arguments as usize)
                {
                    self.counters.inferences += 1;
                    pc = if holds { on_true } else { on_false };
                }
                if pc != BACKTRACK {
                    let cuts = matches!(clause.code[pc as usize].get(), Instruction::Cut { mark: WHOLE_CLAUSE });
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
        let frame = &mut self.frames[self.frame];
        frame.end = frame.base + clause.slot_count;
        frame.set_clause(clause);
        if committed {
            self.heap.boundary = boundary;
        } else {
            self.push_choice_at(ChoiceKind::Clauses(cursor), heap_top, trail_top);
        }
        self.pc = pc;
        if self.heap.woken.is_empty() { Step::Execute } else { self.wake(pc) }
    }

    #[inline(always)]
    fn no_clause_matched(&mut self, single_sided: bool) -> Step {
        self.pc = NO_PC;
        if single_sided { self.raise_no_matching_rule() } else { Step::Backtrack }
    }

    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Step {
        if self.has_boxes || self.heap.occurs_violation.is_some() {
            return self.backtrack_slowly();
        }
        self.restore_newest_choice();
        self.resume()
    }

    #[inline(always)]
    pub(super) fn restore_newest_choice(&mut self) {
        let choice = &self.choices[self.choices.len() - 1];
        self.frame = choice.frame as usize;
        self.restore_heap(choice.heap_top as usize, choice.trail_top as usize);
    }

    #[inline(always)]
    fn resume(&mut self) -> Step {
        let height = self.choices.len() - 1;
        match self.choices[height].kind {
            ChoiceKind::Clauses(cursor) => {
                self.truncate_choices(height);
                self.try_clauses(cursor, Start::UNKNOWN)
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
    pub(super) fn resume_out_of_line(&mut self) -> Step {
        self.resume()
    }
}

/// Whether the trail from `trail_top` on binds a variable that is older than `heap_top`.
fn binds_below(heap: &Heap, trail_top: usize, heap_top: usize) -> bool {
    heap.trail[trail_top..].iter().any(|variable| variable.index() < heap_top)
}
