//! The user's list of breakpoints: on goals, on predicates and on variables, and the rows of those
//! that live in the machine.
//!
//! All but those of `specs` only watch. A break instruction has no event number and a flagged
//! predicate gets no extra box while history is recorded, so setting one changes nothing that a
//! replay would notice.

mod editing;
mod hits;
mod placing;
mod specs;
mod watch;

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

pub use hits::Pass;

use super::browse::{ClauseIndex, Goal};
use super::pause::{Instance, Pause};
use crate::machine::{Filter, Machine};
use crate::protocol::{Breakpoint, BreakpointRow, EventNumber, Place, Source, StopReason, Target};
use crate::term::Atom;

struct Entry {
    /// From 1. The breakpoint of "run to cursor" has 0.
    number: usize,
    breakpoint: Breakpoint,
    /// The predicate that is spied, or whose variable is watched. A variable of the query has none.
    predicate: Option<(Atom, usize)>,
    /// Its goal in the newest text.
    goal: Option<Goal>,
    /// Its goal in every version of the clause that a run may be in.
    goals: Vec<Goal>,
    /// Where its goal was last seen.
    anchor: Option<Place>,
    /// The user has been told that its goal is gone.
    is_known_unplaced: bool,
    hit_count: u64,
    /// Hits up to this event have been counted and logged.
    counted_to: EventNumber,
    /// The events of this run at which it paused, for a watch each with what was bound there.
    pauses: BTreeMap<EventNumber, Option<Instance>>,
    /// The one call of this run whose variable a watch is on.
    picked: Option<watch::Call>,
}

impl Entry {
    fn new(number: usize, breakpoint: Breakpoint) -> Entry {
        let (goals, pauses) = (Vec::new(), BTreeMap::new());
        Entry {
            number,
            breakpoint,
            predicate: None,
            goal: None,
            goals,
            anchor: None,
            is_known_unplaced: false,
            hit_count: 0,
            counted_to: 0,
            pauses,
            picked: None,
        }
    }

    fn is_spy(&self) -> bool {
        matches!(self.breakpoint.target, Target::Spy { .. })
    }

    fn is_watch(&self) -> bool {
        matches!(self.breakpoint.target, Target::Watch { .. })
    }

    fn is_plain(&self) -> bool {
        self.breakpoint.condition.is_empty()
            && self.breakpoint.hits.is_empty()
            && self.breakpoint.log.is_empty()
    }

    fn pause(&self, bound: Option<Instance>) -> Pause {
        let pause = match &self.breakpoint.target {
            _ if self.number == 0 => Pause::default(),
            Target::Watch { variable, .. } => {
                Pause::new(StopReason::Watch, format!("{variable} was bound"))
            }
            Target::Spy { predicate } => {
                Pause::new(StopReason::Spypoint, format!("spypoint on {predicate}"))
            }
            _ => Pause::new(
                StopReason::Breakpoint(self.number),
                format!("breakpoint {}", self.number),
            ),
        };
        Pause { bound, ..pause }
    }
}

#[derive(Default)]
pub struct Breakpoints {
    entries: Vec<Entry>,
    last_number: usize,
    /// The predicates whose events an enabled entry needs.
    flagged: Rc<[(Atom, usize)]>,
    watched: Vec<watch::Watched>,
    /// The specs that were set by hand, as the present has them in its machine.
    specs: Vec<BreakpointRow>,
    /// The texts that the program's clauses come from.
    sources: Vec<Arc<Source>>,
    pub index: ClauseIndex,
    /// A file was still being read when the breakpoints were last placed.
    pub is_waiting_for_clauses: bool,
}

impl Breakpoints {
    fn enabled(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.breakpoint.enabled)
    }

    pub fn any_enabled(&self) -> bool {
        self.enabled().next().is_some()
    }

    /// Follows any change to the entries.
    fn refresh(&mut self) {
        let needed = |entry: &Entry| {
            let nested = entry
                .goals
                .iter()
                .filter(|goal| goal.is_nested)
                .filter_map(|goal| goal.predicate);
            nested
                .chain(entry.predicate.filter(|_| entry.is_spy()))
                .collect::<Vec<_>>()
        };
        self.flagged = self.enabled().flat_map(needed).collect();
        self.watched.retain(|watched| {
            self.entries
                .iter()
                .any(|entry| entry.number == watched.number)
        });
    }

    /// Prepares any copy of the run for [`Breakpoints::filter`].
    pub fn arm(&self, machine: &mut Machine) {
        machine.database.flag(&self.flagged);
    }

    /// The events that [`Breakpoints::judge`] needs to see.
    pub fn filter(&self, heeds_spypoints: bool) -> Filter {
        let is_nested = |entry: &Entry| entry.goals.iter().any(|goal| goal.is_nested);
        Filter {
            from_event: if self.enabled().any(Entry::is_watch) {
                0
            } else {
                EventNumber::MAX
            },
            breaks: self.enabled().any(|entry| !entry.goals.is_empty()),
            flagged: self
                .enabled()
                .any(|entry| heeds_spypoints && entry.is_spy() || is_nested(entry)),
            ..Filter::default()
        }
    }

    /// The mark that trace lines of each spied predicate get.
    pub fn spy_marks(&self) -> Vec<((Atom, usize), &'static str)> {
        let spies = self.enabled().filter(|entry| entry.is_spy());
        spies
            .filter_map(|entry| Some((entry.predicate?, if entry.is_plain() { "+" } else { "*" })))
            .collect()
    }

    pub fn has_watch_on(&self, machine: &Machine, frame: usize, name: &str) -> bool {
        let is_it =
            |target: &Target| matches!(target, Target::Watch { variable, .. } if variable == name);
        self.entries
            .iter()
            .any(|entry| is_it(&entry.breakpoint.target) && entry.watches(machine, frame))
    }

    pub fn last_pause_before(&self, end: EventNumber) -> Option<(EventNumber, Pause)> {
        let last = |entry: &Entry| {
            entry
                .pauses
                .range(..end)
                .next_back()
                .map(|(at, bound)| (*at, entry.pause(*bound)))
        };
        self.enabled()
            .filter_map(last)
            .max_by_key(|(event, _)| *event)
    }

    pub fn forget_after(&mut self, event: EventNumber) {
        for entry in &mut self.entries {
            entry.counted_to = entry.counted_to.min(event);
            entry.pauses.split_off(&(event + 1));
        }
    }

    /// For a new run.
    pub fn restart(&mut self) {
        self.end_run_to();
        self.forget_after(0);
        for entry in &mut self.entries {
            (entry.hit_count, entry.picked) = (0, None);
            let newest = entry.goal.as_ref().map(|goal| goal.place.source.id);
            entry
                .goals
                .retain(|goal| Some(goal.place.source.id) == newest);
        }
        self.refresh();
    }

    pub fn end_run_to(&mut self) {
        if self.entries.iter().any(|entry| entry.number == 0) {
            self.entries.retain(|entry| entry.number != 0);
            self.refresh();
        }
    }
}
