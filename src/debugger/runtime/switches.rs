//! The predicates that switch the debugger's mode, and what they say about it.

use super::actions::Mode;
use super::{callback, hooks, mode, ports};
use crate::builtins::{arguments, flags};
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::term::{Atom, Cell};

pub const BUILTINS: BuiltinTable = &[
    ("trace", 0, |machine, _| switch(machine, Mode::Trace)),
    ("gtrace", 0, |machine, _| switch(machine, Mode::Trace)),
    ("debug", 0, |machine, _| switch(machine, Mode::Debug)),
    ("zip", 0, |machine, _| switch(machine, Mode::Zip)),
    ("notrace", 0, |machine, _| switch(machine, Mode::Off)),
    ("nodebug", 0, |machine, _| switch(machine, Mode::Off)),
    ("nozip", 0, |machine, _| switch(machine, Mode::Off)),
    // There is one tracer, and the command that started byrdwatch has chosen its face.
    ("guitracer", 0, |_, _| Ok(true)),
    ("noguitracer", 0, |_, _| Ok(true)),
    ("tracing", 0, |machine, _| {
        Ok(mode::mode(machine) == Mode::Trace)
    }),
    ("notrace", 1, |machine, terms| {
        machine.solve_once(machine.context(), terms[0])
    }),
    ("leash", 1, ports::leash),
    ("visible", 1, ports::visible),
    ("break", 0, start_break),
];

/// What the predicates here tell a line-mode top level.
#[derive(Clone, Copy, Default)]
pub struct TopLevel {
    pub is_running: bool,
    /// The mode in which each of its queries starts. A leap or a skip lasts for one query only.
    pub first_mode: Mode,
    pub wants_break: bool,
}

pub fn top_level(machine: &Machine) -> TopLevel {
    machine.state::<TopLevel>().copied().unwrap_or_default()
}

pub fn describe(mode: Mode) -> &'static str {
    match mode {
        Mode::Off => "The debugger is switched off",
        Mode::Zip => "The debugger will first zip -- showing spypoints (zip)",
        Mode::Debug => "The debugger will first leap -- showing spypoints (debug)",
        _ => "The debugger will first creep -- showing everything (trace)",
    }
}

pub fn enter(machine: &mut Machine, mode: Mode) {
    mode::adopt(machine, mode);
    machine.state_mut::<TopLevel>().first_mode = mode;
    hooks::stop_skipping(machine);
    if mode == Mode::Trace {
        hooks::bypass(machine, false);
    }
}

fn switch(machine: &mut Machine, mode: Mode) -> Solved {
    enter(machine, mode);
    if top_level(machine).is_running {
        callback::inform(machine, describe(mode));
    }
    machine.stop_on_exit()
}

/// Makes `set_prolog_flag/2` switch the mode when it is given the flag `debugging` or `debug`.
pub fn install_flags(machine: &mut Machine) {
    mode::show_in_flags(machine, Mode::Off);
    machine
        .database
        .define_builtin("set_prolog_flag", 2, set_prolog_flag);
}

fn set_prolog_flag(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let mode = match terms[0].as_atom().map(Atom::text) {
        Some("debug") if !arguments::boolean(&machine.heap, terms[1])? => Mode::Off,
        Some("debug") if mode::mode(machine) == Mode::Trace => Mode::Trace,
        Some("debug") => Mode::Debug,
        Some("debugging") => {
            let name = arguments::atom(&machine.heap, terms[1])?.text();
            let mode = [Mode::Trace, Mode::Debug, Mode::Zip, Mode::Off]
                .into_iter()
                .find(|mode| mode.name() == name);
            mode.ok_or_else(|| Error::domain("debugging", terms[1]))?
        }
        _ => return flags::set_prolog_flag(machine, terms),
    };
    switch(machine, mode)
}

fn start_break(machine: &mut Machine, _: &[Cell]) -> Solved {
    if !top_level(machine).is_running {
        return Err(Error::unsupported("break/0 outside `byrdwatch console`"));
    }
    machine.state_mut::<TopLevel>().wants_break = true;
    machine.stop_on_exit()
}
