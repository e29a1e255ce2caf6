//! `byrdwatch run`: loads a program and runs its goals, with no screen.

use std::process::ExitCode;

use super::RunArgs;
use crate::atom;
use crate::builtins::host::{self, Channel, HostRequest};
use crate::builtins::system_host::SystemHost;
use crate::builtins::{self, dialect, flags, loader};
use crate::machine::{Machine, Stop};
use crate::syntax::{WriteOptions, read_whole, write_term};
use crate::term::{Atom, Cell};

/// `Err` holds the exit status of a run that is to go no further.
type Outcome = Result<(), u8>;

pub fn run(arguments: &RunArgs) -> ExitCode {
    let mut machine = builtins::new_machine(Box::new(SystemHost::default()));
    flags::set_argv(&mut machine, &arguments.program.argv);
    let outcome = run_all(&mut machine, arguments);
    let hooks = solve(&mut machine, atom!("$run_halt_hooks").into(), "halt");
    builtins::streams::shut_down(&mut machine);
    ExitCode::from(outcome.and(hooks).err().unwrap_or(0))
}

fn run_all(machine: &mut Machine, arguments: &RunArgs) -> Outcome {
    let load = loader::load_goal(machine, &arguments.program.files);
    solve(machine, load, "loading")?;
    for text in &arguments.goals {
        let (operators, options) =
            (dialect::operators(machine, Atom::USER), dialect::read_options(machine, Atom::USER));
        match read_whole(&mut machine.heap, text, &operators, options) {
            Ok(read) => solve(machine, read.term, &format!("-g {text}"))?,
            Err(error) => {
                return complain(
                    machine,
                    format!("ERROR: -g {text}: column {}: Syntax error: {error}", error.span.start + 1),
                    2,
                );
            }
        }
    }
    loader::main_goal(machine).map_or(Ok(()), |main| solve(machine, main, "main"))
}

fn solve(machine: &mut Machine, goal: Cell, label: &str) -> Outcome {
    machine.start(Atom::USER, goal, Cell::NIL);
    let outcome = loop {
        match machine.run() {
            Stop::Answer { .. } => break Ok(()),
            Stop::Halt(status) => break Err(status as u8),
            Stop::NoMoreAnswers => break complain(machine, format!("ERROR: {label}: false"), 1),
            Stop::Error => {
                let ball = machine.pending_exception().unwrap_or(Cell::NIL);
                let message = format!("ERROR: {label}: {}", exception_text(machine, ball));
                break complain(machine, message, 2);
            }
            _ => {}
        }
    };
    machine.finish(false);
    outcome
}

fn exception_text(machine: &mut Machine, ball: Cell) -> String {
    let message = if ball.is_functor(Atom::ERROR, 2) {
        ball
    } else {
        machine.heap.compound(atom!("unhandled_exception"), &[ball])
    };
    let text = machine.heap.variable();
    let goal = machine.heap.compound(atom!("$message_text"), &[message, text]);
    let worded = machine.solve_once(Atom::SYSTEM, goal).ok().and_then(|_| machine.heap.as_string(text));
    worded.unwrap_or_else(|| {
        write_term(&machine.heap, ball, &dialect::operators(machine, Atom::USER), &WriteOptions::quoted())
    })
}

fn complain(machine: &mut Machine, message: String, status: u8) -> Outcome {
    host::request(machine, HostRequest::Write(Channel::Error, message + "\n"));
    Err(status)
}
