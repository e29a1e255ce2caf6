//! Cuts, exceptions and cleanup handlers, and the instructions that the fast path leaves to others.
//!
//! `catch/3` and `setup_call_cleanup/3` are frames of a built-in with a choicepoint of their own
//! kind at their barrier. A cleanup handler runs when its choicepoint goes, however it goes.

use std::rc::Rc;

use super::builtin::Sequel;
use super::instruction::{Instruction, Last, WHOLE_CLAUSE, stub};
use super::interpreter::Step;
use super::stacks::reserve_slots;
use super::template::build;
use super::{ChoiceKind, Error, ErrorKind, Machine, NO_PC, Port, Reveal, Solved, Stop};
use crate::atom;
use crate::term::{Atom, Cell};

impl Machine {
    /// Runs the instruction at `pc`, or the one that a break instruction there stands for.
    #[inline(never)]
    pub(super) fn execute_slowly(&mut self, instruction: Instruction) -> Step {
        match instruction {
            Instruction::Call {
                predicate,
                arguments,
                arity,
                last,
                ..
            } => {
                let (frame, top) = (&self.frames[self.frame], self.slot_top());
                reserve_slots(&mut self.slots, top + arity as usize);
                for position in 0..arity as usize {
                    let (templates, slots) = (
                        &frame.clause.templates,
                        &mut self.slots[frame.base as usize..],
                    );
                    self.slots[top + position] = build(
                        &mut self.heap,
                        slots,
                        templates,
                        templates[arguments as usize + position],
                    );
                }
                let last = last == Last::Yes && !frame.clause.breaks_at_exit();
                self.call(predicate, arity, self.pc + 1, last)
            }
            Instruction::Exit if self.is_boxed(self.frame) => self.exit_box(),
            Instruction::Exit => Step::Return,
            Instruction::Neck if self.narrates(self.frame) => self.report_then_advance(Port::Unify),
            Instruction::Pruned if self.narrates(self.frame) => {
                self.report_then_advance(Port::Pruned)
            }
            Instruction::Cut { .. } | Instruction::Commit { .. } => {
                self.announce_pruning(instruction)
            }
            Instruction::SoftCommit { mark } => {
                let height = self.marked_height(mark);
                if height + 1 == self.choices.len() {
                    self.truncate_choices(height);
                } else if let Some(choice) = self.choices.get_mut(height) {
                    choice.kind = ChoiceKind::Spent;
                }
                self.advance()
            }
            Instruction::Fail => Step::Backtrack,
            Instruction::Break if self.filter.breaks => {
                self.pause(Stop::Port(Port::Break), Step::PassBreak)
            }
            Instruction::Break => Step::PassBreak,
            Instruction::ExitCatch | Instruction::ExitCleanup => self.exit_guarded_goal(),
            Instruction::Answer => self.answer(),
            Instruction::Restart => self.restart(),
            _ => self.advance(),
        }
    }

    fn advance(&mut self) -> Step {
        self.pc += 1;
        Step::Execute
    }

    fn report_then_advance(&mut self, port: Port) -> Step {
        self.pc += 1;
        self.report(port, Step::Execute)
    }

    #[inline(always)]
    pub(super) fn marked_height(&self, mark: u32) -> usize {
        self.slots[(self.frames[self.frame].base + mark) as usize]
            .as_small()
            .unwrap_or(0) as usize
    }

    /// The height to which a cut or commit takes the choice stack.
    fn pruned_height(&self, instruction: Instruction) -> usize {
        let height = match instruction {
            // A cut in a condition spares the alternative.
            Instruction::Cut { mark } if mark != WHOLE_CLAUSE => self.marked_height(mark) + 1,
            Instruction::Commit { mark } => self.marked_height(mark),
            _ => self.frames[self.frame].barrier as usize,
        };
        height.min(self.choices.len())
    }

    fn announce_pruning(&mut self, instruction: Instruction) -> Step {
        let keep = self.pruned_height(instruction);
        let (is_cut, pruned) = (
            matches!(instruction, Instruction::Cut { .. }),
            self.choices.len() - keep,
        );
        let port = match (is_cut, self.narrates(self.frame)) {
            (true, true) => Port::Cut { keep: keep as u32 },
            (false, true) if pruned > 1 => Port::Commit { keep: keep as u32 },
            // The cut inside `once/1` and its like, when the user called it.
            (_, false)
                if pruned > usize::from(!is_cut)
                    && self.is_boxed(self.frame)
                    && self.reveal != Reveal::Nothing =>
            {
                Port::Commit { keep: keep as u32 }
            }
            _ => return self.prune(),
        };
        self.report(port, Step::Prune)
    }

    pub(super) fn prune(&mut self) -> Step {
        let height = self.pruned_height(self.frames[self.frame].clause.original(self.pc));
        self.pc += 1;
        self.cut_then(height, self.pc)
    }

    /// Cuts, runs the cleanup handlers that this releases, and goes on at `pc`.
    pub(super) fn cut_then(&mut self, height: usize, pc: u32) -> Step {
        self.pc = pc;
        match self.cut_to(height) {
            Some(handlers) => self.call_system(atom!("$run_cleanups"), &[handlers], pc),
            None => Step::Execute,
        }
    }

    /// Ends a built-in by removing the choicepoints above this index, as far as they are its
    /// query's.
    pub fn cut_above(&mut self, choice: usize) -> Solved {
        let lowest = self.frames[self.query_frame()].barrier as usize;
        let step = self.cut_then((choice.max(lowest) + 1).min(self.choices.len()), stub::EXIT);
        self.builtin.sequel = Sequel::Step(step);
        Ok(true)
    }

    /// Cuts, and gives the list of cleanup handlers that must now run, if any.
    pub(super) fn cut_to(&mut self, height: usize) -> Option<Cell> {
        let mut handlers = Vec::new();
        while self.cleanup_height > height {
            handlers.push(self.release_cleanup(Atom::CUT.into()));
        }
        self.truncate_choices(height);
        (!handlers.is_empty()).then(|| self.heap.list(&handlers))
    }

    /// Removes the newest cleanup choicepoint and all above it, and gives
    /// `cleanup(Reason, Catcher, Handler)`.
    fn release_cleanup(&mut self, reason: Cell) -> Cell {
        let height = self.cleanup_height - 1;
        let choice = self.choices[height];
        self.cleanup_height = if let ChoiceKind::Cleanup { previous } = choice.kind {
            previous as usize
        } else {
            0
        };
        self.truncate_choices(height);
        let base = self.frames[choice.frame as usize].base as usize;
        self.heap.compound(
            atom!("cleanup"),
            &[reason, self.slots[base + 1], self.slots[base + 2]],
        )
    }

    fn clean_up(&mut self, reason: Cell, return_pc: u32) -> Step {
        let handler = self.release_cleanup(reason);
        self.call_system(atom!("$run_cleanup"), &[handler], return_pc)
    }

    /// The body of `catch(Goal, Catcher, Recovery)`.
    pub fn call_catching(&mut self, goal: Cell) -> Solved {
        self.push_choice(ChoiceKind::Catch);
        self.prepare_call(self.context(), goal, &[], stub::EXIT_CATCH)
    }

    /// The body of a built-in whose arguments are a goal, a catcher and a module-qualified cleanup
    /// handler.
    pub fn call_with_cleanup(&mut self, goal: Cell) -> Solved {
        self.push_choice(ChoiceKind::Cleanup {
            previous: self.cleanup_height as u32,
        });
        self.cleanup_height = self.choices.len();
        self.prepare_call(self.context(), goal, &[], stub::EXIT_CLEANUP)
    }

    fn exit_guarded_goal(&mut self) -> Step {
        self.pc = stub::EXIT;
        let barrier = self.frames[self.frame].barrier as usize;
        match self.choices.get(barrier..).unwrap_or_default() {
            [only] if matches!(only.kind, ChoiceKind::Catch) => self.truncate_choices(barrier),
            [only] if matches!(only.kind, ChoiceKind::Cleanup { .. }) => {
                return self.clean_up(atom!("exit").into(), stub::EXIT);
            }
            _ => {}
        }
        Step::Execute
    }

    /// Takes a choicepoint that is not a clause or a branch.
    #[inline(never)]
    pub(super) fn resume_slowly(&mut self, kind: ChoiceKind) -> Step {
        self.pc = NO_PC;
        match kind {
            ChoiceKind::Query if self.is_rehearsing => Step::Finished,
            ChoiceKind::Query => self.pause(Stop::NoMoreAnswers, Step::Finished),
            ChoiceKind::Builtin { .. } | ChoiceKind::Scan(_) => self.retry_builtin(kind),
            ChoiceKind::Cleanup { .. } => self.clean_up(Atom::FAIL.into(), stub::FAIL),
            _ => {
                self.truncate_choices(self.choices.len() - 1);
                Step::Backtrack
            }
        }
    }

    #[cold]
    pub(super) fn throw(&mut self, error: &Error) -> Step {
        self.builtin.sequel = Sequel::Exit;
        self.heap.woken.clear();
        if self.is_rehearsing {
            return Step::Yield;
        }
        match error.kind() {
            ErrorKind::Halt(status) => return self.pause(Stop::Halt(*status), Step::Finished),
            ErrorKind::AwaitsInput => return self.pause(Stop::AwaitsInput, Step::Enter),
            _ => {}
        }
        let ball = self.error_term(error);
        self.exception = Some(Rc::new(self.heap.store(ball)));
        if self.filter.uncaught
            && !matches!(error.kind(), ErrorKind::Rethrown(_))
            && self.catcher_of(ball).is_none()
        {
            return self.pause(Stop::Uncaught, Step::Unwind);
        }
        Step::Unwind
    }

    fn is_catching(&self, frame: usize) -> bool {
        let choice = self.choices.get(self.frames[frame].barrier as usize);
        choice.is_some_and(|choice| {
            matches!(choice.kind, ChoiceKind::Catch) && choice.frame as usize == frame
        })
    }

    /// `'$escape'(_)` ends a goal whatever that catches, so only a catcher that names it takes it.
    fn takes(&mut self, catcher: Cell, ball: Cell) -> bool {
        let escapes =
            self.heap.deref(catcher).is_variable() && ball.is_functor(atom!("$escape"), 1);
        !escapes && self.heap.can_unify(catcher, ball)
    }

    /// The frame of the `catch/3` that would take this ball if it were thrown now.
    pub fn catcher_of(&mut self, ball: Cell) -> Option<usize> {
        let mut frame = self.frame;
        while frame > self.query_frame() {
            if self.is_catching(frame) && self.takes(self.arguments_of(frame)[1], ball) {
                return Some(frame);
            }
            frame = self.frames[frame].parent as usize;
        }
        None
    }

    /// The exception that is on its way, as a new term.
    pub fn pending_exception(&mut self) -> Option<Cell> {
        self.exception.as_ref().map(|ball| self.heap.restore(ball))
    }

    /// Its outermost cell, which tells its type and functor.
    pub fn exception_root(&self) -> Option<Cell> {
        self.exception.as_ref().map(|ball| ball.root())
    }

    pub(super) fn unwind(&mut self) -> Step {
        loop {
            let barrier = self.frames[self.frame].barrier as usize;
            if self.cleanup_height > barrier {
                return self.clean_up_while_unwinding();
            }
            if self.frame == self.query_frame() {
                self.rewind_to(barrier);
                return self.pause(Stop::Error, Step::Finished);
            }
            if self.is_catching(self.frame)
                && let Some(step) = self.try_catcher(barrier)
            {
                return step;
            }
            if self.is_boxed(self.frame) {
                return self.report(Port::Exception, Step::LeaveRaising);
            }
            self.leave(Step::Unwind);
        }
    }

    /// As in SWI-Prolog, the catcher has to match with the bindings that it has when the ball
    /// arrives.
    fn try_catcher(&mut self, barrier: usize) -> Option<Step> {
        let (ball, arguments) = (self.pending_exception()?, self.arguments_of(self.frame));
        let (catcher, recovery) = (arguments[1], arguments[2]);
        if !self.takes(catcher, ball) {
            return None;
        }
        self.rewind_to(barrier);
        self.truncate_choices(barrier);
        let ball = self
            .pending_exception()
            .filter(|ball| self.heap.can_unify(catcher, *ball))?;
        self.exception = None;
        self.heap.unify(catcher, ball);
        // An abort runs the recovery and then goes on.
        if ball == Cell::atom(atom!("$aborted")) {
            let recovery = self.heap.qualified(self.context(), recovery);
            return Some(self.call_system(
                atom!("$recover_and_rethrow"),
                &[recovery, ball],
                stub::EXIT,
            ));
        }
        Some(self.call_goal(self.context(), recovery, stub::EXIT))
    }

    /// Goes back to the state of a choicepoint and makes it the newest, but stays in the running
    /// frame.
    fn rewind_to(&mut self, choice: usize) {
        self.truncate_choices(choice + 1);
        self.restore_heap(
            self.choices[choice].heap_top as usize,
            self.choices[choice].trail_top as usize,
        );
        self.pc = NO_PC;
    }

    /// Runs one handler as a child of the frame that is being left. It throws the ball again when
    /// it is done.
    fn clean_up_while_unwinding(&mut self) -> Step {
        let own = self.choices[self.cleanup_height - 1].frame as usize == self.frame;
        self.rewind_to(self.cleanup_height - 1);
        let ball = self.pending_exception().unwrap_or(Cell::NIL);
        let reason = self.heap.compound(
            if own {
                atom!("exception")
            } else {
                atom!("external_exception")
            },
            &[ball],
        );
        let handler = self.release_cleanup(reason);
        self.call_system(atom!("$run_cleanup_and_rethrow"), &[handler, ball], NO_PC)
    }
}
