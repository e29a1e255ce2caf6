//! How suspect a failure makes each clause, and so which edits are tried first.

use rustc_hash::FxHashSet;

use super::scoring::{changes_most_results, does_more};
use super::suite::Verdict;
use super::trials::{Repair, Suspiciousness};
use crate::explain::blame::analysis::BlameAnalysis;
use crate::explain::dataflow::slice::Slice;
use crate::explain::ranking::suspiciousness as weights;
use crate::explain::source::clause::{ClauseText, Role};
use crate::machine::{Clause, PredicateId};
use crate::term::Atom;

/// What the run did with each clause, and which clauses the failed goal had its values from.
pub struct FailureSuspiciousness<'a> {
    analysis: &'a BlameAnalysis,
    slice: &'a Slice,
    called: FxHashSet<PredicateId>,
}

impl<'a> FailureSuspiciousness<'a> {
    pub fn new(analysis: &'a BlameAnalysis, slice: &'a Slice) -> FailureSuspiciousness<'a> {
        FailureSuspiciousness {
            analysis,
            slice,
            called: analysis
                .profile
                .call_counts
                .keys()
                .map(|key| key.predicate)
                .collect(),
        }
    }

    fn is_near_failure(&self, clause: &Clause) -> bool {
        let mut fatal = self
            .analysis
            .suspects()
            .iter()
            .take(weights::NEAREST_FAILURES);
        fatal
            .any(|suspect| suspect.caller == clause.id || suspect.key.predicate == clause.predicate)
    }
}

impl Suspiciousness for FailureSuspiciousness<'_> {
    fn of(&self, text: &ClauseText, role: Role) -> f64 {
        let (clause, analysis) = (&text.clause, self.analysis);
        match analysis.profile.clauses.get(&clause.id) {
            _ if self.is_near_failure(clause) || self.slice.distance(clause.id).is_some() => {
                weights::NEAR_FAILURE
            }
            Some(used) if used.has_exited => weights::EXITED,
            Some(_) => weights::NEVER_EXITED,
            None if self.called.contains(&clause.predicate)
                || analysis.profile.entered.contains(&clause.predicate) =>
            {
                if role == Role::Head {
                    weights::UNMATCHED_HEAD
                } else {
                    weights::UNMATCHED_BODY
                }
            }
            None if role == Role::Head => weights::UNCALLED_HEAD,
            None => weights::UNCALLED_BODY,
        }
    }

    fn refused(&self, text: &ClauseText) -> Option<&[Atom]> {
        let bears =
            self.is_near_failure(&text.clause) || self.slice.distance(text.clause.id).is_some();
        Some(if bears { &self.slice.atoms } else { &[] })
    }

    fn is_convinced_by(&self, repair: &Repair) -> bool {
        !repair.is_at_failure
            && self.is_plausible(repair)
            && !matches!(repair.tests, Verdict::Leaves(_))
            && does_more(repair, self.analysis)
    }

    fn is_plausible(&self, repair: &Repair) -> bool {
        !changes_most_results(repair, self.analysis)
    }

    fn is_failed_goal(&self, text: &ClauseText, node: usize) -> bool {
        let (clause, goal) = (&text.clause, &text.nodes[text.goal_around(node)]);
        let site = self
            .analysis
            .suspects()
            .first()
            .and_then(|failed| failed.key.site)
            .filter(|(id, _)| *id == clause.id);
        let span = site
            .and_then(|(_, pc)| clause.span_of(&clause.site_before(pc)?))
            .zip(clause.origin.as_ref());
        goal.role == Role::Goal
            && span.is_some_and(|(span, origin)| {
                span.start == origin.span.start + goal.span.start as u32
            })
    }
}
