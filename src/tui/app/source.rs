//! What the Source pane shows, and its cursor.
//!
//! The cursor follows the current goal until the user moves it. A goal of the query is shown on a
//! row of its own above the file, so that the program stays in sight.

use std::ops::Range;
use std::sync::Arc;

use ratatui::layout::Rect;

use super::App;
use crate::protocol::{Cursor, Origin, Place, Severity, Source};
use crate::tui::highlight::comment_depths;
use crate::tui::keys::action::Action;
use crate::tui::layout::Pane;
use crate::tui::rows::{PIECE, Row, Rows};

#[derive(Default)]
pub struct SourcePane {
    pub shown: Option<Arc<Source>>,
    /// The cursor, as a byte offset.
    pub offset: usize,
    /// An offset in the first row that shows.
    top: usize,
    /// Where the rows were last fitted.
    area: Rect,
    /// A place that the user was taken to, other than the current goal.
    pub visited: Option<Range<usize>>,
    /// Whether the user has taken the cursor off the current goal.
    pub has_strayed: bool,
    /// For each text that has been shown, the comment depth of each line. The one shown is last.
    scanned: Vec<(Arc<Source>, Vec<u8>)>,
    /// The end of what the cursor was put on, which is kept in sight too.
    end: usize,
    jumps: Vec<Cursor>,
}

/// Enough texts that stepping to and fro between files scans none twice.
const SCANNED_TEXTS: usize = 32;

/// Three markers, the line number and a space.
pub fn gutter_width(line_count: usize) -> usize {
    3 + line_count.max(10).ilog10() as usize + 1 + 1
}

impl SourcePane {
    pub fn cursor(&self) -> Option<Cursor> {
        Some(Cursor {
            source: self.shown.clone()?,
            offset: self.offset,
        })
    }

    pub fn line(&self) -> usize {
        self.shown
            .as_ref()
            .map_or(1, |source| source.line_of(self.offset))
    }

    /// From 1.
    pub fn top_line(&self) -> usize {
        self.shown
            .as_ref()
            .map_or(1, |source| source.line_of(self.top))
    }

    fn rows(&self) -> Option<Rows<'_>> {
        let source = self.shown.as_ref()?;
        Some(Rows {
            source,
            width: usize::from(self.area.width).saturating_sub(gutter_width(source.line_count())),
        })
    }

    /// The rows that show, top first.
    pub fn visible_rows(&self) -> Vec<Row> {
        self.rows()
            .into_iter()
            .flat_map(|rows| rows.downwards(self.top))
            .take(self.area.height.into())
            .collect()
    }

    pub fn comment_depth(&self, line: usize) -> u8 {
        self.scanned
            .last()
            .and_then(|(_, depths)| depths.get(line - 1).copied())
            .unwrap_or(0)
    }

    pub fn is_where_it_jumped(&self) -> bool {
        !self.jumps.is_empty()
            && self
                .visited
                .as_ref()
                .is_some_and(|span| span.start == self.offset)
    }

    /// Puts the cursor at the start of `span`.
    pub fn go_to(&mut self, source: &Arc<Source>, span: Range<usize>) {
        let known = self
            .scanned
            .iter()
            .position(|(known, _)| Arc::ptr_eq(known, source));
        let scan = || (source.clone(), comment_depths(source.text().split('\n')));
        let entry = known.map_or_else(scan, |index| self.scanned.remove(index));
        self.scanned
            .drain(..self.scanned.len().saturating_sub(SCANNED_TEXTS));
        self.scanned.push(entry);
        if self
            .shown
            .as_ref()
            .is_some_and(|shown| !Arc::ptr_eq(shown, source))
        {
            self.top = source.line_span(self.top_line()).start;
        }
        self.shown = Some(source.clone());
        self.offset = source.text().floor_char_boundary(span.start);
        self.visited = None;
        self.end = span.end;
    }

    pub fn go_to_line(&mut self, source: &Arc<Source>, line: usize) {
        let span = source.line_span(line);
        let start = span.end - source.line(line).trim_start().len();
        self.go_to(source, start..start);
    }

    /// One step goes to the next line. A longer way, such as a page, is counted in rows.
    pub fn move_by(&mut self, count: isize) {
        let Some(source) = self.shown.clone() else {
            return;
        };
        if matches!(count, isize::MIN | -1..=1 | isize::MAX) {
            self.go_to_line(&source, self.line().saturating_add_signed(count));
        } else if let Some(start) = self.rows().map(|rows| rows.moved(self.offset, count)) {
            self.go_to_row(&source, start);
        }
        self.has_strayed = true;
    }

    pub fn go_to_row(&mut self, source: &Arc<Source>, start: usize) {
        match source.line_of(start) {
            line if source.line_span(line).start == start => self.go_to_line(source, line),
            _ => self.go_to(source, start..start),
        }
    }

    pub fn scroll_by(&mut self, count: isize) {
        self.top = self.rows().map_or(0, |rows| rows.moved(self.top, count));
    }

    /// Goes to the next goal on the line, or to its next row when there is none.
    pub fn move_sideways(&mut self, rightwards: bool, goals: &[Range<usize>]) {
        let (Some(source), Some(rows)) = (self.shown.clone(), self.rows()) else {
            return;
        };
        let line = source.line_span(self.line());
        let mut goals = goals.iter().filter(|goal| line.contains(&goal.start));
        let next = if rightwards {
            goals.find(|goal| goal.start > self.offset)
        } else {
            goals.rfind(|goal| goal.start < self.offset)
        };
        let row = rows.moved(self.offset, if rightwards { 1 } else { -1 });
        match next {
            Some(goal) => self.go_to(&source, goal.clone()),
            None if line.contains(&row) && (row > self.offset) == rightwards => {
                self.go_to_row(&source, row)
            }
            None => {}
        }
        self.has_strayed = true;
    }

    /// Scrolls as little as shows the cursor. Where room is short, the end of its goal comes before
    /// the start of its line, and that before a margin.
    fn fit(&mut self, area: Rect) {
        if area.is_empty() {
            return;
        }
        self.area = area;
        let Some(rows) = self.rows() else { return };
        let (cursor, height, line) = (
            self.offset,
            usize::from(area.height),
            rows.source.line_span(self.line()),
        );
        let (margin, top) = ((height / 4).min(3), rows.above(self.top, 0));
        let top_for_bottom = |offset: usize| rows.above(offset, height - 1);
        let is_near =
            (rows.above(cursor, height + margin - 1)..=rows.below(cursor, margin)).contains(&top);
        let top = if is_near {
            top.max(top_for_bottom(rows.below(cursor, margin)))
                .min(rows.above(cursor, margin))
        } else {
            rows.above(cursor, height / 3)
        };
        let for_goal = top_for_bottom(self.end.saturating_sub(1).min(line.end).max(cursor))
            .min(rows.above(cursor, 0));
        let top = if for_goal <= line.start {
            top.min(line.start)
        } else {
            top
        };
        self.top = top
            .max(for_goal)
            .min(top_for_bottom(rows.source.text().len()));
    }
}

impl App {
    /// The current goal, if it is one of the query's own.
    pub fn query_place(&self) -> Option<&Place> {
        self.view
            .place
            .as_ref()
            .filter(|place| place.source.origin == Origin::Query && !self.is_editing())
    }

    /// The rows of the Source pane that hold the file.
    pub fn source_area(&self) -> Rect {
        let area = self.layout.inner(Pane::Source);
        let taken = u16::from(self.query_place().is_some()).min(area.height);
        Rect {
            y: area.y + taken,
            height: area.height - taken,
            ..area
        }
    }

    /// The newest text of the file that `source` is a text of.
    pub fn newest(&self, source: &Source) -> Option<&Arc<Source>> {
        self.view
            .files
            .iter()
            .find(|file| file.origin == source.origin)
    }

    pub(super) fn fit_source(&mut self) {
        self.source.fit(self.source_area());
        // The goals of a line need not be asked for again until the cursor has gone far along it.
        let (line, offset) = (self.source.line(), self.source.offset);
        let coarse = |source: Arc<Source>| Cursor {
            offset: offset - (offset - source.line_span(line).start) % PIECE,
            source,
        };
        self.viewport.cursor = self.source.shown.clone().map(coarse);
    }

    /// Brings Source up to date with a new view.
    pub(super) fn update_source(&mut self, has_moved: bool) {
        let place = self
            .view
            .place
            .as_ref()
            .filter(|place| place.source.origin != Origin::Query);
        if let Some(place) = place.filter(|_| has_moved) {
            self.source.go_to(&place.source, place.span.clone());
            self.source.has_strayed = false;
            return;
        }
        let is_current =
            |shown: &Arc<Source>| place.is_some_and(|place| place.source.id == shown.id);
        let replacement = match &self.source.shown {
            Some(shown) if is_current(shown) || self.shows_explanation() => None,
            Some(shown) if shown.path().is_none() && has_moved => self.view.files.first(),
            Some(shown) => self
                .newest(shown)
                .filter(|newest| !Arc::ptr_eq(newest, shown)),
            None => self.view.files.first(),
        };
        if let Some(source) = replacement.cloned() {
            self.source.go_to_line(&source, self.source.line());
        }
        if has_moved && let Some(called) = self.called_by_query() {
            self.source
                .go_to(&called.source, called.span.start..called.span.start);
        }
        self.source.has_strayed &= !has_moved;
    }

    fn shows_explanation(&self) -> bool {
        matches!(self.overlay, Some(super::Overlay::Explanation)) && self.source.visited.is_some()
    }

    /// The definition of the query's current goal, going by its name.
    fn called_by_query(&self) -> Option<Place> {
        let place = self.query_place()?;
        let name = place
            .source
            .text()
            .get(place.span.clone())?
            .split('(')
            .next()?;
        let place = self
            .predicates
            .iter()
            .filter(|predicate| predicate.name == name)
            .find_map(|found| found.place.clone());
        place.filter(|place| {
            self.newest(&place.source)
                .is_some_and(|newest| newest.id == place.source.id)
        })
    }

    /// Shows a place, marked, in the newest text of its file if that is the same text.
    pub(super) fn visit(&mut self, place: &Place) {
        if place.source.origin != Origin::Query {
            let same = self
                .newest(&place.source)
                .filter(|newest| newest.text() == place.source.text());
            self.source
                .go_to(&same.unwrap_or(&place.source).clone(), place.span.clone());
            self.source.visited = Some(place.span.clone());
            self.source.has_strayed = true;
        }
    }

    /// Visits a place, and remembers the way back.
    pub(super) fn jump_to(&mut self, place: Place) {
        self.source.jumps.extend(self.source.cursor());
        self.visit(&place);
        self.set_focus(Pane::Source);
    }

    pub(super) fn jump_back(&mut self) {
        match self.source.jumps.pop() {
            Some(Cursor { source, offset }) => self.source.go_to(&source, offset..offset),
            None => self.say(Severity::Warning, "There is no jump to go back from"),
        }
    }

    /// Whether the file that Source shows has been reloaded since that text.
    pub fn shows_old_text(&self) -> bool {
        self.source.shown.as_ref().is_some_and(|shown| {
            self.newest(shown)
                .is_some_and(|newest| newest.id != shown.id)
        })
    }

    /// Adds to the news of a reload, since an edit that is not on the screen looks lost.
    pub(super) fn explain_old_text(&mut self) {
        if self.shows_old_text()
            && let Some((Severity::Info, news)) = &mut self.message
        {
            *news += &format!(
                ". This clause goes on in the old text: {} runs the new",
                self.keymap.hint(Action::Rerun)
            );
        }
    }

    pub(super) fn show_load_error(&mut self) {
        let diagnostics = self.view.diagnostics.clone();
        if let Some(error) = diagnostics
            .iter()
            .find(|diagnostic| diagnostic.severity == Severity::Error)
        {
            self.visit(&error.place);
            self.say(
                Severity::Error,
                format!(
                    "{}:{}: {}",
                    error.place,
                    error.place.column(),
                    error.message
                ),
            );
        }
    }
}
