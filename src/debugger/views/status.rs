//! Where the run stands, for the status bar.

use super::Views;
use crate::debugger::control::pause::Pause;
use crate::debugger::runtime::event::Event;
use crate::machine::Port as MachinePort;
use crate::protocol::{Port, State, Stop, as_sentences};
use crate::term::Cell;

impl Views<'_> {
    pub(super) fn state(&mut self) -> State {
        /// The status bar has room for little more.
        const BALL_WIDTH: usize = 24;
        let event = self.replayer.event();
        let (port, note) = match (event, self.replayer.outcome()) {
            (_, Some(outcome)) => return State::Ended(outcome),
            (Event::Answer { .. }, _) => return State::Answered,
            (Event::Port(MachinePort::Exception) | Event::Uncaught, _) => {
                (Port::Exception, self.exception_note())
            }
            (Event::Overflow, _) => (Port::Call, self.overflow_note()),
            (Event::AwaitsInput, _) => (Port::Call, String::new()),
            (Event::Interrupted, _) => (Port::Call, Pause::at_interrupt().note),
            (Event::Port(MachinePort::Commit { .. }), _) => (Port::Cut, String::new()),
            (Event::Port(MachinePort::Next { .. }), _) => (Port::Next, String::new()),
            _ => (
                event.shown_port().unwrap_or(Port::Call),
                self.replayer.look(|inspector| inspector.solver_note()),
            ),
        };
        let note = match self.paused.bound {
            Some(instance) => self
                .replayer
                .look(|inspector| instance.binding_note(inspector)),
            None if self.paused.note.is_empty() => note,
            None => self.paused.note.clone(),
        };
        let reason = self.paused.reason_at(event);
        State::Paused(match self.paused.break_pc {
            // A breakpoint on a head has no port of its own to show, unless Unify is visible.
            Some(pc) if !self.settings.visible.contains(&port) => Stop {
                reason,
                port: Port::Break,
                hook_port: format!("break({pc})"),
                note,
            },
            _ => Stop {
                reason,
                port,
                hook_port: self
                    .replayer
                    .look(|inspector| inspector.hook_port(BALL_WIDTH)),
                note,
            },
        })
    }

    fn exception_note(&mut self) -> String {
        let number = self.replayer.number();
        if self
            .cache
            .message
            .as_ref()
            .is_none_or(|(event, _)| *event != number)
        {
            let message = self.replayer.look(|inspector| {
                let ball = inspector.machine.pending_exception().unwrap_or(Cell::NIL);
                let fate = if inspector.machine.catcher_of(ball).is_some() {
                    ""
                } else {
                    "uncaught: "
                };
                format!("{fate}{}", as_sentences(&inspector.message(ball)))
            });
            self.cache.message = Some((number, message));
        }
        self.cache
            .message
            .clone()
            .map(|(_, message)| message)
            .unwrap_or_default()
    }

    fn overflow_note(&self) -> String {
        let limit = self.replayer.machine().limits.stack_bytes >> 20;
        format!("stack limit ({limit} MB) exceeded; going on raises a resource error")
    }
}
