//! Finds calls of procedures that do not exist.
//!
//! It follows goals into the meta-arguments of predicates that are known, and keeps quiet about a
//! predicate that some clause asserts. It loads no library.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::suggestions::{Name, similar_predicates};
use crate::builtins::database::autoload;
use crate::builtins::loader::Loader;
use crate::builtins::loader::diagnostics::{self, Diagnostic, DiagnosticKind};
use crate::builtins::loader::goal_arguments::goal_arguments;
use crate::machine::{BuiltinTable, Clause, Machine, Privacy, Solved};
use crate::syntax::{SpanNode, quoted_atom};
use crate::term::{Atom, Cell};

pub const BUILTINS: BuiltinTable = &[("$check_undefined", 0, check_undefined)];

/// A goal in a clause: its module, the term, the arguments that will be added to it, and its text.
type Goal = (Atom, Cell, usize, Option<SpanNode>);

fn check_undefined(machine: &mut Machine, _: &[Cell]) -> Solved {
    machine
        .state_mut::<Loader>()
        .diagnostics
        .retain(|diagnostic| diagnostic.kind != DiagnosticKind::Undefined);
    let rules = users_rules(machine);
    let (mut calls, mut asserted) = (Vec::new(), FxHashSet::default());
    for rule in &rules {
        let heap_length = machine.heap.cells.len();
        let pending = machine
            .goals_of(rule)
            .into_iter()
            .map(|(module, goal, site)| (module, goal, 0, site.node))
            .collect();
        calls.extend(
            unknown_calls(machine, rule, pending, &mut asserted)
                .into_iter()
                .map(|call| (rule, call)),
        );
        machine.heap.cells.truncate(heap_length);
    }
    calls.sort_by_key(|(rule, _)| rule.id);
    for (rule, ((module, name, arity), node)) in calls {
        let Some(origin) = rule
            .origin
            .as_ref()
            .filter(|_| !asserted.contains(&(name, arity)))
        else {
            continue;
        };
        let span = node
            .zip(origin.spans.as_ref())
            .map_or(origin.head, |(node, spans)| spans.span(node));
        let hint = hint(machine, (module, name, arity));
        let message = format!(
            "Unknown procedure {}{hint}",
            spell(rule.module, (module, name, arity))
        );
        diagnostics::report(
            machine,
            Diagnostic {
                kind: DiagnosticKind::Undefined,
                source: origin.source.clone(),
                span,
                message,
            },
        );
    }
    Ok(true)
}

/// The rules that stand in the user's files.
fn users_rules(machine: &Machine) -> Vec<Rc<Clause>> {
    let predicates = machine
        .database
        .ids()
        .map(|id| &machine.database[id])
        .filter(|entry| entry.privacy == Privacy::User);
    let is_written_rule = |clause: &&Rc<Clause>| {
        !clause.is_fact() && clause.origin.is_some() && clause.privacy == Privacy::User
    };
    predicates
        .flat_map(|entry| entry.clauses().filter(is_written_rule))
        .cloned()
        .collect()
}

/// What follows an unknown procedure's name in its warning.
fn hint(machine: &Machine, (module, name, arity): Name) -> String {
    let similar = similar_predicates(machine, module, name, arity);
    let has_other_arity = similar.first().is_some_and(|(_, other, _)| *other == name);
    let guesses: Vec<String> = similar
        .into_iter()
        .map(|guess| spell(module, guess))
        .collect();
    match crate::builtins::loader::unsupported::advice(name, arity) {
        Some(advice) if has_other_arity => {
            format!(". Did you mean {}? Otherwise, {advice}", guesses[0])
        }
        Some(advice) => format!(": {advice}"),
        None if guesses.is_empty() => String::new(),
        None => format!(". Did you mean {}?", guesses.join(" or ")),
    }
}

/// A message for each name that a module exports and does not have.
pub fn missing_exports(machine: &Machine, module: Atom) -> Vec<String> {
    let database = &machine.database;
    // What it imports may come from a module that is still loading.
    let is_imported = |name, arity| {
        database
            .find(module, name, arity)
            .is_some_and(|id| database[id].imported_from.is_some())
    };
    let is_missing = |&&(name, arity): &&(Atom, usize)| {
        database.lookup(module, name, arity).is_none()
            && !is_imported(name, arity)
            && !autoload::is_autoloadable(name, arity)
    };
    let message = |&(name, arity): &(Atom, usize)| {
        let guess = similar_predicates(machine, module, name, arity)
            .into_iter()
            .next();
        let hint = guess
            .map(|guess| format!(". Did you mean {}?", spell(module, guess)))
            .unwrap_or_default();
        format!(
            "Exported procedure {}:{} is not defined{hint}",
            quoted_atom(module),
            spell(module, (module, name, arity))
        )
    };
    database
        .module(module)
        .into_iter()
        .flat_map(|module| &module.exports)
        .filter(is_missing)
        .map(message)
        .collect()
}

fn spell(context: Atom, (module, name, arity): Name) -> String {
    let qualifier = if module == context {
        String::new()
    } else {
        format!("{}:", quoted_atom(module))
    };
    format!("{qualifier}{}/{arity}", quoted_atom(name))
}

fn unknown_calls(
    machine: &Machine,
    rule: &Clause,
    mut pending: Vec<Goal>,
    asserted: &mut FxHashSet<(Atom, usize)>,
) -> Vec<(Name, Option<SpanNode>)> {
    let (heap, database, mut unknown) = (&machine.heap, &machine.database, Vec::new());
    let spans = rule
        .origin
        .as_ref()
        .and_then(|origin| origin.spans.as_ref());
    pending.reverse();
    while let Some((module, goal, extra, node)) = pending.pop() {
        let Some((name, own_arity)) = heap.functor(goal) else {
            continue;
        };
        let inner = |position: usize, module: Atom, extra: usize| {
            let child = node
                .zip(spans)
                .and_then(|(node, spans)| spans.arguments(node).get(position).copied());
            (module, heap.arg(goal, position), extra, child.or(node))
        };
        let arity = own_arity + extra;
        match (name.text(), own_arity) {
            ("assert" | "asserta" | "assertz" | "retractall", 1..) => {
                let clause = heap.strip_module(heap.arg(goal, 0), module).1;
                let head = heap
                    .matching(clause, Atom::NECK)
                    .map_or(clause, |[head, _]| head);
                asserted.extend(heap.functor(heap.strip_module(head, module).1));
            }
            _ => match goal_arguments(machine, module, goal, extra) {
                Some(arguments) => {
                    pending.extend(
                        arguments
                            .into_iter()
                            .rev()
                            .map(|(at, module, added)| inner(at, module, added)),
                    );
                }
                None if autoload::is_autoloadable(name, arity) => {
                    let added = added_by_library(name, own_arity, arity);
                    pending.extend(added.map(|added| inner(0, module, added)));
                }
                None if database
                    .module(module)
                    .is_some_and(|module| module.unknown_fails) => {}
                None => unknown.push(((module, name, arity), node)),
            },
        }
    }
    unknown
}

/// How many arguments a library predicate adds to the goal that it takes first. The commonest are
/// known without loading them.
fn added_by_library(name: Atom, own_arity: usize, arity: usize) -> Option<usize> {
    match name.text() {
        "maplist" | "foldl" if own_arity > 1 => Some(arity - 1),
        "include" | "exclude" | "partition" if arity <= 4 && own_arity > 0 => Some(1),
        _ => None,
    }
}
