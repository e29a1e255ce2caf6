//! Why no other clause has ended a recursion.

use std::rc::Rc;

use super::calls::{RecursiveCall, SAMPLE};
use crate::debugger::inspect::Inspector;
use crate::debugger::inspect::wording::text_at;
use crate::explain::matching::heads::compare_heads;
use crate::explain::wording::finding;
use crate::machine::{Clause, PredicateId};
use crate::protocol::{Finding, FindingKind};

/// What became of the clauses that the recursion is not in, which might have ended it.
pub fn base_cases(
    inspector: &mut Inspector,
    predicate: PredicateId,
    calls: &[RecursiveCall],
) -> Option<Finding> {
    // The innermost call may be in any clause.
    let running: Vec<u64> = calls
        .iter()
        .rev()
        .skip(1)
        .filter_map(|call| Some(inspector.machine.clause_of(call.frame)?.id))
        .collect();
    let others = inspector.machine.database[predicate]
        .clauses()
        .filter(|clause| !running.contains(&clause.id));
    let others: Vec<_> = others.take(SAMPLE).cloned().collect();
    let name = inspector.predicate_name(predicate);
    let Some(first) = others.first() else {
        let clause = inspector.machine.database[predicate]
            .clauses()
            .next()?
            .clone();
        return Some(finding(
            FindingKind::BaseCase,
            format!("{name} has no other clause that could end it"),
            Some(inspector.head_place(&clause)),
            0,
        ));
    };
    let mut sampled = calls.iter().take(SAMPLE);
    if let Some(passed) = sampled.find_map(|call| matching_base_case(inspector, call, &others)) {
        return Some(passed);
    }
    let (frame, place) = (
        calls[calls.len().min(4) - 1].frame,
        inspector.head_place(first),
    );
    let lines = inspector.as_called(frame, |inspector| {
        let goal = inspector.machine.goal_of(frame);
        let arguments = inspector.machine.heap.args(goal);
        let unmatched: Vec<_> = others
            .iter()
            .filter(|clause| !inspector.machine.could_match(clause, &arguments))
            .cloned()
            .collect();
        compare_heads(inspector, goal, &unmatched, &[], Some(&place)).lines
    });
    Some(Finding {
        details: lines,
        ..finding(
            FindingKind::BaseCase,
            // A long run may yet reach one.
            format!("no other clause of {name} has ended these calls so far"),
            Some(place),
            0,
        )
    })
}

/// A clause among `others` that could have ended the recursion at this call.
fn matching_base_case(
    inspector: &mut Inspector,
    call: &RecursiveCall,
    others: &[Rc<Clause>],
) -> Option<Finding> {
    let current = inspector.machine.clause_of(call.frame)?.id;
    let goal = inspector.machine.heap.restore(call.goal.as_ref()?);
    let arguments = inspector.machine.heap.args(goal);
    let base = others.iter().find(|clause| {
        (clause.is_fact() || clause.id > current)
            && inspector.machine.could_match(clause, &arguments)
    })?;
    let place = inspector.head_place(base);
    let goal = inspector.as_called(call.frame, |inspector| inspector.goal_text(call.frame));
    let head = text_at(&place);
    let headline = match base.id < current {
        true => format!("{goal} matched {head}, but backtracking went on to the recursive clause"),
        false => format!("{head} has not been tried, because the recursive clause comes first"),
    };
    Some(finding(
        FindingKind::BaseCase,
        headline,
        Some(place),
        inspector.call_event(call.frame),
    ))
}
