//! `assert/1`, `clause/2`, `retract/1` and their kin.

use std::rc::Rc;

use super::{changed_entry, erase_all, find_definition, own_entry, permission_error};
use crate::atom;
use crate::builtins::{arguments, flags};
use crate::machine::compiler::{ClauseTerm, compile};
use crate::machine::{
    BuiltinTable, Clause, Cursor, Error, Machine, Place, PredicateId, Privacy, Solved,
};
use crate::term::{Atom, Cell, HandleKind};

pub const BUILTINS: BuiltinTable = &[
    ("assert", 1, assertz),
    ("assert", 2, assertz),
    ("assertz", 1, assertz),
    ("assertz", 2, assertz),
    ("asserta", 1, asserta),
    ("asserta", 2, asserta),
    ("clause", 2, clause),
    ("clause", 3, clause),
    ("retract", 1, retract),
    ("retractall", 1, retractall),
    ("abolish", 1, abolish),
    ("erase", 1, erase),
    ("instance", 2, instance),
];

fn assertz(machine: &mut Machine, terms: &[Cell]) -> Solved {
    assert(machine, terms, Place::Last)
}

fn asserta(machine: &mut Machine, terms: &[Cell]) -> Solved {
    assert(machine, terms, Place::First)
}

fn assert(machine: &mut Machine, terms: &[Cell], place: Place) -> Solved {
    if let Some(reference) = terms.get(1).filter(|reference| !reference.is_variable()) {
        return Err(Error::uninstantiation(*reference));
    }
    let context = machine.context();
    let term = ClauseTerm::parse(&mut machine.heap, context, terms[0])?;
    let predicate = dynamic_entry(machine, term.module, term.head)?;
    machine.check_program_space()?;
    let clause = Rc::new(compile(machine, predicate, &term, None)?);
    let reference = terms
        .get(1)
        .map(|target| (*target, machine.database.reference(&clause)));
    machine.add_clause(clause, place);
    Ok(reference.is_none_or(|(target, reference)| machine.heap.unify(target, reference)))
}

/// The dynamic predicate of a head. One that is not defined yet becomes dynamic.
fn dynamic_entry(machine: &mut Machine, module: Atom, head: Cell) -> Result<PredicateId, Error> {
    let predicate = changed_entry(machine, module, head.name(), machine.heap.arity(head))?;
    let entry = &mut machine.database[predicate];
    if !entry.properties.dynamic {
        // A predicate that has only been declared, as by `discontiguous/1`, is still open.
        if entry.is_defined() && (entry.clause_count() > 0 || entry.clause_list().is_none()) {
            return Err(permission_error(
                machine,
                "modify",
                "static_procedure",
                predicate,
            ));
        }
        entry.properties.dynamic = true;
        machine.database.define_by_clauses(predicate);
    }
    Ok(predicate)
}

/// The next clause that may match a head, in a walk that goes on when the built-in is retried.
fn next_candidate(
    machine: &mut Machine,
    predicate: PredicateId,
    arguments: &[Cell],
) -> Option<Rc<Clause>> {
    let resumed = machine.scan_state();
    let predicate = resumed.map_or(predicate, |cursor| cursor.predicate);
    let clauses = machine.database[predicate].clause_list()?;
    let generation = resumed.map_or(machine.database.generation(), |cursor| cursor.generation);
    let position = resumed.map_or_else(
        || clauses.first_match(&machine.heap, arguments, generation),
        |cursor| cursor.position,
    );
    let clause = clauses.at(position)?.clone();
    let position = clauses.next_match(&machine.heap, arguments, position, generation);
    if position != Cursor::END {
        machine.scan_later(Cursor {
            predicate,
            position,
            generation,
        });
    }
    Some(clause)
}

/// Unifies a clause with a head's arguments and a body, as seen from its predicate's module.
fn unify_clause(machine: &mut Machine, clause: &Clause, arguments: &[Cell], body: Cell) -> bool {
    machine.match_clause(clause, arguments).is_some_and(|own| {
        let home = machine.database[clause.predicate].module;
        let (module, plain) = machine.heap.strip_module(body, home);
        machine.heap.unify(
            if module == home && clause.module == home {
                plain
            } else {
                body
            },
            own,
        )
    })
}

pub fn referenced_clause(machine: &Machine, reference: Cell) -> Result<Rc<Clause>, Error> {
    machine
        .database
        .referenced(reference)
        .cloned()
        .ok_or_else(|| match reference.as_handle() {
            Some(handle) if handle.kind == HandleKind::Clause => {
                Error::existence("db_reference", reference)
            }
            _ => Error::expected("db_reference", reference),
        })
}

fn clause(machine: &mut Machine, terms: &[Cell]) -> Solved {
    if let Some(reference) = terms.get(2).filter(|reference| !reference.is_variable()) {
        let clause = referenced_clause(machine, *reference)?;
        let (module, wanted) = machine.heap.strip_module(terms[0], machine.context());
        let (head, body, _) = machine.decompile(&clause);
        let entry = &machine.database[clause.predicate];
        let is_visible =
            machine.database.lookup(module, entry.name, entry.arity) == Some(clause.predicate);
        let qualify = wanted.is_functor(Atom::COLON, 2) || wanted.is_variable() && !is_visible;
        let head = if qualify {
            machine.heap.qualified(entry.module, head)
        } else {
            head
        };
        return Ok(machine.database.contains(&clause)
            && machine.heap.unify(wanted, head)
            && machine.heap.unify(terms[1], body));
    }
    let (module, head) = arguments::callable(machine, terms[0])?;
    let Some(predicate) = find_definition(machine, module, head.name(), machine.heap.arity(head))?
    else {
        return Ok(false);
    };
    let entry = &machine.database[predicate];
    if !entry.properties.dynamic
        && (entry.privacy == Privacy::System || flags::is_true(machine, atom!("iso")))
    {
        return Err(permission_error(
            machine,
            "access",
            "private_procedure",
            predicate,
        ));
    }
    let arguments = machine.heap.args(head);
    let Some(clause) = next_candidate(machine, predicate, &arguments) else {
        return Ok(false);
    };
    if !unify_clause(machine, &clause, &arguments, terms[1]) {
        return Ok(false);
    }
    Ok(terms.get(2).is_none_or(|target| {
        machine
            .heap
            .unify(*target, machine.database.reference(&clause))
    }))
}

fn retract(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let context = machine.context();
    let term = ClauseTerm::parse(&mut machine.heap, context, terms[0])?;
    let arguments = machine.heap.args(term.head);
    let entry = machine
        .database
        .intern(term.module, term.head.name(), arguments.len());
    let Some(predicate) = machine.database.resolve(entry) else {
        return Ok(false);
    };
    if !machine.database[predicate].properties.dynamic {
        return Err(permission_error(
            machine,
            "modify",
            "static_procedure",
            predicate,
        ));
    }
    let Some(clause) = next_candidate(machine, predicate, &arguments) else {
        return Ok(false);
    };
    let unifies = unify_clause(machine, &clause, &arguments, term.body);
    // A clause that was erased since the call began is still a solution.
    if unifies {
        machine.erase_clause(&clause);
    }
    Ok(unifies)
}

fn retractall(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (module, head) = arguments::callable(machine, terms[0])?;
    let (predicate, arguments) = (
        dynamic_entry(machine, module, head)?,
        machine.heap.args(head),
    );
    let (generation, mut candidates) = (machine.database.generation(), Vec::new());
    if let Some(clauses) = machine.database[predicate].clause_list() {
        let mut position = clauses.first_match(&machine.heap, &arguments, generation);
        while let Some(clause) = clauses.at(position) {
            candidates.push(clause.clone());
            position = clauses.next_match(&machine.heap, &arguments, position, generation);
        }
    }
    for clause in candidates {
        if machine.could_match(&clause, &arguments) {
            machine.erase_clause(&clause);
        }
    }
    Ok(true)
}

fn abolish(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (module, name, arity) = arguments::indicator(&machine.heap, terms[0], machine.context())?;
    let predicate = own_entry(machine, module, name, arity)?;
    let entry = &machine.database[predicate];
    let (is_dynamic, is_iso) = (
        entry.properties.dynamic,
        flags::is_true(machine, atom!("iso")),
    );
    if entry.is_defined() && !is_dynamic && (is_iso || entry.privacy == Privacy::System) {
        return Err(permission_error(
            machine,
            "modify",
            "static_procedure",
            predicate,
        ));
    }
    erase_all(machine, predicate);
    machine.database.undefine(predicate);
    Ok(true)
}

fn erase(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let clause = referenced_clause(machine, terms[0])?;
    if !machine.database[clause.predicate].properties.dynamic && machine.database.contains(&clause)
    {
        return Err(permission_error(
            machine,
            "clause",
            "static_procedure",
            clause.predicate,
        ));
    }
    Ok(machine.erase_clause(&clause))
}

fn instance(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let clause = referenced_clause(machine, terms[0])?;
    let (head, body, _) = machine.decompile(&clause);
    let term = match machine.heap.matching(head, atom!("$record")) {
        Some([_, value]) => value,
        None if clause.is_fact() => head,
        None => machine.heap.compound(Atom::NECK, &[head, body]),
    };
    Ok(machine.database.contains(&clause) && machine.heap.unify(terms[1], term))
}
