//! Three ways to scroll: through a list of known length, through the trace by event, and through
//! wrapped output.

use std::ops::Range;

use ratatui::layout::Rect;

use crate::protocol::{EventNumber, TraceLine};
use crate::tui::text::wrap;
use crate::tui::transcript::Visible;

/// A cursor in a list, with the first row and the first column that show.
#[derive(Clone, Copy, Debug, Default)]
pub struct List {
    pub cursor: usize,
    pub top: usize,
    pub shift: usize,
}

impl List {
    pub fn move_by(&mut self, rows: isize, total: usize) {
        self.cursor = self
            .cursor
            .saturating_add_signed(rows)
            .min(total.saturating_sub(1));
    }

    /// Scrolls as little as shows the cursor in `height` rows.
    pub fn fit(&mut self, total: usize, height: usize) {
        self.move_by(0, total);
        self.top = scroll_to(self.cursor, self.top, height).min(total.saturating_sub(height));
    }

    /// The rows that show, and a margin so that the next move finds its rows there.
    pub fn wanted(&self, height: usize) -> Range<usize> {
        let margin = height.min(4);
        self.top.saturating_sub(margin)..self.top + height + margin
    }
}

/// The start nearest to `start` of a stretch of `length` that holds `position`.
pub fn scroll_to(position: usize, start: usize, length: usize) -> usize {
    start.clamp((position + 1).saturating_sub(length.max(1)), position)
}

#[derive(Debug, Default)]
pub struct TraceScroll {
    /// The event under the cursor. `None` follows the current event, on the last row.
    pub cursor: Option<EventNumber>,
    /// The cursor's row in the pane.
    row: usize,
}

impl TraceScroll {
    pub fn jump_to(&mut self, event: EventNumber, height: usize) {
        *self = TraceScroll {
            cursor: Some(event),
            row: height / 2,
        };
    }

    /// The index in `lines` of the line under the cursor.
    pub fn index(&self, lines: &[TraceLine], current: EventNumber) -> usize {
        lines
            .partition_point(|line| line.event <= self.cursor.unwrap_or(current))
            .saturating_sub(1)
    }

    /// The indices of the lines that show.
    pub fn shown(&self, lines: &[TraceLine], current: EventNumber, height: usize) -> Range<usize> {
        let last_row = height.saturating_sub(1);
        let (row, end) = match self.cursor {
            Some(_) => (self.row.min(last_row), lines.len()),
            None => (
                last_row,
                lines.partition_point(|line| line.event <= current),
            ),
        };
        let top = self
            .index(lines, current)
            .saturating_sub(row)
            .min(end.saturating_sub(height));
        top..end.min(top + height)
    }

    pub fn move_by(
        &mut self,
        rows: isize,
        lines: &[TraceLine],
        current: EventNumber,
        height: usize,
    ) {
        let top = self.shown(lines, current, height).start;
        let index = self
            .index(lines, current)
            .saturating_add_signed(rows)
            .min(lines.len().saturating_sub(1));
        self.cursor = lines.get(index).map(|line| line.event);
        self.row = index - scroll_to(index, top, height);
    }
}

/// A row of Output: the number of a line, and which of its wrapped rows.
type Row = (usize, usize);

#[derive(Debug, Default)]
pub struct OutputScroll {
    /// The last row that shows. `None` follows the end.
    pub bottom: Option<Row>,
}

impl OutputScroll {
    /// The rows that show, top first, each with the number of its line.
    pub fn rows<'a>(&self, lines: &Visible<'a>, area: Rect) -> Vec<(usize, &'a str)> {
        let height = area.height.into();
        let mut rows: Vec<_> = upwards(self.bottom, lines, area).take(height).collect();
        if rows.len() < height {
            rows = downwards((lines.numbers.start, 0), lines, area)
                .take(height)
                .collect();
        } else {
            rows.reverse();
        }
        rows.into_iter()
            .map(|((number, _), text)| (number, text))
            .collect()
    }

    pub fn move_by(&mut self, rows: isize, lines: &Visible, area: Rect) {
        let end = upwards(None, lines, area).next().map(|(row, _)| row);
        let highest = downwards((lines.numbers.start, 0), lines, area)
            .take(area.height.into())
            .last()
            .map(|(row, _)| row);
        let from = self.bottom.or(end).max(highest);
        let target = match rows {
            isize::MIN => highest,
            isize::MAX => end,
            _ if rows < 0 => upwards(from, lines, area)
                .nth(rows.unsigned_abs())
                .map(|(row, _)| row)
                .max(highest),
            _ => from
                .and_then(|from| downwards(from, lines, area).nth(rows.unsigned_abs()))
                .map(|(row, _)| row),
        };
        self.bottom = target.filter(|_| target != end);
    }
}

fn rows_of<'a>(
    number: usize,
    lines: &Visible<'a>,
    area: Rect,
) -> impl DoubleEndedIterator<Item = (Row, &'a str)> + use<'a> {
    let rows = wrap(
        lines.line(number).1,
        usize::from(area.width).saturating_sub(1),
    );
    rows.into_iter()
        .enumerate()
        .map(move |(index, text)| ((number, index), text))
}

fn upwards<'a>(
    from: Option<Row>,
    lines: &Visible<'a>,
    area: Rect,
) -> impl Iterator<Item = (Row, &'a str)> {
    let end = from
        .map_or(usize::MAX, |(number, _)| number + 1)
        .min(lines.numbers.end);
    let rows = (lines.numbers.start..end)
        .rev()
        .flat_map(move |number| rows_of(number, lines, area).rev());
    rows.skip_while(move |(row, _)| from.is_some_and(|from| *row > from))
}

fn downwards<'a>(
    from: Row,
    lines: &Visible<'a>,
    area: Rect,
) -> impl Iterator<Item = (Row, &'a str)> {
    let numbers = from.0.max(lines.numbers.start)..lines.numbers.end;
    numbers
        .flat_map(move |number| rows_of(number, lines, area))
        .skip_while(move |(row, _)| *row < from)
}
