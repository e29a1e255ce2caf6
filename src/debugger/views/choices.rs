//! The Choicepoints pane, and which choicepoints have marks in the gutter.
//!
//! Choicepoints that are only the machine's bookkeeping get no row. That is worked out for the
//! newest ones alone; older ones are listed as they are, so that a million of them cost no more
//! than a thousand.

use super::Views;
use super::gutter::{Gutter, Mark};
use crate::builtins::tabling::view as tables;
use crate::builtins::testing;
use crate::debugger::inspect::{Inspector, UNDONE_IN_PASSING, Visit};
use crate::debugger::runtime::event::Event;
use crate::machine::{Choice, ChoiceKind, Port, Privacy, Untried};
use crate::protocol::{
    Alternative, ChoicepointRow, Cursor, EventNumber, Fate, Place, View, Viewport, Window,
};

const MOST_SIFTED: usize = 1000;
/// How many of the choicepoints that one cut removes keep a row.
const MOST_PRUNED_ROWS: usize = 50;
/// How many events back a step may have begun.
const LONGEST_STEP: usize = 64;
/// How many of a choicepoint's clauses are looked for.
const MOST_UNTRIED: usize = 100;
/// A cut that was seen only in passing is looked at again, unless that takes a longer replay than
/// this.
const LONGEST_REPLAY: u64 = 16_000_000;
const PRUNED_WIDTH: usize = 120;

/// What one cut or commit removes.
#[derive(Clone, Default)]
pub struct Pruned {
    /// For the newest of the choicepoints.
    pub rows: Vec<ChoicepointRow>,
    pub count: usize,
    marks: Vec<Mark>,
    /// Whether some choicepoint has more clauses than were looked at.
    is_partial: bool,
}

/// The choicepoints that have rows, newest first.
struct Listed {
    pruned: Vec<ChoicepointRow>,
    /// The cuts that those rows are from.
    cuts: Vec<Pruned>,
    sifted: Vec<usize>,
    /// The older ones, which all have rows.
    rest: std::ops::Range<usize>,
}

impl Listed {
    fn index_at(&self, row: usize) -> Option<usize> {
        let row = row.checked_sub(self.pruned.len())?;
        self.sifted
            .get(row)
            .copied()
            .or_else(|| self.rest.clone().nth_back(row - self.sifted.len()))
    }
}

impl Inspector<'_> {
    /// The first clause or branch that a choicepoint leads to.
    fn first_untried(&mut self, choice: &Choice, untried: &Untried) -> Option<Place> {
        match untried.clauses.first() {
            Some((_, clause)) => Some(self.head_place(clause)),
            None if self.shown_clauses(choice).is_some() => None,
            None => self.untried_goals(choice).into_iter().next(),
        }
    }

    fn choice_row(
        &mut self,
        index: usize,
        untried: &Untried,
        fate: Fate,
        width: usize,
    ) -> ChoicepointRow {
        let choice = self.machine.choices()[index];
        let goal = match self.shown_frame(choice.frame as usize) {
            Some(frame) => self.goal(frame, width),
            None => self
                .cache
                .query
                .as_ref()
                .map(|(source, _)| source.line(1).to_owned())
                .unwrap_or_default(),
        };
        let remainder = self.remainder(&choice, untried);
        ChoicepointRow {
            goal,
            next_in_brief: remainder.brief.unwrap_or_else(|| remainder.text.clone()),
            next: remainder.text,
            has_several_clauses: remainder.has_several_clauses,
            place: self.first_untried(&choice, untried),
            fate,
        }
    }

    /// How many choicepoints the cut or commit of this event keeps. Any other event keeps them all.
    fn kept_choices(&self) -> usize {
        match self.event {
            Event::Port(Port::Cut { keep } | Port::Commit { keep }) => keep as usize,
            _ => usize::MAX,
        }
    }

    fn fate_of(&self, index: usize) -> Fate {
        if index >= self.kept_choices() {
            Fate::WillPrune
        } else {
            Fate::Open
        }
    }

    /// The rows of these choicepoints, newest first. The same pass marks the gutter, for the newest
    /// ones and for all that a cut is about to remove.
    fn open_rows(
        &mut self,
        listed: &Listed,
        with_rows: &[usize],
        gutter: &mut Gutter,
        width: usize,
    ) -> Vec<ChoicepointRow> {
        let doomed = self
            .kept_choices()
            .clamp(listed.rest.start, listed.rest.end)..listed.rest.end;
        let older = with_rows
            .iter()
            .copied()
            .filter(|index| *index < doomed.start);
        let indices = listed
            .sifted
            .iter()
            .copied()
            .chain(doomed.clone().rev())
            .chain(older);
        let mut rows = Vec::new();
        self.at_choices(
            indices,
            (MOST_UNTRIED, usize::MAX),
            |inspector, index, untried| {
                let choice = inspector.machine.choices()[index];
                let has_row = with_rows.binary_search_by(|other| index.cmp(other)).is_ok();
                let has_marks = index >= doomed.start
                    && choice.kind.is_alternative()
                    && gutter.wants(inspector, &choice);
                if !has_row && !has_marks {
                    return;
                }
                let untried = untried(inspector);
                if has_marks {
                    gutter.add(inspector, index, &untried);
                }
                if has_row {
                    rows.push(inspector.choice_row(
                        index,
                        &untried,
                        inspector.fate_of(index),
                        width,
                    ));
                }
            },
        );
        rows
    }

    /// The gutter's marks: what has just been pruned, and then what is open.
    fn alternatives(&mut self, cuts: &[Pruned], gutter: &Gutter) -> Vec<Alternative> {
        let pruned = cuts.iter().flat_map(|cut| {
            cut.marks
                .iter()
                .map(|mark| (mark, cut.rows[0].fate.clone()))
        });
        let open = gutter
            .marks
            .iter()
            .map(|(index, mark)| (mark, self.fate_of(*index)));
        let marks: Vec<_> = pruned.chain(open).collect();
        marks
            .into_iter()
            .map(|(mark, fate)| Alternative {
                place: mark.place(self),
                fate,
            })
            .collect()
    }

    /// The construct that cuts at this event, and its line: `!:8`.
    fn pruner(&mut self) -> String {
        let current = self.machine.current();
        let construct = match self
            .machine
            .clause_of(current.frame)
            .filter(|clause| self.shows(clause))
        {
            Some(clause) => clause.pruner_name(current.pc).to_owned(),
            None => self
                .machine
                .definition_of(self.event_frame())
                .name
                .text()
                .to_owned(),
        };
        let line = self.event_place().map(|place| format!(":{}", place.line()));
        construct + &line.unwrap_or_default()
    }

    /// What the cut or commit of this event removes, at a cost that suits a replay of many events.
    pub(super) fn pruned_in_passing(&mut self) -> Pruned {
        self.pruned(UNDONE_IN_PASSING, None)
    }

    fn pruned(&mut self, reach: usize, cursor: Option<&Cursor>) -> Pruned {
        let Event::Port(Port::Cut { keep } | Port::Commit { keep }) = self.event else {
            return Pruned::default();
        };
        let pruner = self.pruner();
        let choices = self.machine.choices();
        let doomed = (keep as usize..choices.len())
            .rev()
            .filter(|index| choices[*index].kind.is_alternative());
        let doomed: Vec<usize> = doomed.collect();
        let (mut pruned, mut gutter) = (
            Pruned {
                count: doomed.len(),
                ..Pruned::default()
            },
            Gutter::near(cursor),
        );
        self.at_choices(
            doomed,
            (MOST_UNTRIED, reach),
            |inspector, index, untried| {
                let (has_row, has_marks) = (
                    pruned.rows.len() < MOST_PRUNED_ROWS,
                    gutter.wants(inspector, &inspector.machine.choices()[index]),
                );
                let untried = if has_row || has_marks {
                    untried(inspector)
                } else {
                    return;
                };
                pruned.is_partial |= untried.rest.is_some();
                if has_marks {
                    gutter.add(inspector, index, &untried);
                }
                let fate = || Fate::Pruned(pruner.clone());
                pruned.rows.extend(
                    has_row.then(|| inspector.choice_row(index, &untried, fate(), PRUNED_WIDTH)),
                );
            },
        );
        Pruned {
            marks: gutter.marks.into_iter().map(|(_, mark)| mark).collect(),
            ..pruned
        }
    }
}

impl Views<'_> {
    /// What has been removed since the last event at which creeping stops.
    fn just_pruned(&mut self, cursor: Option<&Cursor>) -> Vec<Pruned> {
        let (mut cuts, settings) = (Vec::new(), self.settings);
        for number in (0..self.replayer.number()).rev().take(LONGEST_STEP) {
            let Some(entry) = self.entry_at_hand(number) else {
                break;
            };
            let (pruned, was_stop) = (entry.pruned.clone(), entry.is_stop(settings));
            let exact = pruned
                .is_partial
                .then(|| self.pruned_at(number, cursor))
                .flatten();
            cuts.extend((pruned.count > 0).then(|| exact.unwrap_or(pruned)));
            if was_stop {
                break;
            }
        }
        cuts
    }

    fn pruned_at(&mut self, event: EventNumber, cursor: Option<&Cursor>) -> Option<Pruned> {
        let mut pruned = None;
        let look = |inspector: &mut Inspector| {
            pruned = Some(inspector.pruned(usize::MAX, cursor));
            Visit::Stop
        };
        (self.replayer.history.distance_to(event) <= LONGEST_REPLAY)
            .then(|| self.replayer.replay(event, event, look))?
            .ok()?;
        pruned
    }

    fn listed_choices(&mut self, cursor: Option<&Cursor>) -> Listed {
        if matches!(self.replayer.event(), Event::Ended(_)) {
            return Listed {
                pruned: Vec::new(),
                cuts: Vec::new(),
                sifted: Vec::new(),
                rest: 0..0,
            };
        }
        let (cuts, mut pruned) = (self.just_pruned(cursor), Vec::new());
        for Pruned { rows, count, .. } in &cuts {
            pruned.extend_from_slice(rows);
            if let more @ 1.. = count - rows.len() {
                let fate = rows[0].fate.clone();
                pruned.push(ChoicepointRow {
                    goal: format!("and {more} more"),
                    next: String::new(),
                    next_in_brief: String::new(),
                    has_several_clauses: false,
                    place: None,
                    fate,
                });
            }
        }
        self.update_stack();
        self.replayer.look(|inspector| {
            let machine = &*inspector.machine;
            let (choices, first) = (
                inspector.live_choices(),
                machine.frames()[machine.query_frame()].barrier as usize + 1,
            );
            let rest = first..first.max(choices.len().saturating_sub(MOST_SIFTED));
            // The loop inside a `findall/3` that is still running is no alternative of the user's,
            // nor is plunit's way out for a test whose check fails.
            let is_internal = |choice: &Choice| {
                let frame = choice.frame as usize;
                matches!(choice.kind, ChoiceKind::Branch { .. })
                    && machine.clause_of(frame).is_some_and(|clause| {
                        clause.privacy == Privacy::System || testing::is_runner(clause.module)
                    })
                    && inspector.shown_frame(frame).is_none_or(|shown| {
                        self.cache.stack.holds(shown) && shown != machine.current_frame()
                    })
            };
            let has_row = |index: &usize| {
                choices[*index].kind.is_alternative()
                    && !is_internal(&choices[*index])
                    && !tables::is_scheduling(machine, &choices[*index])
            };
            Listed {
                pruned,
                cuts,
                sifted: (rest.end..choices.len()).rev().filter(has_row).collect(),
                rest,
            }
        })
    }

    /// The index in the machine of the choicepoint in a row. One that was just pruned has none.
    pub fn choice_at_row(&mut self, row: usize) -> Option<usize> {
        self.listed_choices(None).index_at(row)
    }

    pub fn choice_place_at_row(&mut self, row: usize) -> Option<Place> {
        let listed = self.listed_choices(None);
        let Some(index) = listed.index_at(row) else {
            return listed.pruned.get(row)?.place.clone();
        };
        self.replayer.look(|inspector| {
            let (choice, mut place) = (inspector.machine.choices()[index], None);
            inspector.at_choices(
                [index],
                (MOST_UNTRIED, usize::MAX),
                |inspector, _, untried| {
                    let untried = untried(inspector);
                    place = inspector.first_untried(&choice, &untried);
                },
            );
            place.or_else(|| inspector.choice_place(&choice))
        })
    }

    pub fn add_choicepoints(&mut self, view: &mut View, viewport: &Viewport, width: usize) {
        let listed = self.listed_choices(viewport.cursor.as_ref());
        view.pruned = listed.cuts.iter().map(|cut| cut.count).sum();
        view.open = listed.sifted.len() + listed.rest.len();
        let total = listed.pruned.len() + view.open;
        let wanted = viewport.choicepoints.start.min(total)..viewport.choicepoints.end.min(total);
        let mut rows: Vec<_> = wanted
            .clone()
            .filter_map(|row| listed.pruned.get(row).cloned())
            .collect();
        let with_rows: Vec<usize> = wanted
            .clone()
            .filter_map(|row| listed.index_at(row))
            .collect();
        let mut gutter = Gutter::near(viewport.cursor.as_ref());
        self.replayer.look(|inspector| {
            rows.extend(inspector.open_rows(&listed, &with_rows, &mut gutter, width));
            view.alternatives = inspector.alternatives(&listed.cuts, &gutter);
        });
        view.choicepoints = Window {
            total,
            first: wanted.start,
            rows,
        };
    }
}
