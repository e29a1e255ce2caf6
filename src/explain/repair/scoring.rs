//! Scores the edits that make a goal succeed, and puts them into words.

use super::suite::Verdict;
use super::trials::Repair;
use crate::explain::blame::analysis::{BlameAnalysis, Coverage};
use crate::explain::blame::suspect::Suspect;
use crate::explain::source::clause::{Role, Shape};

/// The weight from which an edit undoes a slip that the text itself betrays, such as a name that is
/// spelt so only once.
const PLAIN_SLIP: f64 = 0.95;
/// An edit with this share of another's weight is its rival.
const RIVAL: f64 = 0.75;
/// The share of the earlier results from which an edit that changes them is seldom the right one.
const SWEEPING: f64 = 0.75;

/// Each repair with its chance of being in the mistaken goal, the best first, and one for each
/// goal. `unedited` is the analysis of the real run.
///
/// The repairs compete with each other, and with a mistake that no edit undoes, whose odds are 1.
pub fn scored<'a>(repairs: Vec<Repair<'a>>, unedited: &BlameAnalysis) -> Vec<(f64, Repair<'a>)> {
    let modest = repairs
        .iter()
        .filter(|repair| !changes_most_results(repair, unedited));
    let coverages: Vec<_> = modest
        .map(|repair| (repair.edit.weight, repair.analysis.coverage()))
        .collect();
    let widest = |least_weight: f64| {
        let coverages = coverages
            .iter()
            .filter(|(weight, _)| *weight >= least_weight);
        coverages
            .map(|(_, coverage)| *coverage)
            .fold(Coverage::default(), Coverage::widest)
    };
    let weigh = |repair: Repair<'a>| {
        (
            odds(
                &repair,
                unedited,
                widest(0.0),
                widest(RIVAL * repair.edit.weight),
            ),
            repair,
        )
    };
    let mut repairs: Vec<_> = repairs.into_iter().map(weigh).collect();
    repairs.sort_by(|left, right| right.0.total_cmp(&left.0));
    let total = 1.0 + repairs.iter().map(|(odds, _)| odds).sum::<f64>();
    let goal_of = |repair: &Repair| {
        (
            repair.text.clause.id,
            repair.text.goal_around(repair.edit.node),
        )
    };
    let mut scored: Vec<(f64, Repair)> = Vec::new();
    for (odds, repair) in repairs {
        match scored
            .iter_mut()
            .find(|(_, kept)| goal_of(kept) == goal_of(&repair))
        {
            Some((score, _)) => *score += odds / total,
            None => scored.push((odds / total, repair)),
        }
    }
    scored.sort_by(|left, right| right.0.total_cmp(&left.0));
    // Two edits with one effect, such as turning a call round and turning its head round, tell of
    // one mistake.
    if let [(score, best), (other_score, other), ..] = &mut scored[..]
        && !other.is_at_failure
        && (&best.answer, best.analysis.coverage()) == (&other.answer, other.analysis.coverage())
    {
        (*score, *other_score) = (*score + *other_score / 2.0, *other_score + *score / 2.0);
    }
    scored
}

/// The right edit lets the program do its work, where a wrong one tends to get round it. The
/// factors were fitted to bugs planted in the tuning programs.
fn odds(
    repair: &Repair,
    unedited: &BlameAnalysis,
    widest: Coverage,
    widest_of_rivals: Coverage,
) -> f64 {
    let (own, before, failed) = (
        repair.analysis.coverage(),
        unedited.coverage(),
        unedited.suspects().first(),
    );
    // An edit that moves goals changes the place by which the failed one is known.
    let moves_goals =
        repair.text.nodes[repair.edit.node].role != Role::Data || repair.edit.added_goal.is_some();
    let avoids = |failed: &Suspect| {
        !(repair.analysis.has_reached(failed.key)
            || moves_goals && failed.caller == repair.text.clause.id)
    };
    // A test that has passed other values can nearly always be loosened to pass this one.
    let has_passed = |failed: &Suspect| {
        unedited
            .call_counts
            .get(&failed.key)
            .is_some_and(|counts| counts.successes > 0)
    };
    let factors = [
        (repair.edit.weight >= PLAIN_SLIP, 8.0),
        (own == widest, 4.0),
        (own == widest_of_rivals, 6.0),
        (own.clauses > before.clauses, 4.0),
        (!keeps_clauses(repair, unedited), 0.25),
        (failed.is_some_and(avoids), 0.05),
        (repair.is_at_failure && failed.is_some_and(has_passed), 0.1),
        (changes_most_results(repair, unedited), 0.15),
        (disables_check(repair, unedited), 0.05),
        (matches!(repair.tests, Verdict::Passes(_)), 3.0),
        (!repair.is_ground, 0.5),
        (repair.answer.contains("= []"), 0.4),
    ];
    let goals = (own.goals + 1) as f64 / (widest.widest(before).widest(own).goals + 1) as f64;
    let factor: f64 = factors
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, factor)| factor)
        .product();
    0.5 * repair.edit.weight.powi(3)
        * factor
        * goals
        * (1.0 - 0.7 * share_changed(repair, unedited))
}

/// The share of the results from before the failure that the run with the edit does not have.
fn share_changed(repair: &Repair, unedited: &BlameAnalysis) -> f64 {
    unedited.suspects().first().map_or(0.0, |failed| {
        unedited.share_not_in(&repair.analysis, failed.call)
    })
}

/// Whether the goal succeeds by what is nearly another computation.
pub fn changes_most_results(repair: &Repair, unedited: &BlameAnalysis) -> bool {
    share_changed(repair, unedited) > SWEEPING
}

/// Whether the edited goal now gives its predicate a kind of term with which that never succeeds.
/// Under `\+` or in a condition, such a call checks nothing.
fn disables_check(repair: &Repair, unedited: &BlameAnalysis) -> bool {
    let goal = &repair.text.nodes[repair.text.goal_around(repair.edit.node)];
    matches!(goal.shape, Shape::Named(name) if goal.role == Role::Goal && repair.analysis.has_new_ill_typed_call(unedited, name))
}

fn keeps_clauses(repair: &Repair, unedited: &BlameAnalysis) -> bool {
    unedited.exited_clauses().all(|id| {
        repair
            .analysis
            .clauses
            .get(&id)
            .is_some_and(|used| used.has_exited)
    })
}

/// Whether every clause that succeeded in the real run still does, and some other too.
pub fn does_more(repair: &Repair, unedited: &BlameAnalysis) -> bool {
    keeps_clauses(repair, unedited)
        && repair.analysis.coverage().clauses > unedited.coverage().clauses
}
