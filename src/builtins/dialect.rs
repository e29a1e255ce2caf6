//! How each module reads and writes: its operators and its quoting flags. Also the module that is
//! being loaded into.
//!
//! A module sees its own operators, then those of its bases in turn, down to the standard ones in
//! `system`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::machine::Machine;
use crate::syntax::{Fixity, Operator, OperatorLookup, Operators, ReadOptions};
use crate::term::Atom;

#[derive(Clone)]
struct Dialects {
    operators: FxHashMap<Atom, Rc<Operators>>,
    read_options: FxHashMap<Atom, ReadOptions>,
    source_module: Atom,
}

impl Default for Dialects {
    fn default() -> Dialects {
        let operators = FxHashMap::from_iter([(Atom::SYSTEM, Rc::new(Operators::standard()))]);
        Dialects {
            operators,
            read_options: FxHashMap::default(),
            source_module: Atom::USER,
        }
    }
}

/// The tables that a module sees, nearest first. It does not borrow the machine.
#[derive(Clone)]
pub struct ModuleOperators(pub Vec<Rc<Operators>>);

impl OperatorLookup for ModuleOperators {
    fn definition(&self, name: Atom, fixity: Fixity) -> Option<Operator> {
        self.0
            .iter()
            .find_map(|table| table.definition(name, fixity))
    }
}

pub(super) fn install(machine: &mut Machine) {
    machine.state_mut::<Dialects>();
}

pub fn operators(machine: &Machine, module: Atom) -> ModuleOperators {
    let base = |module: &Atom| {
        machine
            .database
            .module(*module)
            .map_or(Some(Atom::USER), |module| module.bases.first().copied())
    };
    // Bounded, as bases can be made to form a ring.
    let chain = std::iter::successors(Some(module), base).take(64);
    let tables = machine
        .state::<Dialects>()
        .map(|dialects| chain.filter_map(|module| dialects.operators.get(&module).cloned()));
    ModuleOperators(tables.into_iter().flatten().collect())
}

/// Gives a module this definition of an operator, or none of its own, on behalf of no file.
pub fn set_operator(
    machine: &mut Machine,
    module: Atom,
    name: Atom,
    fixity: Fixity,
    to: Option<Operator>,
) {
    let table = Rc::make_mut(
        machine
            .state_mut::<Dialects>()
            .operators
            .entry(module)
            .or_default(),
    );
    match to {
        Some(Operator { priority, kind }) => table.define(name, priority, kind),
        None => table.forget(name, fixity),
    }
}

pub fn read_options(machine: &Machine, module: Atom) -> ReadOptions {
    machine
        .state::<Dialects>()
        .and_then(|dialects| dialects.read_options.get(&module).copied())
        .unwrap_or_default()
}

pub fn set_read_options(machine: &mut Machine, module: Atom, options: ReadOptions) {
    machine
        .state_mut::<Dialects>()
        .read_options
        .insert(module, options);
}

/// The module that clauses are being loaded into; `user` when nothing is loading. `op/3`, `read/1`
/// and the quoting flags go by it.
pub fn source_module(machine: &Machine) -> Atom {
    machine
        .state::<Dialects>()
        .map_or(Atom::USER, |dialects| dialects.source_module)
}

pub fn set_source_module(machine: &mut Machine, module: Atom) {
    machine.state_mut::<Dialects>().source_module = module;
}
