//! What a frame runs: a predicate of the user's, or a grammar rule.

use crate::machine::{Machine, Privacy};

/// Whether a frame runs a predicate of the user's.
pub fn is_users(machine: &Machine, frame: usize) -> bool {
    let called = machine.definition_of(frame);
    called.privacy == Privacy::User && called.clause_list().is_some()
}

pub fn is_grammar(machine: &Machine, frame: usize) -> bool {
    machine
        .clause_of(frame)
        .and_then(|clause| clause.origin.as_ref())
        .is_some_and(|origin| origin.grammar)
}
