//! A suspect in words, with what else was learnt while it was described.

use std::rc::Rc;

use crate::debugger::inspect::Inspector;
use crate::explain::dataflow::value_source::ValueSource;
use crate::explain::matching::heads::{Attempt, NearMiss, compare_heads};
use crate::explain::matching::slip::Slip;
use crate::explain::wording::plain;
use crate::machine::{Clause, PredicateId};
use crate::protocol::{Finding, Origin, Place};
use crate::term::Cell;

pub struct Description {
    pub finding: Finding,
    /// Whether a detail has a subject of its own: another place, a piece of advice, a message or a
    /// list of values. An edit below it would seem to belong to that.
    pub has_other_subject: bool,
    pub slip: Option<Slip>,
    /// The head that the slip is against, if it is a head.
    pub near_miss: Option<Place>,
    /// The way to the origin of the value that was refused.
    pub refused: Option<ValueSource>,
    /// The same for the right side of a comparison, which may be the wrong one just as well.
    pub compared_with: Option<ValueSource>,
}

impl Description {
    pub fn new(finding: Finding) -> Description {
        Description {
            finding,
            has_other_subject: false,
            slip: None,
            near_miss: None,
            refused: None,
            compared_with: None,
        }
    }

    /// Adds a detail about the goal itself.
    pub fn remark(&mut self, text: impl Into<String>) {
        self.finding.details.push(plain(text));
    }

    /// Adds a detail that has a subject of its own.
    pub fn aside(&mut self, text: impl Into<String>) {
        self.remark(text);
        self.has_other_subject = true;
    }

    pub fn note_slip(&mut self, inspector: &Inspector, slip: Slip, wanted: Cell, given: Cell) {
        self.slip = Some(slip);
        self.remark(slip.describe(inspector, wanted, given));
        self.has_other_subject |= slip.has_advice();
    }
}

/// `term` is the goal itself, or the head that it looks for, with the path to that.
pub fn against_clauses(
    inspector: &mut Inspector,
    predicate: PredicateId,
    term: (Cell, &[usize]),
    attempts: &[Attempt],
    description: &mut Description,
) {
    let clauses: Vec<Rc<Clause>> = inspector.machine.database[predicate]
        .clauses()
        .cloned()
        .collect();
    if clauses.is_empty() {
        return description.finding.details.push(plain(format!(
            "{} has no clauses at this point",
            inspector.predicate_name(predicate)
        )));
    }
    let report = compare_heads(
        inspector,
        term.0,
        &clauses,
        attempts,
        description.finding.place.as_ref(),
    );
    description.finding.details.extend(report.lines);
    description.has_other_subject = true;
    // The query is no place to look for a mistake in the program.
    if description
        .finding
        .place
        .as_ref()
        .is_some_and(|place| place.source.origin == Origin::Query)
    {
        description.finding.place = report.nearest.map(|clause| inspector.head_place(&clause));
    }
    if let Some(NearMiss { slip, head }) = report.near_miss {
        (description.slip, description.near_miss) = (Some(slip), Some(head));
    }
    if let Some(path) = report
        .path
        .filter(|_| attempts.is_empty() || description.slip.is_some())
    {
        note_refused(inspector, &[term.1, &path].concat(), description);
    }
}

pub fn note_refused(inspector: &mut Inspector, path: &[usize], description: &mut Description) {
    let frame = inspector.machine.current_frame();
    description.refused = ValueSource::of_argument(inspector, frame, path);
}
