//! The Bindings pane: a frame's variables, the parts of those that are unfolded, and what waits for
//! them.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Views;
use crate::builtins::clpfd;
use crate::debugger::inspect::Inspector;
use crate::debugger::runtime::event::Event;
use crate::machine::{Activation, Port};
use crate::protocol::{BindingKind, BindingRow, TermPath, View, Viewport, Window};
use crate::syntax::{ELLIPSIS, Escapes, WriteOptions, quote};
use crate::term::{Atom, Cell, Heap};

/// How many trail entries at each end of a step are looked at for what it changed.
const TRAIL_REACH: usize = 1024;
/// How many cells of a value are looked at for a change.
const VALUE_REACH: usize = 128;
/// How far a grammar rule's input is followed.
const INPUT_REACH: usize = 10_000;
const MOST_SUSPENDED: usize = 20;

/// The arguments of a compound, or the elements of a list and then its tail unless that is `[]`.
fn parts(heap: &Heap, term: Cell) -> Box<dyn Iterator<Item = Cell> + '_> {
    if !heap.deref(term).is_cons() {
        return Box::new(heap.raw_args(term).iter().copied());
    }
    let (mut items, mut has_ended) = (heap.list_items(term), false);
    Box::new(std::iter::from_fn(move || {
        items.next().or_else(|| {
            Some(items.rest())
                .filter(|rest| !std::mem::replace(&mut has_ended, true) && *rest != Cell::NIL)
        })
    }))
}

/// A list of printable codes or of characters as quoted text, cut to `width`.
fn as_text(heap: &Heap, list: Cell, width: usize) -> Option<String> {
    let (mut items, mut text, mut has_codes) = (heap.list_items(list), String::new(), false);
    for item in items.by_ref().take(width) {
        has_codes |= item.as_small().is_some();
        let code = || char::from_u32(u32::try_from(item.as_small()?).ok()?);
        let character = item.as_atom().and_then(Atom::as_char).or_else(code)?;
        text.push(
            Some(character)
                .filter(|character| !character.is_control() || "\n\r\t".contains(*character))?,
        );
    }
    let rest = match items.rest() {
        _ if text.is_empty() => return None,
        Cell::NIL => "",
        rest if rest.is_cons() || rest.is_variable() => ELLIPSIS,
        _ => return None,
    };
    Some(
        quote(
            &text,
            if has_codes { '`' } else { '"' },
            Escapes::Hexadecimal,
        ) + rest,
    )
}

/// Counts rows, and builds those that are wanted.
struct Lister<'a, 'inspector> {
    inspector: &'a mut Inspector<'inspector>,
    near: Activation,
    unfolded: &'a BTreeSet<TermPath>,
    wanted: Range<usize>,
    width: usize,
    codes_as_text: bool,
    /// The cells that the last step wrote.
    written: FxHashSet<usize>,
    window: Window<BindingRow>,
}

impl Lister<'_, '_> {
    fn add(&mut self, row: impl FnOnce(&mut Self) -> BindingRow) {
        if self.wanted.contains(&self.window.total) {
            let row = row(self);
            self.window.rows.push(row);
        }
        self.window.total += 1;
    }

    fn text(&self, term: Cell, codes_as_text: bool) -> String {
        let portray = |term: Cell| as_text(&self.inspector.machine.heap, term, self.width);
        let options = WriteOptions {
            max_length: Some(self.width),
            priority: 699,
            ..WriteOptions::quoted()
        };
        self.inspector
            .write(
                self.near,
                term,
                &[],
                WriteOptions {
                    portray: codes_as_text.then_some(&portray),
                    ..options
                },
            )
            .text
    }

    fn has_changed(&self, term: Cell) -> bool {
        let (heap, mut pending) = (
            &self.inspector.machine.heap,
            std::collections::VecDeque::from([term]),
        );
        for _ in 0..if self.written.is_empty() {
            0
        } else {
            VALUE_REACH
        } {
            let Some(cell) = pending.pop_front() else {
                break;
            };
            // A constraint that only starts to watch a variable has not changed it.
            if let Some(place) =
                clpfd::domain_place(heap, cell).filter(|_| heap.deref(cell) == cell)
            {
                if self.written.contains(&place) {
                    return true;
                }
                continue;
            }
            let owned = match cell.index() {
                index if cell.is_attributed() && heap.cells[index] == cell => index + 1..index + 2,
                index if cell.is_variable() && heap.cells[index] != cell => index..index + 1,
                index if cell.is_compound() => index..index + heap.arity(cell).min(VALUE_REACH),
                _ => continue,
            };
            if owned.clone().any(|index| self.written.contains(&index)) {
                return true;
            }
            // Beyond a variable's own attribute lie the other variables of its constraints.
            match heap.cells[owned.start] {
                attribute if cell.is_attributed() && heap.cells[cell.index()] == cell => {
                    let value = heap
                        .raw_args(attribute)
                        .get(1)
                        .map_or(attribute, |value| heap.deref(*value));
                    let mut blocks = [heap.deref(attribute), value]
                        .into_iter()
                        .filter(|block| block.is_compound());
                    if blocks.any(|block| {
                        (block.index()..block.index() + heap.arity(block))
                            .any(|index| self.written.contains(&index))
                    }) {
                        return true;
                    }
                }
                _ => pending.extend(&heap.cells[owned]),
            }
        }
        false
    }

    /// Whether the frame has this variable under this name. A caller's `S0` is not the `S0` of this
    /// clause.
    fn is_root(&self, name: &str, variable: Cell) -> bool {
        let is_it = |value: Cell| self.inspector.machine.heap.deref(value) == variable;
        self.inspector
            .roots(self.near)
            .into_iter()
            .any(|(root, value)| root == name && value.is_some_and(is_it))
    }

    fn value_row(&self, name: String, path: TermPath, raw: Cell) -> BindingRow {
        let heap = &self.inspector.machine.heap;
        let (term, changed) = (heap.deref(raw), self.has_changed(raw));
        let text = self.text(term, self.codes_as_text);
        let (kind, value) = match clpfd::domain_text(heap, term) {
            Some(domain) if text == name => (BindingKind::Domain, domain),
            Some(domain) => (BindingKind::Value, format!("{text} in {domain}")),
            None if term.is_variable()
                && path.steps.is_empty()
                && (text == name || !self.is_root(&text, term)) =>
            {
                (BindingKind::Unbound, text)
            }
            None => (BindingKind::Value, text),
        };
        BindingRow {
            kind,
            name,
            path,
            value,
            changed,
            foldable: heap.arity(term) > 0,
            watched: false,
        }
    }

    /// The depth of this recursion is that of the user's unfolding.
    fn add_term(&mut self, name: &str, path: &TermPath, term: Cell) {
        self.add(|lister| lister.value_row(name.to_owned(), path.clone(), term));
        if !self.unfolded.contains(path) {
            return;
        }
        let is_child = |other: &&TermPath| {
            other.variable == path.variable && other.steps.starts_with(&path.steps)
        };
        let below = self.unfolded.range(path..).take_while(is_child);
        let unfolded: Vec<usize> = below
            .filter_map(|other| other.steps.get(path.steps.len()).copied())
            .collect();
        // Only a part that is unfolded or may be in sight needs more than counting.
        let in_sight = self.wanted.end.saturating_sub(self.window.total);
        let from = if unfolded.is_empty() {
            self.wanted.start.saturating_sub(self.window.total)
        } else {
            0
        };
        let (mut kept, mut count) = (Vec::new(), 0);
        for (part, step) in parts(&self.inspector.machine.heap, term).zip(1..) {
            kept.extend(
                (from < step && step <= in_sight || unfolded.contains(&step))
                    .then_some((step, part)),
            );
            count = step;
        }
        let mut listed = 0;
        for (step, part) in kept {
            self.window.total += step - 1 - std::mem::replace(&mut listed, step);
            let steps = path.steps.iter().copied().chain([step]).collect();
            self.add_term(
                &step.to_string(),
                &TermPath {
                    variable: path.variable.clone(),
                    steps,
                },
                part,
            );
        }
        self.window.total += count - listed;
    }

    fn add_note(&mut self, kind: BindingKind, name: &str, value: impl FnOnce(&mut Self) -> String) {
        let path = TermPath {
            variable: name.to_owned(),
            steps: Vec::new(),
        };
        self.add(|lister| BindingRow {
            kind,
            name: name.to_owned(),
            path,
            value: value(lister),
            ..BindingRow::default()
        });
    }

    fn add_suspended(&mut self, name: &str, variable: Cell) {
        let (heap, near, width) = (&self.inspector.machine.heap, self.near, self.width);
        let attributes = heap.attributes(variable);
        let is_only_domain =
            || clpfd::domain_text(heap, variable).is_some() && heap.arg(attributes, 2) == Cell::NIL;
        if attributes == Cell::NIL || is_only_domain() {
            return;
        }
        let options = WriteOptions {
            max_length: Some(width),
            ..WriteOptions::quoted()
        };
        let goals = self.inspector.frozen_goals(variable, |inspector, goal| {
            inspector.write(near, goal, &[], options).text
        });
        for goal in goals.into_iter().take(MOST_SUSPENDED) {
            self.add_note(BindingKind::Suspended, name, |_| goal);
        }
    }

    /// In a grammar rule: the input that it has consumed, and what is left.
    fn add_input(&mut self) {
        let (inspector, near) = (&*self.inspector, self.near);
        let (machine, heap) = (&*inspector.machine, &inspector.machine.heap);
        let is_grammar = |clause: &&std::rc::Rc<crate::machine::Clause>| {
            clause.origin.as_ref().is_some_and(|origin| origin.grammar)
        };
        let Some(clause) = inspector.shown_clause(near.frame).filter(is_grammar) else {
            return;
        };
        let [.., input, output] = *machine.arguments_of(near.frame) else {
            return;
        };
        let links = clause
            .variables
            .iter()
            .filter(|variable| variable.name.is_none() && variable.slot >= clause.arity);
        let mut positions: Vec<Cell> = links
            .filter_map(|variable| machine.variable_value(near, variable))
            .collect();
        let is_done = clause
            .site_from(near.pc)
            .is_none_or(|site| site.pc == clause.exit_pc());
        let has_exited = near.frame == machine.current_frame()
            || matches!(inspector.event, Event::Port(Port::Exit { .. }));
        positions.extend((is_done && has_exited).then(|| heap.deref(output)));
        let (mut items, mut seen) = (heap.list_items(input), Vec::new());
        let (mut consumed, mut left) = (0, heap.deref(input));
        while let Some(item) = items.next().filter(|_| seen.len() < INPUT_REACH) {
            seen.push(item);
            if positions.contains(&items.rest()) {
                (consumed, left) = (seen.len(), items.rest());
            }
        }
        let consumed = self.inspector.machine.heap.list(&seen[..consumed]);
        self.add_note(BindingKind::Fact, "consumed", |lister| {
            lister.text(consumed, true)
        });
        self.add_note(BindingKind::Fact, "left", |lister| lister.text(left, true));
    }
}

impl Inspector<'_> {
    /// The cells that were bound by the goal that has just exited, or by the head that has just
    /// matched.
    fn written_by_step(&self) -> FxHashSet<usize> {
        let (machine, current) = (&*self.machine, self.machine.current());
        let is_first_goal = |activation: &Activation| {
            let clause = machine.clause_of(activation.frame);
            clause
                .and_then(|clause| clause.sites().nth(1))
                .is_some_and(|first| activation.pc <= first.pc + 1)
        };
        let frame = match self.event {
            Event::Port(Port::Exit { .. } | Port::Unify) => Some(current.frame),
            Event::Port(Port::Call) => machine
                .parent_of(current.frame)
                .filter(is_first_goal)
                .map(|parent| parent.frame),
            Event::Port(Port::Cut { .. }) => Some(current)
                .filter(is_first_goal)
                .map(|current| current.frame),
            _ => None,
        };
        let start = frame
            .and_then(|frame| machine.box_of(frame))
            .map_or(usize::MAX, |record| record.call_trail as usize);
        let trail = machine.heap.trail.get(start..).unwrap_or_default();
        let ends = trail
            .iter()
            .take(TRAIL_REACH)
            .chain(trail.iter().skip(TRAIL_REACH).rev().take(TRAIL_REACH));
        ends.filter(|entry| entry.is_variable() || entry.tag() == crate::term::Tag::Header)
            .map(|entry| entry.index())
            .collect()
    }
}

impl Views<'_> {
    pub fn add_bindings(&mut self, view: &mut View, viewport: &Viewport, width: usize) {
        let near = self.selected_activation(viewport.selection);
        view.is_at_watch = self
            .paused
            .bound
            .is_some_and(|instance| instance.activation == near);
        self.replayer.look(|inspector| {
            view.bindings_of = inspector.owner_title(near.frame, width);
            view.bindings = binding_rows(inspector, near, viewport, width);
        });
        let is_variable =
            |row: &&mut BindingRow| row.path.steps.is_empty() && row.kind != BindingKind::Suspended;
        for row in view.bindings.rows.iter_mut().filter(is_variable) {
            row.watched =
                self.breakpoints
                    .has_watch_on(self.replayer.machine(), near.frame, &row.name);
        }
    }
}

/// The exception if there is one, the frame's variables with what waits for them, and a grammar's
/// input.
fn binding_rows(
    inspector: &mut Inspector,
    near: Activation,
    viewport: &Viewport,
    width: usize,
) -> Window<BindingRow> {
    let (roots, written) = (inspector.roots(near), inspector.written_by_step());
    let is_raising = matches!(
        inspector.event,
        Event::Port(Port::Exception) | Event::Uncaught | Event::Ended(_)
    );
    let ball = inspector.machine.pending_exception().filter(|_| is_raising);
    let mut lister = Lister {
        inspector,
        near,
        unfolded: &viewport.unfolded,
        wanted: viewport.bindings.clone(),
        width,
        codes_as_text: viewport.codes_as_text,
        written,
        window: Window::default(),
    };
    if let Some(ball) = ball {
        lister.add_note(BindingKind::Fact, "exception", |lister| {
            lister.text(ball, false)
        });
    }
    for (name, value) in roots {
        match value {
            Some(value) => {
                lister.add_term(
                    &name,
                    &TermPath {
                        variable: name.clone(),
                        steps: Vec::new(),
                    },
                    value,
                );
                lister.add_suspended(&name, value);
            }
            None => lister.add_note(BindingKind::Unbound, &name, |_| name.clone()),
        }
    }
    lister.add_input();
    Window {
        first: viewport.bindings.start.min(lister.window.total),
        ..lister.window
    }
}
