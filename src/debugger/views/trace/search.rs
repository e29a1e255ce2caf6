//! Going through many events for the trace lines that hold a text: to filter, to search and to
//! save.

use super::{BATCH, Entry, LineStyle};
use crate::debugger::history::Cancelled;
use crate::debugger::inspect::{Inspector, Visit};
use crate::debugger::views::Views;
use crate::protocol::{EventNumber, Severity, TraceLine, TraceViewport};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::RangeInclusive;
use std::path::Path;

/// How many events a view passes to either side, in search of the lines that a filter lets through.
const FILTERED_REACH: u64 = 200_000;

/// The lines that a filter lets through, among some events.
pub struct Filtered {
    filter: String,
    covered: RangeInclusive<EventNumber>,
    lines: BTreeMap<EventNumber, TraceLine>,
}

impl Filtered {
    /// It covers no event yet.
    fn at(anchor: EventNumber, filter: &str) -> Filtered {
        Filtered {
            filter: filter.to_owned(),
            covered: anchor + 1..=anchor,
            lines: BTreeMap::new(),
        }
    }

    fn is_near(&self, anchor: EventNumber) -> bool {
        self.covered.start().saturating_sub(BATCH) <= anchor && anchor <= self.covered.end() + BATCH
    }

    /// Up to `length` more events to go through, while the window lacks lines and `reach` has
    /// events left.
    fn next_range(
        &self,
        anchor: EventNumber,
        wanted: &TraceViewport,
        reach: &RangeInclusive<EventNumber>,
        length: u64,
    ) -> Option<RangeInclusive<EventNumber>> {
        let (start, end) = (*self.covered.start(), *self.covered.end());
        let lacks_later = || end < anchor || self.lines.range(anchor + 1..).count() < wanted.after;
        let lacks_earlier =
            || start > anchor || self.lines.range(..=anchor).count() < wanted.before;
        if end < *reach.end() && lacks_later() {
            Some(end + 1..=(end + length).min(*reach.end()))
        } else if start > *reach.start() && lacks_earlier() {
            Some(start.saturating_sub(length).max(*reach.start())..=start - 1)
        } else {
            None
        }
    }

    fn cover(&mut self, range: RangeInclusive<EventNumber>) {
        self.covered =
            *self.covered.start().min(range.start())..=*self.covered.end().max(range.end());
    }

    fn window(&self, anchor: EventNumber, wanted: &TraceViewport) -> Vec<TraceLine> {
        let before: Vec<_> = self
            .lines
            .range(..=anchor)
            .rev()
            .take(wanted.before)
            .collect();
        let after = self.lines.range(anchor + 1..).take(wanted.after);
        before
            .into_iter()
            .rev()
            .chain(after)
            .map(|(_, line)| line.clone())
            .collect()
    }
}

impl Views<'_> {
    /// Offers the lines in a range that contain a text, until `take` has had enough.
    fn matches(
        &mut self,
        range: RangeInclusive<EventNumber>,
        text: &str,
        mut take: impl FnMut(&mut Inspector, &Entry, Option<&Entry>, &LineStyle) -> Visit,
    ) -> Result<(), Cancelled> {
        let style = self.line_style();
        self.replayer.cache.names.get_mut().is_closed = true;
        let done = self.replay_entries(range, |inspector, entry, previous| {
            match style.line(entry) {
                Some(line) if mentions(&line, text) => take(inspector, entry, previous, &style),
                _ => Visit::Next,
            }
        });
        self.replayer.cache.names.get_mut().is_closed = false;
        done
    }

    pub(super) fn filtered_window(
        &mut self,
        anchor: EventNumber,
        wanted: &TraceViewport,
    ) -> Vec<TraceLine> {
        let known = self.cache.trace.filtered.take();
        let known = known.filter(|known| known.filter == wanted.filter && known.is_near(anchor));
        let mut known = known.unwrap_or_else(|| Filtered::at(anchor, &wanted.filter));
        let history = &self.replayer.history;
        let reach = history.first().max(anchor.saturating_sub(FILTERED_REACH))
            ..=history.last().min(anchor + FILTERED_REACH);
        for length in (0..).map(|round| BATCH << round.min(8)) {
            let Some(range) = known.next_range(anchor, wanted, &reach, length) else {
                break;
            };
            let done = self.matches(
                range.clone(),
                &wanted.filter,
                |inspector, _, previous, style| {
                    let line =
                        inspector.with_names(|inspector| style.line(&inspector.entry(previous)));
                    known.lines.extend(line.map(|line| (line.event, line)));
                    Visit::Next
                },
            );
            if done.is_err() {
                break;
            }
            known.cover(range);
        }
        let lines = known.window(anchor, wanted);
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
        let mut search = |views: &mut Views, range, visit| {
            views.matches(range, text, |inspector, _, _, _| {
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
            let done = self.replay_entries(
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
