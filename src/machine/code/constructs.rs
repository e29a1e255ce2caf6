//! The control constructs, which are compiled in place and never called as predicates.

use crate::term::{Atom, Cell};

/// The letters of a shape, which is a control construct in prefix order.
pub const CONSTRUCTS: [(u8, Atom, usize); 6] = [
    (b',', Atom::COMMA, 2),
    (b';', Atom::SEMICOLON, 2),
    (b'|', Atom::BAR, 2),
    (b'>', Atom::IF_THEN, 2),
    (b'*', Atom::SOFT_IF_THEN, 2),
    (b'~', Atom::NOT, 1),
];

#[inline]
pub fn construct(goal: Cell) -> Option<(u8, Atom, usize)> {
    CONSTRUCTS
        .into_iter()
        .find(|(_, name, arity)| goal.is_functor(*name, *arity))
}

/// Whether a dereferenced term is a control construct, which is compiled in place.
#[inline]
pub fn is_control(term: Cell) -> bool {
    construct(term).is_some()
}
