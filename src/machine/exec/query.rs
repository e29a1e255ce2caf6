//! Starting, running and finishing queries.
//!
//! Queries nest: one may start while another is stopped, as a child of its current frame, so that
//! it can look at that frame. It starts with the debugger off, and the outer one goes on unharmed
//! when it is finished.

use std::rc::Rc;
use std::sync::atomic::Ordering;

use super::builtin_call::BuiltinCall;
use crate::atom;
use crate::machine::code::{NO_PC, PredicateId, stub};
use crate::machine::memory::ChoiceKind;
use crate::machine::step::{Admission, Step};
use crate::machine::tracing::{FastPath, Filter, Reveal};
use crate::machine::{Error, ErrorKind, Limits, Machine, Solved, Stop};
use crate::term::{Atom, Cell, Stored};

/// How deep built-ins may nest [`Machine::solve_once`], which uses the Rust stack.
const NESTING_LIMIT: usize = 100;
/// The inferences that such a goal may still take after an interrupt.
const INTERRUPT_GRACE: u64 = 50_000;

/// An open query, with the state of the one around it.
#[derive(Clone)]
pub struct Query {
    frame: usize,
    /// Whether a built-in waits on the Rust stack and holds cells, which must not move.
    pins_heap: bool,
    step: Step,
    admission: Admission,
    exception: Option<Rc<Stored>>,
    redo_path: Vec<u32>,
    reveal: Reveal,
    filter: Filter,
    fast_path: FastPath,
    limits: Limits,
}

impl Machine {
    /// Opens a query. `kept` is any term that the driver wants back, such as the query's variables.
    pub fn start(&mut self, module: Atom, goal: Cell, kept: Cell) {
        let goal = self.heap.qualified(module, goal);
        self.stacks.stage_arguments(&[goal, kept]);
        self.stacks
            .push_frame(PredicateId::QUERY, 2, self.pc, false);
        let frame = &mut self.stacks.frames[self.stacks.frame];
        frame.set_clause(&self.stacks.stub);
        frame.nearest_box = 0;
        self.push_choice(ChoiceKind::Query);
        let limits = Limits {
            stack_bytes: self.limits.stack_bytes,
            expression_size: self.limits.expression_size,
            hook_inferences: self.limits.hook_inferences,
            stress_collector: self.limits.stress_collector,
            ..Limits::default()
        };
        self.queries.push(Query {
            frame: self.stacks.frame,
            pins_heap: !self.may_collect(),
            step: self.step,
            admission: self.admission,
            exception: self.exception.take(),
            redo_path: std::mem::take(&mut self.tracer.redo_path),
            reveal: std::mem::replace(&mut self.tracer.reveal, Reveal::Nothing),
            filter: std::mem::take(&mut self.tracer.filter),
            fast_path: self.tracer.fast_path,
            limits: std::mem::replace(&mut self.limits, limits),
        });
        self.pc = NO_PC;
        self.step = Step::Start;
    }

    pub(super) fn call_query_goal(&mut self) -> Step {
        self.call_goal(
            Atom::USER,
            self.arguments_of(self.stacks.frame)[0],
            stub::ANSWER,
        )
    }

    pub(super) fn answer(&mut self) -> Step {
        let more = self.stacks.choices.len() > self.stacks.running().barrier as usize + 1;
        self.pause(Stop::Answer { more }, Step::Backtrack)
    }

    /// The frame at the bottom of the innermost query. Its arguments are the qualified goal and the
    /// kept term.
    pub fn query_frame(&self) -> usize {
        self.queries.last().map_or(0, |query| query.frame)
    }

    /// How many queries are open.
    pub fn query_depth(&self) -> usize {
        self.queries.len()
    }

    /// The term that was given to [`Machine::start`], wherever the collector has moved it.
    pub fn kept_term(&self) -> Cell {
        self.arguments_of(self.query_frame())
            .get(1)
            .map_or(Cell::NIL, |kept| self.heap.deref(*kept))
    }

    /// Whether a stop would reach the driver. Inside [`Machine::solve_once`] it would not.
    pub fn may_pause(&self) -> bool {
        self.may_collect()
    }

    pub(super) fn may_collect(&self) -> bool {
        !self.queries.last().is_some_and(|query| query.pins_heap)
    }

    /// Drops the innermost query's frames and choicepoints, and runs its pending cleanup handlers.
    /// It stays open.
    pub fn release_query(&mut self) {
        (self.stacks.frame, self.pc, self.stop, self.step) =
            (self.query_frame(), NO_PC, None, Step::Finished);
        self.heap.woken.clear();
        if let Some(handlers) = self.cut_to(self.stacks.running().barrier as usize + 1) {
            let goal = self.heap.compound(atom!("$run_cleanups"), &[handlers]);
            // The query's outcome is settled, so there is no one to tell how its handlers fared.
            let _ = self.solve_once(Atom::SYSTEM, goal);
        }
    }

    /// Closes the innermost query, at any stop, and gives its kept term. Pending cleanup handlers
    /// run. Bindings can be kept only at an answer.
    pub fn finish(&mut self, keep_bindings: bool) -> Cell {
        let base = self.query_frame();
        let barrier = self.stacks.frames[base].barrier as usize;
        if base == 0 {
            return Cell::NIL;
        }
        self.release_query();
        if !keep_bindings {
            self.restore_newest_choice();
        }
        let kept = self.kept_term();
        self.leave(Step::Finished);
        if let Some(query) = self.queries.pop() {
            (self.step, self.exception, self.tracer.redo_path) =
                (query.step, query.exception, query.redo_path);
            (
                self.admission,
                self.tracer.reveal,
                self.tracer.filter,
                self.tracer.fast_path,
            ) = (query.admission, query.reveal, query.filter, query.fast_path);
            self.limits = Limits {
                stack_bytes: self.limits.stack_bytes,
                ..query.limits
            };
        }
        if self.queries.is_empty() {
            (self.tracer.has_boxes, self.stacks.depth_gaps) = (false, 0..0);
        }
        self.truncate_choices(barrier);
        self.check_soon();
        self.update_fast_path();
        kept
    }

    /// Runs a goal to its first answer and keeps its bindings, with the debugger and the collector
    /// off, so that the caller's cells stay good. For hooks such as `portray/1`; a built-in that
    /// ends in a goal uses [`Machine::continue_with`].
    pub fn solve_once(&mut self, module: Atom, goal: Cell) -> Solved {
        self.solve_within(module, goal, u64::MAX)
    }

    /// [`Machine::solve_once`], with an exception after this many inferences.
    pub fn solve_within(&mut self, module: Atom, goal: Cell, inferences: u64) -> Solved {
        if self.queries.len() > NESTING_LIMIT {
            return Err(Error::resource("nested_hook_calls"));
        }
        let (builtin, woken) = (
            std::mem::take::<BuiltinCall>(&mut self.builtin),
            std::mem::take(&mut self.heap.woken),
        );
        self.start(module, goal, Cell::NIL);
        if let Some(query) = self.queries.last_mut() {
            query.pins_heap = true;
        }
        self.limits.inferences = self.counters.inferences.saturating_add(inferences);
        let (due, mut is_interrupted) = (self.schedule.due, false);
        let mut alarm = self
            .counters
            .inferences
            .saturating_add(self.limits.hook_inferences);
        let solved = loop {
            self.limits.alarm = alarm;
            match self.run() {
                Stop::Answer { .. } => break Ok(true),
                Stop::NoMoreAnswers => break Ok(false),
                Stop::Error => {
                    break self.exception.take().map_or(Ok(false), |ball| {
                        Err(ErrorKind::Stored((*ball).clone()).into())
                    });
                }
                Stop::Halt(status) => break Err(ErrorKind::Halt(status).into()),
                Stop::AwaitsInput => break Err(ErrorKind::AwaitsInput.into()),
                // Most likely it is the outer query that is slow, so this goal gets a while to
                // finish.
                Stop::Interrupted if !is_interrupted => {
                    is_interrupted = true;
                    alarm = alarm.min(self.counters.inferences + INTERRUPT_GRACE);
                }
                Stop::Alarm if self.counters.inferences < alarm => {}
                Stop::Interrupted | Stop::Alarm => {
                    self.counters.abandoned += 1;
                    break Err(ErrorKind::Interrupted.into());
                }
                _ => {}
            }
        };
        self.finish(matches!(solved, Ok(true)));
        (self.builtin, self.heap.woken) = (builtin, woken);
        // The safepoints in here left out the collection, and the interrupt is the outer
        // query's too.
        self.schedule.due = self.schedule.due.min(due);
        if is_interrupted {
            self.interrupt.store(true, Ordering::Relaxed);
        }
        solved
    }
}
