//! A suspect in words, with what else was learnt while it was described.

use std::rc::Rc;

use crate::debugger::inspect::Inspector;
use crate::explain::dataflow::lead::Lead;
use crate::explain::matching::heads::{Attempt, NearMiss, refusals};
use crate::explain::matching::slip::Slip;
use crate::explain::wording::plain;
use crate::machine::{Clause, PredicateId};
use crate::protocol::{Finding, Origin, Place};
use crate::term::Cell;

#[derive(Default)]
pub struct Culprit {
    pub finding: Finding,
    pub slip: Option<Slip>,
    /// The head that the slip is against, if it is a head.
    pub near_miss: Option<Place>,
    /// The way to the origin of the value that was refused.
    pub refused: Option<Lead>,
    /// The same for the right side of a comparison, which may be the wrong one just as well.
    pub compared_with: Option<Lead>,
}

/// `term` is the goal itself, or the head that it looks for, with the path to that.
pub fn against_clauses(
    inspector: &mut Inspector,
    predicate: PredicateId,
    term: (Cell, &[usize]),
    attempts: &[Attempt],
    culprit: &mut Culprit,
) {
    let clauses: Vec<Rc<Clause>> = inspector.machine.database[predicate]
        .clauses()
        .cloned()
        .collect();
    if clauses.is_empty() {
        return culprit.finding.details.push(plain(format!(
            "{} has no clauses at this point",
            inspector.predicate_name(predicate)
        )));
    }
    let refusals = refusals(
        inspector,
        term.0,
        &clauses,
        attempts,
        culprit.finding.place.as_ref(),
    );
    culprit.finding.details.extend(refusals.lines);
    // The query is no place to look for a mistake in the program.
    if culprit
        .finding
        .place
        .as_ref()
        .is_some_and(|place| place.source.origin == Origin::Query)
    {
        culprit.finding.place = refusals.nearest.map(|clause| inspector.head_place(&clause));
    }
    if let Some(NearMiss { slip, head }) = refusals.near_miss {
        (culprit.slip, culprit.near_miss) = (Some(slip), Some(head));
    }
    if let Some(path) = refusals
        .path
        .filter(|_| attempts.is_empty() || culprit.slip.is_some())
    {
        note_refused(inspector, &[term.1, &path].concat(), culprit);
    }
}

pub fn note_refused(inspector: &mut Inspector, path: &[usize], culprit: &mut Culprit) {
    let frame = inspector.machine.current_frame();
    culprit.refused = Lead::of_argument(inspector, frame, path);
}
