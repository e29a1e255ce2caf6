//! Which arguments of a goal are goals themselves. It loads no library.

use crate::machine::Machine;
use crate::term::{Atom, Cell};

/// An argument that is called: its position, its module, and how many arguments are added to it.
pub(super) type GoalArgument = (usize, Atom, usize);

/// For a goal that is called with `extra` more arguments, from left to right. `None` if the module
/// does not know the predicate yet.
pub(super) fn goal_arguments(
    machine: &Machine,
    module: Atom,
    goal: Cell,
    extra: usize,
) -> Option<Vec<GoalArgument>> {
    let (heap, database) = (&machine.heap, &machine.database);
    let (name, own_arity) = heap.functor(goal)?;
    let arity = own_arity + extra;
    Some(match (name.text(), own_arity) {
        (":", 2) => heap
            .arg(goal, 0)
            .as_atom()
            .map(|module| (1, module, extra))
            .into_iter()
            .collect(),
        ("^", 2) if extra == 0 => vec![(1, module, 0)],
        (">>", 2) if extra <= heap.skip_list(lambda_parts(machine, goal).1).0 => {
            vec![(1, module, 0)]
        }
        (">>", 2) => Vec::new(),
        ("," | ";" | "|" | "->" | "*->", 2) | ("\\+", 1) if extra == 0 => (0..own_arity)
            .map(|position| (position, module, 0))
            .collect(),
        ("call", 1..) => vec![(0, module, arity - 1)],
        ("catch", 3) => vec![(0, module, 0), (2, module, 0)],
        _ => {
            let autoloaded = || {
                database
                    .find(module, name, arity)
                    .map(|entry| database[entry].target())
            };
            let found = database.lookup(module, name, arity).or_else(autoloaded);
            match found
                .map(|found| &database[found])
                .filter(|found| found.is_defined())
            {
                Some(found) => {
                    let added = |specifier: Cell| {
                        specifier
                            .as_small()
                            .or((specifier == Atom::CARET.into()).then_some(0))
                    };
                    let specifiers = found.meta_arguments().iter().take(own_arity).enumerate();
                    specifiers
                        .filter_map(|(at, specifier)| {
                            Some((at, module, added(*specifier)? as usize))
                        })
                        .collect()
                }
                // Built in for the user, though compiled on first use.
                None if matches!((name.text(), own_arity, extra), ("bagof" | "setof", 3, 0)) => {
                    vec![(1, module, 0)]
                }
                None => return None,
            }
        }
    })
}

/// The `Free` and the `Parameters` of `Free/Parameters>>Body`. `Free` is `[]` if there is none.
pub(super) fn lambda_parts(machine: &Machine, lambda: Cell) -> (Cell, Cell) {
    let left = machine.heap.arg(lambda, 0);
    machine
        .heap
        .matching(left, Atom::SLASH)
        .map_or((Cell::NIL, left), Into::into)
}
