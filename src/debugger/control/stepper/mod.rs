//! Going forward: where a command wants the run to go, and when it has got there.
//!
//! The same loop serves the past and the present. Only in the present does a command set the run's
//! mode.
//!
//! A read that finds no input is a pause like any other, so the panes show it and the user can go
//! back from it. The stepper only remembers where the run was going, to go on by itself once the
//! line has come.

mod step;

pub use step::StepContext;

use super::pause::Pause;
use crate::debugger::inspect::Replayer;
use crate::debugger::runtime::actions::Mode;
use crate::protocol::StopReason;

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

/// Where the run is going, while it runs.
struct StepPlan {
    aim: Aim,
    /// The mode to set on reaching the present.
    mode: Option<Mode>,
    /// A pause that waits for the next event.
    due: Option<Pause>,
    /// Once a run-up has begun: how many of its events are left.
    run_up: Option<u32>,
}

impl StepPlan {
    fn new(aim: Aim, due: Option<Pause>) -> StepPlan {
        StepPlan {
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

/// What a step has come to, if the run cannot simply go on.
pub enum Arrival {
    Pause(Pause),
    /// The query has answered or ended, for the first time.
    Conclusion,
    Read(PendingRead),
    /// The program has set the mode, changed its breakpoints or begun a file. The run goes on
    /// unless it is stopped.
    Request,
}

/// A read has found no input.
pub struct PendingRead {
    pub aim: Aim,
    /// False if it is the read that the run was paused at.
    pub has_moved: bool,
    pub is_interrupted: bool,
}

/// Hears of what a run passes without a pause.
pub trait Observer {
    /// The run is at a port whose trace line is likely to be asked for.
    fn pass_port(&mut self, replayer: &mut Replayer);
    /// The run is about to go on without building boxes.
    fn skip_boxes(&mut self);
}

#[derive(Default)]
pub struct Stepper {
    plan: Option<StepPlan>,
    /// Why the run paused last.
    pub paused: Pause,
    /// While it is paused for want of input: where it was going, and the prompt.
    awaited: Option<(Aim, String)>,
}

impl Stepper {
    pub fn is_running(&self) -> bool {
        self.plan.is_some()
    }

    pub fn set_out(&mut self, aim: Aim) {
        (self.plan, self.awaited) = (Some(StepPlan::new(aim, None)), None);
    }

    /// Goes on to the very next port, even one at which creeping does not stop.
    pub fn set_out_for_next_port(&mut self) {
        (self.plan, self.awaited) = (
            Some(StepPlan::new(Aim::Creep, Some(Pause::default()))),
            None,
        );
    }

    pub fn stop(&mut self) {
        (self.plan, self.awaited) = (None, None);
    }

    pub fn pause(&mut self, pause: Pause) {
        self.stop();
        self.paused = pause;
    }

    /// Runs to the next thing that may matter.
    pub fn step(&mut self, context: &mut StepContext) -> Option<Arrival> {
        let arrival = context.take_step(self.plan.as_mut()?);
        if !matches!(arrival, None | Some(Arrival::Request)) {
            self.plan = None;
        }
        arrival
    }

    pub fn await_input(&mut self, aim: Aim, prompt: String) {
        self.awaited = Some((aim, prompt));
    }

    /// While the run is paused for want of input.
    pub fn input_prompt(&self) -> Option<&str> {
        self.awaited.as_ref().map(|(_, prompt)| prompt.as_str())
    }

    /// Where a run that waits for input was going. It waits no more.
    pub fn take_awaiting_aim(&mut self) -> Option<Aim> {
        self.awaited.take().map(|(aim, _)| aim)
    }

    /// Makes a run that waits for input an ordinary paused one. False if it does not wait.
    pub fn stop_awaiting_input(&mut self) -> bool {
        let was_waiting = self.awaited.take().is_some();
        if was_waiting {
            self.paused = Pause::new(
                StopReason::Input,
                "paused before the read: no input has been taken",
            );
        }
        was_waiting
    }
}
