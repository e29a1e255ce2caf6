//! Choicepoints in words: who left one and what remains of it, and what a cut has thrown away.

use std::rc::Rc;

use super::wording::{GOAL_WIDTH, count, finding, label, plain, text_at};
use crate::debugger::Scene;
use crate::debugger::driver::Event;
use crate::debugger::view::{Explanation, Finding, Place};
use crate::machine::{Choice, ChoiceKind, Clause, Cursor, Port};

const MOST_LISTED: usize = 8;
const MOST_PRUNED_LISTED: usize = 3;

/// The clauses that a choicepoint has not tried, up to `most`.
pub fn untried(scene: &Scene, choice: &Choice, most: usize) -> Vec<Rc<Clause>> {
    let (ChoiceKind::Clauses(cursor) | ChoiceKind::Scan(cursor)) = choice.kind else { return Vec::new() };
    let Cursor { predicate, position, .. } = cursor;
    let Some(list) = scene.machine.database[predicate].clause_list() else { return Vec::new() };
    let clauses = (position..Cursor::END).map_while(|position| list.at(position));
    let is_alive = |clause: &&Rc<Clause>| clause.id <= cursor.generation && list.position_of(clause).is_some();
    clauses.filter(is_alive).filter(|clause| scene.shows(clause)).take(most).cloned().collect()
}

/// The index of the newest choicepoint from which the query can go on.
pub fn newest(scene: &Scene) -> Option<usize> {
    let own = scene.machine.frames()[scene.machine.query_frame()].barrier as usize;
    scene.machine.choices().iter().rposition(|choice| choice.kind.is_alternative()).filter(|index| *index > own)
}

/// The untried clauses of a choicepoint, each with whether its head matches the goal as it was called.
fn remaining(scene: &mut Scene, choice: &Choice) -> Vec<(Place, bool)> {
    let frame = choice.frame as usize;
    let clauses = untried(scene, choice, 1000);
    let is_call = matches!(choice.kind, ChoiceKind::Clauses(_)) && scene.machine.box_of(frame).is_some();
    scene.as_called(frame, |scene| {
        let arguments = scene.machine.arguments_of(frame).to_vec();
        let judge =
            |clause: &Rc<Clause>| (scene.head_place(clause), !is_call || scene.machine.could_match(clause, &arguments));
        clauses.iter().map(judge).collect()
    })
}

/// The call that left a choicepoint, and then what remains to be tried.
pub fn who_left(scene: &mut Scene, index: usize) -> Option<Explanation> {
    let choice = *scene.machine.choices().get(index)?;
    let Some(frame) = scene.shown_frame(choice.frame as usize) else {
        let place = scene.choice_place(&choice);
        let branch = finding(format!("this branch remains: {}", text_at(place.as_ref()?)), place, 0);
        return Some(Explanation { title: "The query itself left this choicepoint".into(), findings: vec![branch] });
    };
    let goal = scene.as_called(frame, |scene| scene.goal_text(frame));
    let mut call = finding(format!("{goal} left a choicepoint"), scene.call_place(frame), scene.call_event(frame));
    if let Some(clause) = scene.shown_clause(frame).cloned() {
        let head = scene.head_place(&clause);
        call.details.push(plain(format!("it is using {}: {}", label(&head, call.place.as_ref()), text_at(&head))));
    }
    let mut remaining = remaining(scene, &choice);
    match remaining.iter().any(|(_, matches)| *matches) {
        true => remaining.retain(|(_, matches)| *matches),
        false => remaining.truncate(1),
    }
    let is_own_branch = matches!(choice.kind, ChoiceKind::Branch { .. })
        && frame == choice.frame as usize
        && scene.shown_clause(frame).is_some();
    let branch = scene.choice_place(&choice).filter(|_| is_own_branch);
    let remark = match (remaining.len(), &branch) {
        (0, Some(_)) => "another branch of that clause remains".into(),
        (0, None) => "it may have more solutions; once/1 would keep only the first".into(),
        _ if remaining.iter().all(|(_, matches)| !matches) => {
            "no other head matches, but indexing cannot tell: make the first argument differ, or add a cut".into()
        }
        (number, _) => format!("it has {} left to try", count(number as u64, "clause")),
    };
    call.details.push(plain(remark));
    let clauses = remaining.into_iter().take(MOST_LISTED).map(|(head, matches)| {
        let headline = format!("{} remains{}", text_at(&head), if matches { "" } else { ", and will not match" });
        finding(headline, Some(head), 0)
    });
    let branch = branch.map(|place| finding(format!("the branch {} remains", text_at(&place)), Some(place), 0));
    let findings = std::iter::once(call).chain(clauses).chain(branch).collect();
    Some(Explanation { title: format!("Who left this choicepoint? {}", scene.title(frame, GOAL_WIDTH)), findings })
}

/// At a Cut port: the alternatives that it removes, unless none of them could have got past its head.
pub fn pruned(scene: &mut Scene) -> Option<Finding> {
    let Event::Port(Port::Cut { keep }) = scene.event else { return None };
    let current = scene.machine.current();
    let site = scene.machine.clause_of(current.frame)?.site_from(current.pc)?;
    let place = scene.place_in(current.frame, &site);
    let choices: Vec<Choice> = scene.machine.choices()[keep as usize..]
        .iter()
        .copied()
        .filter(|choice| choice.kind.is_alternative())
        .collect();
    let mut details = Vec::new();
    for choice in choices.iter().rev().take(MOST_LISTED) {
        let Some(frame) = scene.shown_frame(choice.frame as usize) else { continue };
        let goal = scene.as_called(frame, |scene| scene.goal_text(frame));
        let remaining = remaining(scene, choice);
        let mut untried: Vec<Place> =
            remaining.iter().filter(|(_, matches)| *matches).map(|(head, _)| head.clone()).collect();
        if remaining.is_empty() && scene.shown_clause(choice.frame as usize).is_none() {
            details.push(plain(format!("further solutions of {goal}")));
        } else if remaining.is_empty() {
            untried.extend(scene.choice_place(choice));
        }
        details.extend(
            untried.iter().map(|head| plain(format!("{}: {}  for {goal}", label(head, place.as_ref()), text_at(head)))),
        );
    }
    let number = details.len();
    if number > MOST_PRUNED_LISTED + 1 {
        details.truncate(MOST_PRUNED_LISTED);
        details.push(plain(format!("and {} more", number - MOST_PRUNED_LISTED)));
    }
    let line = place.as_ref().map(|place| format!(" on line {}", place.line())).unwrap_or_default();
    let headline = format!(
        "the cut{line} pruned {} never tried",
        if number == 1 { "an alternative that was" } else { "alternatives that were" }
    );
    (number > 0).then(|| Finding { details, ..finding(headline, place, scene.number) })
}
