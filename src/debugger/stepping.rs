//! Going forward: where a command wants the run to go, and when it has got there.
//!
//! The same loop serves the past and the present. Only in the present does a command set the run's
//! mode.

use std::time::{Duration, Instant};

use super::actions::{Method, Mode, Order};
use super::breakpoints::Pass;
use super::driver::Event;
use super::trace::{is_stop, port_of};
use super::travel::is_landing;
use super::view::{Outcome, Report, Severity};
use super::{Debugger, boxes, line};
use crate::machine::{Filter, Port};

/// How long one call of `advance` runs.
const SLICE: Duration = Duration::from_millis(5);
/// Inferences between two looks at the clock. An interrupt waits as long for a port.
const STRIDE: u64 = 20_000;
/// Where a pause can be foreseen this many events past a checkpoint, the lines before it are
/// written on the way.
const LONG_REPLAY: u64 = 1_000_000;
/// How many events that takes after an interrupt, and at most before the stack limit.
const INTERRUPT_RUN_UP: u32 = 400;
const OVERFLOW_RUN_UP: u32 = 50_000;
/// How near to the stack limit, in bytes, the run-up starts.
const OVERFLOW_MARGIN: usize = 256 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    Creep,
    /// To the next port of the box with this number, or of an older one.
    Skip(u64),
    /// Out of a frame that has no box and is at this level.
    Leave(u32),
    Leap,
    Zip,
    Nodebug,
}

impl Aim {
    pub fn mode(self) -> Mode {
        match self {
            Aim::Creep => Mode::Trace,
            Aim::Skip(_) | Aim::Leave(_) | Aim::Leap => Mode::Debug,
            Aim::Zip => Mode::Zip,
            Aim::Nodebug => Mode::Off,
        }
    }

    fn heeds_spypoints(self) -> bool {
        matches!(self, Aim::Creep | Aim::Leap | Aim::Zip)
    }
}

pub struct Pursuit {
    pub aim: Aim,
    /// The mode to set on reaching the present.
    mode: Option<Mode>,
    /// A pause that waits for the next event.
    due: Option<Pause>,
    /// Once a run-up has begun: how many of its events are left.
    run_up: Option<u32>,
}

impl Pursuit {
    fn new(aim: Aim, due: Option<Pause>) -> Pursuit {
        Pursuit {
            aim,
            mode: Some(aim.mode()),
            due,
            run_up: None,
        }
    }

    fn is_running_up(&self) -> bool {
        self.run_up.is_some_and(|left| left > 0)
    }
}

enum Arrival {
    Pause(Pause),
    /// A read has found no input. Unless the run has moved, it is the one that it was paused at.
    Read {
        has_moved: bool,
    },
}

/// Why the run paused.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pause {
    pub note: String,
    /// The break instruction that led here.
    pub break_pc: Option<u32>,
    /// The watched variable that was bound.
    pub bound: Option<super::breakpoints::Instance>,
}

impl Pause {
    pub const INTERRUPTED: &str = super::view::Stop::INTERRUPTED;

    pub fn noting(note: impl Into<String>) -> Pause {
        Pause {
            note: note.into(),
            ..Pause::default()
        }
    }

    pub fn at_spypoint() -> Pause {
        Pause::noting("spypoint")
    }

    pub fn is_interrupt(&self) -> bool {
        self.note == Pause::INTERRUPTED
    }
}

impl Debugger {
    pub(super) fn set_out(&mut self, aim: Aim) {
        self.painter.head = Some(self.run.head.clone());
        self.breakpoints
            .find_watched(&mut self.run, &mut self.painter);
        (self.pursuit, self.awaited) = (Some(Pursuit::new(aim, None)), None);
    }

    /// Changes the course of the run, and pauses at the port that follows.
    pub(super) fn steer(&mut self, order: Order) -> Result<(), String> {
        if let Some(objection) = self.run.driver.objection(&order) {
            return Err(objection);
        }
        self.start_new_future(self.run.number());
        self.note_steering(&order);
        self.stack.forget();
        self.run.driver.actions.command = order;
        (self.pursuit, self.awaited) =
            (Some(Pursuit::new(Aim::Creep, Some(Pause::default()))), None);
        Ok(())
    }

    pub(super) fn pursue(&mut self) {
        let deadline = Instant::now() + SLICE;
        while let Some(mut pursuit) = self.pursuit.take() {
            match self.take_step(&mut pursuit) {
                Some(Arrival::Pause(pause)) => return self.arrive(pause),
                Some(Arrival::Read { has_moved }) => return self.meet_read(&pursuit, has_moved),
                None => self.pursuit = Some(pursuit),
            }
            if self.must_report || Instant::now() >= deadline {
                return self.show_new_files();
            }
        }
    }

    fn filter_for(&self, pursuit: &Pursuit) -> Filter {
        let breakpoints = match pursuit.aim {
            Aim::Nodebug => Filter::default(),
            aim => self.breakpoints.filter(aim.heeds_spypoints()),
        };
        let own = Filter {
            uncaught: !self.is_loading(),
            ..Filter::default()
        };
        breakpoints.or(&match pursuit.aim {
            _ if pursuit.due.is_some() || pursuit.is_running_up() => Filter {
                from_event: 0,
                ..own
            },
            Aim::Creep | Aim::Leave(_) => Filter {
                from_event: 0,
                ..own
            },
            Aim::Skip(invocation) => Filter {
                up_to_invocation: invocation,
                ..own
            },
            Aim::Leap | Aim::Zip | Aim::Nodebug => own,
        })
    }

    /// Runs to the next thing that may matter, and tells whether to pause there.
    fn take_step(&mut self, pursuit: &mut Pursuit) -> Option<Arrival> {
        let (is_new, was_due) = (self.history.is_present(&self.run), pursuit.due.is_some());
        match pursuit.mode.take_if(|_| is_new) {
            Some(mode) => self.history.choose_mode(&mut self.run, mode),
            None => self.history.obey(&mut self.run),
        }
        let machine = &mut self.run.driver.machine;
        self.breakpoints.arm(machine);
        machine.limits.alarm = machine.counters.inferences + STRIDE;
        let (mode, number, abandoned) = (
            self.run.driver.actions.mode,
            self.run.number(),
            self.run.driver.machine.counters.abandoned,
        );
        if !mode.builds_boxes() {
            self.stack.forget();
        }
        let (wanted, read) = (self.filter_for(pursuit), self.pending_read());
        let event = self.history.step(&mut self.run, &wanted);
        self.painter.head = Some(self.run.head.clone());
        if is_new && self.run.driver.machine.counters.abandoned != abandoned {
            // An interrupt has cut a hook short, which no replay would do again.
            self.history.branch(&self.run, number);
        }
        if mode != self.run.driver.actions.mode {
            self.follow_mode(pursuit, is_new);
        }
        let has_landed =
            self.run.number() > number && is_landing(&self.history, self.run.number(), event);
        if is_new && matches!(event, Event::Answer { .. } | Event::Ended(_)) {
            self.conclude();
        }
        if event == Event::Interrupted && !has_landed || self.take_interrupt() {
            // A second interrupt ends the run-up, which must never start over.
            let is_repeat = pursuit
                .due
                .replace(Pause::noting(Pause::INTERRUPTED))
                .is_some_and(|due| due.is_interrupt());
            pursuit.run_up = if is_repeat {
                Some(0)
            } else {
                self.needs_run_up().then_some(INTERRUPT_RUN_UP)
            };
        }
        let machine = &self.run.driver.machine;
        if pursuit.run_up.is_none()
            && machine.stack_bytes() + OVERFLOW_MARGIN > machine.limits.stack_bytes
        {
            pursuit.run_up = self.needs_run_up().then_some(OVERFLOW_RUN_UP);
        }
        let pause = match event {
            Event::Port(port) => self.meet(pursuit, port, is_new),
            Event::Answer { .. } | Event::Ended(_) | Event::Overflow => Some(Pause::default()),
            _ if has_landed => Some(Pause::default()),
            Event::AwaitsInput => {
                return Some(Arrival::Read {
                    has_moved: self.pending_read() != read,
                });
            }
            Event::Uncaught if is_new && !self.has_box_to_leave() => {
                Some(self.pause_between_ports(Pause::default()))
            }
            Event::Uncaught => {
                pursuit.due = Some(Pause::default());
                None
            }
            Event::Alarm if is_new && was_due => pursuit
                .due
                .take_if(|due| due.is_interrupt())
                .map(|due| self.pause_between_ports(due)),
            Event::Requested if self.is_reload_refused() => {
                self.run.driver.finish(false);
                Some(Pause::default())
            }
            Event::Requested => {
                self.sync_files();
                None
            }
            Event::Alarm | Event::Interrupted => None,
        };
        if pursuit.due.is_some() && !self.run.driver.actions.mode.builds_boxes() {
            pursuit.mode = Some(Mode::Debug);
        }
        pause.map(Arrival::Pause)
    }

    /// What tells one read that has found no input from another.
    fn pending_read(&self) -> Option<(u64, u64)> {
        let driver = &self.run.driver;
        (driver.event() == Event::AwaitsInput).then(|| {
            (
                driver.machine.counters.inferences,
                self.run.head.position().written,
            )
        })
    }

    fn meet_read(&mut self, pursuit: &Pursuit, has_moved: bool) {
        if self.is_reloading_unseen() {
            return self.withdraw_own_reload();
        }
        self.await_input(pursuit.aim, has_moved);
        if pursuit.due.as_ref().is_some_and(Pause::is_interrupt) {
            self.stop_awaiting_input();
        } else {
            self.report(Report::AwaitsInput);
        }
    }

    fn needs_run_up(&self) -> bool {
        self.run.driver.actions.mode.builds_boxes()
            && self.history.distance_to(self.run.number()) > LONG_REPLAY
    }

    /// The program has set the mode, by `trace/0` or by an action.
    fn follow_mode(&self, pursuit: &mut Pursuit, is_new: bool) {
        let is_pin = || self.history.stretch_start(self.run.number()) == Some(self.run.number());
        pursuit.aim = match self.run.driver.actions.mode {
            Mode::Trace if is_new || !is_pin() => Aim::Creep,
            _ if is_new && pursuit.aim == Aim::Creep => Aim::Leap,
            _ => pursuit.aim,
        };
    }

    fn meet(&mut self, pursuit: &mut Pursuit, port: Port, is_new: bool) -> Option<Pause> {
        let hit = if pursuit.aim == Aim::Nodebug {
            None
        } else {
            self.judge(pursuit, is_new)
        };
        if port == Port::Break {
            pursuit.due = hit.or(pursuit.due.take());
            return None;
        }
        let is_running_up = pursuit.is_running_up();
        if pursuit.aim == Aim::Creep || is_running_up || pursuit.due.is_some() {
            self.note_entry();
            pursuit.run_up = pursuit.run_up.map(|left| left.saturating_sub(1));
        }
        let (driver, event) = (&self.run.driver, Event::Port(port));
        // In the past one can step through what a tracer hook has answered.
        let is_answered = driver.intercepted
            && if is_new {
                !driver.is_asking()
            } else {
                driver.actions.passes_port()
            };
        let level = driver.machine.frames()[driver.machine.current_frame()].level;
        let is_there = match pursuit.aim {
            Aim::Creep => is_stop(&self.settings, event) && !is_answered,
            Aim::Skip(invocation) => {
                boxes::ends_skip(&driver.machine, port, invocation) && port_of(event).is_some()
            }
            Aim::Leave(left) => {
                (level < left || level == left && port == Port::Call)
                    && is_stop(&self.settings, event)
            }
            Aim::Leap | Aim::Zip | Aim::Nodebug => false,
        };
        let is_shown = port_of(event).is_some();
        let waits = |due: &Pause| {
            due.break_pc.is_none() && due.is_interrupt() && (port == Port::Unify || is_running_up)
        };
        let pause = pursuit
            .due
            .take_if(|due| is_shown && !waits(due))
            .or(hit)
            .or_else(|| match () {
                () if driver.is_asking()
                    && pursuit.aim.heeds_spypoints()
                    && pursuit.aim != Aim::Creep =>
                {
                    Some(Pause::at_spypoint())
                }
                () => (is_there || driver.is_asking() && pursuit.aim == Aim::Creep)
                    .then(Pause::default),
            });
        if pause.is_none()
            && is_new
            && driver.intercepted
            && driver.actions.show.method != Method::Silent
        {
            let (line, _) = self
                .run
                .head
                .capturing(|| line::shown_line(&mut self.run.driver, port));
            self.log(&line);
            self.must_report = true;
        }
        pause
    }

    /// Asks the user's breakpoints.
    fn judge(&mut self, pursuit: &mut Pursuit, is_new: bool) -> Option<Pause> {
        let (pass, effects) = (
            if is_new { Pass::Present } else { Pass::Past },
            self.run.driver.machine.effects(),
        );
        let verdict = self.breakpoints.judge(
            &mut self.run,
            &mut self.painter,
            pass,
            pursuit.aim.heeds_spypoints(),
        );
        // A line for Output has to come before what the program writes next.
        self.must_report |= !verdict.logs.is_empty();
        let event = self.run.number() + u64::from(!self.run.driver.event().is_numbered());
        self.reports.extend(
            verdict
                .logs
                .into_iter()
                .map(|text| Report::Log { event, text }),
        );
        if verdict.needs_boxes && !self.run.driver.actions.mode.builds_boxes() {
            pursuit.mode = Some(Mode::Debug);
        }
        if verdict.keeps_box {
            self.keep_box();
        }
        if self.run.driver.machine.effects() != effects {
            let is_at_event = self.run.driver.event().is_numbered();
            self.history
                .branch(&self.run, self.run.number() - u64::from(is_at_event));
        }
        verdict.pause
    }

    /// A call that the user stops at while zipping gets to keep its box.
    fn keep_box(&mut self) {
        let driver = &mut self.run.driver;
        if driver.actions.command == Order::Flit && !driver.intercepted {
            driver.actions.command = Order::Proceed;
        }
    }

    /// Whether the exception that was just thrown will have an Exception port before any frame of
    /// the user's is lost.
    fn has_box_to_leave(&mut self) -> bool {
        self.look(|scene| {
            scene
                .shown_frame(scene.machine.current_frame())
                .is_some_and(|frame| boxes::box_frame(scene.machine, frame).is_some())
        })
    }

    /// Gives a moment that is no event a number, so that it can be come back to.
    fn pause_between_ports(&mut self, pause: Pause) -> Pause {
        self.history.branch(&self.run, self.run.number());
        self.run.driver.number_this_moment();
        pause
    }

    /// Tells of an answer or of the end, when it happens for the first time.
    fn conclude(&mut self) {
        if self.is_loading() {
            return;
        }
        if let Some(answer) = self.look(|scene| scene.answer()) {
            let is_cut_short = matches!(answer.outcome, Outcome::Aborted | Outcome::Error);
            self.report(Report::Answer(answer));
            if is_cut_short {
                self.tell_of_unfinished_files();
            }
        }
    }

    fn arrive(&mut self, pause: Pause) {
        let event = self.run.driver.event();
        if self.is_loading()
            && (self.run.driver.depth() == 0
                || matches!(event, Event::Answer { .. } | Event::Ended(_)))
        {
            return self.finish_loading();
        }
        if self.is_reloading_unseen() && pause.is_interrupt() {
            return self.withdraw_own_reload();
        }
        // Whoever steps through a reload can answer its reads.
        self.history.journal_mut().refuses_input = false;
        if self.history.is_present(&self.run) {
            self.keep_box();
            self.settle_in_present();
            self.sync_files();
            self.resume_postponed_reloads(false);
        }
        if self.is_loading() && pause != Pause::default() {
            self.notice(
                Severity::Info,
                "Paused while loading: a query runs once that has ended or is aborted",
            );
        }
        self.breakpoints.end_run_to();
        self.pause(pause);
    }

    /// Prepares a run that pauses at its newest event for the user's going back from it.
    pub(super) fn settle_in_present(&mut self) {
        self.history.pin(&mut self.run);
        self.note_open_files();
    }

    pub(super) fn pause(&mut self, pause: Pause) {
        if pause.break_pc.is_some() {
            self.trace.note_break(self.run.number());
        }
        (self.paused, self.pursuit, self.awaited) = (pause, None, None);
        self.selector.clear();
        self.painter.head = Some(self.run.head.clone());
        self.note_entry();
        self.take_interrupt();
    }
}
