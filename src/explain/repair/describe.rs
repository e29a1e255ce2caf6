//! Puts a repair into words.

use super::suite::Verdict;
use super::trials::Repair;
use crate::debugger::inspect::wording::squashed;
use crate::explain::Explainer;
use crate::explain::source::clause::{Role, Shape};
use crate::explain::wording::{GOAL_WIDTH, around, finding, plain};
use crate::protocol::{Finding, FindingKind, MarkedLine, Place};
use crate::syntax::Span;
use crate::term::Atom;

/// Said once in an explanation, under its first edit.
pub const CAUTION: &str = "an edit that makes the goal succeed may only hide the cause";

/// What the goal then answers, and what the tests say.
pub fn outcome(repair: &Repair) -> String {
    let tests = match repair.tests {
        Verdict::Passes(1) => "the test passes and ".into(),
        Verdict::Passes(all) => format!("all {all} tests pass and "),
        Verdict::Leaves(1) => "1 test still fails, but ".into(),
        Verdict::Leaves(failing) => format!("{failing} tests still fail, but "),
        Verdict::Unknown | Verdict::Breaks => String::new(),
    };
    if !repair.answer.has_bindings {
        return format!("{tests}the goal succeeds");
    }
    let answer = squashed(&repair.answer_text, GOAL_WIDTH - tests.len());
    format!("{tests}the goal succeeds: {answer}")
}

impl Explainer<'_> {
    fn repair_place(&mut self, repair: &Repair) -> Option<Place> {
        let origin = repair.text.clause.origin.as_ref()?;
        let start = origin.span.start as usize;
        let span = Span::new(
            start + repair.edit.range.start,
            start + repair.edit.range.end,
        );
        Some(self.replayer.cache.sources.place(&origin.source, span))
    }

    pub fn repair_finding(&mut self, repair: &Repair) -> Finding {
        let place = self.repair_place(repair);
        if repair.edit.removes_cut {
            return finding(
                FindingKind::Edit,
                format!("without this cut {}", outcome(repair)),
                place,
                0,
            );
        }
        let (old, new) = (
            changed(repair, None),
            changed(repair, Some(&repair.edit.replacement)),
        );
        let added = repair
            .edit
            .added_goal
            .iter()
            .map(|goal| plain(format!("with the goal {goal} added,")));
        let changes = std::iter::once(around("if changed to ", new, ",")).chain(added);
        let details = changes.chain([plain(outcome(repair))]).collect();
        let node = &repair.text.nodes[repair.edit.node];
        let verdict = match (node.role, node.shape) {
            (Role::Control, Shape::Named(Atom::COMMA)) => "may be in the wrong order",
            (Role::Control, Shape::Named(name)) if name.text() == "->" => "may need an else branch",
            _ => "may be the mistake",
        };
        let headline = format!("{} {verdict}", old.text);
        Finding {
            details,
            ..finding(FindingKind::Edit, headline, place, 0)
        }
    }
}

/// The goal that an edit changes, with that part marked: as it is, or with the replacement.
fn changed(repair: &Repair, replacement: Option<&str>) -> MarkedLine {
    let (text, range) = (repair.text, &repair.edit.range);
    let goal = &text.nodes[text.goal_around(repair.edit.node)];
    let whole = if goal.role == Role::Control {
        range
    } else {
        &goal.span
    };
    let part = |from: usize, to: usize| text.source().get(from..to).unwrap_or_default();
    // A sentinel keeps the spaces at the ends of each part.
    let tidy = |part: &str, width: usize| squashed(&format!("\0{part}\0"), width).replace('\0', "");
    let (before, after) = (
        tidy(part(whole.start, range.start), 10_000),
        tidy(part(range.end, whole.end), GOAL_WIDTH / 2),
    );
    let before = match before.char_indices().nth_back(GOAL_WIDTH) {
        Some((start, _)) => format!("...{}", &before[start..]),
        None => before,
    };
    let middle = tidy(
        replacement.unwrap_or(part(range.start, range.end)),
        GOAL_WIDTH,
    );
    around(
        &before,
        MarkedLine {
            mark: Some(0..middle.len()),
            text: middle,
        },
        &after,
    )
}
