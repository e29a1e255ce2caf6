//! Notices changes to the dynamic predicates that were declared `incremental`.
//!
//! Dependencies are not tracked: after any such change, the library drops every incremental table.

use crate::machine::{ClauseList, Machine, PredicateId, Solved};
use crate::term::Cell;

/// A predicate's clause count, and the numbers of its first and last clause. Clauses are added only
/// at an end and no number is used twice, so every change shows in one of the three.
type Stamp = (usize, Option<[u64; 2]>);

#[derive(Clone, Default)]
struct Watched(Vec<(PredicateId, Stamp)>);

fn stamp(machine: &Machine, predicate: PredicateId) -> Stamp {
    let entry = &machine.database[predicate];
    let ends =
        |clauses: &ClauseList| Some([clauses.nth(0)?.id, clauses.nth(clauses.len() - 1)?.id]);
    (
        entry.clause_count(),
        entry.clause_list().and_then(|clauses| ends(clauses)),
    )
}

pub fn watch(machine: &mut Machine, predicate: PredicateId) {
    let watched = &mut machine.state_mut::<Watched>().0;
    if watched.iter().all(|(known, _)| *known != predicate) {
        watched.push((predicate, Stamp::default()));
    }
}

/// `'$incremental_changed'` succeeds once after a change, and never while a table is being filled.
pub(super) fn changed(machine: &mut Machine, _: &[Cell]) -> Solved {
    let Some(Watched(before)) = machine
        .state::<Watched>()
        .filter(|_| super::current(machine).is_none())
    else {
        return Ok(false);
    };
    let now: Vec<_> = before
        .iter()
        .map(|(predicate, _)| (*predicate, stamp(machine, *predicate)))
        .collect();
    let has_changed = now != *before;
    if has_changed {
        machine.state_mut::<Watched>().0 = now;
    }
    Ok(has_changed)
}
