//! Built-in predicates, by family, and the loader.
//!
//! Each family is a table of Rust functions (see [`crate::machine::Builtin`]). What needs to call
//! goals is written in Prolog: in `library/boot.pl` if every run needs it, else under
//! `library/system/`.
//!
//! Invariants:
//! - This layer knows nothing of the debugger.
//! - The outside is reached only through [`host`], and all other state is the machine's, so a run
//!   can be replayed.

pub mod arguments;
pub mod arithmetic;
pub mod clpfd;
mod compare;
mod control;
pub mod database;
pub mod dialect;
pub mod flags;
mod lists;
pub mod loader;
pub mod plunit;
mod reserved;
mod searches;
pub mod tabling;
mod terms;
mod tries;
pub mod variables;

pub mod dates;
pub mod files;
pub mod format;
pub mod host;
pub mod operators;
pub mod overlay_host;
pub mod read;
pub mod statistics;
pub mod streams;
pub mod system_host;
pub mod text;
pub mod write;

use crate::machine::{BuiltinTable, Machine};

const FAMILIES: &[BuiltinTable] = &[
    arithmetic::BUILTINS,
    clpfd::BUILTINS,
    tabling::BUILTINS,
    flags::BUILTINS,
    // Text, and families that reach the outside.
    dates::BUILTINS,
    files::BUILTINS,
    format::BUILTINS,
    operators::BUILTINS,
    read::BUILTINS,
    statistics::BUILTINS,
    streams::characters::BUILTINS,
    streams::opening::BUILTINS,
    streams::properties::BUILTINS,
    streams::sink::BUILTINS,
    text::classes::BUILTINS,
    text::conversions::BUILTINS,
    text::digests::BUILTINS,
    text::joining::BUILTINS,
    text::patterns::BUILTINS,
    text::slices::BUILTINS,
    write::BUILTINS,
    compare::BUILTINS,
    control::BUILTINS,
    database::clauses::BUILTINS,
    database::declarations::BUILTINS,
    database::modules::BUILTINS,
    database::reflection::BUILTINS,
    lists::BUILTINS,
    plunit::BUILTINS,
    searches::BUILTINS,
    terms::BUILTINS,
    tries::BUILTINS,
    variables::BUILTINS,
];

/// A machine with all built-ins, ready to load a program.
pub fn new_machine(host: Box<dyn host::Host>) -> Machine {
    let mut machine = Machine::default();
    for (name, arity, builtin) in FAMILIES.iter().chain(&loader::FAMILIES).copied().flatten() {
        machine.database.define_builtin(name, *arity, *builtin);
    }
    host::connect(&mut machine, host);
    control::install(&mut machine);
    flags::install(&mut machine);
    machine.weigh_state(streams::Streams::copy_bytes);
    tabling::install(&mut machine);
    tries::install(&mut machine);
    loader::boot(&mut machine);
    reserved::mark(&mut machine);
    machine.heap.cells.clear();
    machine
}
