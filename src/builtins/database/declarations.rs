//! Declarations about predicates: `dynamic/1`, `meta_predicate/1` and the like, and wrappers.

use std::rc::Rc;

use super::{changed_entry, own_entry, permission_error};
use crate::atom;
use crate::builtins::{arguments, sources, tabling};
use crate::machine::compiler::{ClauseTerm, compile};
use crate::machine::{BuiltinTable, Error, Machine, PredicateId, Privacy, Solved};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("dynamic", 1, declaration),
    ("thread_local", 1, declaration),
    ("discontiguous", 1, declaration),
    ("multifile", 1, declaration),
    ("meta_predicate", 1, declaration),
    ("public", 1, declaration),
    ("volatile", 1, declaration),
    ("noprofile", 1, declaration),
    ("non_terminal", 1, declaration),
    ("redefine_system_predicate", 1, redefine_system_predicate),
    ("$wrap_predicate", 4, wrap_predicate),
    ("$unwrap_predicate", 2, unwrap_predicate),
];

fn declaration(machine: &mut Machine, terms: &[Cell]) -> Solved {
    declare(
        machine,
        machine.context(),
        machine.definition_of(machine.current_frame()).name,
        terms[0],
    )
    .map(|()| true)
}

/// A module, a term, and whether `as incremental` applies to it.
type Member = (Atom, Cell, bool);

/// The members of a list or conjunction.
pub(super) fn members(
    heap: &Heap,
    module: Atom,
    specification: Cell,
) -> Result<Vec<Member>, Error> {
    if heap.is_cyclic(specification) {
        return Err(Error::representation("acyclic_term"));
    }
    let (mut pending, mut members) = (vec![(module, specification, false)], Vec::new());
    while let Some((module, part, incremental)) = pending.pop() {
        let (module, part) = heap.strip_module(part, module);
        // `[:|:]` is no list, but the meta-predicate head of `[File]` as a goal.
        let as_list = || {
            heap.matching(part, Atom::CONS)
                .filter(|[_, rest]| *rest != Atom::COLON.into())
        };
        if let Some([first, rest]) = heap.matching(part, Atom::COMMA).or_else(as_list) {
            pending.extend([(module, rest, incremental), (module, first, incremental)]);
        } else if let Some([inner, options]) = heap.matching(part, atom!("as")) {
            pending.push((
                module,
                inner,
                incremental || members_named(heap, options, atom!("incremental")),
            ));
        } else if part != Cell::NIL {
            members.push((module, part, incremental));
        }
    }
    Ok(members)
}

fn members_named(heap: &Heap, options: Cell, name: Atom) -> bool {
    heap.deref(options) == name.into() || heap.args(options).contains(&name.into())
}

/// Carries out `:- Kind(Specification)` in a module.
pub fn declare(
    machine: &mut Machine,
    module: Atom,
    kind: Atom,
    specification: Cell,
) -> Result<(), Error> {
    for (module, member, incremental) in members(&machine.heap, module, specification)? {
        if kind == atom!("meta_predicate") {
            declare_meta_predicate(machine, module, member)?;
            continue;
        }
        let (module, name, arity) = arguments::indicator(&machine.heap, member, module)?;
        let predicate = changed_entry(machine, module, name, arity)?;
        if incremental {
            tabling::incremental::watch(machine, predicate);
        }
        let entry = &mut machine.database[predicate];
        match kind.text() {
            "dynamic" | "thread_local"
                if entry.privacy == Privacy::System
                    && entry.clause_count() > 0
                    && !entry.properties.dynamic =>
            {
                return Err(permission_error(
                    machine,
                    "modify",
                    "static_procedure",
                    predicate,
                ));
            }
            "dynamic" | "thread_local" => entry.properties.dynamic = true,
            "discontiguous" => entry.properties.discontiguous = true,
            "multifile" => entry.properties.multifile = true,
            // The others concern saved states, profiling and cross-referencing, and mean nothing
            // without them.
            _ => continue,
        }
        machine.database.define_by_clauses(predicate);
        sources::note_declaration(machine, predicate);
    }
    Ok(())
}

fn declare_meta_predicate(machine: &mut Machine, module: Atom, head: Cell) -> Result<(), Error> {
    let (name, arity) = machine
        .heap
        .functor(head)
        .ok_or_else(|| Error::expected("callable", head))?;
    let specifiers = machine.heap.args(head);
    for specifier in &specifiers {
        let is_known = match specifier.as_atom().map(Atom::text) {
            Some(text) => [":", "^", "//", "?", "+", "-", "*", "@", "--", "++"].contains(&text),
            None if specifier.is_integer() => specifier
                .as_small()
                .is_some_and(|extra| (0..=9).contains(&extra)),
            None => return Err(Error::expected("meta_argument_specifier", *specifier)),
        };
        if !is_known {
            return Err(Error::domain("meta_argument_specifier", *specifier));
        }
    }
    let predicate = own_entry(machine, module, name, arity)?;
    machine.note_effect();
    machine.database[predicate].set_meta_arguments(&specifiers);
    Ok(())
}

fn redefine_system_predicate(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (module, head) = arguments::callable(machine, terms[0])?;
    if module == Atom::SYSTEM {
        return Err(Error::unsupported(
            "redefining a predicate in module system",
        ));
    }
    let predicate = machine
        .database
        .intern(module, head.name(), machine.heap.arity(head));
    machine.database.define_by_clauses(predicate);
    Ok(true)
}

fn wrapped_entry(machine: &mut Machine, head: Cell) -> Result<(PredicateId, Cell), Error> {
    let (module, head) = arguments::callable(machine, head)?;
    Ok((
        changed_entry(machine, module, head.name(), machine.heap.arity(head))?,
        head,
    ))
}

/// `'$wrap_predicate'(:Head, +Name, -Wrapped, +Body)`: calls of `Head` run `Body`, in which
/// `Wrapped` runs the predicate as it was.
fn wrap_predicate(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let ((predicate, head), name) = (
        wrapped_entry(machine, terms[0])?,
        arguments::atom(&machine.heap, terms[1])?,
    );
    machine.database.define_by_clauses(predicate);
    sources::note_declaration(machine, predicate);
    let entry = &machine.database[predicate];
    let below = entry
        .wrappers()
        .iter()
        .take_while(|(other, _)| *other != name)
        .count();
    let goal = machine.heap.qualified(entry.module, head);
    let wrapped = machine
        .heap
        .compound(atom!("$unwrapped"), &[Cell::count(below), goal]);
    if !machine.heap.unify(terms[2], wrapped) {
        return Ok(false);
    }
    let mut wrapper = compile(
        machine,
        predicate,
        &ClauseTerm::rule(machine.context(), head, terms[3]),
        None,
    )?;
    (wrapper.privacy, wrapper.is_wrapper) = (Privacy::System, true);
    machine.database[predicate].set_wrapper(name, Some(Rc::new(wrapper)));
    Ok(true)
}

fn unwrap_predicate(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let ((predicate, _), name) = (
        wrapped_entry(machine, terms[0])?,
        arguments::atom(&machine.heap, terms[1])?,
    );
    let is_wrapped = machine.database[predicate]
        .wrappers()
        .iter()
        .any(|(other, _)| *other == name);
    machine.note_effect();
    machine.database[predicate].set_wrapper(name, None);
    Ok(is_wrapped)
}
