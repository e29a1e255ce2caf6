//! Lays out a clause that has no source text, one goal to a line, and tells where each of its sites
//! went.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Inspector, named_variables};
use crate::builtins::dialect;
use crate::machine::{Clause, is_control};
use crate::protocol::Place;
use crate::syntax::{Spacing, WriteOptions, write_term};
use crate::term::{Atom, Cell};

const LONGEST_GOAL: usize = 500;
const INDENT: usize = 4;
/// Deeper constructs are indented no further, so that the text stays linear in the clause.
const DEEPEST_INDENT: usize = 80;

enum Task {
    Body(Cell, usize),
    /// The branches of a construct whose parenthesis is open.
    Branches(Cell, usize),
    /// A line that starts with this text.
    Line(&'static str, usize),
    Text(&'static str),
}

impl Inspector<'_> {
    /// The place of the site with this number, counted as [`Clause::sites`] lists them.
    pub(super) fn decompiled_place(&mut self, clause: &Clause, site: usize) -> Place {
        let (text, spans) = self.lay_out(clause);
        let name = format!("{} (asserted)", self.predicate_name(clause.predicate));
        let span = spans.get(site).unwrap_or(&spans[0]).clone();
        Place {
            source: self.cache.sources.decompiled(&name, text),
            span,
        }
    }

    fn lay_out(&mut self, clause: &Clause) -> (String, Vec<Range<usize>>) {
        let (head, body, _) = self.machine.decompile(clause);
        let (heap, operators) = (
            &self.machine.heap,
            dialect::operators(self.machine, clause.module),
        );
        let names: FxHashMap<Cell, Atom> = named_variables(clause)
            .map(|(name, variable)| (self.machine.decompiled_value(variable), name))
            .collect();
        let name = |variable: Cell| {
            Some(
                names
                    .get(&variable)
                    .map_or("_", |name| name.text())
                    .to_owned(),
            )
        };
        let options = WriteOptions {
            max_length: Some(LONGEST_GOAL),
            priority: 999,
            spacing: Spacing::NextArgument,
            variable_name: Some(&name),
            ..WriteOptions::quoted()
        };
        let mut text = write_term(heap, head, &operators, &options);
        let mut spans = Vec::from_iter(Some(0..text.len()));
        let mut tasks = Vec::new();
        if !clause.is_fact() {
            tasks.extend([
                Task::Body(body, INDENT),
                Task::Line("", INDENT),
                Task::Text(" :-"),
            ]);
        }
        while let Some(task) = tasks.pop() {
            match task {
                Task::Text(words) => text.push_str(words),
                Task::Line(words, indent) => {
                    text.push_str(&format!("\n{:1$}{words}", "", indent.min(DEEPEST_INDENT)))
                }
                Task::Branches(term, indent) => {
                    let word = match heap.functor(term) {
                        Some((Atom::SEMICOLON | Atom::BAR, 2)) => ";   ",
                        Some((Atom::IF_THEN, 2)) => "->  ",
                        Some((Atom::SOFT_IF_THEN, 2)) => "*-> ",
                        _ => {
                            tasks.push(Task::Body(term, indent + INDENT));
                            continue;
                        }
                    };
                    let (left, right) = (heap.arg(term, 0), heap.arg(term, 1));
                    // Only a disjunction's sides go without parentheses of their own.
                    let side = |side: Cell, is_left: bool| match word.starts_with(';') {
                        true if !(is_left && side.is_functor(Atom::SEMICOLON, 2)) => {
                            Task::Branches(side, indent)
                        }
                        _ => Task::Body(side, indent + INDENT),
                    };
                    tasks.extend([
                        side(right, false),
                        Task::Line(word, indent),
                        side(left, true),
                    ]);
                }
                Task::Body(term, indent) => {
                    match (heap.strip_module(term, clause.module).1, heap.deref(term)) {
                        (goal, _) if goal.is_functor(Atom::COMMA, 2) => tasks.extend([
                            Task::Body(heap.arg(goal, 1), indent),
                            Task::Line("", indent),
                            Task::Text(","),
                            Task::Body(heap.arg(goal, 0), indent),
                        ]),
                        (goal, _) if goal.is_functor(Atom::NOT, 1) => {
                            text.push_str("\\+ ( ");
                            tasks.extend([
                                Task::Text(" )"),
                                Task::Body(heap.arg(goal, 0), indent + 5),
                            ]);
                        }
                        (goal, _) if is_control(goal) => {
                            text.push_str("(   ");
                            tasks.extend([Task::Line(")", indent), Task::Branches(goal, indent)]);
                        }
                        (_, goal) => {
                            let start = text.len();
                            text.push_str(&write_term(heap, goal, &operators, &options));
                            spans.push(start..text.len());
                        }
                    }
                }
            }
        }
        spans.push(text.len()..text.len() + 1);
        (text + ".\n", spans)
    }
}
