//! Recognises a recursion's own counting, which a slice passes over to get to where the count
//! began.

use crate::machine::Clause;

/// Whether the goal before `pc` is a recursion's own counting: `N1 is N - 1` or `N1 is N + 1`,
/// ahead of a call of the clause's own predicate.
pub fn is_counting_goal(clause: &Clause, pc: u32) -> bool {
    let written = || {
        let span = clause.span_of(&clause.site_before(pc)?)?;
        let (_, expression) = clause
            .origin
            .as_ref()?
            .source
            .text
            .get(span.range())?
            .split_once(" is ")?;
        Some((span, expression.split_once(['+', '-'])?))
    };
    let Some((span, (counter, step))) = written().filter(|_| pc > 0) else {
        return false;
    };
    let is_later = |site: &_| {
        clause
            .span_of(site)
            .is_some_and(|other| other.start > span.start)
    };
    step.trim() == "1"
        && counter
            .trim()
            .chars()
            .all(|letter| letter.is_alphanumeric() || letter == '_')
        && clause
            .sites()
            .any(|site| clause.callee(&site) == Some(clause.predicate) && is_later(&site))
}
