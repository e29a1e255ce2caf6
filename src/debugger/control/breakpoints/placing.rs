//! Finding a breakpoint's goal again after its file has changed.
//!
//! A goal is known by its predicate and its text. Among equal ones, a comparison of the old lines
//! with the new decides: a goal on a line that has not changed is the same goal only if it stood on
//! that line before. A goal that has itself been edited is known by its place among the changed
//! lines, and by the name that it calls.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use similar::{DiffTag, TextDiff};

use super::Breakpoints;
use crate::builtins::loader;
use crate::debugger::control::browse::Goal;
use crate::debugger::control::outbox::Remarks;
use crate::debugger::inspect::Replayer;
use crate::debugger::runtime::reading;
use crate::protocol::{Place, Severity, Source, Target};
use crate::term::Atom;

/// After this long, the comparison settles for a rougher answer.
const COMPARING_TIME: Duration = Duration::from_millis(200);
/// How much of two goals is compared to tell how alike they are.
const COMPARED_BYTES: usize = 400;

fn without_layout(text: &str) -> String {
    text.split_whitespace().collect()
}

fn text_of(place: &Place) -> &str {
    &place.source.text()[place.span.clone()]
}

/// The name in `module:name/arity`.
fn name_in(indicator: &str) -> &str {
    indicator
        .rsplit_once('/')
        .map_or(indicator, |(name, _)| name)
}

fn edit_distance(one: &str, other: &str) -> usize {
    let start = |text: &str| text[..text.floor_char_boundary(COMPARED_BYTES)].to_owned();
    strsim::levenshtein(&start(one), &start(other))
}

/// What a change of the text has done around a goal. Lines count from 1.
struct Shift<'a> {
    anchor: &'a Place,
    /// For each new line that has not changed, its old number.
    old_lines: Vec<Option<usize>>,
    /// The nearest unchanged lines at or before the goal's, and at or after it, each as an old and
    /// a new number.
    before: (usize, usize),
    after: (usize, usize),
}

impl Shift<'_> {
    fn of<'a>(anchor: &'a Place, new: &Source) -> Shift<'a> {
        let difference = TextDiff::configure()
            .timeout(COMPARING_TIME)
            .diff_lines(anchor.source.text(), new.text());
        let changes = difference.ops().iter().map(|change| change.as_tag_tuple());
        let unchanged = changes
            .filter(|(tag, ..)| *tag == DiffTag::Equal)
            .flat_map(|(_, old, new)| old.zip(new));
        let unchanged: Vec<(usize, usize)> =
            unchanged.map(|(old, new)| (old + 1, new + 1)).collect();
        let mut old_lines = vec![None; new.line_count() + 2];
        for (old, new) in &unchanged {
            old_lines
                .get_mut(*new)
                .into_iter()
                .for_each(|line| *line = Some(*old));
        }
        let before = unchanged
            .iter()
            .rfind(|(old, _)| *old <= anchor.line())
            .copied()
            .unwrap_or((0, 0));
        let after = unchanged
            .iter()
            .find(|(old, _)| *old >= anchor.line())
            .copied();
        Shift {
            anchor,
            old_lines,
            before,
            after: after.unwrap_or((anchor.source.line_count() + 1, new.line_count() + 1)),
        }
    }

    fn expected_line(&self) -> usize {
        self.before.1 + self.anchor.line() - self.before.0
    }

    /// Whether a new line is the goal's own, or a changed one.
    fn may_lead_to(&self, line: usize) -> bool {
        self.old_lines[line].is_none_or(|old| old == self.anchor.line())
    }

    /// The lines between two unchanged ones, or that line itself if it is the goal's.
    fn between(&self, before: usize, after: usize) -> RangeInclusive<usize> {
        if self.before == self.after {
            before..=after
        } else {
            before + 1..=after - 1
        }
    }

    /// The lines that have taken the place of the goal's and of the changed ones around it.
    fn new_lines(&self) -> RangeInclusive<usize> {
        self.between(self.before.1, self.after.1)
    }

    /// The text that those have replaced, without the goal and without layout.
    fn replaced_text(&self) -> String {
        let (Place { source, span }, lines) =
            (self.anchor, self.between(self.before.0, self.after.0));
        let (start, end) = (
            source.line_span(*lines.start()).start,
            source.line_span(*lines.end()).end,
        );
        without_layout(&source.text()[start..span.start])
            + "\n"
            + &without_layout(&source.text()[span.end..end.max(span.end)])
    }
}

impl Breakpoints {
    /// Places every breakpoint in the clauses that are loaded now.
    pub fn place_all(&mut self, replayer: &mut Replayer, sources: Vec<Arc<Source>>) {
        self.sources = sources;
        self.is_waiting_for_clauses = loader::is_reading(replayer.machine());
        self.index = Default::default();
        (0..self.entries.len()).for_each(|index| self.place(replayer, index));
    }

    pub(super) fn place(&mut self, replayer: &mut Replayer, index: usize) {
        let entry = &self.entries[index];
        let (target, anchor) = (entry.breakpoint.target.clone(), entry.anchor.clone());
        if let Target::Goal { file, .. } = &target {
            let source = self
                .sources
                .iter()
                .find(|source| source.path() == Some(file))
                .cloned();
            let goal = source
                .and_then(|source| self.find_goal(replayer, &source, &target, anchor.as_ref()));
            if let Some(goal) = &goal {
                self.entries[index].breakpoint.target = target_for(replayer, goal);
                self.entries[index].anchor = Some(goal.place.clone());
                self.attach(replayer, index, goal);
            }
            self.entries[index].goal = goal;
        }
        self.refresh();
    }

    /// Sets the break instructions for a goal, in each clause that its text was expanded to.
    pub(super) fn attach(&mut self, replayer: &mut Replayer, index: usize, goal: &Goal) {
        let copies = self
            .index
            .goals_near(replayer, &goal.place.source, goal.place.span.clone());
        let entry = &mut self.entries[index];
        for copy in copies
            .into_iter()
            .filter(|copy| copy.place.span == goal.place.span)
        {
            if entry
                .goals
                .iter()
                .all(|known| !std::rc::Rc::ptr_eq(&known.clause, &copy.clause))
            {
                replayer.machine_mut().set_break(&copy.clause, copy.pc);
                entry.goals.push(copy);
            }
        }
    }

    fn find_goal(
        &mut self,
        replayer: &mut Replayer,
        source: &Arc<Source>,
        target: &Target,
        anchor: Option<&Place>,
    ) -> Option<Goal> {
        let Target::Goal {
            line,
            column,
            predicate,
            text,
            ..
        } = target
        else {
            return None;
        };
        let anchor = anchor.filter(|anchor| anchor.source.id != source.id);
        let shift = anchor.map(|anchor| Shift::of(anchor, source));
        let expected = shift.as_ref().map_or(*line, Shift::expected_line);
        let distance = |goal: &Goal| {
            (
                goal.place.line().abs_diff(expected),
                goal.place.column().abs_diff(*column),
            )
        };

        let mut same = self.index.goals_of_predicate(replayer, source, predicate);
        same.retain(|goal| {
            without_layout(text_of(&goal.place)) == without_layout(text)
                && shift
                    .as_ref()
                    .is_none_or(|shift| shift.may_lead_to(goal.place.line()))
        });
        if let Some(goal) = same.into_iter().min_by_key(distance) {
            return Some(goal);
        }

        let edited = self.edited_goals(replayer, source, target, shift.as_ref());
        edited?
            .into_iter()
            .min_by_key(|goal| (edit_distance(text, text_of(&goal.place)), distance(goal)))
    }

    /// The goals that an edit may have made of a target's: new ones, on the lines that took the
    /// place of its own, that call the same name from the same predicate.
    fn edited_goals(
        &mut self,
        replayer: &mut Replayer,
        source: &Arc<Source>,
        target: &Target,
        shift: Option<&Shift>,
    ) -> Option<Vec<Goal>> {
        let Target::Goal {
            line,
            column,
            predicate,
            text,
            ..
        } = target
        else {
            return None;
        };
        let lines = shift.map_or(*line..=*line, Shift::new_lines);
        let neighbours = shift.map(Shift::replaced_text);
        let mut edited = self.index.goals_near(
            replayer,
            source,
            source.line_span(*lines.start()).start..source.line_span(*lines.end()).end,
        );
        let name = name_called_by(replayer, text)?;
        edited.retain(|goal| {
            let is_new = match &neighbours {
                Some(neighbours) => !neighbours.contains(&without_layout(text_of(&goal.place))),
                // Without the old text, only the very same place will do.
                None => goal.place.column() == *column,
            };
            is_new
                && lines.contains(&goal.place.line())
                && name_called_by(replayer, text_of(&goal.place)) == Some(name)
                && name_in(
                    &replayer.look(|inspector| inspector.predicate_name(goal.clause.predicate)),
                ) == name_in(predicate)
        });
        Some(edited)
    }

    /// A sentence for each breakpoint whose goal has gone since the last call.
    pub fn newly_unplaced(&mut self) -> Remarks {
        let (loaded, mut sentences) = (&self.sources, Vec::new());
        for entry in &mut self.entries {
            let Target::Goal { file, text, .. } = &entry.breakpoint.target else {
                continue;
            };
            let is_unplaced = entry.goal.is_none()
                && entry.number > 0
                && loaded.iter().any(|source| source.path() == Some(file));
            if !std::mem::replace(&mut entry.is_known_unplaced, is_unplaced) && is_unplaced {
                let goal = text.split_whitespace().collect::<Vec<_>>().join(" ");
                sentences.push((
                    Severity::Warning,
                    format!(
                        "Breakpoint {} is unplaced: its goal, {goal}, is gone",
                        entry.number
                    ),
                ));
            }
        }
        sentences
    }
}

pub(super) fn target_for(replayer: &mut Replayer, goal: &Goal) -> Target {
    Target::Goal {
        file: goal.place.source.path().cloned().unwrap_or_default(),
        line: goal.place.line(),
        column: goal.place.column(),
        predicate: replayer.look(|inspector| inspector.predicate_name(goal.clause.predicate)),
        text: text_of(&goal.place).to_owned(),
    }
}

/// The name at the root of a goal's text. Comparisons count as one, since mending one often changes
/// its sign.
fn name_called_by(replayer: &mut Replayer, text: &str) -> Option<&'static str> {
    let name = replayer.look(|inspector| {
        let Ok(read) = reading::read(inspector.machine, Atom::USER, text) else {
            // It uses a module's own operator.
            return Some(Atom::new(text.split_once('(')?.0));
        };
        inspector
            .machine
            .heap
            .functor(inspector.machine.heap.strip_module(read.term, Atom::USER).1)
            .map(|(name, _)| name)
    })?;
    let is_comparison = matches!(
        name.text(),
        "<" | ">"
            | "=<"
            | ">="
            | "=:="
            | "=\\="
            | "="
            | "\\="
            | "=="
            | "\\=="
            | "@<"
            | "@>"
            | "@=<"
            | "@>="
    );
    Some(if is_comparison { "=" } else { name.text() })
}
