//! `byrdwatch run`: loads a program and runs its goals, with no screen.

use std::process::ExitCode;

use super::{Program, RunArgs, RunMode};
use crate::atom;
use crate::builtins::host::{self, Channel, Host, HostRequest};
use crate::builtins::system_host::SystemHost;
use crate::builtins::{self, dialect, flags, loader};
use crate::debugger::actions::Mode;
use crate::debugger::history::History;
use crate::debugger::line::LineDebugger;
use crate::debugger::{self, control, view};
use crate::machine::Machine;
use crate::syntax::read_whole;
use crate::term::{Atom, Cell};

/// `Err` holds the exit status of a run that is to go no further.
type Outcome = Result<(), u8>;

pub fn run(arguments: &RunArgs) -> ExitCode {
    let mut host: Box<dyn Host> = Box::new(SystemHost::default());
    let mut history = None;
    if arguments.mode == RunMode::Debug {
        let (recorder, head) = History::new(host);
        (host, history) = (Box::new(head.clone()), Some((recorder, head)));
    }
    in_line_mode(host, &arguments.program, |debugger| {
        debugger.history = history;
        run_all(debugger, arguments)
    })
}

/// Does some work under the line-mode debugger, which is off until the program turns it on, and then ends the program.
pub(super) fn in_line_mode(
    host: Box<dyn Host>,
    program: &Program,
    work: impl FnOnce(&mut LineDebugger) -> Outcome,
) -> ExitCode {
    let mut debugger = LineDebugger::new(debugger::new_machine(host), crate::console::is_interactive());
    flags::set_argv(debugger.machine(), &program.argv);
    let outcome = work(&mut debugger);
    control::adopt(debugger.machine(), Mode::Off);
    let hooks = solve(&mut debugger, atom!("$run_halt_hooks").into(), "halt");
    builtins::streams::shut_down(debugger.machine());
    ExitCode::from(outcome.and(hooks).err().unwrap_or(0))
}

fn run_all(debugger: &mut LineDebugger, arguments: &RunArgs) -> Outcome {
    let mode = match arguments.mode {
        RunMode::Off => Mode::Off,
        RunMode::Zip => Mode::Zip,
        RunMode::Debug => Mode::Debug,
    };
    control::adopt(debugger.machine(), mode);
    let load = loader::load_goal(debugger.machine(), &arguments.program.files);
    solve(debugger, load, "loading")?;
    for text in &arguments.goals {
        let machine = debugger.machine();
        let (operators, options) =
            (dialect::operators(machine, Atom::USER), dialect::read_options(machine, Atom::USER));
        match read_whole(&mut machine.heap, text, &operators, options) {
            Ok(read) => solve(debugger, read.term, &format!("-g {text}"))?,
            Err(error) => {
                return complain(
                    machine,
                    format!("ERROR: -g {text}: column {}: Syntax error: {error}", error.span.start + 1),
                    2,
                );
            }
        }
    }
    loader::main_goal(debugger.machine()).map_or(Ok(()), |main| solve(debugger, main, "main"))
}

pub(super) fn solve(debugger: &mut LineDebugger, goal: Cell, label: &str) -> Outcome {
    match debugger.solve(goal, label) {
        view::Outcome::Succeeded => Ok(()),
        view::Outcome::Failed => complain(debugger.machine(), format!("ERROR: {label}: false"), 1),
        view::Outcome::Aborted => Err(1),
        view::Outcome::Error => Err(2),
        view::Outcome::Halted(status) => Err(status as u8),
    }
}

fn complain(machine: &mut Machine, message: String, status: u8) -> Outcome {
    host::request(machine, HostRequest::Write(Channel::Error, message + "\n"));
    Err(status)
}
