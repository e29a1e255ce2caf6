//! The debugger's mode. It is part of the machine's state, because programs read and set it.

use super::actions::Mode;
use crate::machine::Machine;

#[derive(Clone, Copy, Default)]
pub(super) struct Control {
    pub mode: Mode,
    pub steps_into_libraries: bool,
}

pub(super) fn control(machine: &Machine) -> Control {
    machine.state::<Control>().copied().unwrap_or_default()
}

pub fn mode(machine: &Machine) -> Mode {
    control(machine).mode
}

/// Sets the mode from a built-in. It counts from the next call.
pub fn set_mode(machine: &mut Machine, mode: Mode) {
    adopt(machine, mode);
    machine.request_stop();
}

/// Sets the mode of a machine that is stopped.
pub fn adopt(machine: &mut Machine, mode: Mode) {
    if self::mode(machine) != mode {
        machine.state_mut::<Control>().mode = mode;
    }
}
