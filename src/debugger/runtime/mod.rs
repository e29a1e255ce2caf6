//! Runs a query as the mode and the program's own hooks and breakpoints say. It keeps no history
//! and builds no views.
//!
//! Keys, console commands, spec actions and hook actions all become the three action variables of
//! [`actions`], which the [`driver`] carries out.
//!
//! Invariant: all state here is inside the machine or the driver, so a checkpoint covers it.

pub mod actions;
pub mod boxes;
pub mod callback;
pub mod context;
pub mod driver;
pub mod event;
pub mod hooks;
pub mod intercept;
pub mod mode;
pub mod port_line;
pub mod ports;
pub mod reading;
pub mod specs;
pub mod switches;
pub mod trace_line;

use crate::builtins::host::Host;
use crate::machine::Machine;

/// A machine with all built-ins, the debugger's included.
pub fn new_machine(host: Box<dyn Host>) -> Machine {
    let mut machine = crate::builtins::new_machine(host);
    intercept::install(&mut machine);
    machine
}
