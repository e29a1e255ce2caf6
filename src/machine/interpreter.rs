//! The main loop, and the fast path through a clause's body.
//!
//! The machine is a state machine whose state is a [`Step`]. Each handler does one thing and names the next step, so
//! the loop can be left between any two and entered again later.

use super::calls::Admission;
use super::instruction::{BACKTRACK, Instruction, WHOLE_CLAUSE};
use super::shortcuts::Operands;
use super::stacks::reserve_slots;
use super::template::{build, match_result};
use super::{ChoiceKind, Machine, PredicateId, Stop};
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
        self.check_soon();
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
                Instruction::Call { predicate, arguments, arity, last, in_place } => {
                    let arguments = &templates[arguments as usize..][..arity as usize];
                    self.counters.inferences += 1;
                    let is_plain = self.is_plain_call(predicate);
                    if in_place
                        && is_plain
                        && self.frame >= self.frame_floor
                        && frame.nearest_box as usize != self.frame
                    {
                        let slots = &mut self.slots[base..];
                        for (position, template) in arguments.iter().enumerate() {
                            slots[position] = build(&mut self.heap, slots, templates, *template);
                        }
                        self.frames[self.frame].take_over(predicate, arity, self.choices.len());
                        return Step::Enter;
                    }
                    let distance = self.slot_top() - base;
                    reserve_slots(&mut self.slots, base + distance + arguments.len());
                    let slots = &mut self.slots[base..];
                    for (position, template) in arguments.iter().enumerate() {
                        slots[distance + position] = build(&mut self.heap, slots, templates, *template);
                    }
                    if !is_plain {
                        return self.call_slowly(predicate, pc, last, Admission::ALL_WRAPPERS);
                    }
                    self.push_frame(predicate, arity, pc, last);
                    return Step::Enter;
                }
                Instruction::Exit if frame.nearest_box as usize != self.frame => return self.leave(Step::Execute),
                Instruction::Exit => {
                    self.pc = pc - 1;
                    return self.exit_box();
                }
                Instruction::Neck if watched && self.is_unheard(1) => {
                    self.counters.event += 1;
                    continue;
                }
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
                    match_result(&mut self.heap, slots, templates, templates[arguments as usize], value)
                }
                Instruction::Unify { variable, other } if !watched => {
                    let (variable, other) = (templates[variable as usize], templates[other as usize]);
                    let slots = &mut self.slots[base..];
                    if variable.is_attributed() {
                        slots[variable.index()] = build(&mut self.heap, slots, templates, other);
                        true
                    } else {
                        let value = slots[variable.index()];
                        match_result(&mut self.heap, slots, templates, other, value)
                    }
                }
                Instruction::Argument { arguments } if !watched => {
                    let slots = &mut self.slots[base..];
                    let Some(value) = argument(&self.heap, slots, templates, arguments as usize) else { continue };
                    match_result(&mut self.heap, slots, templates, templates[arguments as usize + 2], value)
                }
                Instruction::Test { .. }
                | Instruction::Evaluate { .. }
                | Instruction::Unify { .. }
                | Instruction::Argument { .. } => {
                    self.pc = pc;
                    return self.take_shortcut_in_box();
                }
                Instruction::Nothing => continue,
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

    #[inline(always)]
    fn is_plain_call(&self, predicate: PredicateId) -> bool {
        self.counters.inferences < self.next_check && !self.database.target(predicate).needs_attention()
    }

    /// Calls a predicate whose arguments lie at the top of the slots.
    #[inline(always)]
    pub(super) fn call(&mut self, predicate: PredicateId, arity: u32, return_pc: u32, last: bool) -> Step {
        self.counters.inferences += 1;
        if !self.is_plain_call(predicate) {
            return self.call_slowly(predicate, return_pc, last, Admission::ALL_WRAPPERS);
        }
        self.push_frame(predicate, arity, return_pc, last);
        Step::Enter
    }
}

#[inline(always)]
pub(super) fn evaluate(heap: &mut Heap, slots: &[Cell], templates: &[Cell], expression: usize) -> Option<Cell> {
    let operands = Operands { heap, slots, templates };
    match operands.integer(templates[expression]) {
        Some(value) => Some(heap.integer(value)),
        None => evaluate_blob(heap, slots, templates, templates[expression]),
    }
}

#[inline(never)]
fn evaluate_blob(heap: &mut Heap, slots: &[Cell], templates: &[Cell], expression: Cell) -> Option<Cell> {
    let operands = Operands { heap, slots, templates };
    match operands.float(expression) {
        Some(value) => Some(heap.float(value)),
        None => operands.big_integer(expression).map(|value| heap.number(&value)),
    }
}

/// The argument that `arg/3` selects, when its first two arguments settle that.
#[inline(always)]
pub(super) fn argument(heap: &Heap, slots: &[Cell], templates: &[Cell], arguments: usize) -> Option<Cell> {
    let operands = Operands { heap, slots, templates };
    let position = usize::try_from(operands.value(templates[arguments]).as_small()? - 1).ok()?;
    heap.raw_args(operands.value(templates[arguments + 1])).get(position).copied()
}
