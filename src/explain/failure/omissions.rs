//! Clauses that were meant for a failing predicate, and that no event of the run tells of.

use super::ranked::Ranked;
use crate::debugger::inspect::Inspector;
use crate::debugger::inspect::wording::text_at;
use crate::explain::blame::analysis::BlameAnalysis;
use crate::explain::matching::slip::is_near;
use crate::explain::ranking;
use crate::explain::source::clause::Role;
use crate::explain::source::program::Program;
use crate::explain::wording::finding;
use crate::machine::{Clause, PredicateId};
use crate::protocol::{Diagnostic, FindingKind, Severity};
use crate::syntax::quoted_atom;

/// The one clause of a recursive predicate that never matched, when the others did: most often its
/// base case.
pub fn unused(
    inspector: &mut Inspector,
    analysis: &BlameAnalysis,
    predicate: PredicateId,
) -> Option<Ranked> {
    let database = &inspector.machine.database;
    let recurses = |clause: &Clause| {
        clause
            .sites()
            .filter_map(|site| clause.callee(&site))
            .any(|callee| database[callee].target() == predicate)
    };
    let (used, unused): (Vec<_>, Vec<_>) = database[predicate]
        .clauses()
        .take(50)
        .cloned()
        .partition(|clause| analysis.profile.clauses.contains_key(&clause.id));
    let [only] = &unused[..] else { return None };
    if !used.iter().any(|clause| recurses(clause)) || only.origin.is_none() {
        return None;
    }
    let place = inspector.head_place(only);
    let headline = format!(
        "{} is the only clause of {} that never applied",
        text_at(&place),
        inspector.predicate_name(predicate)
    );
    Some(Ranked::new(
        finding(FindingKind::UnusedClause, headline, Some(place), 0),
        ranking::finding::UNUSED_CLAUSE,
    ))
}

fn score_of(
    failing: &[PredicateId],
    is_meant: impl Fn(PredicateId) -> bool,
) -> Option<(PredicateId, f64)> {
    let position = failing.iter().position(|predicate| is_meant(*predicate))?;
    Some((
        failing[position],
        ranking::finding::MISSING_CLAUSE[position.min(1)],
    ))
}

/// The first clause that loading refused.
pub fn unloaded(
    inspector: &Inspector,
    diagnostics: &[Diagnostic],
    failing: &[PredicateId],
) -> Option<Ranked> {
    diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.severity == Severity::Error)
        .find_map(|diagnostic| {
            let place = &diagnostic.place;
            let mut lines = (1..=place.line()).rev().map(|line| place.source.line(line));
            let start = lines.find(|line| {
                line.starts_with(|first: char| first.is_lowercase() || first == '\'')
            })?;
            let name = start.split(['(', ' ', '.', ':', '-']).next()?;
            let (predicate, score) = score_of(failing, |predicate| {
                quoted_atom(inspector.machine.database[predicate].name) == name
            })?;
            let headline = format!(
                "this clause of {} was not loaded: {}",
                inspector.predicate_name(predicate),
                diagnostic.message
            );
            Some(Ranked::new(
                finding(
                    FindingKind::UnloadedClause,
                    headline,
                    Some(place.clone()),
                    0,
                ),
                score,
            ))
        })
}

/// The first head that has another arity or spelling, so that it defines a predicate which nothing
/// calls.
pub fn stray(
    inspector: &mut Inspector,
    program: &Program,
    failing: &[PredicateId],
) -> Option<Ranked> {
    let database = &inspector.machine.database;
    let (text, meant, score) = program.texts.iter().find_map(|text| {
        let own = &database[text.clause.predicate];
        let head = text
            .nodes
            .iter()
            .find(|node| node.role == Role::Head)
            .filter(|_| own.clause_count() == 1)?;
        let (meant, score) = score_of(failing, |other| {
            let (other, arity) = (&database[other], database[other].arity);
            let is_beside = |clause: &std::rc::Rc<Clause>| clause.id.abs_diff(text.clause.id) <= 2;
            let is_like = if arity == own.arity {
                is_near(own.name.text(), other.name.text())
            } else {
                own.name == other.name
            };
            is_like && other.clauses().take(program.texts.len()).any(is_beside)
        })?;
        // A wrapper, such as `sum/2` for `sum/3`, starts the recursion with other arguments and is
        // meant to be apart.
        let is_wrapper = own.arity < database[meant].arity && !text.clause.is_fact();
        (program.occurrences.get(&(own.name, head.children.len())) == Some(&1) && !is_wrapper)
            .then_some((text, meant, score))
    })?;
    let place = inspector.head_place(&text.clause);
    let (own, meant) = (
        inspector.predicate_name(text.clause.predicate),
        inspector.predicate_name(meant),
    );
    let headline = format!(
        "{} defines {own}, which nothing calls, and not {meant}",
        text_at(&place)
    );
    Some(Ranked::new(
        finding(FindingKind::StrayClause, headline, Some(place), 0),
        score,
    ))
}
