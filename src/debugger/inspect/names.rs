//! Readable names for unbound variables.
//!
//! A variable is named when it is first shown, after the source variable that it stands for: `X`,
//! then `X_2` for the next one of that name. One without a source name is `_A`, `_B` and so on. It
//! keeps its name for the whole run.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::debugger::runtime::boxes::is_skeleton;
use crate::machine::{Activation, Clause, Machine, Privacy, Variable};
use crate::syntax::numbered_variable_name;
use crate::term::{Atom, Cell};

/// How many ancestors are asked for a name.
const REACH: usize = 24;
/// Only a saved trace names more variables than this.
const MOST_NAMES: usize = 200_000;

#[derive(Clone, Default)]
pub struct Names {
    by_serial: FxHashMap<u32, String>,
    taken: FxHashSet<String>,
    /// How many variables have been named after each source name, or after none.
    uses: FxHashMap<Option<Atom>, u64>,
    /// While set, new names are not remembered: a search passes more variables than anyone will
    /// see.
    pub is_closed: bool,
}

impl Names {
    pub fn of(&mut self, machine: &Machine, near: Activation, variable: Cell) -> String {
        match self.by_serial.get(&variable.serial()) {
            Some(name) => name.clone(),
            None => {
                let source = source_name(machine, near, variable)
                    .or_else(|| source_name(machine, machine.current(), variable));
                self.give(variable, source)
            }
        }
    }

    /// For a variable that has been bound: its name in the clause, unless that is the name of
    /// another variable.
    pub fn of_bound(&mut self, variable: Cell, source: Atom) -> String {
        match self.by_serial.get(&variable.serial()) {
            _ if !self.taken.contains(source.text()) => source.text().to_owned(),
            Some(name) => name.clone(),
            None => self.give(variable, Some(source)),
        }
    }

    pub fn give(&mut self, variable: Cell, source: Option<Atom>) -> String {
        let spell = |count: u64| match source {
            Some(name) if count == 0 => name.text().to_owned(),
            Some(name) => format!("{}_{}", name.text(), count + 1),
            None => format!("_{}", numbered_variable_name(count)),
        };
        if self.is_closed {
            return spell(0);
        }
        if self.by_serial.len() >= MOST_NAMES {
            return format!("{}_G{}", source.map_or("", Atom::text), variable.serial());
        }
        let uses = self.uses.entry(source).or_default();
        while !self.taken.insert(spell(*uses)) {
            *uses += 1;
        }
        self.by_serial.insert(variable.serial(), spell(*uses));
        spell(*uses)
    }

    /// Frees the names of the variables that a new future will never make.
    pub fn forget_after(&mut self, serial: u32) {
        self.by_serial.retain(|named, _| *named <= serial);
        self.taken = self.by_serial.values().cloned().collect();
        self.uses.clear();
    }
}

/// A clause's variables under their source names. Those of an asserted clause are `A`, `B` and so
/// on.
pub fn named_variables(clause: &Clause) -> impl Iterator<Item = (Atom, &Variable)> {
    let name = |number: u64| {
        clause
            .origin
            .is_none()
            .then(|| Atom::new(&numbered_variable_name(number)))
    };
    clause
        .variables
        .iter()
        .zip(0..)
        .filter_map(move |(variable, number)| {
            Some((variable.name.or_else(|| name(number))?, variable))
        })
}

/// The outermost name wins, since that is where the variable was made. The user's code comes before
/// a library's.
fn source_name(machine: &Machine, near: Activation, variable: Cell) -> Option<Atom> {
    let ancestors =
        std::iter::successors(Some(near), |activation| machine.parent_of(activation.frame));
    let name_in = |activation: Activation| {
        let clause = machine.clause_of(activation.frame);
        let clause = clause
            .filter(|clause| clause.privacy == Privacy::User && !is_skeleton(machine, clause))?;
        let is_it = |(_, candidate): &(Atom, &Variable)| {
            machine.variable_value(activation, candidate) == Some(variable)
        };
        named_variables(clause).find(is_it).map(|(name, _)| name)
    };
    ancestors.take(REACH).filter_map(name_in).last()
}
