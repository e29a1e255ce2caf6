//! Where a port is offered to the program's hooks and breakpoint specs, before the user hears of it.
//!
//! All that is decided here follows from the machine's state alone, so a replay decides the same again.

use super::actions::{Actions, Mode};
use super::control::set_mode;
use super::view::{Breakpoint, BreakpointRow};
use crate::machine::{BuiltinTable, Machine, Port};

/// The ports that must be offered, besides every port in trace mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interest {
    /// Every call gets a box and every port is offered, whatever the mode.
    pub every_port: bool,
    /// The ports of predicates that are marked as spied.
    pub spypoints: bool,
    /// Break ports. The user's own break instructions come too, and must be left alone.
    pub breaks: bool,
}

const BUILTINS: BuiltinTable = &[
    ("trace", 0, |machine, _| switch(machine, Mode::Trace)),
    ("gtrace", 0, |machine, _| switch(machine, Mode::Trace)),
    ("debug", 0, |machine, _| switch(machine, Mode::Debug)),
    ("notrace", 0, |machine, _| switch(machine, Mode::Off)),
    ("nodebug", 0, |machine, _| switch(machine, Mode::Off)),
];

fn switch(machine: &mut Machine, mode: Mode) -> crate::machine::Solved {
    set_mode(machine, mode);
    Ok(true)
}

/// Defines the debugger's predicates.
pub fn install(machine: &mut Machine) {
    for (name, arity, builtin) in BUILTINS {
        machine.database.define_builtin(name, *arity, *builtin);
    }
}

/// Asked each time the machine goes on. A built-in that changes the answer calls [`Machine::request_stop`].
pub fn interest(_machine: &Machine, _mode: Mode) -> Interest {
    Interest::default()
}

/// Sets the action variables, which come as [`Actions::quiet`]. True if a hook or a breakpoint had a say, and false
/// if they only follow from the mode and the leash.
pub fn offer(_machine: &mut Machine, _port: Port, _actions: &mut Actions) -> bool {
    false
}

/// The breakpoints that live in the machine. Their ids must be below [`super::FIRST_OWN_ID`].
pub fn rows(_scene: &mut super::Scene) -> Vec<BreakpointRow> {
    Vec::new()
}

/// Adds a breakpoint whose target is a spec, or with an id changes one of [`rows`]. An error changes nothing.
pub fn set_row(_machine: &mut Machine, _id: Option<usize>, _breakpoint: &Breakpoint) -> Result<(), String> {
    Err("Breakpoint specs are not available in this version".into())
}

pub fn remove_row(_machine: &mut Machine, _id: usize) {}
