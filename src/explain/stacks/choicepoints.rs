//! Choicepoints in words: who left one and what remains of it, and what a cut has thrown away.

use crate::debugger::inspect::Inspector;
use crate::debugger::inspect::wording::{count, text_at};
use crate::debugger::runtime::event::Event;
use crate::explain::wording::{GOAL_WIDTH, finding, label, plain};
use crate::machine::{Choice, ChoiceKind, Port, Untried};
use crate::protocol::{Explanation, Finding, Place};

const MOST_LISTED: usize = 8;
const MOST_PRUNED_LISTED: usize = 3;
/// How many of a choicepoint's clauses are counted.
const MOST_COUNTED: usize = 1000;

/// The index of the newest choicepoint from which the query can go on.
pub fn newest(inspector: &Inspector) -> Option<usize> {
    let own = inspector.machine.frames()[inspector.machine.query_frame()].barrier as usize;
    inspector
        .machine
        .choices()
        .iter()
        .rposition(|choice| choice.kind.is_alternative())
        .filter(|index| *index > own)
}

fn untried(inspector: &mut Inspector, index: usize) -> Untried {
    let mut found = Untried::default();
    inspector.at_choices(
        [index],
        (MOST_COUNTED, usize::MAX),
        |inspector, _, untried| found = untried(inspector),
    );
    found
}

/// The branches that remain, if the choicepoint is one in the user's text.
fn branches(inspector: &mut Inspector, choice: &Choice) -> Option<Vec<Place>> {
    let is_own = matches!(choice.kind, ChoiceKind::Branch { .. })
        && inspector.shown_clause(choice.frame as usize).is_some();
    is_own.then(|| inspector.untried_goals(choice))
}

/// The call that left a choicepoint, and then what remains to be tried.
pub fn who_left(inspector: &mut Inspector, index: usize) -> Option<Explanation> {
    let choice = *inspector.machine.choices().get(index)?;
    let Some(frame) = inspector.shown_frame(choice.frame as usize) else {
        let branch = |place: Place| {
            finding(
                format!("this branch remains: {}", text_at(&place)),
                Some(place),
                0,
            )
        };
        let findings = inspector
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
    let goal = inspector.as_called(frame, |inspector| inspector.goal_text(frame));
    let mut call = finding(
        format!("{goal} left a choicepoint"),
        inspector.call_place(frame),
        inspector.call_event(frame),
    );
    if let Some(clause) = inspector.shown_clause(frame).cloned() {
        let head = inspector.head_place(&clause);
        call.details.push(plain(format!(
            "it is using {}: {}",
            label(&head, call.place.as_ref()),
            text_at(&head)
        )));
    }
    let (untried, branches) = (untried(inspector, index), branches(inspector, &choice));
    let next = inspector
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
        let head = inspector.head_place(clause);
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
            inspector.title(frame, GOAL_WIDTH)
        ),
        findings,
    })
}

/// At a Cut port: the alternatives that it removes, unless none of them could have got past its
/// head.
pub fn pruned(inspector: &mut Inspector) -> Option<Finding> {
    let Event::Port(Port::Cut { keep }) = inspector.event else {
        return None;
    };
    let current = inspector.machine.current();
    let site = inspector
        .machine
        .clause_of(current.frame)?
        .site_from(current.pc)?;
    let place = inspector.place_in(current.frame, &site);
    let choices = inspector.machine.choices();
    let removed = (keep as usize..choices.len())
        .rev()
        .filter(|index| choices[*index].kind.is_alternative());
    let removed: Vec<usize> = removed.take(MOST_LISTED + 1).collect();
    let (mut details, mut number, mut is_whole) = (Vec::new(), 0, removed.len() <= MOST_LISTED);
    for index in removed.into_iter().take(MOST_LISTED) {
        let choice = inspector.machine.choices()[index];
        let Some(frame) = inspector.shown_frame(choice.frame as usize) else {
            continue;
        };
        let goal = inspector.as_called(frame, |inspector| inspector.goal_text(frame));
        let (untried, branches) = (untried(inspector, index), branches(inspector, &choice));
        if branches.is_none() && inspector.shown_clauses(&choice).is_none() {
            details.push(plain(format!("further solutions of {goal}")));
            number += 1;
        }
        number += untried.clauses.len() + branches.as_ref().map_or(0, Vec::len);
        is_whole &= untried.rest.is_none();
        let heads = untried
            .clauses
            .iter()
            .take(MOST_LISTED)
            .map(|(_, clause)| inspector.head_place(clause));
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
        ..finding(headline, place, inspector.number)
    })
}
