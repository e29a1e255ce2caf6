//! Goals that the debugger runs for itself or for the user, beside the run: conditions, messages
//! and prompt goals.

use super::{Inspector, named_variables};
use crate::atom;
use crate::debugger::runtime::event::Event;
use crate::debugger::runtime::reading::read_typed;
use crate::machine::{Activation, Error, ErrorKind, NO_PC, Privacy};
use crate::protocol::in_users_words;
use crate::syntax::Read;
use crate::term::{Atom, Cell};

/// What a goal may take that is run only to draw something.
const DRAWING_INFERENCES: u64 = 1_000_000;
const LONGEST_MESSAGE: usize = 2000;

impl Inspector<'_> {
    /// The variables that a typed goal sees in a frame: its clause's, or the query's.
    pub fn variables_of(&self, activation: Activation) -> Vec<(Atom, Option<Cell>)> {
        if activation.frame <= self.machine.query_frame() {
            let heap = &self.machine.heap;
            let pairs = heap
                .list_items(self.machine.kept_term())
                .filter_map(|pair| heap.matching(pair, Atom::UNIFY));
            return pairs
                .map(|[name, value]| (name.name(), Some(value)))
                .collect();
        }
        let variables = self
            .shown_clause(activation.frame)
            .into_iter()
            .flat_map(|clause| named_variables(clause));
        variables
            .map(|(name, variable)| (name, self.machine.variable_value(activation, variable)))
            .collect()
    }

    /// The rows at the root of Bindings, with their values as they lie in the frame. A frame that
    /// is in no clause has its arguments.
    pub fn roots(&self, activation: Activation) -> Vec<(String, Option<Cell>)> {
        let (machine, frame) = (&*self.machine, activation.frame);
        if frame <= machine.query_frame() {
            let pairs = machine
                .heap
                .list_items(machine.kept_term())
                .filter(|pair| pair.is_functor(Atom::UNIFY, 2));
            let root = |pair: Cell| {
                (
                    machine.heap.arg(pair, 0).name().text().to_owned(),
                    Some(machine.heap.raw_args(pair)[1]),
                )
            };
            return pairs
                .map(root)
                .filter(|_| !matches!(self.event, Event::Ended(_)))
                .collect();
        }
        match self.shown_clause(frame).filter(|_| activation.pc != NO_PC) {
            Some(clause) => {
                let root = |(name, variable): (Atom, _)| {
                    (
                        name.text().to_owned(),
                        machine.variable_slot(activation, variable),
                    )
                };
                named_variables(clause).map(root).collect()
            }
            None => machine
                .arguments_of(frame)
                .iter()
                .zip(1..)
                .map(|(value, number)| (format!("Arg{number}"), Some(*value)))
                .collect(),
        }
    }

    /// Reads a term whose variables stand for those of the same name in a frame, and gives the
    /// frame's module too.
    pub fn read_in(&mut self, activation: Activation, text: &str) -> Result<(Atom, Read), String> {
        let module = self
            .shown_clause(activation.frame)
            .map_or(Atom::USER, |clause| clause.module);
        let read = read_typed(self.machine, module, text)?;
        let known = self.variables_of(activation);
        for (name, variable) in &read.variables {
            if let Some((_, Some(value))) = known.iter().find(|(known, _)| known == name) {
                // The variable is new, so no one will miss it on the trail.
                self.machine.heap.cells[variable.index()] = *value;
            }
        }
        Ok((module, read))
    }

    /// Runs a goal that the debugger needs for drawing, and lets `look` see its answer. No trace of
    /// it stays.
    pub fn evaluate<T>(
        &mut self,
        name: Atom,
        arguments: &[Cell],
        look: impl FnOnce(&mut Inspector) -> T,
    ) -> Option<T> {
        let (goal, cursor) = (
            self.machine.heap.compound(name, arguments),
            self.cache.cursor.clone(),
        );
        let ask = || {
            let before = self.machine.begin_side_query(true);
            let solved = self
                .machine
                .solve_within(Atom::SYSTEM, goal, DRAWING_INFERENCES);
            let seen = matches!(solved, Ok(true)).then(|| look(self));
            self.machine.end_side_query(before);
            seen
        };
        match cursor {
            Some(cursor) => cursor.capturing(ask).0,
            None => ask(),
        }
    }

    /// An exception in the words of the top level.
    pub fn message(&mut self, ball: Cell) -> String {
        let is_error = self.machine.heap.deref(ball).is_functor(Atom::ERROR, 2);
        let (ball, text) = (
            super::abridged(&mut self.machine.heap, ball),
            self.machine.heap.variable(),
        );
        let words = |inspector: &mut Inspector| {
            inspector
                .machine
                .heap
                .as_string(inspector.machine.heap.deref(text))
        };
        match is_error
            .then(|| self.evaluate(atom!("$message_text"), &[ball, text], words))
            .flatten()
            .flatten()
        {
            Some(words) => {
                in_users_words(words[..words.floor_char_boundary(LONGEST_MESSAGE)].trim_end())
            }
            None => self.term(ball, LONGEST_MESSAGE),
        }
    }

    /// Why a side query gave no answer.
    pub fn failure_message(&mut self, error: &Error) -> String {
        match error.kind() {
            ErrorKind::Interrupted | ErrorKind::AwaitsInput => "interrupted".into(),
            ErrorKind::Halt(_) => "halt/1 is ignored here".into(),
            _ => {
                let ball = self.machine.error_term(error);
                self.message(ball)
            }
        }
    }

    /// The goals that wait for an attributed variable, each as `write` gives it.
    pub fn frozen_goals(
        &mut self,
        variable: Cell,
        write: impl Fn(&Inspector, Cell) -> String,
    ) -> Vec<String> {
        let conjunction = self.machine.heap.variable();
        let list = |inspector: &mut Inspector| {
            let (heap, mut goals, mut rest) = (
                &inspector.machine.heap,
                Vec::new(),
                inspector.machine.heap.deref(conjunction),
            );
            while let Some([goal, more]) = heap.matching(rest, Atom::COMMA) {
                goals.push(goal);
                rest = more;
            }
            goals.extend((rest != Cell::TRUE).then_some(rest));
            let waiting =
                |goal: Cell| match heap.matching(inspector.unqualified(goal), atom!("freeze")) {
                    Some([_, frozen]) => heap.strip_module(frozen, Atom::USER).1,
                    None => inspector.unqualified(goal),
                };
            goals
                .into_iter()
                .map(|goal| write(inspector, waiting(goal)))
                .collect()
        };
        self.evaluate(atom!("frozen"), &[variable, conjunction], list)
            .unwrap_or_default()
    }

    /// What is left to prove about a term, as the top level prints it after an answer.
    pub fn residual_goals(
        &mut self,
        term: Cell,
        write: impl Fn(&Inspector, Cell) -> String,
    ) -> Vec<String> {
        if self.machine.heap.attributed_variables(term).is_empty() {
            return Vec::new();
        }
        let heap = &mut self.machine.heap;
        let (copy, goals, variables) = (heap.variable(), heap.variable(), heap.variables(term));
        let variables = heap.list(&variables);
        let list = |inspector: &mut Inspector| {
            // The copy's variables are plain, so giving them their names back wakes nothing.
            inspector.machine.heap.unify(copy, variables);
            inspector.machine.heap.woken.clear();
            inspector
                .machine
                .heap
                .list_items(goals)
                .map(|goal| write(inspector, inspector.unqualified(goal)))
                .collect()
        };
        self.evaluate(atom!("copy_term"), &[variables, copy, goals], list)
            .unwrap_or_default()
    }

    /// A goal without the name of the library that it belongs to.
    fn unqualified(&self, goal: Cell) -> Cell {
        match self.machine.heap.strip_module(goal, Atom::USER) {
            (module, plain) if self.machine.database.privacy_of(module) != Privacy::User => plain,
            _ => goal,
        }
    }
}
