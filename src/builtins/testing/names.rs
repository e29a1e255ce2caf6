//! Tells the predicates that plunit generates from the user's, and gives a test the name that it
//! was written with.

use crate::atom;
use crate::term::{Atom, Cell, Heap};

/// Whether this names the predicate whose clauses are the tests of a unit.
pub fn is_test_body(name: Atom) -> bool {
    name == atom!("unit body")
}

/// Whether this names one of the predicates that tests are expanded to.
pub fn is_generated(name: Atom) -> bool {
    is_test_body(name) || name == atom!("unit test")
}

/// Whether this is the module that sets tests up and judges them.
pub fn is_runner(module: Atom) -> bool {
    module == atom!("plunit_runner")
}

/// The name of the test whose body `goal` calls, if it calls one.
pub fn test_name(heap: &Heap, goal: Cell) -> Option<Cell> {
    let [_, variables] =
        heap.matching(heap.strip_module(goal, Atom::USER).1, atom!("unit body"))?;
    heap.raw_args(heap.deref(variables)).first().copied()
}

/// A query as the user knows it: `test(name)` for the one that debugs a test.
pub fn query_in_users_words(query: &str) -> String {
    let key = query
        .strip_prefix("plunit:debug_test(")
        .and_then(|arguments| arguments.split_once(','));
    key.map_or_else(|| query.to_owned(), |(_, key)| format!("test({key}"))
}
