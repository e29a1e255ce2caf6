//! The database as programs see it: adding, finding and removing clauses; declarations; modules;
//! operators; reflection; and the index of what autoloading can supply.

pub mod autoload;
pub mod clauses;
pub mod declarations;
pub mod modules;
pub mod operators;
pub mod reflection;

use crate::machine::{Error, Machine, Predicate, PredicateId, Privacy};
use crate::term::{Atom, Cell};

/// The definition that a name has in a module, loading a library for it if need be.
pub fn find_definition(
    machine: &mut Machine,
    module: Atom,
    name: Atom,
    arity: usize,
) -> Result<Option<PredicateId>, Error> {
    let entry = machine.database.intern(module, name, arity);
    Ok(machine
        .link(entry)?
        .then(|| machine.database[entry].target()))
}

/// Whether a module has clauses for a name, of its own or by import.
pub fn has_clauses(machine: &Machine, module: Atom, name: Atom, arity: usize) -> bool {
    let database = &machine.database;
    let Some(entry) = database.find(module, name, arity) else {
        return false;
    };
    let imported = || {
        database[entry]
            .imported_from
            .and_then(|from| database.lookup(from, name, arity))
    };
    database[entry].clause_count() > 0
        || imported().is_some_and(|found| database[found].clause_count() > 0)
}

fn permission_error(
    machine: &mut Machine,
    action: &str,
    kind: &str,
    predicate: PredicateId,
) -> Error {
    Error::permission(action, kind, machine.indicator_of(predicate))
}

/// The entry in which a module may have its own definition of a name.
pub fn own_entry(
    machine: &mut Machine,
    module: Atom,
    name: Atom,
    arity: usize,
) -> Result<PredicateId, Error> {
    if arity > Predicate::MAX_ARITY {
        return Err(Error::representation("max_procedure_arity"));
    }
    let entry = machine.database.intern(module, name, arity);
    if module != Atom::SYSTEM && machine.database[entry].is_defined() {
        return Ok(entry);
    }
    let is_closed = |system: &PredicateId| {
        let system = &machine.database[*system];
        // A reserved name that is not defined yet is waiting for its file in `library/system`.
        let may_supply =
            !system.is_defined() && machine.database.privacy_of(module) == Privacy::System;
        system.properties.reserved && !may_supply
            || module == Atom::SYSTEM && system.is_defined() && system.clause_list().is_none()
    };
    match machine
        .database
        .find(Atom::SYSTEM, name, arity)
        .filter(is_closed)
    {
        Some(system) => Err(permission_error(
            machine,
            "modify",
            "static_procedure",
            system,
        )),
        None => Ok(entry),
    }
}

/// The predicate that `assert/1` and declarations change: the module's own, or one of the user's
/// that it imports.
fn changed_entry(
    machine: &mut Machine,
    module: Atom,
    name: Atom,
    arity: usize,
) -> Result<PredicateId, Error> {
    let entry = own_entry(machine, module, name, arity)?;
    let imported = machine.database[entry]
        .imported_from
        .and_then(|_| machine.database.resolve(entry));
    let is_shared = |id: &PredicateId| {
        machine.database[*id].privacy == Privacy::User || machine.database[*id].properties.dynamic
    };
    Ok(imported.filter(is_shared).unwrap_or(entry))
}

/// Erases all clauses of a predicate.
pub fn erase_all(machine: &mut Machine, predicate: PredicateId) {
    for clause in machine.database[predicate]
        .clauses()
        .cloned()
        .collect::<Vec<_>>()
    {
        machine.erase_clause(&clause);
    }
}

/// A predicate's most general goal.
fn general_head(machine: &mut Machine, predicate: PredicateId) -> Cell {
    let (name, arity) = (
        machine.database[predicate].name,
        machine.database[predicate].arity,
    );
    if arity == 0 {
        name.into()
    } else {
        machine.heap.fresh_compound(name, arity)
    }
}
