//! What a run can stop at, and which of those stops the user sees.

use crate::machine::Port;
use crate::protocol::{self, Outcome, Settings};

/// Why [`Driver::run`](super::driver::Driver::run) returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Port(Port),
    /// Running on looks for the next answer.
    Answer {
        more: bool,
    },
    /// The query is over. After [`Outcome::Error`] the machine has the pending exception.
    Ended(Outcome),
    /// The stacks are full. Running on raises the resource error.
    Overflow,
    /// An exception that nothing will catch was just thrown.
    Uncaught,
    Interrupted,
    /// The inference count reached the machine's alarm.
    Alarm,
    /// The program set the mode, or changed its breakpoints.
    Requested,
    /// A read has found no input yet. Running on tries it again.
    AwaitsInput,
}

impl Event {
    /// Whether it has an event number of its own. The others lie between two events.
    pub fn is_numbered(self) -> bool {
        match self {
            Event::Port(port) => port != Port::Break,
            Event::Answer { .. } | Event::Ended(_) | Event::Overflow => true,
            Event::Uncaught
            | Event::Interrupted
            | Event::Alarm
            | Event::Requested
            | Event::AwaitsInput => false,
        }
    }

    /// The port that it is shown as. Some events are only there for the debugger.
    pub fn shown_port(self) -> Option<protocol::Port> {
        let Event::Port(port) = self else { return None };
        Some(match port {
            Port::Call => protocol::Port::Call,
            Port::Unify => protocol::Port::Unify,
            Port::Exit { .. } => protocol::Port::Exit,
            Port::Redo { .. } => protocol::Port::Redo,
            Port::Next { after_redo: false } => protocol::Port::Next,
            Port::Fail => protocol::Port::Fail,
            Port::Exception => protocol::Port::Exception,
            Port::Cut { .. } => protocol::Port::Cut,
            Port::Pruned => protocol::Port::Pruned,
            Port::Block => protocol::Port::Block,
            Port::Unblock => protocol::Port::Unblock,
            Port::Next { after_redo: true } | Port::Commit { .. } | Port::Break => return None,
        })
    }

    /// Whether creeping stops at it.
    pub fn is_stop(self, settings: &Settings) -> bool {
        match self {
            Event::Port(Port::Redo {
                innermost: false, ..
            }) => false,
            Event::Port(_) => self.shown_port().is_some_and(|port| {
                settings.visible.contains(&port) && settings.leashed.contains(&port)
            }),
            _ => true,
        }
    }
}
