//! The built-in predicates that are written in Rust, and the loader.
//!
//! Each part uses only those above it:
//!
//! | Part | Holds |
//! |-|-|
//! | [`arguments`] | reading an argument, with the error for the wrong kind |
//! | [`host`] | the interface to the outside, and the hosts that serve it |
//! | [`arithmetic`] | `is/2`, the comparisons, evaluable functions, random numbers |
//! | [`dialect`], [`flags`] | each module's operators and quoting; Prolog flags |
//! | [`text`] | atoms, strings and characters |
//! | [`terms`] | type tests, comparison, `functor/3`, sorting, attributed and global variables |
//! | `control` | `call/N`, exceptions, cleanup, `findall/3`, limits |
//! | [`streams`] | the stream table, `open/4`, input and output of characters |
//! | [`term_io`] | `read_term/2`, `write_term/2`, `format/2` |
//! | [`os`] | files, the environment, dates, `statistics/2` |
//! | [`tabling`] | subsystem: the tables of SLG resolution; tries |
//! | [`clpfd`] | subsystem: the solver for constraints over the integers |
//! | `sources` | the record of which file declared what |
//! | [`database`] | `assert/1`, `dynamic/1`, modules, `op/3`, reflection, the autoload index |
//! | [`loader`] | subsystem: loading and reloading files and libraries, and their warnings |
//! | [`testing`] | subsystem: plunit's results and time limits |
//! | `reserved` | which built-ins are ISO's, and which take goals |
//!
//! To add a built-in, write a [`crate::machine::Builtin`] in the file for its subject, and give it
//! a row in that file's `BUILTINS` table. A new file's table also goes into `FAMILIES` below. What
//! needs to call goals is written in Prolog instead: in `library/boot.pl` if every run needs it,
//! else under `library/system/`.
//!
//! Invariants:
//! - This layer knows nothing of the debugger.
//! - The outside is reached only through [`host`], and all other state is the machine's, so a run
//!   can be replayed.

pub mod arguments;
pub mod arithmetic;
pub mod clpfd;
mod control;
pub mod database;
pub mod dialect;
pub mod flags;
pub mod host;
pub mod loader;
pub mod os;
mod reserved;
mod sources;
pub mod streams;
pub mod tabling;
pub mod term_io;
pub mod terms;
pub mod testing;
pub mod text;

use crate::machine::{BuiltinTable, Machine};

/// Predicates are numbered in this order, with the loader's after them, and `current_predicate/1`
/// lists them by number. Add a new table at the end.
const FAMILIES: &[BuiltinTable] = &[
    arithmetic::BUILTINS,
    clpfd::BUILTINS,
    tabling::BUILTINS,
    flags::BUILTINS,
    os::dates::BUILTINS,
    os::files::BUILTINS,
    term_io::format::BUILTINS,
    database::operators::BUILTINS,
    term_io::read::BUILTINS,
    os::statistics::BUILTINS,
    streams::characters::BUILTINS,
    streams::opening::BUILTINS,
    streams::properties::BUILTINS,
    streams::sink::BUILTINS,
    text::classes::BUILTINS,
    text::conversions::BUILTINS,
    text::digests::BUILTINS,
    text::joining::BUILTINS,
    streams::normalize_space::BUILTINS,
    text::patterns::BUILTINS,
    text::slices::BUILTINS,
    term_io::write::BUILTINS,
    terms::compare::BUILTINS,
    control::BUILTINS,
    database::clauses::BUILTINS,
    database::declarations::BUILTINS,
    database::modules::BUILTINS,
    database::reflection::BUILTINS,
    terms::lists::BUILTINS,
    testing::BUILTINS,
    terms::searches::BUILTINS,
    terms::structure::BUILTINS,
    tabling::tries::BUILTINS,
    terms::variables::BUILTINS,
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
    tabling::tries::install(&mut machine);
    loader::boot(&mut machine);
    reserved::mark(&mut machine);
    machine.heap.cells.clear();
    machine
}
