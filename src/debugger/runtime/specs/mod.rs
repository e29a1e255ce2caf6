//! SICStus Prolog's breakpoints: spypoints and advice points, each with a spec of tests and
//! actions.
//!
//! A spec stays a term. `parse` checks and expands it once, and `evaluate` walks a fresh copy of it
//! at each port.
//!
//! Invariants:
//! - The table is part of the machine's state, so history replays it.
//! - A predicate is marked as spied exactly while an enabled breakpoint names it. Other calls never
//!   come here, unless there is a generic breakpoint; nor do those that every breakpoint's guard
//!   turns away.

mod condition;
mod evaluate;
mod facts;
mod guard;
mod parse;
pub mod predicates;
mod select;
mod values;

use std::rc::Rc;

pub use evaluate::perform;
pub use select::{answer_port, spypoint_at};

use super::actions::Mode;
use super::callback;
use crate::machine::{Clause, Error, Machine, PredicateId};
use crate::term::{Atom, Cell, Stored};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// One predicate, and nothing else.
    Plain(PredicateId),
    Conditional(PredicateId),
    Generic,
}

impl Kind {
    pub fn predicate(self) -> Option<PredicateId> {
        if let Kind::Plain(predicate) | Kind::Conditional(predicate) = self {
            Some(predicate)
        } else {
            None
        }
    }

    /// Its column in a trace line.
    pub fn mark(self) -> char {
        match self {
            Kind::Plain(_) => '+',
            Kind::Conditional(_) => '*',
            Kind::Generic => '#',
        }
    }
}

/// A checked spec.
#[derive(Debug)]
pub struct Spec {
    pub kind: Kind,
    pub is_advice: bool,
    pub module: Atom,
    /// As it was given.
    pub source: Stored,
    /// The expanded tests that the kind does not imply, if there are any.
    tests: Option<Stored>,
    actions: Option<Stored>,
    /// As much of the tests as the machine can try by itself.
    guard: Option<Rc<Clause>>,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub id: usize,
    pub spec: Rc<Spec>,
    /// Where the definition of its predicate is now.
    predicate: Option<PredicateId>,
    pub enabled: bool,
    pub hit_count: u64,
    pub set_by_program: bool,
}

#[derive(Clone, Default)]
struct Table {
    /// Oldest first.
    entries: Vec<Entry>,
    last_id: usize,
    /// The spypoint that was selected last, and at which event.
    selected: Option<(usize, u64)>,
}

pub fn entries(machine: &Machine) -> &[Entry] {
    machine.state::<Table>().map_or(&[], |table| &table.entries)
}

pub fn find(machine: &Machine, id: usize) -> Option<&Entry> {
    entries(machine).iter().find(|entry| entry.id == id)
}

impl Entry {
    fn counts_in(&self, mode: Mode) -> bool {
        self.enabled && (self.spec.is_advice || mode.heeds_spypoints())
    }

    pub fn is_on(&self, predicate: Option<PredicateId>) -> bool {
        self.predicate.is_some() && self.predicate == predicate
    }

    /// Such as `Conditional spypoint`.
    pub fn kind_name(&self) -> String {
        let kind = match self.spec.kind {
            Kind::Plain(_) => "Plain",
            Kind::Conditional(_) => "Conditional",
            Kind::Generic => "Generic",
        };
        format!(
            "{kind} {}",
            if self.spec.is_advice {
                "advice point"
            } else {
                "spypoint"
            }
        )
    }

    pub fn describe(&self, machine: &Machine) -> String {
        let predicate = self
            .predicate
            .map(|predicate| format!(" for {}", callback::qualified_name(machine, predicate)));
        self.kind_name() + &predicate.unwrap_or_default()
    }

    pub fn spec_text(&self, machine: &mut Machine) -> String {
        callback::tentatively(machine, |machine| {
            let spec = machine.heap.restore(&self.spec.source);
            let spec = if self.spec.module == Atom::USER {
                spec
            } else {
                machine.heap.qualified(self.spec.module, spec)
            };
            callback::quoted(machine, spec)
        })
    }
}

/// Whether any breakpoint counts in this mode, and whether a generic one does.
pub fn interest(machine: &Machine, mode: Mode) -> (bool, bool) {
    let mut counting = entries(machine)
        .iter()
        .filter(|entry| entry.counts_in(mode));
    (
        counting.clone().next().is_some(),
        counting.any(|entry| entry.spec.kind == Kind::Generic),
    )
}

/// Changes the table, and marks the predicates that it then names.
fn change<T>(machine: &mut Machine, edit: impl FnOnce(&mut Table) -> T) -> T {
    let mut table = std::mem::take(machine.state_mut::<Table>());
    let database = &mut machine.database;
    table
        .entries
        .iter()
        .filter_map(|entry| entry.predicate)
        .for_each(|named| database.set_spied(named, false, None));
    let result = edit(&mut table);
    for entry in &mut table.entries {
        entry.predicate = entry
            .spec
            .kind
            .predicate()
            .map(|named| database.resolve(named).unwrap_or(named));
    }
    let enabled = || table.entries.iter().filter(|entry| entry.enabled);
    for named in enabled().filter_map(|entry| entry.predicate) {
        let guards = enabled()
            .filter(|entry| entry.is_on(Some(named)))
            .map(|entry| entry.spec.guard.clone());
        database.set_spied(named, true, guards.collect());
    }
    if table.entries.is_empty() {
        table.last_id = 0;
    }
    *machine.state_mut() = table;
    result
}

/// Follows the predicates that were imported after their breakpoints were added.
pub fn follow_imports(machine: &mut Machine) {
    let is_undefined = |entry: &Entry| {
        entry
            .predicate
            .is_some_and(|named| !machine.database[named].is_defined())
    };
    if entries(machine).iter().any(is_undefined) {
        change(machine, |_| ());
    }
}

/// Adds a breakpoint, or puts it in the place of the one with this id. An error changes nothing.
pub fn add(
    machine: &mut Machine,
    module: Atom,
    spec: Cell,
    replaced: Option<usize>,
) -> Result<usize, Error> {
    let spec = Rc::new(parse::parse(machine, module, spec)?);
    Ok(change(machine, |table| {
        if let Some(entry) = table
            .entries
            .iter_mut()
            .find(|entry| Some(entry.id) == replaced)
        {
            entry.spec = spec;
            return entry.id;
        }
        let is_twin =
            |entry: &Entry| entry.spec.kind == spec.kind && entry.spec.is_advice == spec.is_advice;
        if let (Kind::Plain(predicate), Some(position)) =
            (spec.kind, table.entries.iter().position(is_twin))
        {
            let hides_it = |newer: &Entry| {
                newer.spec.is_advice == spec.is_advice
                    && newer.predicate.is_none_or(|named| named == predicate)
            };
            if !table.entries[position + 1..].iter().any(hides_it) {
                table.entries[position].enabled = true;
                return table.entries[position].id;
            }
            table.entries.remove(position);
        }
        table.last_id += 1;
        let id = table.last_id;
        table.entries.push(Entry {
            id,
            spec,
            predicate: None,
            enabled: true,
            hit_count: 0,
            set_by_program: true,
        });
        id
    }))
}

/// Gives the newest breakpoint this id, if it is free.
pub fn renumber_newest(machine: &mut Machine, id: usize) {
    let is_free = find(machine, id).is_none();
    let table = machine.state_mut::<Table>();
    if let Some(newest) = table.entries.last_mut().filter(|_| is_free) {
        (newest.id, table.last_id) = (id, table.last_id.max(id));
    }
}

pub fn remove(machine: &mut Machine, id: usize) {
    change(machine, |table| {
        table.entries.retain(|entry| entry.id != id)
    });
}

pub fn edit(machine: &mut Machine, id: usize, edit: impl FnOnce(&mut Entry)) {
    change(machine, |table| {
        table
            .entries
            .iter_mut()
            .find(|entry| entry.id == id)
            .map(edit)
    });
}

fn note_selection(machine: &mut Machine, id: usize) {
    let (event, table) = (machine.counters.event, machine.state_mut::<Table>());
    if let Some(entry) = table.entries.iter_mut().find(|entry| entry.id == id) {
        entry.hit_count += 1;
        table.selected = (!entry.spec.is_advice).then_some((id, event));
    }
}

fn forget_selection(machine: &mut Machine) {
    if machine
        .state::<Table>()
        .is_some_and(|table| table.selected.is_some())
    {
        machine.state_mut::<Table>().selected = None;
    }
}

/// The spypoint that was selected at the port where the machine is stopped.
pub fn selected(machine: &Machine) -> Option<&Entry> {
    let (id, event) = machine.state::<Table>()?.selected?;
    find(machine, id).filter(|_| event == machine.counters.event)
}
