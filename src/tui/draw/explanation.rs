//! The answer to "why?": a ranked list below Source, which shows the place of the selected finding.

use std::ops::Range;

use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;

use super::{Canvas, from_row};
use crate::protocol::{Explanation, Origin};
use crate::tui::text::wrap;

/// The cursor and the rank take this many columns.
const INDENT: usize = 5;

struct Row {
    finding: usize,
    is_first: bool,
    is_detail: bool,
    text: String,
    /// The place in a headline, or the subterm that matters in a detail.
    mark: Range<usize>,
}

fn rows(explanation: &Explanation, window_width: u16) -> Vec<Row> {
    let room = usize::from(window_width).saturating_sub(INDENT + 4);
    let mut rows: Vec<Row> = Vec::new();
    for (index, finding) in explanation.findings.iter().enumerate() {
        let place = match &finding.place {
            Some(place) if place.source.origin == Origin::Query => "the query  ".to_owned(),
            Some(place) => format!("{place}  "),
            None => String::new(),
        };
        let headline = (
            false,
            format!("{place}{}", finding.headline),
            0..place.len(),
        );
        let details = finding
            .details
            .iter()
            .map(|line| (true, line.text.clone(), line.mark.clone().unwrap_or(0..0)));
        for (is_detail, text, mut mark) in std::iter::once(headline).chain(details) {
            for piece in wrap(&text, room) {
                let is_first = rows.last().is_none_or(|last| last.finding != index);
                rows.push(Row {
                    finding: index,
                    is_first,
                    is_detail,
                    text: piece.to_owned(),
                    mark: mark.clone(),
                });
                mark = mark.start.saturating_sub(piece.len())..mark.end.saturating_sub(piece.len());
            }
        }
    }
    rows
}

fn title_rows(explanation: &Explanation, window_width: u16) -> Vec<&str> {
    wrap(
        &explanation.title,
        usize::from(window_width).saturating_sub(4),
    )
}

/// How many rows it takes to show the whole explanation.
pub fn height(explanation: &Explanation, window_width: u16) -> u16 {
    (title_rows(explanation, window_width).len() + rows(explanation, window_width).len()).min(1000)
        as u16
}

impl Canvas<'_> {
    pub(super) fn explanation(&mut self) {
        let (app, theme, outer) = (self.app, &self.app.theme, self.app.layout.explanation);
        let Some((explanation, list)) = &app.explanation else {
            return;
        };
        self.border(outer, theme.accent);
        let rows = rows(explanation, outer.width);
        let mut pen = self.pen(
            Rect {
                height: 1,
                ..outer.inner(Margin::new(1, 0))
            },
            0,
        );
        pen.write(" Why ", theme.accent.bold().reversed());
        if explanation.findings.len() > 1 {
            pen.write(
                &format!(" {} of {} ", list.cursor + 1, explanation.findings.len()),
                theme.base,
            );
        }

        let inner = outer.inner(Margin::new(1, 1));
        let title = title_rows(explanation, outer.width);
        for (index, row) in title.iter().enumerate() {
            self.pen(inner, index)
                .plain(" ")
                .write(row, Style::new().bold());
        }
        let area = from_row(inner, title.len());
        let first = rows.partition_point(|row| row.finding < list.cursor);
        let end = rows.partition_point(|row| row.finding <= list.cursor);
        let top = end.saturating_sub(area.height.into()).min(first);
        for (index, row) in rows[top..].iter().take(area.height.into()).enumerate() {
            let mut pen = self.pen(area, index);
            let is_selected = row.finding == list.cursor;
            if is_selected && !row.is_detail {
                pen.fill(theme.selected);
            }
            if row.is_first {
                pen.write(if is_selected { "›" } else { " " }, theme.accent.bold());
                pen.write(&format!("{:>2}.", row.finding + 1), theme.muted);
            }
            let (indent, marked) = if row.is_detail {
                (INDENT + 2, theme.fail.bold().underlined())
            } else {
                (INDENT, theme.accent)
            };
            pen.skip_to(indent).write_with(&row.text, |offset| {
                if row.mark.contains(&offset) {
                    marked
                } else {
                    Style::new()
                }
            });
        }
    }
}
