//! Gives lambda expressions the variables that they have in SWI-Prolog.
//!
//! Once `library(yall)` is loaded, SWI-Prolog compiles a lambda that is an argument of a known
//! meta-predicate. A compiled lambda shares only its `{Free}` variables with the clause, while one
//! that is copied at the call sees whatever is bound by then. Programs depend on both. Here a
//! lambda stays where it was written, so that it can be stepped, and gets variables of its own
//! wherever SWI-Prolog would compile it.

use rustc_hash::FxHashSet;

use super::Loader;
use super::goal_arguments::{goal_arguments, lambda_parts};
use crate::atom;
use crate::machine::{Machine, Privacy};
use crate::term::{Atom, Cell};

/// Changes a clause or a directive in place, keeping its shape.
pub(super) fn separate_variables(machine: &mut Machine, module: Atom, clause: Cell) {
    let is_loaded = |name| {
        machine
            .state::<Loader>()
            .is_some_and(|loader| loader.libraries.contains(&name))
    };
    // These two compile `maplist/N` whether or not it has been imported.
    let knows_maplist = is_loaded("clpfd") || is_loaded("apply_macros");
    let has_body = clause.is_functor(Atom::NECK, 2)
        || clause.is_functor(Atom::SINGLE_SIDED_NECK, 2)
        || clause.is_functor(Atom::NECK, 1);
    if !(knows_maplist || is_loaded("yall"))
        || !has_body
        || machine.database.privacy_of(module) != Privacy::User
        || machine.heap.is_cyclic(clause)
    {
        return;
    }
    let mut pending = vec![(clause, (machine.heap.arity(clause) - 1, module, 0))];
    while let Some((parent, (position, module, extra))) = pending.pop() {
        let mut goal = machine.heap.arg(parent, position);
        if machine.heap.arity(goal) == 0 {
            continue;
        }
        if let Some(free) = free_part(machine, goal, extra) {
            machine.heap.set_arg(parent, position, Cell::NIL);
            goal = with_own_variables(machine, goal, free, clause);
            machine.heap.set_arg(parent, position, goal);
        }
        let list_count = machine.heap.arity(goal) + extra - 1;
        let maplist = (knows_maplist && goal.name() == atom!("maplist"))
            .then(|| vec![(0, module, list_count)]);
        let inner = goal_arguments(machine, module, goal, extra).or(maplist);
        pending.extend(inner.into_iter().flatten().map(|argument| (goal, argument)));
    }
}

/// The `{Free}` or `[]` of a lambda that can be compiled for this many arguments.
fn free_part(machine: &Machine, lambda: Cell, extra: usize) -> Option<Cell> {
    let heap = &machine.heap;
    let (free, body) = match heap.matching(lambda, atom!(">>")) {
        Some([_, body]) => {
            let (free, parameters) = lambda_parts(machine, lambda);
            (heap.skip_list(parameters) == (extra, Cell::NIL)).then_some((free, body))?
        }
        None => heap.matching(lambda, Atom::SLASH)?.into(),
    };
    let is_free_term =
        free == Cell::NIL || free == Atom::CURLY.into() || free.is_functor(Atom::CURLY, 1);
    (is_free_term && body.is_callable()).then_some(free)
}

/// The lambda, with new variables for those that occur in `outside` and not in `free`.
fn with_own_variables(machine: &mut Machine, lambda: Cell, free: Cell, outside: Cell) -> Cell {
    let heap = &mut machine.heap;
    let free: FxHashSet<usize> = heap
        .variables(free)
        .iter()
        .map(|variable| variable.index())
        .collect();
    let outside: FxHashSet<usize> = heap
        .variables(outside)
        .iter()
        .map(|variable| variable.index())
        .collect();
    let (kept, renamed): (Vec<Cell>, Vec<Cell>) =
        heap.variables(lambda).into_iter().partition(|variable| {
            free.contains(&variable.index()) || !outside.contains(&variable.index())
        });
    if renamed.is_empty() {
        return lambda;
    }
    let kept = heap.list(&kept);
    let pair = heap.cons(lambda, kept);
    let stored = heap.store(pair);
    let copy = heap.restore(&stored);
    heap.unify(heap.arg(copy, 1), kept);
    heap.arg(copy, 0)
}
