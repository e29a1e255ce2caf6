//! One step of a run that is under way: run to the next event that may matter, and decide whether
//! to pause there.
//!
//! A *run-up* passes the last events before a pause one by one, so that their trace lines need no
//! long replay.

use super::{Aim, Arrival, Observer, PendingRead, StepPlan};
use crate::debugger::control::breakpoints::{Breakpoints, Pass};
use crate::debugger::control::outbox::Outbox;
use crate::debugger::control::pause::Pause;
use crate::debugger::inspect::{Replayer, is_landing};
use crate::debugger::runtime::actions::{Method, Mode};
use crate::debugger::runtime::event::Event;
use crate::debugger::runtime::{boxes, port_line};
use crate::machine::{Filter, Port};
use crate::protocol::{Report, Settings};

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

/// What a step borrows.
pub struct StepContext<'a> {
    pub replayer: &'a mut Replayer,
    pub breakpoints: &'a mut Breakpoints,
    pub outbox: &'a mut Outbox,
    pub observer: &'a mut dyn Observer,
    pub settings: &'a Settings,
    /// Whether the run is the loading of a file, which reports its uncaught exceptions itself.
    pub is_loading: bool,
}

/// How the run stood before a step.
struct Before {
    /// Whether the step makes new events, and does not repeat old ones.
    is_new: bool,
    was_due: bool,
    number: u64,
    read: Option<(u64, u64)>,
}

impl StepContext<'_> {
    pub(super) fn take_step(&mut self, plan: &mut StepPlan) -> Option<Arrival> {
        let before = Before {
            is_new: self.replayer.is_present(),
            was_due: plan.due.is_some(),
            number: self.replayer.number(),
            read: self.pending_read(),
        };
        self.set_mode(plan, before.is_new);
        let event = self.run_on(plan, &before);
        let number = self.replayer.number();
        let has_landed =
            number > before.number && is_landing(&self.replayer.history, number, event);
        if event == Event::Interrupted && !has_landed || self.replayer.take_interrupt() {
            self.heed_interrupt(plan);
        }
        self.foresee_overflow(plan);
        let arrival = self.meet_event(plan, event, has_landed, &before);
        // A pause that is due needs a port to happen at.
        if plan.due.is_some() && !self.mode().builds_boxes() {
            plan.mode = Some(Mode::Debug);
        }
        arrival
    }

    fn mode(&self) -> Mode {
        self.replayer.run.driver.actions.mode
    }

    fn set_mode(&mut self, plan: &mut StepPlan, is_new: bool) {
        let Replayer { history, run, .. } = self.replayer;
        match plan.mode.take_if(|_| is_new) {
            Some(mode) => history.choose_mode(run, mode),
            None => history.obey(run),
        }
        if !self.mode().builds_boxes() {
            self.observer.skip_boxes();
        }
    }

    fn run_on(&mut self, plan: &mut StepPlan, before: &Before) -> Event {
        let machine = self.replayer.machine_mut();
        self.breakpoints.arm(machine);
        machine.limits.alarm = machine.counters.inferences + STRIDE;
        let (abandoned, mode, wanted) = (
            machine.counters.abandoned,
            self.mode(),
            self.filter_for(plan),
        );
        let event = self.replayer.history.step(&mut self.replayer.run, &wanted);
        if before.is_new && self.replayer.machine().counters.abandoned != abandoned {
            // An interrupt has cut a hook short, which no replay would do again.
            self.replayer.branch(before.number);
        }
        if mode != self.mode() {
            self.follow_mode(plan, before.is_new);
        }
        event
    }

    fn filter_for(&self, plan: &StepPlan) -> Filter {
        let breakpoints = match plan.aim {
            Aim::Nodebug => Filter::default(),
            aim => self.breakpoints.filter(aim.heeds_spypoints()),
        };
        let own = Filter {
            uncaught: !self.is_loading,
            ..Filter::default()
        };
        breakpoints.or(&match plan.aim {
            _ if plan.due.is_some() || plan.is_running_up() => Filter {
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

    /// The program has set the mode, by `trace/0` or by an action.
    fn follow_mode(&self, plan: &mut StepPlan, is_new: bool) {
        let number = self.replayer.number();
        let is_pin = || self.replayer.history.stretch_start(number) == Some(number);
        plan.aim = match self.mode() {
            Mode::Trace if is_new || !is_pin() => Aim::Creep,
            _ if is_new && plan.aim == Aim::Creep => Aim::Leap,
            _ => plan.aim,
        };
    }

    fn heed_interrupt(&self, plan: &mut StepPlan) {
        // A second interrupt ends the run-up, which must never start over.
        let is_repeat = plan
            .due
            .replace(Pause::at_interrupt())
            .is_some_and(|due| due.is_interrupt());
        plan.run_up = if is_repeat {
            Some(0)
        } else {
            self.needs_run_up().then_some(INTERRUPT_RUN_UP)
        };
    }

    fn foresee_overflow(&self, plan: &mut StepPlan) {
        let machine = self.replayer.machine();
        if plan.run_up.is_none()
            && machine.stack_bytes() + OVERFLOW_MARGIN > machine.limits.stack_bytes
        {
            plan.run_up = self.needs_run_up().then_some(OVERFLOW_RUN_UP);
        }
    }

    fn needs_run_up(&self) -> bool {
        self.mode().builds_boxes()
            && self.replayer.history.distance_to(self.replayer.number()) > LONG_REPLAY
    }

    /// `has_landed` tells that the run stands at a new event number, even if this kind of event has
    /// none of its own.
    fn meet_event(
        &mut self,
        plan: &mut StepPlan,
        event: Event,
        has_landed: bool,
        before: &Before,
    ) -> Option<Arrival> {
        let pause = match event {
            Event::Port(port) => self.meet_port(plan, port, before.is_new)?,
            Event::Answer { .. } | Event::Ended(_) if before.is_new => {
                return Some(Arrival::Conclusion);
            }
            Event::Answer { .. } | Event::Ended(_) | Event::Overflow => Pause::default(),
            _ if has_landed => Pause::default(),
            Event::AwaitsInput => {
                return Some(Arrival::Read(PendingRead {
                    aim: plan.aim,
                    has_moved: self.pending_read() != before.read,
                    is_interrupted: plan.due.as_ref().is_some_and(Pause::is_interrupt),
                }));
            }
            Event::Uncaught if before.is_new && !self.has_box_to_leave() => {
                self.replayer.number_this_moment();
                Pause::default()
            }
            Event::Uncaught => {
                plan.due = Some(Pause::default());
                return None;
            }
            // An interrupt has waited a whole stride for a port.
            Event::Alarm if before.is_new && before.was_due => {
                let due = plan.due.take_if(|due| due.is_interrupt())?;
                self.replayer.number_this_moment();
                due
            }
            Event::Requested => return Some(Arrival::Request),
            Event::Alarm | Event::Interrupted => return None,
        };
        Some(Arrival::Pause(pause))
    }

    /// What tells one read that has found no input from another.
    fn pending_read(&self) -> Option<(u64, u64)> {
        let (machine, cursor) = (self.replayer.machine(), &self.replayer.run.cursor);
        (self.replayer.event() == Event::AwaitsInput)
            .then(|| (machine.counters.inferences, cursor.position().written))
    }

    /// Whether the exception that was just thrown will have an Exception port before any frame of
    /// the user's is lost.
    fn has_box_to_leave(&mut self) -> bool {
        self.replayer.look(|inspector| {
            let frame = inspector.shown_frame(inspector.machine.current_frame());
            frame.is_some_and(|frame| boxes::box_frame(inspector.machine, frame).is_some())
        })
    }

    fn meet_port(&mut self, plan: &mut StepPlan, port: Port, is_new: bool) -> Option<Pause> {
        let hit = if plan.aim == Aim::Nodebug {
            None
        } else {
            self.ask_breakpoints(plan, is_new)
        };
        if port == Port::Break {
            plan.due = hit.or(plan.due.take());
            return None;
        }
        let was_running_up = plan.is_running_up();
        if plan.aim == Aim::Creep || was_running_up || plan.due.is_some() {
            self.observer.pass_port(self.replayer);
            plan.run_up = plan.run_up.map(|left| left.saturating_sub(1));
        }
        let is_shown = Event::Port(port).shown_port().is_some();
        let waits = |due: &Pause| {
            due.break_pc.is_none() && due.is_interrupt() && (port == Port::Unify || was_running_up)
        };
        let due = plan.due.take_if(|due| is_shown && !waits(due));
        let pause = due
            .or(hit)
            .or_else(|| self.pause_for_aim(plan.aim, port, is_new));
        if pause.is_none() && is_new {
            self.log_programs_line(port);
        }
        pause
    }

    /// A pause because the command has got there, or because the program leaves the port to the
    /// user.
    fn pause_for_aim(&self, aim: Aim, port: Port, is_new: bool) -> Option<Pause> {
        let (driver, event) = (&self.replayer.run.driver, Event::Port(port));
        if driver.is_asking() && aim.heeds_spypoints() {
            return Some(if aim == Aim::Creep {
                Pause::default()
            } else {
                Pause::at_spypoint()
            });
        }
        // In the past one can step through what a tracer hook has answered.
        let is_answered = driver.intercepted && (is_new || driver.actions.passes_port());
        let level = driver.machine.frames()[driver.machine.current_frame()].level;
        let is_there = match aim {
            Aim::Creep => event.is_stop(self.settings) && !is_answered,
            Aim::Skip(invocation) => {
                boxes::ends_skip(&driver.machine, port, invocation) && event.shown_port().is_some()
            }
            Aim::Leave(left) => {
                (level < left || level == left && port == Port::Call)
                    && event.is_stop(self.settings)
            }
            Aim::Leap | Aim::Zip | Aim::Nodebug => false,
        };
        is_there.then(Pause::default)
    }

    /// Sends Output the trace line that a spec or hook has asked for at a port that is passed.
    fn log_programs_line(&mut self, port: Port) {
        let run = &mut self.replayer.run;
        if run.driver.intercepted && run.driver.actions.show.method != Method::Silent {
            let (line, _) = run
                .cursor
                .capturing(|| port_line::shown_line(&mut run.driver, port));
            self.outbox.log(run.number(), &line);
            self.outbox.is_urgent = true;
        }
    }

    /// Asks the user's breakpoints.
    fn ask_breakpoints(&mut self, plan: &mut StepPlan, is_new: bool) -> Option<Pause> {
        let (pass, effects) = (
            if is_new { Pass::Present } else { Pass::Past },
            self.replayer.machine().effects(),
        );
        let Replayer { run, cache, .. } = self.replayer;
        let verdict = self
            .breakpoints
            .judge(run, cache, pass, plan.aim.heeds_spypoints());
        let (number, is_at_event) = (self.replayer.number(), self.replayer.event().is_numbered());
        for text in verdict.logs {
            self.outbox.report_urgently(Report::Log {
                event: number + u64::from(!is_at_event),
                text,
            });
        }
        if verdict.needs_boxes && !self.mode().builds_boxes() {
            plan.mode = Some(Mode::Debug);
        }
        if verdict.keeps_box {
            self.replayer.run.driver.keep_box();
        }
        if self.replayer.machine().effects() != effects {
            self.replayer.branch(number - u64::from(is_at_event));
        }
        verdict.pause
    }
}
