//! Finding a breakpoint's goal again after its file has changed.
//!
//! A goal is known by its predicate and its text. Among equal ones, a comparison of the old lines with the new decides:
//! a goal on a line that has not changed is the same goal only if it stood on that line before.

use std::sync::Arc;
use std::time::Duration;

use similar::{DiffTag, TextDiff};

use crate::debugger::Debugger;
use crate::debugger::browse::Goal;
use crate::debugger::view::{Place, Source, Target};

/// After this long, the comparison settles for a rougher answer.
const COMPARING_TIME: Duration = Duration::from_millis(200);

fn without_layout(text: &str) -> String {
    text.split_whitespace().collect()
}

fn text_of(place: &Place) -> &str {
    &place.source.text()[place.span.clone()]
}

/// For each line of the new text that has not changed, its number in the old one. Both count from 1.
fn old_lines(old: &Source, new: &Source) -> Vec<Option<usize>> {
    let mut lines = vec![None; new.line_count() + 2];
    let difference = TextDiff::configure().timeout(COMPARING_TIME).diff_lines(old.text(), new.text());
    for (_, old_range, new_range) in
        difference.ops().iter().map(|change| change.as_tag_tuple()).filter(|(tag, ..)| *tag == DiffTag::Equal)
    {
        old_range
            .zip(new_range)
            .for_each(|(old, new)| lines.get_mut(new + 1).into_iter().for_each(|line| *line = Some(old + 1)));
    }
    lines
}

impl Debugger {
    pub(super) fn target_for(&mut self, goal: &Goal) -> Target {
        Target::Goal {
            file: goal.place.source.path().cloned().unwrap_or_default(),
            line: goal.place.line(),
            column: goal.place.column(),
            predicate: self.look(|scene| scene.predicate_name(goal.clause.predicate)),
            text: text_of(&goal.place).to_owned(),
        }
    }

    /// Places every breakpoint in the clauses that are loaded now.
    pub(in crate::debugger) fn place_breakpoints(&mut self) {
        self.breakpoints.index = Default::default();
        (0..self.breakpoints.entries.len()).for_each(|index| self.place(index));
    }

    pub(super) fn place(&mut self, index: usize) {
        let entry = &self.breakpoints.entries[index];
        let (target, anchor) = (entry.breakpoint.target.clone(), entry.anchor.clone());
        if let Target::Goal { file, .. } = &target {
            let source = self.loaded_sources().into_iter().find(|source| source.path() == Some(file));
            let goal = source.and_then(|source| self.find_goal(&source, &target, anchor.as_ref()));
            if let Some(goal) = &goal {
                self.breakpoints.entries[index].breakpoint.target = self.target_for(goal);
                self.breakpoints.entries[index].anchor = Some(goal.place.clone());
                self.attach(index, goal);
            }
            self.breakpoints.entries[index].goal = goal;
        }
        self.breakpoints.refresh();
    }

    /// Sets the break instructions for a goal, in each clause that its text was expanded to.
    pub(super) fn attach(&mut self, index: usize, goal: &Goal) {
        let twins = self.goals_near(&goal.place.source, goal.place.span.clone());
        let entry = &mut self.breakpoints.entries[index];
        for twin in twins.into_iter().filter(|twin| twin.place.span == goal.place.span) {
            if entry.goals.iter().all(|known| !std::rc::Rc::ptr_eq(&known.clause, &twin.clause)) {
                self.run.driver.machine.set_break(&twin.clause, twin.pc);
                entry.goals.push(twin);
            }
        }
    }

    fn find_goal(&mut self, source: &Arc<Source>, target: &Target, anchor: Option<&Place>) -> Option<Goal> {
        let Target::Goal { line, column, predicate, text, .. } = target else { return None };
        let text = without_layout(text);
        let mut candidates = self.goals_of_predicate(source, predicate);
        candidates.retain(|goal| without_layout(text_of(&goal.place)) == text);
        let distance =
            |goal: &Goal, line: usize| (goal.place.line().abs_diff(line), goal.place.column().abs_diff(*column));
        let Some(anchor) = anchor.filter(|anchor| anchor.source.id != source.id) else {
            return candidates.into_iter().min_by_key(|goal| distance(goal, *line));
        };
        let (old_lines, line) = (old_lines(&anchor.source, source), anchor.line());
        let before =
            old_lines.iter().enumerate().rev().find_map(|(new, old)| Some((new, old.filter(|old| *old <= line)?)));
        let expected = before.map_or(line, |(new, old)| new + line - old);
        candidates.retain(|goal| old_lines[goal.place.line()].is_none_or(|old| old == line));
        candidates.into_iter().min_by_key(|goal| distance(goal, expected))
    }
}
