//! The rows of the help: every key and every marker, in as many columns as fit.

use super::App;
use crate::tui::keys::action::{ACTIONS, LEGEND, TYPING_KEYS};
use ratatui::layout::{Margin, Rect};

pub const COLUMN_WIDTH: usize = 65;

/// A heading has no text, and a gap has neither.
pub type Row = (String, Option<&'static str>);

pub fn rows(app: &App) -> Vec<Row> {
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
pub fn shape(app: &App, rows: usize) -> (Rect, usize) {
    let inner = app.layout.body.inner(Margin::new(2, 1));
    let columns = (usize::from(inner.width) / COLUMN_WIDTH).max(1);
    (inner, rows.div_ceil(columns))
}

/// How far the help can scroll.
pub fn last_top(app: &App) -> usize {
    let (area, length) = shape(app, rows(app).len());
    length.saturating_sub(area.height.into())
}
