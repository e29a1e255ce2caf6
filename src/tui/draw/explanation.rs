//! The answer to "why?": a ranked list below Source, which shows the place of the selected finding.

use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;

use super::{Canvas, from_row};
use crate::tui::app::explanation::{INDENT, rows, title_rows};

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
