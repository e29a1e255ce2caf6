//! The debugger: boxes, modes, breakpoints, history and explanations.

pub mod actions;
pub mod boxes;
pub mod control;
pub mod driver;
pub mod intercept;
pub mod scene;
pub mod trace_line;
pub mod view;

pub use scene::Scene;

use crate::builtins::host::Host;
use crate::machine::Machine;

/// The id of the first breakpoint that is set from outside the program. Lower ids are the program's.
pub const FIRST_OWN_ID: usize = 1 << 30;

/// A machine with all built-ins, the debugger's included.
pub fn new_machine(host: Box<dyn Host>) -> Machine {
    let mut machine = crate::builtins::new_machine(host);
    intercept::install(&mut machine);
    machine
}
