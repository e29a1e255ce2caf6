//! Lays out a clause that has no source text, one goal to a line, and tells where each of its sites
//! went.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Inspector, named_variables};
use crate::builtins::dialect;
use crate::machine::{Clause, is_control};
use crate::protocol::Place;
use crate::syntax::{Spacing, WriteOptions, write_term};
use crate::term::{Atom, Cell, Heap};

const LONGEST_GOAL: usize = 500;
const INDENT: usize = 4;
/// Deeper constructs are indented no further, so that the text stays linear in the clause.
const DEEPEST_INDENT: usize = 80;

/// Tasks are kept on a stack, so each plan pushes them last first.
enum Task {
    /// A head or goal, which gets a span.
    Goal(Cell),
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
        let (heap, operators) = (
            &self.machine.heap,
            dialect::operators(self.machine, clause.module),
        );
        let mut tasks = Vec::new();
        if !clause.is_fact() {
            tasks.extend([
                Task::Body(body, INDENT),
                Task::Line("", INDENT),
                Task::Text(" :-"),
            ]);
        }
        tasks.push(Task::Goal(head));
        let (mut text, mut spans) = (String::new(), Vec::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Text(words) => text.push_str(words),
                Task::Line(words, indent) => {
                    text += &format!("\n{:1$}{words}", "", indent.min(DEEPEST_INDENT))
                }
                Task::Branches(term, indent) => plan_branches(heap, term, indent, &mut tasks),
                Task::Body(term, indent) => plan_body(heap, term, indent, &mut tasks),
                Task::Goal(goal) => {
                    let start = text.len();
                    text += &write_term(heap, goal, &operators, &options);
                    spans.push(start..text.len());
                }
            }
        }
        spans.push(text.len()..text.len() + 1);
        (text + ".\n", spans)
    }
}

fn plan_body(heap: &Heap, term: Cell, indent: usize, tasks: &mut Vec<Task>) {
    let goal = heap.strip_module(term, Atom::USER).1;
    if goal.is_functor(Atom::COMMA, 2) {
        let [first, rest] = [0, 1].map(|position| Task::Body(heap.arg(goal, position), indent));
        tasks.extend([rest, Task::Line("", indent), Task::Text(","), first]);
    } else if goal.is_functor(Atom::NOT, 1) {
        let negated = Task::Body(heap.arg(goal, 0), indent + 5);
        tasks.extend([Task::Text(" )"), negated, Task::Text("\\+ ( ")]);
    } else if is_control(goal) {
        tasks.extend([
            Task::Line(")", indent),
            Task::Branches(goal, indent),
            Task::Text("(   "),
        ]);
    } else {
        tasks.push(Task::Goal(heap.deref(term)));
    }
}

fn plan_branches(heap: &Heap, term: Cell, indent: usize, tasks: &mut Vec<Task>) {
    let (word, is_disjunction) = match heap.functor(term) {
        Some((Atom::SEMICOLON | Atom::BAR, 2)) => (";   ", true),
        Some((Atom::IF_THEN, 2)) => ("->  ", false),
        Some((Atom::SOFT_IF_THEN, 2)) => ("*-> ", false),
        _ => return tasks.push(Task::Body(term, indent + INDENT)),
    };
    // Only a disjunction's sides go without parentheses of their own.
    let side = |side: Cell, is_left: bool| {
        if is_disjunction && !(is_left && side.is_functor(Atom::SEMICOLON, 2)) {
            Task::Branches(side, indent)
        } else {
            Task::Body(side, indent + INDENT)
        }
    };
    tasks.extend([
        side(heap.arg(term, 1), false),
        Task::Line(word, indent),
        side(heap.arg(term, 0), true),
    ]);
}
