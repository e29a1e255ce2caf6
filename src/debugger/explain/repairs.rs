//! Scores the edits that make a goal succeed, and puts them into words.

use super::program::Role;
use super::survey::{Survey, Suspect};
use super::trials::Repair;
use super::wording::{GOAL_WIDTH, around, finding, plain, squashed};
use crate::debugger::Debugger;
use crate::debugger::view::{Finding, MarkedLine, Place};
use crate::syntax::Span;

/// A finding, with how likely it is to be the mistake.
pub struct Ranked {
    pub finding: Finding,
    pub score: f64,
    /// It only tells where a value came from.
    pub is_origin: bool,
}

impl Ranked {
    pub fn new(finding: Finding, score: f64) -> Ranked {
        Ranked { finding, score, is_origin: false }
    }
}

/// Each repair with its score, the best first, and one for each clause. `unedited` is the survey of the real run.
///
/// The right edit lets the program do its work, where a wrong one tends to get round it: fewer clauses succeed, some
/// that used to no longer do, the goal that failed is not even called, or the answer is left unbound.
pub fn scored<'a>(repairs: Vec<Repair<'a>>, unedited: &Survey) -> Vec<(f64, Repair<'a>)> {
    let coverage = |survey: &Survey| survey.exited_clauses().count() as f64 + 1.0;
    let widest = repairs.iter().map(|repair| coverage(&repair.survey)).fold(1.0, f64::max);
    let own_score = |repair: &Repair| {
        let still_exits = |id: &u64| repair.survey.clauses.get(id).is_some_and(|used| used.has_exited);
        let kept = (unedited.exited_clauses().filter(still_exits).count() as f64 + 1.0) / coverage(unedited);
        let moves_goals = repair.text.nodes[repair.edit.node].role == Role::Control;
        let avoids = |failed: &Suspect| {
            !(repair.survey.has_reached(failed.key) || moves_goals && failed.caller == repair.text.clause.id)
        };
        let penalty = |applies: bool| if applies { 0.6 } else { 1.0 };
        repair.likelihood
            * (coverage(&repair.survey) / widest).powi(2)
            * kept.sqrt()
            * penalty(unedited.suspects().first().is_some_and(avoids))
            * penalty(!repair.is_ground)
    };
    let mut scored: Vec<(f64, Repair)> = Vec::new();
    let mut repairs: Vec<(f64, Repair)> = repairs.into_iter().map(|repair| (own_score(&repair), repair)).collect();
    repairs.sort_by(|left, right| right.0.total_cmp(&left.0));
    for (score, repair) in repairs {
        if !scored.iter().any(|(_, kept)| kept.text.clause.id == repair.text.clause.id) {
            scored.push((score, repair));
        }
    }
    // When edits in many clauses would do, none of them says much.
    let total: f64 = scored.iter().map(|(score, _)| score.powi(4)).sum();
    scored.iter_mut().for_each(|(score, _)| *score *= (score.powi(4) / total).sqrt());
    scored
}

/// What the goal then answers.
pub fn outcome(repair: &Repair) -> String {
    match repair.answer.as_str() {
        "true" | "" => "the goal succeeds".into(),
        answer => format!("the goal succeeds: {}", squashed(answer, GOAL_WIDTH)),
    }
}

impl Debugger {
    pub(super) fn repair_place(&mut self, repair: &Repair) -> Option<Place> {
        let origin = repair.text.clause.origin.as_ref()?;
        let start = origin.span.start as usize;
        let span = Span::new(start + repair.edit.range.start, start + repair.edit.range.end);
        Some(self.painter.sources.place(&origin.source, span))
    }

    pub(super) fn repair_finding(&mut self, repair: &Repair) -> Finding {
        let place = self.repair_place(repair);
        if repair.edit.removes_cut {
            return finding(format!("without this cut {}", outcome(repair)), place, 0);
        }
        let (old, new) = (changed(repair, None), changed(repair, Some(&repair.edit.replacement)));
        let details = vec![around("if changed to ", new, ","), plain(outcome(repair))];
        let is_order = repair.text.nodes[repair.edit.node].role == Role::Control;
        let headline = format!("{} may be {}", old.text, if is_order { "in the wrong order" } else { "the mistake" });
        Finding { details, ..finding(headline, place, 0) }
    }
}

/// The goal that an edit changes, with that part marked: as it is, or with the replacement.
fn changed(repair: &Repair, replacement: Option<&str>) -> MarkedLine {
    let (text, range) = (repair.text, &repair.edit.range);
    let goal = &text.nodes[text.goal_around(repair.edit.node)];
    let whole = if goal.role == Role::Control { range } else { &goal.span };
    let part = |from: usize, to: usize| text.source().get(from..to).unwrap_or_default();
    // A sentinel keeps the spaces at the ends of each part.
    let tidy = |part: &str, width: usize| squashed(&format!("\0{part}\0"), width).replace('\0', "");
    let (before, after) =
        (tidy(part(whole.start, range.start), 10_000), tidy(part(range.end, whole.end), GOAL_WIDTH / 2));
    let before = match before.char_indices().nth_back(GOAL_WIDTH) {
        Some((start, _)) => format!("...{}", &before[start..]),
        None => before,
    };
    let middle = tidy(replacement.unwrap_or(part(range.start, range.end)), GOAL_WIDTH);
    around(&before, MarkedLine { mark: Some(0..middle.len()), text: middle }, &after)
}
