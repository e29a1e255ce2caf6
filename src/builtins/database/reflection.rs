//! What a program can ask about predicates and clauses. `library/system/reflection.pl` builds on
//! it.

use super::clauses::referenced_clause;
use super::{autoload, find_definition, general_head};
use crate::atom;
use crate::builtins::arguments;
use crate::machine::{BuiltinTable, Error, Machine, Origin, PredicateId, Privacy, Solved};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("current_predicate", 1, current_predicate),
    ("$predicates", 2, predicates),
    ("$predicate_properties", 2, predicate_properties),
    ("$clause_properties", 2, clause_properties),
    ("$decompile", 4, decompile),
    ("nth_clause", 3, nth_clause),
];

fn is_current(machine: &Machine, predicate: PredicateId) -> bool {
    let entry = &machine.database[predicate];
    entry.is_defined()
        && (entry.clause_count() > 0 || entry.properties.dynamic || entry.clause_list().is_none())
}

fn current_predicate(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let heap = &machine.heap;
    let (context, rest) = heap.strip_module(terms[0], machine.context());
    let (mut module, indicator) = heap
        .matching(rest, Atom::COLON)
        .map_or((context.into(), rest), |[module, rest]| (module, rest));
    let (mut name, mut arity, mut extra) = (indicator, indicator, 0);
    if !indicator.is_variable() {
        let parts = heap
            .matching(indicator, Atom::SLASH)
            .or_else(|| heap.matching(indicator, Atom::DOUBLE_SLASH));
        [name, arity] = parts.ok_or_else(|| Error::type_error("predicate_indicator", indicator))?;
        extra = if indicator.name() == Atom::SLASH {
            0
        } else {
            2
        };
        [module, name] = heap.matching(name, Atom::COLON).unwrap_or([module, name]);
        if !(name.is_variable() || name.is_atom()) || !(arity.is_variable() || arity.is_integer()) {
            return Err(Error::type_error("predicate_indicator", indicator));
        }
    }
    if let (Some(module), Some(name), Some(arity)) =
        (module.as_atom(), name.as_atom(), arity.as_small())
    {
        let Ok(arity) = usize::try_from(arity).map(|arity| arity + extra) else {
            return Ok(false);
        };
        let found = machine.database.lookup(module, name, arity);
        return Ok(found.map_or_else(
            || autoload::is_built_in(name, arity),
            |found| is_current(machine, found),
        ));
    }
    let candidates = current_predicates(machine, module, name, extra);
    let heap = &mut machine.heap;
    let pattern = if indicator.is_variable() {
        indicator
    } else {
        heap.compound(Atom::SLASH, &[name, arity])
    };
    let wanted = heap.compound(Atom::COLON, &[module, pattern]);
    let term = |(module, name, arity)| {
        let indicator = heap.indicator(name, arity);
        heap.qualified(module, indicator)
    };
    let candidates: Vec<Cell> = candidates.into_iter().map(term).collect();
    machine.unify_each(wanted, &candidates)
}

/// The predicates that fit a module and a name, either of which may be unbound. `extra` is taken
/// off each arity, for `Name//Arity`.
fn current_predicates(
    machine: &Machine,
    module: Cell,
    name: Cell,
    extra: usize,
) -> Vec<(Atom, Atom, usize)> {
    let (database, mut candidates) = (&machine.database, Vec::new());
    for id in database.ids() {
        let entry = &database[id];
        let fits = module
            .as_atom()
            .map_or(entry.privacy != Privacy::System, |module| {
                module == entry.module
            })
            && name.as_atom().is_none_or(|name| name == entry.name)
            && entry.arity >= extra;
        let imported = || {
            entry
                .imported_from
                .and_then(|from| database.lookup(from, entry.name, entry.arity))
        };
        if fits
            && (is_current(machine, id)
                || imported().is_some_and(|found| is_current(machine, found)))
        {
            candidates.push((entry.module, entry.name, entry.arity - extra));
        }
    }
    candidates
}

/// `'$predicates'(?Module, ?Head)`: each predicate that a module defines or imports.
fn predicates(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (functor, mut candidates) = (machine.heap.functor(terms[1]), Vec::new());
    for id in machine.database.ids() {
        let entry = &machine.database[id];
        let module = entry.module;
        if (entry.is_defined() || entry.imported_from.is_some())
            && terms[0].as_atom().is_none_or(|wanted| wanted == module)
            && functor.is_none_or(|wanted| wanted == (entry.name, entry.arity))
        {
            let head = general_head(machine, id);
            candidates.push(machine.heap.qualified(module, head));
        }
    }
    let wanted = machine.heap.compound(Atom::COLON, terms);
    machine.unify_each(wanted, &candidates)
}

fn place_properties(heap: &mut Heap, origin: Option<&Origin>) -> Vec<Cell> {
    let Some(origin) = origin else {
        return Vec::new();
    };
    let (file, line) = (
        Atom::new(&origin.source.name),
        origin.source.line_of(origin.span.start),
    );
    vec![
        heap.compound(atom!("file"), &[file.into()]),
        heap.compound(atom!("line_count"), &[Cell::count(line)]),
    ]
}

fn set_flags(flags: &[(&str, bool)]) -> Vec<Cell> {
    flags
        .iter()
        .filter(|(_, is_set)| *is_set)
        .map(|(name, _)| Atom::new(name).into())
        .collect()
}

/// The properties without an argument that a predicate has.
fn predicate_flags(machine: &Machine, id: PredicateId) -> Vec<Cell> {
    let entry = &machine.database[id];
    let (is_system, has_clauses) = (
        entry.privacy == Privacy::System,
        entry.clause_list().is_some(),
    );
    let is_exported = machine
        .database
        .module(entry.module)
        .is_some_and(|home| home.exports.contains(&(entry.name, entry.arity)));
    set_flags(&[
        ("defined", true),
        ("visible", true),
        ("interpreted", has_clauses),
        ("foreign", !has_clauses),
        ("built_in", is_system),
        ("system", is_system),
        ("iso", entry.properties.reserved),
        ("dynamic", entry.properties.dynamic),
        ("static", !entry.properties.dynamic),
        ("discontiguous", entry.properties.discontiguous),
        ("multifile", entry.properties.multifile),
        ("exported", is_exported),
        (
            "transparent",
            entry
                .meta_arguments()
                .iter()
                .any(|specifier| crate::machine::is_module_sensitive(*specifier)),
        ),
        (
            "ssu",
            entry
                .clause_list()
                .is_some_and(|clauses| clauses.is_single_sided()),
        ),
        ("spy", entry.is_spied()),
    ])
}

/// Fails if the predicate is not defined.
fn predicate_properties(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (module, head) = arguments::callable(machine, terms[0])?;
    let Some(id) = find_definition(machine, module, head.name(), machine.heap.arity(head))? else {
        return Ok(false);
    };
    let mut properties = predicate_flags(machine, id);
    let (entry, heap) = (&machine.database[id], &mut machine.heap);
    let home = if entry.privacy == Privacy::System {
        Atom::SYSTEM
    } else {
        entry.module
    };
    properties.push(heap.compound(atom!("implementation_module"), &[home.into()]));
    if home != module {
        properties.push(heap.compound(atom!("imported_from"), &[home.into()]));
    }
    if !entry.meta_arguments().is_empty() {
        let head = heap.compound(entry.name, entry.meta_arguments());
        properties.push(heap.compound(atom!("meta_predicate"), &[head]));
    }
    if !entry.wrappers().is_empty() {
        let names = heap.list_with_tail(
            entry.wrappers().iter().map(|(name, _)| Cell::atom(*name)),
            Cell::NIL,
        );
        properties.push(heap.compound(atom!("wrapped"), &[names]));
    }
    if entry.clause_list().is_some() {
        properties.push(heap.compound(
            atom!("number_of_clauses"),
            &[Cell::count(entry.clause_count())],
        ));
        properties.extend(place_properties(
            heap,
            entry
                .clauses()
                .next()
                .and_then(|clause| clause.origin.as_ref()),
        ));
    }
    let list = heap.list(&properties);
    machine.unify(terms[1], list)
}

fn clause_properties(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let clause = referenced_clause(machine, terms[0])?;
    let (entry, heap) = (&machine.database[clause.predicate], &mut machine.heap);
    let mut properties = place_properties(heap, clause.origin.as_ref());
    properties.extend(
        clause
            .origin
            .as_ref()
            .map(|origin| heap.compound(atom!("source"), &[origin.owner.into()])),
    );
    properties.extend(set_flags(&[
        ("fact", clause.is_fact()),
        ("erased", !machine.database.contains(&clause)),
    ]));
    let indicator = heap.indicator(entry.name, entry.arity);
    let indicator = heap.qualified(entry.module, indicator);
    properties.push(heap.compound(atom!("predicate"), &[indicator]));
    properties.push(heap.compound(atom!("module"), &[clause.module.into()]));
    properties.push(heap.compound(atom!("size"), &[Cell::count(clause.size_in_bytes())]));
    let list = heap.list(&properties);
    machine.unify(terms[1], list)
}

/// `'$decompile'(+Reference, -Head, -Body, -Names)`. A grammar rule has no names, as some of its
/// variables have none.
fn decompile(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let clause = referenced_clause(machine, terms[0])?;
    let (head, body, mut names) = machine.decompile(&clause);
    names.retain(|_| clause.origin.as_ref().is_some_and(|origin| !origin.grammar));
    let heap = &mut machine.heap;
    let names: Vec<Cell> = names
        .into_iter()
        .map(|(name, value)| heap.compound(Atom::UNIFY, &[name.into(), value]))
        .collect();
    let names = heap.list(&names);
    Ok(terms[1..]
        .iter()
        .zip([head, body, names])
        .all(|(target, part)| heap.unify(*target, part)))
}

fn nth_clause(machine: &mut Machine, terms: &[Cell]) -> Solved {
    if !terms[2].is_variable() {
        let clause = referenced_clause(machine, terms[2])?;
        let entry = &machine.database[clause.predicate];
        let Some(number) = entry
            .clause_list()
            .and_then(|clauses| clauses.number_of(&clause))
        else {
            return Ok(false);
        };
        let (home, (module, wanted)) = (
            entry.module,
            machine.heap.strip_module(terms[0], machine.context()),
        );
        let head = general_head(machine, clause.predicate);
        let is_plain =
            !wanted.is_functor(Atom::COLON, 2) && (module == home || !wanted.is_variable());
        let head = if is_plain {
            head
        } else {
            machine.heap.qualified(home, head)
        };
        return Ok(
            machine.heap.unify(wanted, head) && machine.heap.unify(terms[1], Cell::count(number))
        );
    }
    let (module, head) = arguments::callable(machine, terms[0])?;
    let Some(id) = find_definition(machine, module, head.name(), machine.heap.arity(head))? else {
        return Ok(false);
    };
    let number = match machine.retry_state() {
        Some([number, _]) => number as usize,
        None if terms[1].is_variable() => 1,
        None => arguments::natural(&machine.heap, terms[1])?,
    };
    let Some(clause) = number
        .checked_sub(1)
        .and_then(|skipped| machine.database[id].clause_list()?.nth(skipped))
        .cloned()
    else {
        return Ok(false);
    };
    if terms[1].is_variable() && number < machine.database[id].clause_count() {
        machine.retry_later([number as u64 + 1, 0]);
    }
    let reference = machine.database.reference(&clause);
    Ok(
        machine.heap.unify(terms[1], Cell::count(number))
            && machine.heap.unify(terms[2], reference),
    )
}
