//! "Did you mean": the predicates that an unknown one may have been meant as.

use crate::builtins::arguments;
use crate::builtins::database::autoload;
use crate::machine::{BuiltinTable, Machine, Privacy, Solved};
use crate::term::{Atom, Cell};

pub const BUILTINS: BuiltinTable = &[("$similar_predicates", 2, similar)];

/// A predicate's module, name and arity.
pub type Name = (Atom, Atom, usize);

/// What an unknown procedure may have been meant as, best first: the same name with another arity,
/// the same name in a module that it is not imported from, and near spellings.
pub fn similar_predicates(machine: &Machine, module: Atom, name: Atom, arity: usize) -> Vec<Name> {
    const MOST: usize = 3;
    let database = &machine.database;
    let defined = database
        .ids()
        .map(|id| &database[id])
        .filter(|entry| entry.is_defined())
        .filter_map(|entry| {
            let is_visible =
                database.lookup(module, entry.name, entry.arity) == Some(entry.target());
            let is_users = entry.privacy == Privacy::User;
            (is_visible || is_users).then_some((
                if is_visible { module } else { entry.module },
                entry.name,
                entry.arity,
                is_users,
            ))
        });
    let candidates =
        defined.chain(autoload::autoloadable().map(|(name, arity)| (module, name, arity, false)));
    let simplified = |name: Atom| name.text().to_lowercase().replace('_', "");
    let wanted = simplified(name);
    let mut ranked: Vec<_> = candidates
        .filter(|(_, other, ..)| !other.text().starts_with('$'))
        .filter_map(|(home, other, other_arity, is_users)| {
            let distance = if other == name {
                0
            } else {
                1 + strsim::damerau_levenshtein(&wanted, &simplified(other))
            };
            let is_near = other_arity == arity
                && distance
                    <= 1 + (wanted.len() / 4).min(2) + usize::from(is_users && wanted.len() == 3);
            (distance == 0 || is_near && home == module).then(|| {
                (
                    (
                        distance,
                        !is_users,
                        other_arity.abs_diff(arity),
                        other.text(),
                        other_arity,
                        home.text(),
                    ),
                    (home, other, other_arity),
                )
            })
        })
        .collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.dedup();
    ranked
        .into_iter()
        .take(MOST)
        .map(|(_, guess)| guess)
        .collect()
}

/// `'$similar_predicates'(+Indicator, -Indicators)`.
fn similar(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let Ok((module, name, arity)) = arguments::indicator(&machine.heap, terms[0], Atom::USER)
    else {
        return Ok(false);
    };
    let mut guesses = Vec::new();
    for (home, name, arity) in similar_predicates(machine, module, name, arity) {
        let indicator = machine.heap.indicator(name, arity);
        guesses.push(if home == module {
            indicator
        } else {
            machine.heap.qualified(home, indicator)
        });
    }
    let list = machine.heap.list(&guesses);
    machine.unify(terms[1], list)
}
