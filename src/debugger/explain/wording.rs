//! The pieces from which findings are written.

use crate::builtins::dialect;
use crate::debugger::Scene;
use crate::debugger::view::{Finding, MarkedLine, Place};
use crate::machine::{Clause, Rewound};
use crate::syntax::{ELLIPSIS, WriteOptions, write_marked};
use crate::term::{Atom, Cell};

use super::mismatch::list_text;

/// The most characters that a goal takes, and that a part of one does.
pub const GOAL_WIDTH: usize = 72;
pub const VALUE_WIDTH: usize = 36;
/// A list is cut after so many items, so that the arguments after it still show.
const DEPTH: usize = 10;
const LEAST_DEPTH: usize = 5;

pub fn plain(text: impl Into<String>) -> MarkedLine {
    MarkedLine {
        text: text.into(),
        mark: None,
    }
}

pub fn around(before: &str, line: MarkedLine, after: &str) -> MarkedLine {
    let mark = line
        .mark
        .map(|mark| mark.start + before.len()..mark.end + before.len());
    MarkedLine {
        text: format!("{before}{}{after}", line.text),
        mark,
    }
}

pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Source text on one line of at most `width` characters.
pub fn squashed(text: &str, width: usize) -> String {
    let words = text
        .lines()
        .filter(|line| !line.trim_start().starts_with('%'))
        .flat_map(str::split_whitespace);
    let line = words.take(width).collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(width) {
        Some((end, _)) => format!("{}{ELLIPSIS}", &line[..end]),
        None => line,
    }
}

pub fn text_at(place: &Place) -> String {
    squashed(
        place
            .source
            .text()
            .get(place.span.clone())
            .unwrap_or_default(),
        GOAL_WIDTH,
    )
}

/// How a detail names a place: by its line alone if it is in the file of `near`.
pub fn label(place: &Place, near: Option<&Place>) -> String {
    match place.source.path() {
        _ if place.source.origin == crate::debugger::view::Origin::Query => "the query".into(),
        None => "asserted".into(),
        Some(_) if near.is_some_and(|near| near.source.id == place.source.id) => {
            format!("line {}", place.line())
        }
        Some(_) => place.to_string(),
    }
}

pub fn finding(headline: String, place: Option<Place>, event: u64) -> Finding {
    Finding {
        headline,
        place,
        event: (event > 0).then_some(event),
        details: Vec::new(),
    }
}

fn options(path: &[usize], width: usize) -> WriteOptions<'static> {
    WriteOptions {
        max_length: Some(width),
        max_depth: DEPTH + path.len(),
        ..WriteOptions::quoted()
    }
}

impl Scene<'_> {
    /// A term of the running goal, short enough to stand in a sentence.
    pub(super) fn value(&self, term: Cell) -> String {
        self.write(self.machine.current(), term, &[], options(&[], VALUE_WIDTH))
            .text
    }

    /// What a grammar has left to read.
    pub(super) fn input(&self, list: Cell) -> String {
        let heap = &self.machine.heap;
        match list_text(heap, list, VALUE_WIDTH).filter(|_| heap.arg(list, 0).is_integer()) {
            Some(text) => {
                format!(
                    "`{}`",
                    squashed(&text.escape_debug().to_string().replace(' ', "\0"), 24)
                        .replace('\0', " ")
                )
            }
            None if heap.deref(list) == Cell::NIL => "the end of the input".into(),
            None => self.value(list),
        }
    }

    /// A frame's goal. A nonterminal is written as in its rule, and then its input.
    pub(super) fn goal_line(&mut self, frame: usize, path: &[usize]) -> MarkedLine {
        let near = self
            .machine
            .parent_of(frame)
            .unwrap_or(self.machine.current());
        let goal = self.machine.goal_of(frame);
        let first = self.machine.definition_of(frame).clauses().next().cloned();
        let (visible, input) = self.without_lists(goal, first.as_deref());
        let at_depth = |max_depth: usize| {
            self.write(
                near,
                visible,
                path,
                WriteOptions {
                    max_depth: max_depth + path.len(),
                    ..options(path, GOAL_WIDTH)
                },
            )
        };
        let fits = |line: &MarkedLine| line.text.chars().count() <= GOAL_WIDTH;
        let mut line = (LEAST_DEPTH..=DEPTH)
            .rev()
            .map(at_depth)
            .find(fits)
            .unwrap_or_else(|| at_depth(LEAST_DEPTH));
        line.mark = line.mark.filter(|_| !path.is_empty());
        around(
            "",
            line,
            &input
                .filter(|input| !input.is_variable())
                .map(|input| format!(" at {}", self.input(input)))
                .unwrap_or_default(),
        )
    }

    pub(in crate::debugger) fn goal_text(&mut self, frame: usize) -> String {
        self.goal_line(frame, &[]).text
    }

    /// Takes the two hidden arguments off a goal or head of a grammar rule, and gives the first of
    /// them.
    fn without_lists(&mut self, term: Cell, clause: Option<&Clause>) -> (Cell, Option<Cell>) {
        let is_grammar = clause
            .and_then(|clause| clause.origin.as_ref())
            .is_some_and(|origin| origin.grammar);
        match &self.machine.heap.args(term)[..] {
            [visible @ .., input, _] if is_grammar => (
                self.machine.heap.callable(term.name(), visible),
                Some(*input),
            ),
            _ => (term, None),
        }
    }

    /// A decompiled head under the clause's own names.
    pub(super) fn head_line(
        &mut self,
        clause: &Clause,
        head: Cell,
        names: &[(Atom, Cell)],
        path: &[usize],
    ) -> MarkedLine {
        let (head, _) = self.without_lists(head, Some(clause));
        let name = |variable: Cell| {
            let named = names
                .iter()
                .find(|(_, cell)| self.machine.heap.deref(*cell) == variable);
            Some(named.map_or("_", |(name, _)| name.text()).to_owned())
        };
        let options = WriteOptions {
            variable_name: Some(&name),
            ..options(path, GOAL_WIDTH)
        };
        let written = write_marked(
            &self.machine.heap,
            head,
            &dialect::operators(self.machine, clause.module),
            &options,
            path,
        );
        MarkedLine {
            text: written.text,
            mark: written.marked.filter(|_| !path.is_empty()),
        }
    }

    /// Looks at the bindings as they were when a frame was called, if it has a box that remembers.
    pub(in crate::debugger) fn as_called<T>(
        &mut self,
        frame: usize,
        look: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut rewound = Rewound::default();
        if let Some(record) = self.machine.box_of(frame).copied() {
            rewound.rewind(&mut self.machine.heap, record.call_trail as usize);
        }
        let seen = look(self);
        rewound.restore(&mut self.machine.heap);
        seen
    }

    pub(super) fn call_event(&self, frame: usize) -> u64 {
        let nearest = self.machine.frames()[frame].nearest_box as usize;
        self.machine
            .box_of(nearest)
            .map_or(0, |record| record.call_event)
    }
}
