//! The main loop, which takes one [`Step`] after another, and the fast path through a clause's
//! body.

use super::calls::is_plain;
use super::in_place::InPlace;
use crate::machine::code::{BACKTRACK, Instruction, Last, WHOLE_CLAUSE};
use crate::machine::memory::ChoiceKind;
use crate::machine::step::Step;
use crate::machine::{Machine, Stop};
use crate::term::Cell;

impl Machine {
    /// Runs until there is something to tell the driver.
    pub fn run(&mut self) -> Stop {
        self.check_soon();
        self.update_fast_path();
        let mut step = if self.stop.is_some() {
            Step::Yield
        } else {
            self.step
        };
        loop {
            step = match self.tracer.is_active() {
                true => self.run_quickly::<true>(step),
                false => self.run_quickly::<false>(step),
            };
            if step == Step::Yield {
                return self.stop.take().unwrap_or(Stop::NoMoreAnswers);
            }
            step = self.take_slow_step(step);
        }
    }

    /// Without `BOXES` no frame has a box and no call gets one. The first box is followed by a slow
    /// step, after which `run` chooses again.
    #[inline(never)]
    pub(in crate::machine) fn run_quickly<const BOXES: bool>(&mut self, mut step: Step) -> Step {
        loop {
            while step == Step::Execute {
                step = self.execute::<BOXES>();
            }
            step = match step {
                Step::Enter => self.enter_out_of_line::<BOXES>(),
                Step::Backtrack => self.backtrack::<BOXES>(),
                _ => return step,
            };
        }
    }

    fn take_slow_step(&mut self, step: Step) -> Step {
        match step {
            Step::Execute | Step::Enter | Step::Backtrack | Step::Yield => step,
            Step::Start => self.call_query_goal(),
            Step::Resume => self.resume_out_of_line(),
            Step::Admit => self.admit(self.admission),
            Step::Dispatch => self.dispatch(self.admission.wrappers),
            Step::Return => self.leave(Step::Execute),
            Step::LeaveFailed => self.leave(Step::Backtrack),
            Step::LeaveRaising => self.leave(Step::Unwind),
            Step::Redo => self.redo(),
            Step::Unwind => self.unwind(),
            Step::Overflow => self.raise_overflow(),
            Step::PassBreak => self.execute_slowly(self.stacks.running().clause.original(self.pc)),
            Step::Prune => self.prune(),
            Step::Finished => self.pause(Stop::NoMoreAnswers, Step::Finished),
        }
    }

    #[inline(always)]
    pub(in crate::machine) fn leave(&mut self, next: Step) -> Step {
        let frame = &self.stacks.frames[self.stacks.frame];
        (self.stacks.frame, self.pc) = (frame.parent as usize, frame.return_pc);
        next
    }

    /// Runs the clause up to its next call, choicepoint or exit. A `break` leaves an instruction to
    /// the slow path. It is one function so that the clause, the slots and `pc` stay in registers.
    #[inline(always)]
    fn execute<const BOXES: bool>(&mut self) -> Step {
        let frame = &self.stacks.frames[self.stacks.frame];
        let (clause, base) = (&*frame.clause, frame.base as usize);
        let slots = &mut self.stacks.slots[base..];
        // Whether the goals of this clause get boxes.
        let is_watched = BOXES && self.tracer.reveal.shows(clause.privacy);
        let is_boxed = BOXES && frame.nearest_box as usize == self.stacks.frame;
        let mut pc = self.pc;
        loop {
            let instruction = &clause.code[pc as usize];
            pc += 1;
            match instruction.get() {
                Instruction::Call {
                    predicate,
                    last,
                    passing,
                    ..
                } => {
                    let called = &self.database[predicate];
                    let (definition, target) = (called.target(), &self.database[called.target()]);
                    let Some(passing) = clause.passings.get(usize::from(passing)) else {
                        break;
                    };
                    if !is_plain::<BOXES>(target)
                        || self.counters.inferences + 1 >= self.next_safepoint
                    {
                        break;
                    }
                    let is_shown = BOXES && self.tracer.reveal.boxes(is_watched, called, target);
                    let ends_box = is_boxed && last != Last::No;
                    let (arity, last) = (
                        u32::from(passing.arity),
                        last == Last::Yes && !(is_boxed || is_shown || is_watched),
                    );
                    let is_newest = self.stacks.frame >= self.stacks.frame_floor;
                    let start = if last && is_newest {
                        if !passing.replace(&mut self.heap, slots, clause) {
                            break;
                        }
                        self.stacks.frames[self.stacks.frame].take_over(
                            predicate,
                            arity,
                            self.stacks.choices.len(),
                        );
                        base
                    } else {
                        let (top, start) = match is_newest {
                            true => (self.stacks.frame + 1, frame.end),
                            false => (
                                self.stacks.frame_floor,
                                self.stacks.frames[self.stacks.frame_floor - 1].end,
                            ),
                        };
                        if !passing.copy(&mut self.heap, slots, clause, start as usize - base) {
                            break;
                        }
                        self.stacks
                            .add_frame(top, start, predicate, arity, (!last).then_some(pc));
                        start as usize
                    };
                    self.counters.inferences += 1;
                    if is_shown && !self.enter_box(ends_box) {
                        return Step::Yield;
                    }
                    return self.enter::<BOXES>(definition, start, arity as usize);
                }
                Instruction::Exit if !is_boxed => return self.leave(Step::Execute),
                Instruction::Exit => {
                    self.pc = pc - 1;
                    return self.exit_box();
                }
                Instruction::Jump { target } => pc = target,
                Instruction::Initialise { slot } => slots[slot as usize] = self.heap.variable(),
                Instruction::Try { alternative } => {
                    self.pc = pc;
                    self.push_choice(ChoiceKind::Branch { pc: alternative });
                    return Step::Execute;
                }
                Instruction::TryCondition { mark, alternative } => {
                    self.pc = pc;
                    slots[mark as usize] = Cell::count(self.stacks.choices.len());
                    self.push_choice(ChoiceKind::Branch { pc: alternative });
                    return Step::Execute;
                }
                Instruction::Cut { mark: WHOLE_CLAUSE }
                    if self.stacks.cleanup_height <= frame.barrier as usize =>
                {
                    if is_watched
                        && self.counters.event + 2
                            < self.tracer.fast_path.until_in(frame.nearest_box)
                    {
                        self.counters.event += 2;
                    } else if is_watched || is_boxed {
                        break;
                    }
                    self.pc = pc + 1;
                    self.truncate_choices(frame.barrier as usize);
                    return Step::Execute;
                }
                Instruction::Commit { mark } if self.stacks.cleanup_height == 0 => {
                    let height = slots[mark as usize].as_small().unwrap_or(0) as usize;
                    if is_watched && self.stacks.choices.len() > height + 1 {
                        if self.counters.event + 1
                            >= self.tracer.fast_path.until_in(frame.nearest_box)
                        {
                            break;
                        }
                        self.counters.event += 1;
                    }
                    self.pc = pc;
                    self.truncate_choices(height);
                    return Step::Execute;
                }
                shortcut @ (Instruction::Test { .. }
                | Instruction::Evaluate { .. }
                | Instruction::Unify { .. }
                | Instruction::Argument { .. }) => {
                    let goal = InPlace {
                        heap: &mut self.heap,
                        slots,
                        clause,
                        counters: &mut self.counters,
                    };
                    if !is_watched {
                        pc = goal.run(shortcut, pc);
                    } else if self.tracer.has_boxes
                        && goal.counters.inferences + 1 < self.next_safepoint
                        && (goal.counters.event + 3 < self.tracer.fast_path.shortcuts_until
                            || goal.is_passed_over(&self.tracer.filter, &self.database, pc))
                    {
                        pc = goal.run_in_box(
                            shortcut,
                            pc,
                            self.stacks.choices.len(),
                            self.schedule.heap_alert,
                        );
                    }
                    if pc == BACKTRACK {
                        return Step::Backtrack;
                    } else if !self.heap.woken.is_empty() {
                        return self.wake(pc);
                    }
                }
                Instruction::Fail => return Step::Backtrack,
                Instruction::Nothing => {}
                _ => break,
            }
        }
        self.pc = pc - 1;
        self.execute_next_slowly()
    }

    #[inline(never)]
    fn execute_next_slowly(&mut self) -> Step {
        self.execute_slowly(self.stacks.running().clause.code[self.pc as usize].get())
    }
}
