//! What shows when a file has changed on disk under an edit: both changes, each against the text
//! that was opened.

use std::time::Duration;

use similar::{ChangeTag, TextDiff};

use crate::syntax::decode;
use crate::tui::text;

/// After this long, the comparison settles for a rougher answer.
const COMPARING_TIME: Duration = Duration::from_millis(200);
const CONTEXT_LINES: usize = 2;
/// The columns for a line's sign and number.
pub const MARGIN: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RowKind {
    Heading,
    Remark,
    Kept,
    Removed,
    Added,
}

pub struct Row {
    pub kind: RowKind,
    /// Its line in the text that has it, unless it goes on from the row above.
    pub line: Option<usize>,
    pub text: String,
}

pub struct Conflict {
    /// What the user is asked to overwrite, or `None` if the file is gone.
    pub on_disk: Option<Vec<u8>>,
    lines: Vec<Row>,
    /// The lines, wrapped to `width`.
    pub rows: Vec<Row>,
    width: Option<usize>,
    pub top: usize,
}

impl Conflict {
    pub fn new(opened: &str, on_disk: Option<Vec<u8>>, edited: &str) -> Conflict {
        let mut lines = vec![note(
            RowKind::Heading,
            "The change on disk, which saving would undo",
        )];
        match on_disk.as_deref().map(|bytes| decode(bytes).text) {
            None => lines.push(note(
                RowKind::Remark,
                "The file has been deleted or renamed.",
            )),
            Some(text) if text == opened => {
                lines.push(note(
                    RowKind::Remark,
                    "The text is the same, with other line ends or in another encoding.",
                ));
            }
            Some(text) => lines.extend(difference(opened, &text)),
        }
        lines.extend([
            note(RowKind::Remark, ""),
            note(RowKind::Heading, "Your edit"),
        ]);
        lines.extend(difference(opened, edited));
        Conflict {
            on_disk,
            lines,
            rows: Vec::new(),
            width: None,
            top: 0,
        }
    }

    /// Wraps the lines, and keeps the last screenful in sight.
    pub fn fit(&mut self, width: usize, height: usize) {
        if self.width.replace(width) != Some(width) {
            self.rows.clear();
            for whole in &self.lines {
                let parts = text::wrap(&whole.text, width.saturating_sub(MARGIN))
                    .into_iter()
                    .enumerate();
                self.rows.extend(parts.map(|(index, part)| Row {
                    kind: whole.kind,
                    line: whole.line.filter(|_| index == 0),
                    text: part.to_owned(),
                }));
            }
        }
        self.top = self.top.min(self.rows.len().saturating_sub(height));
    }
}

fn note(kind: RowKind, text: &str) -> Row {
    Row {
        kind,
        line: None,
        text: text.to_owned(),
    }
}

fn difference(old: &str, new: &str) -> Vec<Row> {
    let compared = TextDiff::configure()
        .timeout(COMPARING_TIME)
        .diff_lines(old, new);
    let mut rows = Vec::new();
    for group in compared.grouped_ops(CONTEXT_LINES) {
        rows.extend((!rows.is_empty()).then(|| note(RowKind::Remark, "…")));
        for change in group
            .iter()
            .flat_map(|operation| compared.iter_changes(operation))
        {
            let kind = match change.tag() {
                ChangeTag::Equal => RowKind::Kept,
                ChangeTag::Delete => RowKind::Removed,
                ChangeTag::Insert => RowKind::Added,
            };
            let line = change
                .new_index()
                .or(change.old_index())
                .map(|index| index + 1);
            rows.push(Row {
                kind,
                line,
                text: change.value().trim_end_matches('\n').to_owned(),
            });
            if change.missing_newline() && kind != RowKind::Kept {
                rows.push(note(RowKind::Remark, "(no line end)"));
            }
        }
    }
    rows
}
