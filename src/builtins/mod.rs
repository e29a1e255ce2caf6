//! Built-in predicates, by family, and the loader.
//!
//! Each family is a table of Rust functions (see [`crate::machine::Builtin`]). What needs to call goals is written in
//! Prolog: in `library/boot.pl` if every run needs it, else under `library/system/`.
//!
//! Invariants:
//! - This layer knows nothing of the debugger.
//! - The outside is reached only through [`host`], and all other state is the machine's, so a run can be replayed.

pub mod arguments;
pub mod arithmetic;
pub mod clpfd;
pub mod dialect;
pub mod flags;
pub mod tabling;

pub mod host;
pub mod system_host;

use std::cell::RefCell;
use std::rc::Rc;

use crate::machine::{BuiltinTable, Machine};

const FAMILIES: &[BuiltinTable] = &[
    arithmetic::BUILTINS,
    clpfd::BUILTINS,
    tabling::BUILTINS,
    flags::BUILTINS,
    // Families that reach the outside.
];

/// A machine with all built-ins, ready to load a program.
pub fn new_machine(host: Box<dyn host::Host>) -> Machine {
    let mut machine = Machine::default();
    for (name, arity, builtin) in FAMILIES.iter().copied().flatten() {
        machine.database.define_builtin(name, *arity, *builtin);
    }
    machine.state_mut::<host::Door>().0 = Some(Rc::new(RefCell::new(host)));
    flags::install(&mut machine);
    machine
}
