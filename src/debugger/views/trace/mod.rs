//! The trace: a window on history. Lines are written by replay when they are asked for, and the
//! latest are kept.

mod entry;
mod search;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::Views;
use crate::debugger::history::Cancelled;
use crate::debugger::inspect::Replayer;
use crate::debugger::inspect::{Inspector, Visit};
use crate::debugger::runtime::event::Event;
use crate::debugger::runtime::trace_line::selector_text;
use crate::machine::Port as MachinePort;
use crate::protocol::{EventNumber, Port, Settings, TraceLine, TraceViewport};
use crate::term::Atom;
use entry::{Entry, WIDTH};
use search::Filtered;

/// How many events one replay describes, to either side of the one that is needed.
const BATCH: u64 = 96;
const MOST_KEPT: usize = 20_000;
/// How many events a view passes in search of its lines.
const REACH: usize = 4_000;
/// How far a step back looks for an event at which creeping stops.
const STEP_BACK_REACH: usize = 100_000;
/// A replay of more events than this waits until the user scrolls or steps back.
const LONGEST_UNASKED_REPLAY: u64 = 16_000_000;

#[derive(Default)]
pub struct Trace {
    entries: BTreeMap<EventNumber, Entry>,
    filtered: Option<Filtered>,
    /// The events at which a breakpoint has paused the run. Each has a line even if its port is
    /// hidden.
    breaks: BTreeSet<EventNumber>,
}

impl Trace {
    pub fn forget_after(&mut self, event: EventNumber) {
        self.entries.split_off(&(event + 1));
        self.breaks.split_off(&(event + 1));
        self.forget_matches();
    }

    pub fn note_break(&mut self, event: EventNumber) {
        if self.breaks.insert(event) {
            self.forget_matches();
        }
    }

    pub fn forget_matches(&mut self) {
        self.filtered = None;
    }

    /// Notes the current event while it is at hand, which saves a replay.
    pub fn note_entry(&mut self, replayer: &mut Replayer) {
        let number = replayer.number();
        let previous = self.entries.get(&number.saturating_sub(1));
        let lacks_cut = previous.is_none()
            && replayer.event() == Event::Port(MachinePort::Pruned)
            && replayer.history.first() < number;
        if !self.entries.contains_key(&number) && !lacks_cut {
            let entry = replayer.look(|inspector| inspector.entry(previous));
            self.keep(number, entry);
        }
    }

    fn keep(&mut self, number: EventNumber, entry: Entry) {
        if self.entries.len() >= MOST_KEPT {
            self.entries
                .retain(|kept, _| kept.abs_diff(number) < MOST_KEPT as u64 / 4);
        }
        self.entries.insert(number, entry);
    }
}

impl Views<'_> {
    /// Replays a range of events, and offers each one's entry.
    fn replay_entries(
        &mut self,
        range: RangeInclusive<EventNumber>,
        mut offer: impl FnMut(&mut Inspector, &Entry, Option<&Entry>) -> Visit,
    ) -> Result<(), Cancelled> {
        let mut previous = None;
        self.replayer
            .replay(range.start().saturating_sub(1), *range.end(), |inspector| {
                let entry = inspector.entry(previous.as_ref());
                let visit = if range.contains(&inspector.number) {
                    offer(inspector, &entry, previous.as_ref())
                } else {
                    Visit::Next
                };
                previous = Some(entry);
                visit
            })
    }

    pub fn entry(&mut self, number: EventNumber) -> Option<&Entry> {
        if !self.cache.trace.entries.contains_key(&number)
            && self.replayer.history.at_or_before(number) == Some(number)
        {
            let known_before = self
                .cache
                .trace
                .entries
                .range(..number)
                .next_back()
                .map_or(0, |(known, _)| known + 1);
            let known_after = self
                .cache
                .trace
                .entries
                .range(number..)
                .next()
                .map_or(u64::MAX, |(known, _)| known - 1);
            let range =
                number.saturating_sub(BATCH).max(known_before)..=(number + BATCH).min(known_after);
            let mut entries = Vec::new();
            // What a cancelled replay has seen is still right.
            let _ = self.replay_entries(range, |inspector, entry, _| {
                entries.push((inspector.number, entry.clone()));
                Visit::Next
            });
            entries
                .into_iter()
                .for_each(|(number, entry)| self.cache.trace.keep(number, entry));
        }
        self.cache.trace.entries.get(&number)
    }

    /// The last event before the current one at which creeping stops, or the oldest that was looked
    /// at.
    pub fn previous_stop(&mut self) -> EventNumber {
        let (now, settings) = (self.replayer.number(), self.settings);
        let mut number = now;
        for _ in 0..STEP_BACK_REACH {
            let Some(earlier) = self.replayer.history.at_or_before(number.saturating_sub(1)) else {
                break;
            };
            let Some(is_stop) = self.entry(earlier).map(|entry| entry.is_stop(settings)) else {
                break;
            };
            number = earlier;
            if is_stop {
                break;
            }
        }
        number.min(now.saturating_sub(1))
    }

    /// An event's entry, unless that takes a long replay.
    pub fn entry_at_hand(&mut self, number: EventNumber) -> Option<&Entry> {
        let is_far = |number| self.replayer.history.distance_to(number) > LONGEST_UNASKED_REPLAY;
        if is_far(number.saturating_sub(BATCH + 1))
            && !self.cache.trace.entries.contains_key(&number)
        {
            return None;
        }
        self.entry(number)
    }

    /// The nearest event before or after this one of which something is known.
    pub fn neighbour(&self, number: EventNumber, backwards: bool) -> Option<EventNumber> {
        let next = if backwards {
            number.checked_sub(1)?
        } else {
            number + 1
        };
        match backwards {
            _ if self.cache.trace.entries.contains_key(&next) => Some(next),
            true => self.replayer.history.at_or_before(next),
            false => self.replayer.history.at_or_after(next),
        }
    }

    pub fn trace_window(&mut self, wanted: &TraceViewport) -> Vec<TraceLine> {
        let anchor = wanted
            .anchor
            .unwrap_or(self.replayer.number())
            .min(self.replayer.history.last());
        if !wanted.filter.is_empty() {
            return self.filtered_window(anchor, wanted);
        }
        let mut lines = self.lines_beyond(anchor + 1, true, wanted.before, wanted.anchor.is_some());
        lines.reverse();
        lines.extend(self.lines_beyond(anchor, false, wanted.after, wanted.anchor.is_some()));
        lines
    }

    fn lines_beyond(
        &mut self,
        mut number: EventNumber,
        backwards: bool,
        count: usize,
        is_scrolled: bool,
    ) -> Vec<TraceLine> {
        let (mut lines, style) = (Vec::new(), self.line_style());
        let current = self.replayer.number();
        let broken_at = self.paused.break_pc.map(|_| current);
        for _ in 0..REACH {
            let Some(next) = self
                .neighbour(number, backwards)
                .filter(|_| lines.len() < count)
            else {
                break;
            };
            // Without a single line, there would be nothing to scroll from.
            let is_needed = is_scrolled || backwards && lines.is_empty();
            let Some(entry) = (if is_needed {
                self.entry(next)
            } else {
                self.entry_at_hand(next)
            }) else {
                break;
            };
            let line = style
                .line(entry)
                .or_else(|| entry.break_line().filter(|_| broken_at == Some(next)));
            // The user's own breakpoints pause at a port that the program hides, too.
            lines.extend(line.or_else(|| {
                entry
                    .line
                    .clone()
                    .filter(|_| entry.is_hidden && next == current)
            }));
            number = next;
        }
        if !self.cache.selector.is_empty()
            && let Some(line) = lines
                .iter_mut()
                .find(|line| line.event == self.replayer.number())
        {
            let selector = self.cache.selector.clone();
            let goal = self
                .replayer
                .look(|inspector| inspector.port_goal(&selector, WIDTH));
            let steps = selector_text(&selector);
            line.text = format!(
                "{}: {steps}{goal}",
                line.text.split_once(": ").unwrap_or_default().0
            );
        }
        lines
    }

    fn line_style(&self) -> LineStyle {
        LineStyle {
            settings: self.settings.clone(),
            marks: self.breakpoints.spy_marks(),
            breaks: self.cache.trace.breaks.clone(),
        }
    }
}

/// What the user has set about lines. It can change at any time, so entries are free of it.
struct LineStyle {
    settings: Settings,
    marks: Vec<((Atom, usize), &'static str)>,
    breaks: BTreeSet<EventNumber>,
}

impl LineStyle {
    fn line(&self, entry: &Entry) -> Option<TraceLine> {
        let is_visible = |line: &TraceLine| self.settings.visible.contains(&line.port);
        let mut line = entry
            .line
            .as_ref()
            .filter(|line| {
                is_visible(line) && !entry.is_hidden || self.breaks.contains(&line.event)
            })?
            .clone();
        if !is_visible(&line) {
            line.text = line
                .text
                .replacen(line.port.label(), Port::Break.label(), 1);
            line.port = Port::Break;
        }
        if let Some((_, mark)) = self
            .marks
            .iter()
            .find(|(predicate, _)| *predicate == entry.predicate)
        {
            line.text.replace_range(1..2, mark);
        }
        Some(line)
    }
}
