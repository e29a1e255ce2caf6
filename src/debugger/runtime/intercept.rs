//! Where a port is offered to the program's hooks and breakpoint specs, before the user hears of
//! it.
//!
//! All that is decided here follows from the machine's state alone, so a replay decides the same
//! again.

use super::actions::{Actions, Mode, Order};
use super::hooks::{self, breaks};
use super::ports;
use super::{callback, specs, switches};
use crate::atom;
use crate::machine::{BuiltinTable, Machine, Port};
use crate::term::Atom;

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

const FAMILIES: [BuiltinTable; 5] = [
    switches::BUILTINS,
    specs::predicates::BUILTINS,
    hooks::SKIPPING_BUILTINS,
    hooks::frames::BUILTINS,
    hooks::breaks::BUILTINS,
];

/// Defines the debugger's predicates, which have no ports themselves.
pub fn install(machine: &mut Machine) {
    for (name, arity, builtin) in FAMILIES.into_iter().flatten() {
        let id = machine.database.define_builtin(name, *arity, *builtin);
        machine.database[id].properties.never_boxed = true;
    }
    switches::install_flags(machine);
}

/// Asked each time the machine goes on. A built-in that changes the answer ends in
/// [`Machine::stop_on_exit`].
pub fn interest(machine: &Machine, mode: Mode) -> Interest {
    let (spypoints, is_generic) = specs::interest(machine, mode);
    let traces_errors = mode == Mode::Debug
        && callback::has_clauses(machine, Atom::USER, atom!("error_exception"), 1);
    Interest {
        every_port: is_generic || traces_errors,
        spypoints,
        breaks: !breaks::all(machine).is_empty(),
    }
}

/// Sets the action variables, which come as [`Actions::silent`]. True if a hook or a breakpoint had
/// a say, and false if they only follow from the mode and the leash.
pub fn offer(machine: &mut Machine, port: Port, actions: &mut Actions) -> bool {
    if port == Port::Break {
        return hooks::answer_break(machine, actions);
    }
    let is_selected = ports::has_line(port) && specs::answer_port(machine, port, actions);
    if is_selected && actions.command == Order::Ask {
        hooks::bypass(machine, false);
    }
    hooks::intercept(machine, port, actions) || is_selected
}

/// Prepares for a query that the user is going to step through.
pub fn begin_stepping(machine: &mut Machine) {
    specs::follow_imports(machine);
    hooks::stop_skipping(machine);
    hooks::bypass(machine, true);
}

/// The mark of the spypoint that was selected at this port.
pub fn mark(machine: &Machine) -> Option<char> {
    specs::selected(machine).map(|entry| entry.spec.kind.mark())
}
