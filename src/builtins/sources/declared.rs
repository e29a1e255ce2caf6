//! What each file declares: its predicates, operators and imports, and the files that it loads.

use super::{Sources, running_directive};
use crate::builtins::dialect;
use crate::machine::{Machine, PredicateId, Privacy};
use crate::syntax::{Operator, OperatorKind};
use crate::term::Atom;

#[derive(Clone, Default)]
pub struct Declared {
    /// Each with its module and name.
    pub operators: Vec<(Atom, Atom, Operator)>,
    /// Each entry with the module that it was imported from.
    pub imports: Vec<(PredicateId, Atom)>,
    pub loads: Vec<Atom>,
    /// The modules into which the command line or a query has loaded the file. What they import
    /// from it counts as declared by it.
    pub importers: Vec<Atom>,
}

/// Notes that the file being loaded, if any, has a part in a predicate.
pub fn note_declaration(machine: &mut Machine, predicate: PredicateId) {
    let Some(owner) = machine
        .state::<Sources>()
        .and_then(|sources| sources.open.last())
        .map(|file| file.owner)
    else {
        return;
    };
    if machine.database[predicate].privacy == Privacy::User {
        machine.database[predicate]
            .properties
            .file
            .get_or_insert(owner);
    }
    if let Some(file) = machine.state_mut::<Sources>().files.get_mut(&owner) {
        file.predicates.push(predicate);
    }
}

/// The record for a declaration in `module`: that of the running directive's file, or else of
/// `exporter`'s.
fn record_for(
    machine: &mut Machine,
    module: Atom,
    exporter: Option<Atom>,
) -> Option<&mut Declared> {
    let is_users = |module: Atom| machine.database.privacy_of(module) == Privacy::User;
    if !is_users(module) || !is_users(dialect::source_module(machine)) {
        return None;
    }
    let directive = running_directive(machine).map(|directive| directive.owner);
    let file = directive.or_else(|| machine.database.module(exporter?)?.file)?;
    Some(
        &mut machine
            .state_mut::<Sources>()
            .files
            .get_mut(&file)?
            .declared,
    )
}

pub fn add_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// Defines an operator in a module, on behalf of the file whose directive is running, if any.
pub fn define_operator(
    machine: &mut Machine,
    module: Atom,
    name: Atom,
    priority: u16,
    kind: OperatorKind,
) {
    let operator = Operator { priority, kind };
    dialect::set_operator(machine, module, name, kind.fixity(), Some(operator));
    if let Some(declared) = record_for(machine, module, None) {
        add_new(&mut declared.operators, (module, name, operator));
    }
}

pub fn note_imported_operator(
    machine: &mut Machine,
    into: Atom,
    from: Atom,
    name: Atom,
    operator: Operator,
) {
    if let Some(declared) = record_for(machine, into, Some(from)) {
        add_new(&mut declared.operators, (into, name, operator));
    }
}

pub fn note_import(machine: &mut Machine, entry: PredicateId, from: Atom) {
    if let Some(declared) = record_for(machine, machine.database[entry].module, Some(from)) {
        add_new(&mut declared.imports, (entry, from));
    }
}
