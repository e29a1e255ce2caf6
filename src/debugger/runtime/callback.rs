//! Running the program's hooks and breakpoint tests, and printing the debugger's messages.
//!
//! Invariant: such a goal runs with the debugger off, and costs the program none of its inferences.

use super::actions::{Actions, Method, Mode, Order};
use super::context::{self, BreakpointContext};
use super::mode;
use crate::atom;
pub use crate::builtins::database::has_clauses;
use crate::builtins::streams;
use crate::builtins::term_io::write::Writing;
use crate::machine::{Error, ErrorKind, Machine, PredicateId, Solved};
use crate::syntax::{WriteOptions, quoted_atom};
use crate::term::{Atom, Cell};

/// A state of the heap to go back to. From its making on, every binding is trailed.
#[derive(Clone, Copy)]
pub struct HeapMark {
    cells: usize,
    trail: usize,
    woken: usize,
    serial: u32,
}

impl HeapMark {
    pub fn new(machine: &mut Machine) -> HeapMark {
        let heap = &mut machine.heap;
        heap.boundary = usize::MAX;
        HeapMark {
            cells: heap.cells.len(),
            trail: heap.trail.len(),
            woken: heap.woken.len(),
            serial: heap.next_serial,
        }
    }

    /// Takes back the bindings and the terms that were made since.
    pub fn undo(self, machine: &mut Machine) {
        let heap = &mut machine.heap;
        heap.undo_to(self.trail);
        heap.woken.truncate(self.woken);
        heap.cells.truncate(self.cells.max(heap.frozen));
        if heap.frozen <= self.cells {
            heap.next_serial = self.serial;
        }
    }
}

/// Runs `action` and takes back what it bound and built. An error that it returns would dangle.
pub fn tentatively<T>(machine: &mut Machine, action: impl FnOnce(&mut Machine) -> T) -> T {
    let mark = HeapMark::new(machine);
    let result = action(machine);
    mark.undo(machine);
    result
}

/// Runs a goal once. `execution_state/1` in it sees what `context` does.
pub fn call(
    machine: &mut Machine,
    context: &BreakpointContext,
    module: Atom,
    goal: Cell,
) -> Solved {
    let (outer, inferences) = (
        context::publish(machine, Some(context.clone())),
        machine.counters.inferences,
    );
    let solved = machine.solve_once(module, goal);
    machine.counters.inferences = inferences;
    machine.heap.boundary = usize::MAX;
    context::publish(machine, outer);
    solved
}

/// Whether an error is no fault of the goal's, but a wish that the run should not go on.
pub fn ends_run(error: &Error) -> bool {
    match error.kind() {
        ErrorKind::Halt(_) | ErrorKind::Interrupted | ErrorKind::AwaitsInput => true,
        ErrorKind::Stored(ball) => ball.root() == atom!("$aborted").into(),
        _ => false,
    }
}

/// Answers a port at which the goal that `culprit` names went wrong: the user is told why, and
/// asked.
pub fn recover(machine: &mut Machine, culprit: &str, error: &Error, actions: &mut Actions) {
    (actions.command, actions.show.method, actions.mode) = match error.kind() {
        ErrorKind::Halt(status) => (Order::Halt(*status), Method::Silent, mode::mode(machine)),
        ErrorKind::Interrupted | ErrorKind::AwaitsInput => {
            inform(machine, &format!("Interrupted in {culprit}"));
            (Order::Ask, Method::Print, Mode::Trace)
        }
        _ if ends_run(error) => (Order::Abort, Method::Silent, mode::mode(machine)),
        _ => {
            complain(machine, culprit, error);
            (Order::Ask, Method::Print, Mode::Trace)
        }
    };
}

/// Prints an error that arose in the goal that `culprit` names.
pub fn complain(machine: &mut Machine, culprit: &str, error: &Error) {
    let text = error_text(machine, error);
    say(machine, atom!("error"), &format!("In {culprit}: {text}"));
}

pub fn error_text(machine: &mut Machine, error: &Error) -> String {
    let ball = machine.error_term(error);
    // An error of the debugger's own would otherwise name whichever predicate is stopped.
    if let (
        ErrorKind::Formal {
            predicate: None, ..
        },
        Some([_, context]),
    ) = (error.kind(), machine.heap.matching(ball, Atom::ERROR))
    {
        let nowhere = machine.heap.variable();
        machine.heap.set_arg(context, 0, nowhere);
    }
    exception_text(machine, ball)
}

/// Prints an exception as the top level does when nothing has caught it.
pub fn print_exception(machine: &mut Machine, label: &str, ball: Cell) {
    let text = exception_text(machine, ball);
    say(
        machine,
        atom!("error"),
        &if label.is_empty() {
            text
        } else {
            format!("{label}: {text}")
        },
    );
}

fn exception_text(machine: &mut Machine, ball: Cell) -> String {
    tentatively(machine, |machine| {
        let is_error = machine.heap.deref(ball).is_functor(Atom::ERROR, 2);
        let message = if is_error {
            ball
        } else {
            machine.heap.compound(atom!("unhandled_exception"), &[ball])
        };
        let text = machine.heap.variable();
        let goal = machine
            .heap
            .compound(atom!("$message_text"), &[message, text]);
        let worded = machine
            .solve_once(Atom::SYSTEM, goal)
            .ok()
            .and_then(|_| machine.heap.as_string(text));
        worded.unwrap_or_else(|| quoted(machine, ball))
    })
}

/// A term as `writeq/1` writes it, with its variables named `A`, `B` and so on.
pub fn quoted(machine: &mut Machine, term: Cell) -> String {
    let mut writing = Writing::canonical(&machine.heap, term);
    writing.options = WriteOptions::quoted();
    writing
        .text(machine, term)
        .map_or_else(|_| "...".into(), |text| text.to_string())
}

pub fn inform(machine: &mut Machine, text: &str) {
    say(machine, atom!("informational"), text);
}

pub fn warn(machine: &mut Machine, text: &str) {
    say(machine, atom!("warning"), text);
}

/// Prints a message of a kind that `print_message/2` knows.
pub fn say(machine: &mut Machine, kind: Atom, text: &str) {
    if is_taken_by_hook(machine, kind, text) {
        return;
    }
    let prefix = match kind.text() {
        "error" => "ERROR: ",
        "warning" => "Warning: ",
        "informational" => "% ",
        _ => "",
    };
    let lines: String = text
        .lines()
        .map(|line| format!("{prefix}{line}\n"))
        .collect();
    write_at_margin(machine, atom!("user_error"), &lines);
}

/// Offers a message to `user:message_hook/3`, as `debugger(Text)`.
pub fn is_taken_by_hook(machine: &mut Machine, kind: Atom, text: &str) -> bool {
    has_clauses(machine, Atom::USER, atom!("message_hook"), 3)
        && tentatively(machine, |machine| {
            let heap = &mut machine.heap;
            let text = heap.string(text);
            let (message, arguments) = (
                heap.compound(atom!("debugger"), &[text]),
                heap.list(&[text]),
            );
            let line = heap.compound(Atom::MINUS, &[atom!("~w").into(), arguments]);
            let lines = heap.list(&[line]);
            let goal = heap.compound(atom!("message_hook"), &[message, kind.into(), lines]);
            matches!(machine.solve_once(Atom::USER, goal), Ok(true))
        })
}

/// Writes to a standard stream, after ending a line that the program has left open.
pub fn write_at_margin(machine: &mut Machine, alias: Atom, text: &str) {
    let stream = streams::output(machine, alias.into());
    if stream.is_ok_and(|stream| streams::table(machine)[stream].position.column > 0) {
        streams::write_text(machine, alias, "\n");
    }
    streams::write_text(machine, alias, text);
}

pub fn qualified_name(machine: &Machine, predicate: PredicateId) -> String {
    let predicate = &machine.database[predicate];
    format!(
        "{}:{}/{}",
        quoted_atom(predicate.module),
        quoted_atom(predicate.name),
        predicate.arity
    )
}
