//! The states of the main loop, and the reasons for leaving it.
//!
//! Each handler, in `exec` or `tracing`, does one thing and names the next [`Step`]. So the loop
//! can be left between any two steps with a [`Stop`], and entered again later.

use super::{Machine, Port};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Step {
    /// Call the goal of a new query.
    Start,
    /// Run the frame's clause from `pc`.
    Execute,
    /// Start the new frame's predicate.
    Enter,
    Backtrack,
    /// Take the newest choicepoint, whose state is already restored.
    Resume,
    /// Pass a safepoint, if one is due, before the new frame starts.
    Admit,
    /// [`Step::Enter`] for a predicate that may have to be linked, have its meta-arguments
    /// qualified, or run a wrapper.
    Dispatch,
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

/// Why [`Machine::run`] returned. Unless the query is over, calling it again goes on.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stop {
    /// The query has succeeded. Going on looks for the next answer; `more` tells whether there may
    /// be one.
    Answer { more: bool },
    /// The query is over: it failed.
    NoMoreAnswers,
    /// The query is over: [`Machine::pending_exception`] was not caught.
    Error,
    /// The query is over: it called `halt/1`.
    Halt(i32),
    /// An event that the [`super::Filter`] asked for.
    Port(Port),
    /// An exception that nothing will catch was just thrown. The stack is intact.
    Uncaught,
    /// The stacks are over their limit. Going on raises the resource error.
    Overflow,
    /// [`Machine::interrupt`] was set. Like the next two, this comes just before a call starts or
    /// is retried.
    Interrupted,
    /// The inference count reached [`super::Limits::alarm`].
    Alarm,
    /// A built-in called [`Machine::request_stop`].
    Requested,
    /// The current frame's built-in gave [`super::ErrorKind::AwaitsInput`]. Going on calls it
    /// again.
    AwaitsInput,
}

/// What a slow call has worked out about its callee, kept across a pause.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Admission {
    /// The privacy of the call, as a `Privacy`; [`Admission::NEVER`] when it can have no
    /// box.
    pub privacy: u8,
    /// How many of the predicate's wrappers are to run, counted from the innermost.
    pub wrappers: u8,
}

impl Admission {
    pub const NEVER: u8 = u8::MAX;
    pub const ALL_WRAPPERS: u8 = u8::MAX;
}

impl Machine {
    /// Makes `run` return, to go on at `resume` when it is next called.
    pub(super) fn pause(&mut self, stop: Stop, resume: Step) -> Step {
        (self.stop, self.step) = (Some(stop), resume);
        Step::Yield
    }
}
