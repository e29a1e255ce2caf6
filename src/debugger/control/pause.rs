//! Why a run is paused.

use crate::debugger::inspect::Inspector;
use crate::debugger::runtime::event::Event;
use crate::machine::{Activation, Port};
use crate::protocol::StopReason;
use crate::term::{Atom, Cell};

/// The status bar has room for little more.
const VALUE_WIDTH: usize = 24;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pause {
    pub reason: StopReason,
    /// The reason in words. A plain step has none.
    pub note: String,
    /// The break instruction that led here.
    pub break_pc: Option<u32>,
    /// The watched variable that was bound.
    pub bound: Option<Instance>,
}

impl Pause {
    pub fn new(reason: StopReason, note: impl Into<String>) -> Pause {
        Pause {
            reason,
            note: note.into(),
            ..Pause::default()
        }
    }

    pub fn at_interrupt() -> Pause {
        Pause::new(StopReason::Interrupt, "interrupted")
    }

    /// At a spypoint or hook of the program's.
    pub fn at_spypoint() -> Pause {
        Pause::new(StopReason::Spypoint, "spypoint")
    }

    pub fn is_interrupt(&self) -> bool {
        self.reason == StopReason::Interrupt
    }

    /// The reason for this pause at an event. Some events are a reason themselves, however the run
    /// came to them.
    pub fn reason_at(&self, event: Event) -> StopReason {
        match event {
            _ if self.is_interrupt() => StopReason::Interrupt,
            Event::Port(Port::Exception) | Event::Uncaught => StopReason::Exception,
            Event::Overflow => StopReason::StackOverflow,
            Event::AwaitsInput => StopReason::Input,
            Event::Interrupted if self.reason == StopReason::Step => StopReason::Interrupt,
            _ => self.reason,
        }
    }
}

/// A watched variable in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instance {
    pub activation: Activation,
    /// Its name in the clause.
    pub name: Atom,
    /// What it was when it was last seen unbound. Only the serial number stays good.
    pub unbound: Option<Cell>,
}

impl Instance {
    /// Says that it has been bound, under the name that the panes have for it.
    pub fn binding_note(&self, inspector: &mut Inspector) -> String {
        let (name, frame) = (self.name.text(), self.activation.frame);
        let shown = self.unbound.map_or(name.to_owned(), |variable| {
            inspector.name_of_bound(variable, self.name)
        });
        let value = inspector
            .variables_of(self.activation)
            .into_iter()
            .find(|(other, _)| *other == self.name);
        match value.and_then(|(_, value)| value).filter(|_| shown != name) {
            Some(value) => {
                let value = inspector.term(value, VALUE_WIDTH);
                format!(
                    "{shown} was bound to {value} ({name} in {})",
                    inspector.owner_title(frame, VALUE_WIDTH)
                )
            }
            None => format!("{name} was bound"),
        }
    }
}
