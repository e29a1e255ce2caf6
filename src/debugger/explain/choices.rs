//! Choicepoints in words: who left one and what remains of it, and what a cut has thrown away.

use super::wording::{GOAL_WIDTH, count, finding, label, plain, text_at};
use crate::debugger::Scene;
use crate::debugger::driver::Event;
use crate::debugger::view::{Explanation, Finding, Place};
use crate::machine::{Choice, ChoiceKind, Port, Untried};

const MOST_LISTED: usize = 8;
const MOST_PRUNED_LISTED: usize = 3;
/// How many of a choicepoint's clauses are counted.
const MOST_COUNTED: usize = 1000;

/// The index of the newest choicepoint from which the query can go on.
pub fn newest(scene: &Scene) -> Option<usize> {
    let own = scene.machine.frames()[scene.machine.query_frame()].barrier as usize;
    scene
        .machine
        .choices()
        .iter()
        .rposition(|choice| choice.kind.is_alternative())
        .filter(|index| *index > own)
}

fn untried(scene: &mut Scene, index: usize) -> Untried {
    let mut found = Untried::default();
    scene.at_choices([index], (MOST_COUNTED, usize::MAX), |scene, _, untried| {
        found = untried(scene)
    });
    found
}

/// The branches that remain, if the choicepoint is one in the user's text.
fn branches(scene: &mut Scene, choice: &Choice) -> Option<Vec<Place>> {
    let is_own = matches!(choice.kind, ChoiceKind::Branch { .. })
        && scene.shown_clause(choice.frame as usize).is_some();
    is_own.then(|| scene.untried_goals(choice))
}

/// The call that left a choicepoint, and then what remains to be tried.
pub fn who_left(scene: &mut Scene, index: usize) -> Option<Explanation> {
    let choice = *scene.machine.choices().get(index)?;
    let Some(frame) = scene.shown_frame(choice.frame as usize) else {
        let branch = |place: Place| {
            finding(
                format!("this branch remains: {}", text_at(&place)),
                Some(place),
                0,
            )
        };
        let findings = scene
            .untried_goals(&choice)
            .into_iter()
            .take(MOST_LISTED)
            .map(branch)
            .collect();
        return Some(Explanation {
            title: "The query itself left this choicepoint".into(),
            findings,
        });
    };
    let goal = scene.as_called(frame, |scene| scene.goal_text(frame));
    let mut call = finding(
        format!("{goal} left a choicepoint"),
        scene.call_place(frame),
        scene.call_event(frame),
    );
    if let Some(clause) = scene.shown_clause(frame).cloned() {
        let head = scene.head_place(&clause);
        call.details.push(plain(format!(
            "it is using {}: {}",
            label(&head, call.place.as_ref()),
            text_at(&head)
        )));
    }
    let (untried, branches) = (untried(scene, index), branches(scene, &choice));
    let next = scene
        .shown_clauses(&choice)
        .map(|(list, cursor)| list.at(cursor.position).cloned());
    let remark = match (untried.clauses.len() as u64, untried.rest, branches.as_ref().map(Vec::len)) {
        (_, _, Some(0)) => "its if-then has no else, and fails if the condition does".into(),
        (_, _, Some(1)) => "another branch of that clause remains".into(),
        (_, _, Some(number)) => format!("{number} other branches of that clause remain"),
        _ if next.is_none() => "it may have more solutions; once/1 would keep only the first".into(),
        (0, None, _) => {
            "no other head matches, but indexing cannot tell: make the first argument differ, or add a cut".into()
        }
        (0, Some(_), _) => format!("it has over {} left to try", count(untried.work as u64, "clause")),
        (number, None, _) => format!("it has {} left to try", count(number, "clause")),
        (number, Some(_), _) => format!("it has at least {} left to try", count(number, "clause")),
    };
    call.details.push(plain(remark));
    let (clauses, remark) = match untried.clauses.is_empty() {
        true => (Vec::from_iter(next.flatten()), ", and will not match"),
        false => (
            untried
                .clauses
                .into_iter()
                .take(MOST_LISTED)
                .map(|(_, clause)| clause)
                .collect(),
            "",
        ),
    };
    let clauses = clauses.iter().map(|clause| {
        let head = scene.head_place(clause);
        finding(format!("{} remains{remark}", text_at(&head)), Some(head), 0)
    });
    let branch = |place: Place| {
        finding(
            format!("the branch {} remains", text_at(&place)),
            Some(place),
            0,
        )
    };
    let branches = branches.into_iter().flatten().take(MOST_LISTED).map(branch);
    let findings = std::iter::once(call)
        .chain(clauses)
        .chain(branches)
        .collect();
    Some(Explanation {
        title: format!(
            "Who left this choicepoint? {}",
            scene.title(frame, GOAL_WIDTH)
        ),
        findings,
    })
}

/// At a Cut port: the alternatives that it removes, unless none of them could have got past its
/// head.
pub fn pruned(scene: &mut Scene) -> Option<Finding> {
    let Event::Port(Port::Cut { keep }) = scene.event else {
        return None;
    };
    let current = scene.machine.current();
    let site = scene
        .machine
        .clause_of(current.frame)?
        .site_from(current.pc)?;
    let place = scene.place_in(current.frame, &site);
    let choices = scene.machine.choices();
    let doomed = (keep as usize..choices.len())
        .rev()
        .filter(|index| choices[*index].kind.is_alternative());
    let doomed: Vec<usize> = doomed.take(MOST_LISTED + 1).collect();
    let (mut details, mut number, mut is_whole) = (Vec::new(), 0, doomed.len() <= MOST_LISTED);
    for index in doomed.into_iter().take(MOST_LISTED) {
        let choice = scene.machine.choices()[index];
        let Some(frame) = scene.shown_frame(choice.frame as usize) else {
            continue;
        };
        let goal = scene.as_called(frame, |scene| scene.goal_text(frame));
        let (untried, branches) = (untried(scene, index), branches(scene, &choice));
        if branches.is_none() && scene.shown_clauses(&choice).is_none() {
            details.push(plain(format!("further solutions of {goal}")));
            number += 1;
        }
        number += untried.clauses.len() + branches.as_ref().map_or(0, Vec::len);
        is_whole &= untried.rest.is_none();
        let heads = untried
            .clauses
            .iter()
            .take(MOST_LISTED)
            .map(|(_, clause)| scene.head_place(clause));
        let line = |head: Place| {
            plain(format!(
                "{}: {}  for {goal}",
                label(&head, place.as_ref()),
                text_at(&head)
            ))
        };
        details.extend(
            heads
                .chain(branches.into_iter().flatten().take(MOST_LISTED))
                .map(line),
        );
    }
    if number > MOST_PRUNED_LISTED + 1 {
        details.truncate(MOST_PRUNED_LISTED);
        let bound = if is_whole { "" } else { "at least " };
        details.push(plain(format!(
            "and {bound}{} more",
            number - MOST_PRUNED_LISTED
        )));
    }
    let line = place
        .as_ref()
        .map(|place| format!(" on line {}", place.line()))
        .unwrap_or_default();
    let headline = format!(
        "the cut{line} pruned {} never tried",
        if number == 1 {
            "an alternative that was"
        } else {
            "alternatives that were"
        }
    );
    (number > 0).then(|| Finding {
        details,
        ..finding(headline, place, scene.number)
    })
}
