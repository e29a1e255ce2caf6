//! The help.

use ratatui::style::Style;

use super::{Canvas, from_column};
use crate::tui::app::help::{COLUMN_WIDTH, last_top, rows, shape};

const KEYS_WIDTH: usize = 15;
impl Canvas<'_> {
    pub(super) fn help(&mut self, top: usize) {
        let (app, theme, rows) = (self.app, &self.app.theme, rows(self.app));
        let (area, length) = shape(app, rows.len());
        let (top, last) = (top.min(last_top(app)), last_top(app));
        self.dialog_at(
            app.layout.body,
            "Help",
            if top < last {
                "more below; the markers come last"
            } else {
                ""
            },
        );
        for (column, rows) in rows.chunks(length).enumerate() {
            let area = from_column(area, column * COLUMN_WIDTH);
            for (index, (keys, help)) in rows.iter().skip(top).enumerate() {
                match help {
                    Some(help) => self
                        .pen(area, index)
                        .write(keys, theme.accent)
                        .plain(" ")
                        .skip_to(KEYS_WIDTH)
                        .plain(help),
                    None => self
                        .pen(area, index)
                        .write(keys, Style::new().bold().underlined()),
                };
            }
        }
    }
}
