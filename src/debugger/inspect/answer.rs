//! Answers as the top level prints them, and goals that are typed while the run is paused.

use super::Inspector;
use crate::builtins::streams;
use crate::debugger::runtime::event::Event;
use crate::machine::{Activation, Machine};
use crate::protocol::{Answer, Outcome};
use crate::syntax::{Spacing, WriteOptions};
use crate::term::{Atom, Cell, Heap};

/// A longer value is cut short. Bindings shows all of it, piece by piece.
const LONGEST_VALUE: usize = 2000;
/// A typed goal that calls one of these means the program's current streams. Any other gets the
/// standard ones.
const STREAM_PREDICATES: [(&str, usize); 8] = [
    ("told", 0),
    ("seen", 0),
    ("telling", 1),
    ("seeing", 1),
    ("current_output", 1),
    ("current_input", 1),
    ("set_output", 1),
    ("set_input", 1),
];

/// The constructs whose arguments are searched for such a call.
const CONTROL: [&str; 13] = [
    ",",
    ";",
    "->",
    "*->",
    "\\+",
    ":",
    "call",
    "once",
    "ignore",
    "catch",
    "forall",
    "findall",
    "setup_call_cleanup",
];

fn is_about_streams(heap: &Heap, goal: Cell) -> bool {
    let mut goals = vec![goal];
    while let Some(goal) = goals.pop() {
        let Some((name, arity)) = heap.functor(goal) else {
            continue;
        };
        if STREAM_PREDICATES.contains(&(name.text(), arity)) {
            return true;
        }
        if CONTROL.contains(&name.text()) {
            goals.extend(heap.args(goal));
        }
    }
    false
}

impl Inspector<'_> {
    /// `X = 1,\nY in 1..3`, or `true`.
    fn bindings_text(&mut self, near: Activation, variables: &[(Atom, Cell)]) -> String {
        let write = |inspector: &Inspector, term: Cell, priority: u16| {
            let (max_length, spacing) = (Some(LONGEST_VALUE), Spacing::NextArgument);
            inspector
                .write(
                    near,
                    term,
                    &[],
                    WriteOptions {
                        max_length,
                        spacing,
                        priority,
                        ..WriteOptions::quoted()
                    },
                )
                .text
        };
        let equation = |(name, value): &(Atom, Cell)| {
            let (name, value) = (name.text(), write(self, *value, 699));
            (!name.starts_with('_') && value != name && value != "_")
                .then(|| format!("{name} = {value}"))
        };
        let mut lines: Vec<String> = variables.iter().filter_map(equation).collect();
        let values = self
            .machine
            .heap
            .list_with_tail(variables.iter().map(|(_, value)| *value), Cell::NIL);
        lines.extend(self.residual_goals(values, |inspector, goal| write(inspector, goal, 999)));
        if lines.is_empty() {
            "true".into()
        } else {
            lines.join(",\n")
        }
    }

    /// What the query has come to, if it has answered or ended.
    pub fn answer(&mut self) -> Option<Answer> {
        let (outcome, more) = match self.event {
            Event::Answer { more } => (Outcome::Succeeded, more),
            Event::Ended(outcome) => (outcome, false),
            _ => return None,
        };
        let text = match outcome {
            Outcome::Succeeded => {
                let query = Activation {
                    frame: self.machine.query_frame(),
                    pc: 0,
                };
                let variables = self
                    .variables_of(query)
                    .into_iter()
                    .filter_map(|(name, value)| Some((name, value?)));
                self.bindings_text(query, &variables.collect::<Vec<_>>())
            }
            Outcome::Failed => "false".into(),
            Outcome::Error => format!("Uncaught exception: {}", self.exception_message()),
            Outcome::Aborted => "Aborted".into(),
            Outcome::Halted(status) => format!("The program halted with status {status}"),
        };
        Some(Answer {
            event: self.number,
            outcome,
            text,
            more,
        })
    }

    /// The first answer of a goal that sees a frame's variables, or why it has none.
    pub fn solve_typed(
        &mut self,
        activation: Activation,
        text: &str,
        is_isolated: bool,
    ) -> Result<String, String> {
        let (module, read) = self.read_in(activation, text)?;
        self.typed_names = read
            .variables
            .iter()
            .map(|(name, variable)| (variable.serial(), *name))
            .collect();
        let before = self.machine.begin_side_query(is_isolated);
        let solve = |machine: &mut Machine| machine.solve_once(module, read.term);
        let is_about_streams = is_about_streams(&self.machine.heap, read.term);
        let solved = if is_about_streams {
            solve(self.machine)
        } else {
            streams::with_standard_streams(self.machine, solve)
        };
        let outcome = match solved {
            Ok(true) => Ok(self.bindings_text(activation, &read.variables)),
            Ok(false) => Ok("false".into()),
            Err(error) => Err(self.failure_message(&error)),
        };
        self.machine.end_side_query(before);
        outcome
    }

    pub fn exception_message(&mut self) -> String {
        self.machine
            .pending_exception()
            .map(|ball| self.message(ball))
            .unwrap_or_default()
    }
}
