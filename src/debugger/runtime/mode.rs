//! The debugger's mode. It is part of the machine's state, because programs read and set it.

use super::actions::Mode;
use crate::atom;
use crate::builtins::flags;
use crate::machine::Machine;
use crate::term::{Atom, Cell};

#[derive(Clone, Copy, Default)]
pub struct Control {
    pub mode: Mode,
    pub steps_into_libraries: bool,
}

pub fn control(machine: &Machine) -> Control {
    machine.state::<Control>().copied().unwrap_or_default()
}

pub fn mode(machine: &Machine) -> Mode {
    control(machine).mode
}

/// Sets the mode of a machine that is stopped.
pub fn adopt(machine: &mut Machine, mode: Mode) {
    if self::mode(machine) != mode {
        machine.state_mut::<Control>().mode = mode;
        show_in_flags(machine, mode);
    }
}

/// SICStus Prolog's flag `debugging` and SWI-Prolog's `debug` follow the mode.
pub fn show_in_flags(machine: &mut Machine, mode: Mode) {
    let name = if mode.skipped().is_some() {
        Mode::Trace.name()
    } else {
        mode.name()
    };
    flags::set(machine, atom!("debugging"), Atom::new(name).into());
    flags::set(machine, atom!("debug"), Cell::boolean(mode != Mode::Off));
}
