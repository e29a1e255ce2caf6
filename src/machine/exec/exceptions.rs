//! Throwing and catching.
//!
//! `catch/3` is the frame of a built-in with a choicepoint of its own kind at its barrier. An
//! exception leaves frames one at a time, so that each box reports its Exception port and each
//! cleanup handler runs.

use std::rc::Rc;

use super::builtin_call::Sequel;
use crate::atom;
use crate::machine::code::{NO_PC, stub};
use crate::machine::memory::ChoiceKind;
use crate::machine::step::Step;
use crate::machine::{Error, ErrorKind, Machine, Port, Solved, Stop};
use crate::term::{Atom, Cell};

impl Machine {
    /// The body of `catch(Goal, Catcher, Recovery)`.
    pub fn call_catching(&mut self, goal: Cell) -> Solved {
        self.push_choice(ChoiceKind::Catch);
        self.prepare_call(self.context(), goal, &[], stub::EXIT_CATCH)
    }

    #[cold]
    pub(in crate::machine) fn throw(&mut self, error: &Error) -> Step {
        self.builtin.sequel = Sequel::Exit;
        self.heap.woken.clear();
        if self.tracer.is_speculating {
            return Step::Yield;
        }
        match error.kind() {
            ErrorKind::Halt(status) => return self.pause(Stop::Halt(*status), Step::Finished),
            ErrorKind::AwaitsInput => return self.pause(Stop::AwaitsInput, Step::Enter),
            _ => {}
        }
        let ball = self.error_term(error);
        self.exception = Some(Rc::new(self.heap.store(ball)));
        if self.tracer.filter.uncaught
            && !matches!(error.kind(), ErrorKind::Rethrown(_))
            && self.catcher_of(ball).is_none()
        {
            return self.pause(Stop::Uncaught, Step::Unwind);
        }
        Step::Unwind
    }

    /// `'$escape'(_)` ends a goal whatever that catches, so only a catcher that names it takes it.
    fn takes(&mut self, catcher: Cell, ball: Cell) -> bool {
        let escapes =
            self.heap.deref(catcher).is_variable() && ball.is_functor(atom!("$escape"), 1);
        !escapes && self.heap.can_unify(catcher, ball)
    }

    /// The frame of the `catch/3` that would take this ball if it were thrown now.
    pub fn catcher_of(&mut self, ball: Cell) -> Option<usize> {
        let mut frame = self.stacks.frame;
        while frame > self.query_frame() {
            if self.stacks.is_catching(frame) && self.takes(self.arguments_of(frame)[1], ball) {
                return Some(frame);
            }
            frame = self.stacks.frames[frame].parent as usize;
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
            let barrier = self.stacks.running().barrier as usize;
            if self.stacks.cleanup_height > barrier {
                return self.clean_up_while_unwinding();
            }
            if self.stacks.frame == self.query_frame() {
                self.rewind_to(barrier);
                return self.pause(Stop::Error, Step::Finished);
            }
            if self.stacks.is_catching(self.stacks.frame)
                && let Some(step) = self.try_catcher(barrier)
            {
                return step;
            }
            if self.stacks.is_boxed(self.stacks.frame) {
                return self.report(Port::Exception, Step::LeaveRaising);
            }
            self.leave(Step::Unwind);
        }
    }

    /// As in SWI-Prolog, the catcher has to match with the bindings that it has when the ball
    /// arrives.
    fn try_catcher(&mut self, barrier: usize) -> Option<Step> {
        let (ball, arguments) = (
            self.pending_exception()?,
            self.arguments_of(self.stacks.frame),
        );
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
            self.stacks.choices[choice].heap_top as usize,
            self.stacks.choices[choice].trail_top as usize,
        );
        self.pc = NO_PC;
    }

    /// Runs one handler as a child of the frame that is being left. It throws the ball again when
    /// it is done.
    fn clean_up_while_unwinding(&mut self) -> Step {
        let own =
            self.stacks.choices[self.stacks.cleanup_height - 1].frame as usize == self.stacks.frame;
        self.rewind_to(self.stacks.cleanup_height - 1);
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

    /// The term that `catch/3` sees for an error raised by the running predicate.
    pub fn error_term(&mut self, error: &Error) -> Cell {
        match error.kind() {
            ErrorKind::Ball(ball) | ErrorKind::Rethrown(ball) => *ball,
            ErrorKind::Stored(ball) => self.heap.restore(ball),
            ErrorKind::Halt(status) => self
                .heap
                .compound(atom!("halt"), &[Cell::small(i64::from(*status))]),
            ErrorKind::Interrupted | ErrorKind::AwaitsInput => atom!("interrupted").into(),
            ErrorKind::Formal {
                name,
                arguments,
                predicate,
                message,
            } => {
                let running = self.definition_of(self.stacks.frame);
                let (module, (culprit, arity)) = match predicate {
                    Some(predicate) => (Atom::SYSTEM, *predicate),
                    None => (running.module, (running.name, running.arity)),
                };
                let place = if culprit.text().starts_with('$') {
                    self.heap.variable()
                } else {
                    let indicator = self.heap.indicator(culprit, arity);
                    self.heap.qualified(module, indicator)
                };
                let message = message
                    .as_deref()
                    .map_or_else(|| self.heap.variable(), |text| Atom::new(text).into());
                let context = self.heap.compound(atom!("context"), &[place, message]);
                let formal = self.heap.callable(*name, arguments);
                self.heap.compound(Atom::ERROR, &[formal, context])
            }
        }
    }
}
