//! The help: every key and every marker, in as many columns as fit.

use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;

use super::{Canvas, from_column};
use crate::tui::app::App;
use crate::tui::keys::action::{ACTIONS, LEGEND, TYPING_KEYS};

const KEYS_WIDTH: usize = 15;
const COLUMN_WIDTH: usize = 65;

/// A heading has no text, and a gap has neither.
type Row = (String, Option<&'static str>);

fn rows(app: &App) -> Vec<Row> {
    let mut sections: Vec<(&str, Vec<Row>)> = Vec::new();
    for group in ACTIONS.chunk_by(|first, second| first.group == second.group) {
        let keys = |action| {
            app.keymap
                .keys(action)
                .map(|key| key.to_string())
                .collect::<Vec<_>>()
                .join(" ")
        };
        let offered = group
            .iter()
            .filter(|info| app.missing_for(info.action).is_none());
        let rows: Vec<Row> = offered
            .map(|info| (keys(info.action), Some(info.help)))
            .collect();
        sections.extend((!rows.is_empty()).then_some((group[0].group, rows)));
    }
    for (heading, table) in [("While typing", TYPING_KEYS), ("Markers", LEGEND)] {
        sections.push((
            heading,
            table
                .iter()
                .map(|(signs, meaning)| (signs.to_string(), Some(*meaning)))
                .collect(),
        ));
    }
    let section = |(heading, rows): (&str, Vec<Row>)| {
        [
            vec![(String::new(), None), (heading.to_owned(), None)],
            rows,
        ]
        .concat()
    };
    sections.into_iter().flat_map(section).skip(1).collect()
}

/// The area for the text, and how many rows each of its columns has.
fn shape(app: &App, rows: usize) -> (Rect, usize) {
    let inner = app.layout.body.inner(Margin::new(2, 1));
    let columns = (usize::from(inner.width) / COLUMN_WIDTH).max(1);
    (inner, rows.div_ceil(columns))
}

/// How far the help can scroll.
pub fn last_top(app: &App) -> usize {
    let (area, length) = shape(app, rows(app).len());
    length.saturating_sub(area.height.into())
}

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
