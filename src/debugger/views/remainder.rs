//! What remains of a choicepoint, in a few words: `clause 3/3`, `clauses 2, 4-5 of 7`, `else`,
//! `X in 3..5`.
//!
//! Clauses are numbered as the call sees them, whatever has been asserted or retracted since.

use std::ops::RangeInclusive;

use crate::builtins::clpfd;
use crate::builtins::tabling::view as tables;
use crate::debugger::inspect::Inspector;
use crate::machine::{Choice, ChoiceKind, ClauseList, Cursor, Untried};

const VARIABLE_WIDTH: usize = 120;
/// Of more runs of clause numbers than this, only the span is given.
const MOST_RUNS: usize = 3;

pub struct Remainder {
    pub text: String,
    /// Without the words, where clause numbers say it all: `2,4-5/7`.
    pub brief: Option<String>,
    pub has_several_clauses: bool,
}

impl Remainder {
    fn of_one(text: String) -> Remainder {
        Remainder {
            text,
            brief: None,
            has_several_clauses: false,
        }
    }
}

impl Inspector<'_> {
    /// At a Next port: what is about to be tried.
    pub(super) fn next_alternative(&self) -> String {
        self.machine
            .choices()
            .last()
            .map(|choice| self.next_text(choice))
            .unwrap_or_default()
    }

    /// Whether a reload has replaced the clauses that a choicepoint walks.
    fn is_old(&self, list: &ClauseList, cursor: Cursor) -> bool {
        let is_dynamic = self.machine.database[cursor.predicate].properties.dynamic;
        !is_dynamic
            && list
                .at(cursor.position)
                .is_some_and(|clause| list.position_of(clause).is_none())
    }

    /// The very next thing that a choicepoint tries.
    fn next_text(&self, choice: &Choice) -> String {
        if let Some((variable, values)) = clpfd::labeling_choice(self.machine, choice) {
            return format!("{} in {values}", self.term(variable, VARIABLE_WIDTH));
        }
        if let Some((next, count)) = tables::next_answer(self.machine, choice) {
            return format!("answer {next}/{count}");
        }
        let clause = self
            .machine
            .clause_of(choice.frame as usize)
            .filter(|clause| self.shows(clause));
        match (choice.kind, self.shown_clauses(choice), clause) {
            (
                _,
                Some((
                    _,
                    Cursor {
                        position: Cursor::END,
                        ..
                    },
                )),
                _,
            ) => "no other clause".into(),
            (_, Some((list, cursor)), _) if self.is_old(list, cursor) => "old clause".into(),
            (_, Some((list, cursor)), _) => {
                let number = list.count_seen(
                    list.positions().start..cursor.position + 1,
                    cursor.generation,
                );
                format!(
                    "clause {number}/{}",
                    list.count_seen(list.positions(), cursor.generation)
                )
            }
            (ChoiceKind::Branch { pc }, _, Some(clause)) if clause.only_fails_at(pc) => {
                "no else".into()
            }
            (ChoiceKind::Branch { pc }, _, Some(clause)) => clause.branch_name(pc).into(),
            (ChoiceKind::Catch, ..) => "catch".into(),
            (ChoiceKind::Cleanup { .. }, ..) => "cleanup".into(),
            (ChoiceKind::Spent | ChoiceKind::Query, ..) => "nothing".into(),
            _ => "more solutions".into(),
        }
    }

    /// All that a choicepoint has yet to try.
    pub(super) fn remainder(&self, choice: &Choice, untried: &Untried) -> Remainder {
        let clause = self
            .machine
            .clause_of(choice.frame as usize)
            .filter(|clause| self.shows(clause));
        Remainder::of_one(match (self.shown_clauses(choice), choice.kind, clause) {
            (Some((list, cursor)), ..) => match (&untried.clauses[..], untried.rest) {
                ([], None) if cursor.position == Cursor::END => self.next_text(choice),
                ([], None) => "no match left".into(),
                ([_], None) if self.is_old(list, cursor) => "old clause".into(),
                _ if self.is_old(list, cursor) => {
                    let Remainder {
                        text,
                        has_several_clauses,
                        ..
                    } = numbers(list, cursor, untried);
                    return Remainder {
                        text: format!("old {text}"),
                        brief: None,
                        has_several_clauses,
                    };
                }
                _ => return numbers(list, cursor, untried),
            },
            (None, ChoiceKind::Branch { pc }, Some(clause)) => match clause.branches_at(pc).len() {
                ..=1 => self.next_text(choice),
                count => format!("{count} branches"),
            },
            _ => self.next_text(choice),
        })
    }
}

fn numbers(list: &ClauseList, cursor: Cursor, untried: &Untried) -> Remainder {
    let seen = |from: u32, to: u32| list.count_seen(from..to, cursor.generation);
    let (start, end) = (list.positions().start, list.positions().end);
    let (mut runs, mut counted) = (Vec::<RangeInclusive<usize>>::new(), (start, 0));
    for (position, _) in &untried.clauses {
        counted = (position + 1, counted.1 + seen(counted.0, position + 1));
        match runs.last_mut().filter(|run| run.end() + 1 == counted.1) {
            Some(run) => *run = *run.start()..=counted.1,
            None => runs.push(counted.1..=counted.1),
        }
    }
    let total = counted.1 + seen(counted.0, end);
    let run_text = |run: &RangeInclusive<usize>| match run.start() == run.end() {
        true => run.start().to_string(),
        false => format!("{}-{}", run.start(), run.end()),
    };
    let several = |text: String| Remainder {
        text,
        brief: None,
        has_several_clauses: true,
    };
    let listed = |parts: Vec<String>| Remainder {
        brief: Some(format!("{}/{total}", parts.join(","))),
        ..several(format!("clauses {} of {total}", parts.join(", ")))
    };
    let shown = runs.iter().take(MOST_RUNS).map(run_text);
    match (runs.first().map(|run| *run.start()), untried.rest) {
        (None, rest) => {
            let first = seen(start, rest.unwrap_or(start)) + 1;
            several(format!("maybe clauses {first}-{total} of {total}"))
        }
        (Some(only), None) if untried.clauses.len() == 1 => Remainder {
            brief: Some(format!("{only}/{total}")),
            ..Remainder::of_one(format!("clause {only}/{total}"))
        },
        (Some(first), None) if runs.len() > MOST_RUNS => {
            let (count, last) = (untried.clauses.len(), counted.1);
            several(format!("{count} clauses in {first}-{last} of {total}"))
        }
        (Some(_), None) => listed(shown.collect()),
        (Some(first), Some(_)) if untried.all_match => listed(vec![format!("{first}-{total}")]),
        (Some(_), Some(_)) => listed(shown.chain(["...".into()]).collect()),
    }
}
