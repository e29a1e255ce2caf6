//! The trace: a window on history. Lines are written by replay when they are asked for, and the
//! latest are kept.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use super::Views;
use super::choices::Pruned;
use crate::debugger::history::Cancelled;
use crate::debugger::inspect::Replayer;
use crate::debugger::inspect::{Inspector, Visit};
use crate::debugger::runtime::actions::Method;
use crate::debugger::runtime::event::Event;
use crate::debugger::runtime::trace_line::{LinePrefix, selector_text};
use crate::debugger::runtime::{boxes, port_line};
use crate::machine::Port as MachinePort;
use crate::protocol::{EventNumber, Port, Settings, Severity, TraceLine, TraceViewport};
use crate::syntax::WriteOptions;
use crate::term::Atom;

/// The characters of a goal in a line.
const WIDTH: usize = 240;
/// How many events one replay describes, to either side of the one that is needed.
const BATCH: u64 = 96;
const MOST_KEPT: usize = 20_000;
/// How many events a view passes in search of its lines, without a filter and with one.
const REACH: usize = 4_000;
const FILTERED_REACH: u64 = 200_000;
/// How far a step back looks for an event at which creeping stops.
const STEP_BACK_REACH: usize = 100_000;
/// A replay of more events than this waits until the user scrolls or steps back.
const LONGEST_UNASKED_REPLAY: u64 = 16_000_000;

/// What is remembered of one event.
#[derive(Clone)]
pub struct Entry {
    pub event: Event,
    line: Option<TraceLine>,
    predicate: (Atom, usize),
    /// A spec of the program's takes the run past it, and perhaps without a line.
    is_passed: bool,
    is_hidden: bool,
    /// What a cut or commit here removes.
    pub pruned: Pruned,
}

impl Entry {
    /// Whether creeping stops here.
    pub fn is_stop(&self, settings: &Settings) -> bool {
        !self.is_passed && self.event.is_stop(settings)
    }

    /// The line of a hidden port at which a breakpoint has paused the run.
    fn break_line(&self) -> Option<TraceLine> {
        let line = self.line.clone()?;
        Some(TraceLine {
            port: Port::Break,
            text: line
                .text
                .replacen(line.port.label(), Port::Break.label(), 1),
            ..line
        })
    }
}

#[derive(Default)]
pub struct Trace {
    entries: BTreeMap<EventNumber, Entry>,
    filtered: Option<Filtered>,
    /// The events at which a breakpoint has paused the run. Each has a line even if its port is
    /// hidden.
    breaks: BTreeSet<EventNumber>,
}

/// The lines that a filter lets through, among some events.
struct Filtered {
    filter: String,
    covered: RangeInclusive<EventNumber>,
    lines: BTreeMap<EventNumber, TraceLine>,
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

impl Inspector<'_> {
    fn entry(&mut self, previous: Option<&Entry>) -> Entry {
        let pruned = self.pruned_in_passing();
        let definition = self.machine.definition_of(self.machine.current_frame());
        let predicate = (definition.name, definition.arity);
        let line = self
            .event
            .shown_port()
            .map(|port| self.trace_line(port, pruned.count, previous));
        let (is_passed, is_hidden) = self
            .actions
            .as_ref()
            .map_or((false, false), |set| (set.passes_port(), set.hides_port()));
        Entry {
            event: self.event,
            line,
            predicate,
            is_passed,
            is_hidden,
            pruned,
        }
    }

    fn trace_line(&mut self, port: Port, pruning: usize, previous: Option<&Entry>) -> TraceLine {
        let record = boxes::current_box(self.machine).and_then(|frame| self.machine.box_of(frame));
        let mut numbers = Some(record.map_or((0, 0), |record| (record.invocation, record.depth)));
        let (mut goal, mut note) = (self.shown_goal(), String::new());
        match (port, previous.map(|previous| &previous.pruned)) {
            (Port::Block | Port::Unblock, _) => numbers = None,
            (Port::Cut, _) => note = pruning_note("will prune", pruning),
            (Port::Pruned, Some(Pruned { rows, count, .. })) => match rows.first() {
                Some(row) => {
                    goal = format!("{}, {}", row.goal, row.next);
                    note = if *count > 1 {
                        format!("and {} more", count - 1)
                    } else {
                        note
                    };
                }
                None => goal = "nothing".into(),
            },
            (Port::Next, _) => note = self.next_alternative(),
            (Port::Exception, _) => {
                note = self
                    .machine
                    .pending_exception()
                    .map_or(note, |ball| self.term(ball, WIDTH))
            }
            (Port::Call | Port::Fail, _) => note = self.solver_note(),
            _ => {}
        }
        let nondeterminate = self.event
            == Event::Port(MachinePort::Exit {
                deterministic: false,
            });
        let prefix = LinePrefix {
            nondeterminate,
            mark: crate::debugger::runtime::intercept::mark(self.machine),
            numbers,
            port: port.label(),
            ..LinePrefix::default()
        };
        TraceLine {
            event: self.number,
            port,
            text: prefix.before(&goal),
            note,
        }
    }

    /// The goal of a line, as a spec's `show` wants it.
    fn shown_goal(&mut self) -> String {
        let Some(show) = self
            .actions
            .as_ref()
            .filter(|set| set.has_own_show)
            .map(|set| set.show.clone())
        else {
            return self.port_goal(&[], WIDTH);
        };
        let goal = self.port_term();
        let (term, taken) = port_line::select(&self.machine.heap, goal, &show.selector);
        let options = match &show.method {
            Method::Silent | Method::Print => None,
            method => port_line::writing(self.machine, method)
                .ok()
                .map(|writing| writing.options),
        };
        let options = WriteOptions {
            max_length: Some(WIDTH),
            ..options.unwrap_or(WriteOptions::quoted())
        };
        let near = self
            .machine
            .parent_of(self.event_frame())
            .unwrap_or(self.machine.current());
        selector_text(&show.selector[..taken]) + &self.write(near, term, &[], options).text
    }

    /// The goal that the event is about, or the subterm of it that `selector` leads to.
    pub fn port_goal(&mut self, selector: &[usize], width: usize) -> String {
        let frame = self.event_frame();
        let goal = self.port_term();
        let heap = &self.machine.heap;
        let descend = |term: crate::term::Cell, step: &usize| {
            heap.raw_args(term).get(step - 1).copied().unwrap_or(term)
        };
        self.term_of_frame(frame, selector.iter().fold(goal, descend), width)
    }
}

/// `will prune 2 choicepoints`.
pub fn pruning_note(verb: &str, count: usize) -> String {
    match count {
        0 => format!("{verb} nothing"),
        1 => format!("{verb} 1 choicepoint"),
        _ => format!("{verb} {count} choicepoints"),
    }
}

impl Views<'_> {
    /// Replays a range of events, and offers each one's entry.
    fn narrate(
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
            let _ = self.narrate(range, |inspector, entry, _| {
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

    /// Offers the lines in a range that contain a text, until `take` has had enough.
    fn matches(
        &mut self,
        range: RangeInclusive<EventNumber>,
        text: &str,
        mut take: impl FnMut(&mut Inspector, &Entry, Option<&Entry>, &LineStyle) -> Visit,
    ) -> Result<(), Cancelled> {
        let style = self.line_style();
        self.replayer.cache.names.get_mut().is_closed = true;
        let done = self.narrate(range, |inspector, entry, previous| {
            match style.line(entry) {
                Some(line) if mentions(&line, text) => take(inspector, entry, previous, &style),
                _ => Visit::Next,
            }
        });
        self.replayer.cache.names.get_mut().is_closed = false;
        done
    }

    fn filtered_window(&mut self, anchor: EventNumber, wanted: &TraceViewport) -> Vec<TraceLine> {
        let is_near = |known: &Filtered| {
            known.covered.start().saturating_sub(BATCH) <= anchor
                && anchor <= known.covered.end() + BATCH
        };
        let known = self
            .cache
            .trace
            .filtered
            .take()
            .filter(|known| known.filter == wanted.filter && is_near(known));
        let mut known = known.unwrap_or_else(|| Filtered {
            filter: wanted.filter.clone(),
            covered: anchor + 1..=anchor,
            lines: BTreeMap::new(),
        });
        let (first, last) = (
            self.replayer
                .history
                .first()
                .max(anchor.saturating_sub(FILTERED_REACH)),
            self.replayer.history.last().min(anchor + FILTERED_REACH),
        );
        for length in (0..).map(|round| BATCH << round.min(8)) {
            let (start, end) = (*known.covered.start(), *known.covered.end());
            let range = if end < last
                && (end < anchor || known.lines.range(anchor + 1..).count() < wanted.after)
            {
                end + 1..=last.min(end + length)
            } else if start > first
                && (start > anchor || known.lines.range(..=anchor).count() < wanted.before)
            {
                first.max(start.saturating_sub(length))..=start - 1
            } else {
                break;
            };
            let done = self.matches(
                range.clone(),
                &wanted.filter,
                |inspector, _, previous, style| {
                    known.lines.extend(
                        inspector
                            .with_names(|inspector| style.line(&inspector.entry(previous)))
                            .map(|line| (line.event, line)),
                    );
                    Visit::Next
                },
            );
            if done.is_err() {
                break;
            }
            known.covered = start.min(*range.start())..=end.max(*range.end());
        }
        let before = known
            .lines
            .range(..=anchor)
            .rev()
            .take(wanted.before)
            .collect::<Vec<_>>()
            .into_iter()
            .rev();
        let lines = before
            .chain(known.lines.range(anchor + 1..).take(wanted.after))
            .map(|(_, line)| line.clone())
            .collect();
        self.cache.trace.filtered = Some(known);
        lines
    }

    pub fn search_trace(
        &mut self,
        text: &str,
        from: EventNumber,
        backwards: bool,
    ) -> Result<Option<EventNumber>, Cancelled> {
        let (mut found, mut end, mut length) = (None, from, BATCH);
        let mut search = |debugger: &mut Views, range, visit| {
            debugger.matches(range, text, |inspector, _, _, _| {
                found = Some(inspector.number);
                visit
            })?;
            Ok(found)
        };
        let mut nearest = if backwards {
            None
        } else {
            search(self, from + 1..=self.replayer.history.last(), Visit::Stop)?
        };
        while backwards && nearest.is_none() && end > self.replayer.history.first() {
            nearest = search(self, end.saturating_sub(length)..=end - 1, Visit::Next)?;
            (end, length) = (end.saturating_sub(length), 2 * length);
        }
        Ok(nearest)
    }

    /// Gives what to tell the user.
    pub fn save_trace(&mut self, path: &Path, filter: &str) -> (Severity, String) {
        let saved = File::create(path).map(BufWriter::new).and_then(|mut file| {
            let (mut count, mut written) = (0u64, Ok(()));
            let (style, names) = (
                self.line_style(),
                self.replayer.cache.names.get_mut().clone(),
            );
            let done = self.narrate(
                self.replayer.history.first()..=self.replayer.history.last(),
                |_, entry, _| {
                    if let Some(line) = style.line(entry).filter(|line| mentions(line, filter)) {
                        written = writeln!(
                            file,
                            "{}",
                            format!("{}  {}", line.text, line.note).trim_end()
                        );
                        count += 1;
                    }
                    if written.is_ok() {
                        Visit::Next
                    } else {
                        Visit::Stop
                    }
                },
            );
            *self.replayer.cache.names.get_mut() = names;
            written.and_then(|()| file.flush()).map(|()| (count, done))
        });
        let path = path.display();
        match saved {
            Ok((count, Ok(()))) => (
                Severity::Info,
                format!("Saved {count} trace lines to {path}"),
            ),
            Ok((count, _)) => (
                Severity::Warning,
                format!("Interrupted after saving {count} lines to {path}"),
            ),
            Err(failure) => (
                Severity::Error,
                format!("Cannot save the trace to {path}: {failure}"),
            ),
        }
    }
}

fn mentions(line: &TraceLine, text: &str) -> bool {
    line.text.contains(text) || line.note.contains(text)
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
