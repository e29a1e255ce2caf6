//! What is remembered of one event: its trace line, and what a cut there removes.

use crate::debugger::inspect::Inspector;
use crate::debugger::runtime::actions::Method;
use crate::debugger::runtime::event::Event;
use crate::debugger::runtime::trace_line::{LinePrefix, selector_text};
use crate::debugger::runtime::{boxes, port_line};
use crate::debugger::views::choices::Pruned;
use crate::machine::Port as MachinePort;
use crate::protocol::{Port, Settings, TraceLine};
use crate::syntax::WriteOptions;
use crate::term::Atom;

/// The characters of a goal in a line.
pub const WIDTH: usize = 240;

/// What is remembered of one event.
#[derive(Clone)]
pub struct Entry {
    pub event: Event,
    pub(super) line: Option<TraceLine>,
    pub(super) predicate: (Atom, usize),
    /// A spec of the program's takes the run past it, and perhaps without a line.
    is_passed: bool,
    pub(super) is_hidden: bool,
    /// What a cut or commit here removes.
    pub pruned: Pruned,
}

impl Entry {
    /// Whether creeping stops here.
    pub fn is_stop(&self, settings: &Settings) -> bool {
        !self.is_passed && self.event.is_stop(settings)
    }

    /// The line of a hidden port at which a breakpoint has paused the run.
    pub(super) fn break_line(&self) -> Option<TraceLine> {
        let line = self.line.clone()?;
        Some(TraceLine {
            port: Port::Break,
            text: line
                .text
                .replacen(line.port.label(), Port::Break.label(), 1),
            ..line
        })
    }
}

impl Inspector<'_> {
    pub(super) fn entry(&mut self, previous: Option<&Entry>) -> Entry {
        let pruned = self.pruned_in_passing();
        let definition = self.machine.definition_of(self.machine.current_frame());
        let predicate = (definition.name, definition.arity);
        let line = self
            .event
            .shown_port()
            .map(|port| self.trace_line(port, pruned.count, previous));
        let (is_passed, is_hidden) = self
            .actions
            .as_ref()
            .map_or((false, false), |set| (set.passes_port(), set.hides_port()));
        Entry {
            event: self.event,
            line,
            predicate,
            is_passed,
            is_hidden,
            pruned,
        }
    }

    fn trace_line(&mut self, port: Port, pruning: usize, previous: Option<&Entry>) -> TraceLine {
        let record = boxes::current_box(self.machine).and_then(|frame| self.machine.box_of(frame));
        let mut numbers = Some(record.map_or((0, 0), |record| (record.invocation, record.depth)));
        let (mut goal, mut note) = (self.shown_goal(), String::new());
        match (port, previous.map(|previous| &previous.pruned)) {
            (Port::Block | Port::Unblock, _) => numbers = None,
            (Port::Cut, _) => note = pruning_note("will prune", pruning),
            (Port::Pruned, Some(Pruned { rows, count, .. })) => match rows.first() {
                Some(row) => {
                    goal = format!("{}, {}", row.goal, row.next);
                    note = if *count > 1 {
                        format!("and {} more", count - 1)
                    } else {
                        note
                    };
                }
                None => goal = "nothing".into(),
            },
            (Port::Next, _) => note = self.next_alternative(),
            (Port::Exception, _) => {
                note = self
                    .machine
                    .pending_exception()
                    .map_or(note, |ball| self.term(ball, WIDTH))
            }
            (Port::Call | Port::Fail, _) => note = self.solver_note(),
            _ => {}
        }
        let nondeterminate = self.event
            == Event::Port(MachinePort::Exit {
                deterministic: false,
            });
        let prefix = LinePrefix {
            nondeterminate,
            mark: crate::debugger::runtime::intercept::mark(self.machine),
            numbers,
            port: port.label(),
            ..LinePrefix::default()
        };
        TraceLine {
            event: self.number,
            port,
            text: prefix.before(&goal),
            note,
        }
    }

    /// The goal of a line, as a spec's `show` wants it.
    fn shown_goal(&mut self) -> String {
        let Some(show) = self
            .actions
            .as_ref()
            .filter(|set| set.has_own_show)
            .map(|set| set.show.clone())
        else {
            return self.port_goal(&[], WIDTH);
        };
        let goal = self.port_term();
        let (term, taken) = port_line::select(&self.machine.heap, goal, &show.selector);
        let options = match &show.method {
            Method::Silent | Method::Print => None,
            method => port_line::writing(self.machine, method)
                .ok()
                .map(|writing| writing.options),
        };
        let options = WriteOptions {
            max_length: Some(WIDTH),
            ..options.unwrap_or(WriteOptions::quoted())
        };
        let near = self
            .machine
            .parent_of(self.event_frame())
            .unwrap_or(self.machine.current());
        selector_text(&show.selector[..taken]) + &self.write(near, term, &[], options).text
    }

    /// The goal that the event is about, or the subterm of it that `selector` leads to.
    pub(super) fn port_goal(&mut self, selector: &[usize], width: usize) -> String {
        let frame = self.event_frame();
        let goal = self.port_term();
        let heap = &self.machine.heap;
        let descend = |term: crate::term::Cell, step: &usize| {
            heap.raw_args(term).get(step - 1).copied().unwrap_or(term)
        };
        self.term_of_frame(frame, selector.iter().fold(goal, descend), width)
    }
}

/// `will prune 2 choicepoints`.
fn pruning_note(verb: &str, count: usize) -> String {
    match count {
        0 => format!("{verb} nothing"),
        1 => format!("{verb} 1 choicepoint"),
        _ => format!("{verb} {count} choicepoints"),
    }
}
