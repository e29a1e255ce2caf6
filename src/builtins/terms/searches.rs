//! The inner loops of `nth1/3`, `get_assoc/3` and their kin, on which programs spend much of their
//! time.

use std::cmp::Ordering;

use crate::builtins::arguments;
use crate::machine::{BuiltinTable, Machine, Solved};
use crate::term::Cell;

pub const BUILTINS: BuiltinTable = &[
    ("$drop_items", 4, drop_items),
    ("$drop_below", 3, drop_below),
    ("$find_node", 6, find_node),
];

/// `'$drop_items'(+Count, +List, -Left, -Rest)`: `Left` is how many could not be dropped, as the
/// list ended first.
fn drop_items(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (mut left, mut rest) = (arguments::natural(&machine.heap, terms[0])?, terms[1]);
    // Even a cyclic list ends this call, which cannot be interrupted.
    for _ in 0..left.min(machine.heap.cells.len()) {
        if !rest.is_cons() {
            break;
        }
        (left, rest) = (left - 1, machine.heap.arg(rest, 1));
    }
    Ok(machine.heap.unify(terms[2], Cell::count(left)) && machine.heap.unify(terms[3], rest))
}

/// `'$drop_below'(+List, +Item, -Rest)`: the list from its first element that is not before `Item`.
fn drop_below(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (heap, mut rest) = (&machine.heap, terms[0]);
    for _ in 0..heap.cells.len() {
        if !rest.is_cons() || heap.compare(heap.arg(rest, 0), terms[1]) != Ordering::Less {
            break;
        }
        rest = heap.arg(rest, 1);
    }
    machine.unify(terms[2], rest)
}

/// `'$find_node'(+Tree, +Key, +KeyAt, +LeftAt, +RightAt, -Node)` searches a binary tree whose nodes
/// have their key and their children at these positions.
fn find_node(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (heap, mut node) = (&machine.heap, terms[0]);
    let [key, left, right] = [terms[2], terms[3], terms[4]]
        .map(|at| at.as_small().map_or(0, |at| at.max(1) as usize - 1));
    for _ in 0..heap.cells.len() {
        if heap.arity(node) <= key.max(left).max(right) {
            break;
        }
        node = match heap.compare(terms[1], heap.arg(node, key)) {
            Ordering::Less => heap.arg(node, left),
            Ordering::Greater => heap.arg(node, right),
            Ordering::Equal => return machine.unify(terms[5], node),
        };
    }
    Ok(false)
}
