//! Where a port is offered to the program's hooks and breakpoint specs, before the user hears of
//! it.
//!
//! All that is decided here follows from the machine's state alone, so a replay decides the same
//! again.

use super::actions::{Actions, Mode, Order};
use super::hooks::breaks::{self, SourceBreak};
use super::view::{Breakpoint, BreakpointRow, Target};
use super::{Scene, aside, callback, hooks, specs, switches};
use crate::atom;
use crate::machine::{BuiltinTable, Machine, Port};
use crate::term::Atom;

/// The ports that must be offered, besides every port in trace mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interest {
    /// Every call gets a box and every port is offered, whatever the mode.
    pub every_port: bool,
    /// The ports of predicates that are marked as spied.
    pub spypoints: bool,
    /// Break ports. The user's own break instructions come too, and must be left alone.
    pub breaks: bool,
}

const FAMILIES: [BuiltinTable; 5] = [
    switches::BUILTINS,
    specs::predicates::BUILTINS,
    hooks::SKIPPING_BUILTINS,
    hooks::frames::BUILTINS,
    hooks::breaks::BUILTINS,
];

/// The row ids of the program's source breakpoints follow this. Those of specs lie below it.
pub(super) const FIRST_SOURCE_ID: usize = super::FIRST_OWN_ID / 2;

/// Defines the debugger's predicates, which have no ports themselves.
pub fn install(machine: &mut Machine) {
    for (name, arity, builtin) in FAMILIES.into_iter().flatten() {
        let id = machine.database.define_builtin(name, *arity, *builtin);
        machine.database[id].properties.never_boxed = true;
    }
    switches::install_flags(machine);
}

/// Asked each time the machine goes on. A built-in that changes the answer ends in
/// [`Machine::stop_on_exit`].
pub fn interest(machine: &Machine, mode: Mode) -> Interest {
    let (spypoints, is_generic) = specs::interest(machine, mode);
    let traces_errors = mode == Mode::Debug
        && callback::has_clauses(machine, Atom::USER, atom!("error_exception"), 1);
    Interest {
        every_port: is_generic || traces_errors,
        spypoints,
        breaks: !breaks::all(machine).is_empty(),
    }
}

/// Sets the action variables, which come as [`Actions::quiet`]. True if a hook or a breakpoint had
/// a say, and false if they only follow from the mode and the leash.
pub fn offer(machine: &mut Machine, port: Port, actions: &mut Actions) -> bool {
    if port == Port::Break {
        return breaks::answer_break(machine, actions);
    }
    let is_selected = specs::has_line(port) && specs::answer_port(machine, port, actions);
    if is_selected && actions.command == Order::Ask {
        hooks::bypass(machine, false);
    }
    hooks::intercept(machine, port, actions) || is_selected
}

/// Prepares for a query that the user is going to step through.
pub fn begin_stepping(machine: &mut Machine) {
    specs::follow_imports(machine);
    hooks::stop_skipping(machine);
    hooks::bypass(machine, true);
}

/// The mark of the spypoint that was selected at this port.
pub fn mark(machine: &Machine) -> Option<char> {
    specs::selected(machine).map(|entry| entry.spec.kind.mark())
}

/// The breakpoints that live in the machine.
pub fn rows(scene: &mut Scene) -> Vec<BreakpointRow> {
    let (entries, breaks) = (
        specs::entries(scene.machine).to_vec(),
        breaks::all(scene.machine).to_vec(),
    );
    let mut rows: Vec<BreakpointRow> = entries.iter().map(|entry| spec_row(scene, entry)).collect();
    rows.extend(breaks.iter().filter_map(|set| source_row(scene, set)));
    rows
}

fn spec_row(scene: &mut Scene, entry: &specs::Entry) -> BreakpointRow {
    let target = Target::Spec {
        spec: entry.spec_text(scene.machine),
    };
    let predicate = entry
        .spec
        .kind
        .predicate()
        .map(|predicate| scene.machine.database.target(predicate));
    let first = predicate
        .and_then(|predicate| predicate.clauses().next())
        .filter(|clause| scene.shows(clause));
    let first = first.filter(|clause| clause.origin.is_some()).cloned();
    BreakpointRow {
        id: entry.id,
        breakpoint: Breakpoint {
            enabled: entry.enabled,
            ..Breakpoint::at(target)
        },
        place: first.map(|clause| scene.head_place(&clause)),
        pc: None,
        hit_count: entry.hit_count,
        set_by_program: entry.set_by_program,
        spec_kind: entry.kind_name().to_lowercase(),
    }
}

/// `None` once a reload has replaced its clause.
fn source_row(scene: &mut Scene, set: &SourceBreak) -> Option<BreakpointRow> {
    let source = &set
        .clause
        .origin
        .as_ref()
        .filter(|_| scene.machine.database.contains(&set.clause))?
        .source;
    let span = set.clause.span_of(&set.site)?;
    let target = Target::Goal {
        file: source.name.clone().into(),
        line: source.line_of(span.start),
        column: source.column_of(span.start),
        predicate: scene.predicate_name(set.clause.predicate),
        text: source.text[span.range()].to_owned(),
    };
    Some(BreakpointRow {
        id: FIRST_SOURCE_ID + set.id,
        breakpoint: Breakpoint {
            enabled: set.enabled,
            condition: set.condition.clone(),
            ..Breakpoint::at(target)
        },
        place: Some(scene.site_place(&set.clause, &set.site)),
        pc: Some(set.site.pc as usize),
        hit_count: set.hit_count,
        set_by_program: true,
        spec_kind: String::new(),
    })
}

/// Adds a breakpoint whose target is a spec, or with an id changes one of [`rows`]. An error
/// changes nothing.
pub fn set_row(
    machine: &mut Machine,
    id: Option<usize>,
    breakpoint: &Breakpoint,
) -> Result<(), String> {
    let Breakpoint {
        enabled,
        condition,
        hits,
        log,
        target,
    } = breakpoint;
    match (target, id) {
        (Target::Spec { spec }, _) if condition.is_empty() && hits.is_empty() && log.is_empty() => {
            let old = id.and_then(|id| specs::find(machine, id).cloned());
            let is_kept = old.is_some_and(|entry| entry.spec_text(machine) == *spec);
            let known = match id {
                Some(id) if is_kept => id,
                _ => add_spec(machine, spec, id)?,
            };
            specs::edit(machine, known, |entry| {
                entry.enabled = *enabled;
                entry.set_by_program &= id.is_some();
            });
            Ok(())
        }
        (Target::Spec { .. }, _) => Err("A spec says it all itself: write true(Goal) in it for a condition".into()),
        (_, Some(id @ FIRST_SOURCE_ID..)) if hits.is_empty() && log.is_empty() => {
            let read =
                callback::tentatively(machine, |machine| aside::read_typed(machine, Atom::USER, condition).map(drop));
            read.map_err(|message| format!("Condition: {message}"))?;
            breaks::edit(machine, id - FIRST_SOURCE_ID, |set| {
                (set.enabled, set.condition) = (*enabled, condition.clone())
            });
            Ok(())
        }
        _ => Err("A breakpoint that the program set takes only a condition; set one of your own on its goal".into()),
    }
}

fn add_spec(machine: &mut Machine, text: &str, replaced: Option<usize>) -> Result<usize, String> {
    callback::tentatively(machine, |machine| {
        if text.trim().is_empty() {
            return Err("The spec is empty".into());
        }
        let spec = aside::read_typed(machine, Atom::USER, text)?.term;
        specs::add(machine, Atom::USER, spec, replaced)
            .map_err(|error| callback::error_text(machine, &error))
    })
}

pub fn remove_row(machine: &mut Machine, id: usize) {
    match id.checked_sub(FIRST_SOURCE_ID) {
        Some(id) => breaks::remove(machine, id),
        None => specs::remove(machine, id),
    }
}

/// Makes these rows the specs that are set by hand, in a machine from a time when they were others.
pub fn restore_rows(machine: &mut Machine, rows: &[BreakpointRow]) {
    let by_hand = specs::entries(machine)
        .iter()
        .filter(|entry| !entry.set_by_program);
    for id in by_hand
        .map(|entry| entry.id)
        .filter(|id| rows.iter().all(|row| row.id != *id))
        .collect::<Vec<_>>()
    {
        specs::remove(machine, id);
    }
    for row in rows {
        let known = specs::find(machine, row.id)
            .filter(|entry| !entry.set_by_program)
            .map(|entry| entry.id);
        // A spec whose macro is not defined yet cannot be had in this future.
        if set_row(machine, known, &row.breakpoint).is_ok() && known.is_none() {
            specs::renumber_newest(machine, row.id);
        }
    }
}
