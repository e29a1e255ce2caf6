//! The text of one trace line.

use super::actions::{Method, Show};
use super::context::BreakpointContext;
use super::driver::Driver;
use super::trace_line::LinePrefix;
use super::{callback, intercept};
use crate::atom;
use crate::builtins::flags;
use crate::builtins::term_io::write::Writing;
use crate::machine::{Error, Machine, Port};
use crate::syntax::WriteOptions;
use crate::term::{Atom, Cell, Heap};

/// A line, but for its goal.
#[derive(Clone, Copy, Default)]
pub struct Line<'a> {
    pub prefix: LinePrefix<'a>,
    /// Overrides the `max_depth` of the print options.
    pub depth: Option<usize>,
}

pub fn label(port: Port) -> &'static str {
    match port {
        Port::Call => "Call",
        Port::Exit { .. } => "Exit",
        Port::Redo { .. } | Port::Next { .. } => "Redo",
        Port::Fail => "Fail",
        Port::Exception => "Exception",
        Port::Block => "Block",
        Port::Unblock => "Unblock",
        Port::Unify => "Unify",
        Port::Break => "Break",
        Port::Cut { .. } | Port::Commit { .. } | Port::Pruned => "Cut",
    }
}

/// The subterm that a selector leads to, and how many of its steps exist.
pub fn select(heap: &Heap, mut term: Cell, selector: &[usize]) -> (Cell, usize) {
    for (taken, step) in selector.iter().enumerate() {
        if !(1..=heap.arity(term)).contains(step) {
            return (term, taken);
        }
        term = heap.arg(term, step - 1);
    }
    (term, selector.len())
}

impl Line<'_> {
    pub fn text(self, machine: &mut Machine, context: &BreakpointContext, show: &Show) -> String {
        callback::tentatively(machine, |machine| {
            let (module, goal) = context.goal(machine).unwrap_or((Atom::USER, Cell::TRUE));
            let (term, taken) = select(&machine.heap, goal, &show.selector);
            let is_plain = taken > 0 || module == Atom::USER || module == Atom::SYSTEM;
            let term = if is_plain {
                term
            } else {
                machine.heap.qualified(module, term)
            };
            let numbers = machine
                .box_of(context.frame)
                .map(|record| (record.invocation, record.depth));
            let prefix = LinePrefix {
                numbers,
                selector: &show.selector[..taken],
                ..self.prefix
            };
            prefix.before(&term_text(machine, term, &show.method, self.depth))
        })
    }
}

/// A term as a method shows it. Options that cannot be used are reported, and `writeq/1`'s stand
/// in.
pub fn term_text(
    machine: &mut Machine,
    term: Cell,
    method: &Method,
    depth: Option<usize>,
) -> String {
    let text = writing(machine, method).and_then(|mut writing| {
        writing.options.max_depth = depth.unwrap_or(writing.options.max_depth);
        writing.text(machine, term)
    });
    text.map(String::from).unwrap_or_else(|error| {
        callback::complain(machine, "the debugger's print options", &error);
        callback::quoted(machine, term)
    })
}

pub fn writing(machine: &mut Machine, method: &Method) -> Result<Writing, Error> {
    let options = match method {
        Method::Write => return Ok(Writing::quoted()),
        Method::Display => {
            return Ok(Writing::with(WriteOptions {
                ignore_ops: true,
                ..WriteOptions::default()
            }));
        }
        Method::WriteTerm(options) => machine.heap.restore(options),
        Method::Print | Method::Silent => {
            flags::value(machine, atom!("debugger_print_options")).unwrap_or(Cell::NIL)
        }
    };
    Writing::from_options(machine, options)
}

/// Sets `max_depth` in the flag `debugger_print_options`.
pub fn set_print_depth(machine: &mut Machine, depth: usize) {
    let (flag, name) = (atom!("debugger_print_options"), atom!("max_depth"));
    let mut options = flags::value(machine, flag)
        .and_then(|list| machine.heap.as_list(list))
        .unwrap_or_default();
    options.retain(|option| !option.is_functor(name, 1));
    options.push(machine.heap.compound(name, &[Cell::count(depth)]));
    let list = machine.heap.list(&options);
    flags::set(machine, flag, list);
}

/// The line that the action variables ask for at a port, for a front end that prints it itself.
pub fn shown_line(driver: &mut Driver, port: Port) -> String {
    let before = driver.machine.begin_side_query(true);
    let context = BreakpointContext::at_port(&mut driver.machine, port, driver.actions.clone());
    let (nondeterminate, mark) = (
        port == Port::Exit {
            deterministic: false,
        },
        intercept::mark(&driver.machine),
    );
    let prefix = LinePrefix {
        nondeterminate,
        mark,
        port: label(port),
        ..LinePrefix::default()
    };
    let text = Line {
        prefix,
        depth: None,
    }
    .text(&mut driver.machine, &context, &driver.actions.show);
    driver.machine.end_side_query(before);
    text
}
