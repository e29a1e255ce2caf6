//! The main loop, and its fast path: running a body, entering a predicate, backtracking.
//!
//! The machine is a state machine whose state is a [`Step`]. Each handler does one thing and names the next step, so
//! the loop can be left between any two and entered again later.

use super::calls::Admission;
use super::instruction::{BACKTRACK, Instruction, WHOLE_CLAUSE};
use super::shortcuts::Operands;
use super::stacks::reserve_slots;
use super::template::{build, match_head, match_value};
use super::{ChoiceKind, Cursor, Definition, Machine, NO_PC, PredicateId, Stop};
use crate::term::{Cell, Heap};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Step {
    /// Call the goal of a new query.
    Start,
    /// Run the frame's clause from `pc`.
    Execute,
    /// Start the new frame's predicate.
    Enter,
    Backtrack,
    /// Take the newest choicepoint, whose state is already restored.
    Resume,
    /// Do the chores that are due before the new frame starts.
    Admit(Admission),
    /// [`Step::Enter`] for a predicate that needs attention, under this many of its wrappers.
    Dispatch {
        wrappers: u8,
    },
    /// Leave the frame, which has succeeded.
    Return,
    /// Leave the frame, which has failed.
    LeaveFailed,
    /// Report the next Redo port.
    Redo,
    /// Carry the exception out of the frame.
    Unwind,
    /// The same, after the frame's Exception port.
    LeaveRaising,
    /// Raise a resource error.
    Overflow,
    /// Run the instruction under the break instruction at `pc`.
    PassBreak,
    /// Carry out the cut or commit at `pc`, which has been reported.
    Prune,
    /// Return from `run`.
    Yield,
    /// The query is over.
    Finished,
}

impl Machine {
    /// Runs until there is something to tell the driver.
    pub fn run(&mut self) -> Stop {
        self.next_check = 0;
        let mut step = if self.stop.is_some() { Step::Yield } else { self.step };
        loop {
            step = self.run_quickly(step);
            if step == Step::Yield {
                return self.stop.take().unwrap_or(Stop::NoMoreAnswers);
            }
            step = self.take_slow_step(step);
        }
    }

    #[inline(never)]
    fn run_quickly(&mut self, mut step: Step) -> Step {
        loop {
            step = match step {
                Step::Execute => self.execute(),
                Step::Enter => self.enter(),
                Step::Backtrack => self.backtrack(),
                _ => return step,
            };
        }
    }

    fn take_slow_step(&mut self, step: Step) -> Step {
        match step {
            Step::Execute | Step::Enter | Step::Backtrack | Step::Yield => step,
            Step::Start => self.call_query_goal(),
            Step::Resume => self.resume_out_of_line(),
            Step::Admit(admission) => self.admit(admission),
            Step::Dispatch { wrappers } => self.dispatch(wrappers),
            Step::Return => self.leave(Step::Execute),
            Step::LeaveFailed => self.leave(Step::Backtrack),
            Step::LeaveRaising => self.leave(Step::Unwind),
            Step::Redo => self.redo(),
            Step::Unwind => self.unwind(),
            Step::Overflow => self.raise_overflow(),
            Step::PassBreak => self.execute_slowly(self.frames[self.frame].clause.original(self.pc)),
            Step::Prune => self.prune(),
            Step::Finished => self.pause(Stop::NoMoreAnswers, Step::Finished),
        }
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, next: Step) -> Step {
        let frame = &self.frames[self.frame];
        (self.frame, self.pc) = (frame.parent as usize, frame.return_pc);
        next
    }

    #[inline(always)]
    fn execute(&mut self) -> Step {
        let frame = &self.frames[self.frame];
        let (clause, base) = (&*frame.clause, frame.base as usize);
        let templates = &*clause.templates;
        let watched = self.reveal.shows(clause.privacy);
        let mut pc = self.pc;
        loop {
            let instruction = &clause.code[pc as usize];
            pc += 1;
            // Whether a shortcut succeeded, when it did not decline.
            let succeeded = match instruction.get() {
                Instruction::Call { predicate, arguments, arity, last } => {
                    let top = self.slot_top();
                    reserve_slots(&mut self.slots, top + arity as usize);
                    let (slots, new_slots) = self.slots[base..].split_at_mut(top - base);
                    for (slot, template) in new_slots.iter_mut().zip(&templates[arguments as usize..][..arity as usize])
                    {
                        *slot = build(&mut self.heap, slots, templates, *template);
                    }
                    return self.call(predicate, arity, pc, last);
                }
                Instruction::Exit if frame.nearest_box as usize != self.frame => return self.leave(Step::Execute),
                Instruction::Jump { target } => {
                    pc = target;
                    continue;
                }
                Instruction::Initialise { slot } => {
                    self.slots[base + slot as usize] = self.heap.variable();
                    continue;
                }
                Instruction::Try { alternative } => {
                    self.pc = pc;
                    self.push_choice(ChoiceKind::Branch { pc: alternative });
                    return Step::Execute;
                }
                Instruction::TryCondition { mark, alternative } => {
                    self.pc = pc;
                    self.slots[base + mark as usize] = Cell::count(self.choices.len());
                    self.push_choice(ChoiceKind::Branch { pc: alternative });
                    return Step::Execute;
                }
                Instruction::Cut { mark: WHOLE_CLAUSE } if !watched && self.prunes_quietly(frame.barrier as usize) => {
                    self.pc = pc + 1;
                    self.truncate_choices(frame.barrier as usize);
                    return Step::Execute;
                }
                Instruction::Commit { mark } if !watched && self.cleanup_height == 0 => {
                    self.pc = pc;
                    self.truncate_choices(self.marked_height(mark));
                    return Step::Execute;
                }
                Instruction::Test { test, arguments, on_true, on_false } if !watched => {
                    let operands = Operands { heap: &self.heap, slots: &self.slots[base..], templates };
                    if let Some(holds) = operands.test(test, arguments as usize) {
                        self.counters.inferences += 1;
                        pc = if holds { on_true } else { on_false };
                        if pc == BACKTRACK {
                            return Step::Backtrack;
                        }
                    }
                    continue;
                }
                Instruction::Evaluate { arguments } if !watched => {
                    let slots = &mut self.slots[base..];
                    let Some(value) = evaluate(&mut self.heap, slots, templates, arguments as usize + 1) else {
                        continue;
                    };
                    match_value(&mut self.heap, slots, templates, templates[arguments as usize], value)
                }
                Instruction::Unify { variable, other } if !watched => {
                    let (variable, other) = (templates[variable as usize], templates[other as usize]);
                    let slots = &mut self.slots[base..];
                    if variable.is_attributed() {
                        slots[variable.index()] = build(&mut self.heap, slots, templates, other);
                        true
                    } else {
                        let value = slots[variable.index()];
                        match_value(&mut self.heap, slots, templates, other, value)
                    }
                }
                Instruction::Argument { arguments } if !watched => {
                    let slots = &mut self.slots[base..];
                    let Some(value) = argument(&self.heap, slots, templates, arguments as usize) else { continue };
                    match_value(&mut self.heap, slots, templates, templates[arguments as usize + 2], value)
                }
                Instruction::Test { .. }
                | Instruction::Evaluate { .. }
                | Instruction::Unify { .. }
                | Instruction::Argument { .. }
                | Instruction::Nothing => continue,
                other => {
                    self.pc = pc - 1;
                    return self.execute_slowly(other);
                }
            };
            self.counters.inferences += 1;
            pc += 1;
            if !succeeded {
                return Step::Backtrack;
            }
            if !self.heap.woken.is_empty() {
                return self.wake(pc);
            }
        }
    }

    /// Calls a predicate whose arguments lie at the top of the slots.
    #[inline(always)]
    pub(super) fn call(&mut self, predicate: PredicateId, arity: u32, return_pc: u32, last: bool) -> Step {
        self.counters.inferences += 1;
        if self.counters.inferences >= self.next_check || self.database.target(predicate).needs_attention() {
            return self.call_slowly(predicate, return_pc, last, Admission::ALL_WRAPPERS);
        }
        self.push_frame(predicate, arity, return_pc, last);
        Step::Enter
    }

    #[inline(always)]
    fn enter(&mut self) -> Step {
        let frame = &self.frames[self.frame];
        let predicate = self.database[frame.predicate].target();
        match &self.database[predicate].definition {
            Definition::Clauses(clauses) => {
                let arguments = &self.slots[frame.base as usize..frame.end as usize];
                let generation = self.database.generation();
                let position = clauses.first_match(&self.heap, arguments, generation);
                self.try_clauses(Cursor { predicate, position, generation })
            }
            Definition::Builtin(builtin) => self.call_builtin(*builtin),
            Definition::Undefined => Step::Dispatch { wrappers: 0 },
        }
    }

    /// Finds the first clause from the cursor on whose head matches. The choicepoint for the clauses after it is
    /// made last, and not at all when the body's opening tests lead straight to a cut.
    #[inline(always)]
    fn try_clauses(&mut self, mut cursor: Cursor) -> Step {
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
            cursor.position = clauses.next_match(&self.heap, &slots[..arity], cursor.position, cursor.generation);
            let more = cursor.position != Cursor::END || clause.single_sided;
            if more {
                self.heap.boundary = boundary.max(heap_top);
            }
            if match_head(&mut self.heap, slots, &clause.templates, arity)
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
    fn backtrack(&mut self) -> Step {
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
                self.try_clauses(cursor)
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
    fn resume_out_of_line(&mut self) -> Step {
        self.resume()
    }
}

/// Whether the trail from `trail_top` on binds a variable that is older than `heap_top`.
fn binds_below(heap: &Heap, trail_top: usize, heap_top: usize) -> bool {
    heap.trail[trail_top..].iter().any(|variable| variable.index() < heap_top)
}

#[inline(always)]
fn evaluate(heap: &mut Heap, slots: &[Cell], templates: &[Cell], expression: usize) -> Option<Cell> {
    let operands = Operands { heap, slots, templates };
    match operands.integer(templates[expression]) {
        Some(value) => Some(heap.integer(value)),
        None => operands.float(templates[expression]).map(|value| heap.float(value)),
    }
}

/// The argument that `arg/3` selects, when its first two arguments settle that.
#[inline(always)]
fn argument(heap: &Heap, slots: &[Cell], templates: &[Cell], arguments: usize) -> Option<Cell> {
    let operands = Operands { heap, slots, templates };
    let position = usize::try_from(operands.value(templates[arguments]).as_small()? - 1).ok()?;
    heap.raw_args(operands.value(templates[arguments + 1])).get(position).copied()
}
