//! What the current event is about: its frame, its goal, the variable that it has emptied, and its
//! place in the source.

use super::Inspector;
use crate::builtins::clpfd;
use crate::debugger::runtime::event::Event;
use crate::machine::{Activation, ChoiceKind, NO_PC, Port, Privacy};
use crate::protocol::Place;
use crate::term::{Atom, Cell};

/// How many ancestors of a failed constraint are searched for the variable whose domain emptied.
const REACH: usize = 8;

impl Inspector<'_> {
    /// Whether the event happens inside the current frame's clause, and not at its box.
    pub fn is_inside_clause(&self) -> bool {
        use Port::{Break, Commit, Cut, Next, Pruned, Unify};
        matches!(
            self.event,
            Event::Port(Unify | Next { .. } | Cut { .. } | Pruned | Commit { .. } | Break)
        )
    }

    /// The frame whose goal stands for the event.
    pub fn event_frame(&self) -> usize {
        let frame = self.machine.current_frame();
        if matches!(self.event, Event::Port(Port::Block | Port::Unblock)) {
            return frame;
        }
        self.shown_frame(frame).unwrap_or(frame)
    }

    /// The goal that the event is about.
    pub fn port_term(&mut self) -> Cell {
        let frame = self.event_frame();
        let (heap, arguments) = (&self.machine.heap, self.machine.arguments_of(frame));
        match (self.event, arguments) {
            (Event::Port(Port::Block | Port::Unblock), [_, goal]) => {
                match heap.strip_module(*goal, Atom::USER) {
                    (Atom::USER, plain) => plain,
                    _ => *goal,
                }
            }
            // A control construct of the query has no goal around it.
            (_, [whole, ..]) if !self.is_shown(frame) && self.is_inside_clause() => *whole,
            _ => self.goal_term(frame),
        }
    }

    pub fn is_over(&self) -> bool {
        matches!(self.event, Event::Answer { .. } | Event::Ended(_))
            || self.machine.query_depth() == 0
    }

    /// The subgoal, head, cut or alternative that the event is at.
    pub fn event_place(&mut self) -> Option<Place> {
        let current = self.machine.current();
        match self.event {
            _ if self.is_over() => None,
            Event::Port(Port::Next { .. }) => {
                let choice = *self.machine.choices().last()?;
                self.choice_place(&choice)
            }
            Event::Port(Port::Cut { .. } | Port::Break) => {
                let site = self
                    .machine
                    .clause_of(current.frame)?
                    .site_from(current.pc)?;
                self.place_in(current.frame, &site)
            }
            _ if self.is_inside_clause() => self.activation_place(current),
            _ => self.call_place(current.frame),
        }
    }

    /// The frame itself if it stands in a shown clause, or else its nearest ancestor that does.
    pub fn holder_of(&self, activation: Activation) -> Activation {
        let query = Activation {
            frame: self.machine.query_frame(),
            pc: NO_PC,
        };
        match self.shown_clause(activation.frame) {
            Some(_) if activation.pc != NO_PC => activation,
            _ => self
                .caller_of(activation.frame)
                .map_or(query, |(caller, _)| caller),
        }
    }

    /// The frame whose clause holds the place of the event.
    pub fn event_activation(&self) -> Activation {
        let current = self.machine.current();
        match self.is_inside_clause() {
            _ if self.is_over() => Activation {
                frame: self.machine.query_frame(),
                pc: NO_PC,
            },
            true => self.holder_of(current),
            false => self.holder_of(Activation {
                pc: NO_PC,
                ..current
            }),
        }
    }

    /// The port as `prolog_trace_interception/4` gets it.
    pub fn hook_port(&mut self, width: usize) -> String {
        let pc = self.machine.current().pc;
        let branch = || match self.machine.choices().last().map(|choice| choice.kind) {
            Some(ChoiceKind::Branch { pc }) => pc,
            _ => 0,
        };
        match self.event {
            Event::Port(Port::Call) => "call".into(),
            Event::Port(Port::Unify) => "unify".into(),
            Event::Port(Port::Exit { .. }) => "exit".into(),
            Event::Port(Port::Fail) => "fail".into(),
            Event::Port(Port::Redo { .. } | Port::Next { .. }) => format!("redo({})", branch()),
            Event::Port(Port::Cut { .. }) => format!("cut_call({pc})"),
            Event::Port(Port::Pruned) => format!("cut_exit({})", pc - 2),
            Event::Port(Port::Exception) | Event::Uncaught => {
                let ball = self.machine.pending_exception().unwrap_or(Cell::NIL);
                format!("exception({})", self.term(ball, width))
            }
            _ => String::new(),
        }
    }

    /// At a constraint that has failed: the variable whose domain it has most likely emptied, among
    /// those that the user can see.
    pub fn emptied_variable(&mut self) -> Option<Cell> {
        let suspects =
            Some(clpfd::emptied_variables(self.machine)).filter(|suspects| !suspects.is_empty())?;
        let machine = &*self.machine;
        let values = |activation: Activation| {
            let clause = machine
                .clause_of(activation.frame)
                .filter(|clause| clause.privacy == Privacy::User);
            let variables = clause
                .into_iter()
                .flat_map(|clause| clause.variables.iter());
            variables.filter_map(move |variable| machine.variable_value(activation, variable))
        };
        let mut in_sight = machine.arguments_of(machine.current_frame()).to_vec();
        in_sight.extend(
            machine
                .ancestors()
                .skip(1)
                .take(REACH)
                .flat_map(values)
                .chain([machine.kept_term()]),
        );
        let heap = &mut self.machine.heap;
        let in_sight = heap.list(&in_sight);
        suspects
            .into_iter()
            .find_map(|serial| heap.find_variable(in_sight, |variable| variable.serial() == serial))
    }
}
