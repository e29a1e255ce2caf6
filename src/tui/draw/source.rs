//! The Source pane: the text with its colours, the highlight on the current goal, the gutter, and
//! the editor.

use std::ops::Range;

use ratatui::layout::Position;
use ratatui::style::Style;

use super::Canvas;
use super::decorations::{Decorations, Marks, pointer};
use crate::protocol::{Place, Source};
use crate::tui::app::{App, gutter_width};
use crate::tui::editor::Editor;
use crate::tui::field::byte_offset;
use crate::tui::layout::Pane;
use crate::tui::rows::Row;
use crate::tui::text::{self, Pen};

/// A row that goes on with a line has no number. The last column tells whether the start of the
/// line is scrolled out of sight.
fn gutter(
    pen: &mut Pen,
    marks: &Marks,
    line: Option<usize>,
    line_count: usize,
    is_cut: bool,
    style: Style,
) {
    for mark in marks.gutter {
        let (sign, style) = mark.unwrap_or((" ", Style::new()));
        pen.write(sign, style);
    }
    let number = line.map_or_else(String::new, |line| line.to_string());
    pen.write(
        &format!("{number:>0$}", gutter_width(line_count) - 4),
        style,
    )
    .write(if is_cut { "…" } else { " " }, style);
}

/// The matches of the search that touch a row, as spans of the whole text.
fn found_in(text: &str, row: &Row, search: &str) -> impl Iterator<Item = Range<usize>> {
    let from = text.floor_char_boundary(row.span.start.saturating_sub(search.len()));
    let around = &text[from..text.ceil_char_boundary(row.span.end + search.len())];
    text::matches(around, search)
        .into_iter()
        .map(move |span| from + span.start..from + span.end)
}

/// The style of `offset`: that of its token, under every span that holds it.
fn layered(token: Style, spans: &[(Range<usize>, Style)], offset: usize) -> Style {
    spans
        .iter()
        .filter(|(span, _)| span.contains(&offset))
        .fold(token, |style, (_, over)| style.patch(*over))
}

impl Canvas<'_> {
    pub(super) fn source_remark(&self) -> String {
        let app = self.app;
        if let Some(editor) = app.editor.as_ref().filter(|_| app.is_editing()) {
            let state = if editor.is_changed {
                "editing, unsaved"
            } else {
                "editing"
            };
            return format!(
                "{} ({state})",
                editor.path.file_name().unwrap_or_default().display()
            );
        }
        let Some(source) = &app.source.shown else {
            return String::new();
        };
        let differs = source
            .path()
            .is_some_and(|path| app.view.differing.contains(path));
        let state = if app.shows_old_text() {
            " (old)"
        } else if differs {
            " (differs on disk)"
        } else {
            ""
        };
        format!("{}{state}", source.name)
    }

    pub(super) fn source(&mut self) {
        let (app, area) = (self.app, self.app.source_area());
        if let Some(editor) = app.editor.as_ref().filter(|_| app.is_editing()) {
            return self.editor(editor);
        }
        if let Some(place) = app.query_place() {
            self.query_row(place);
        }
        let Some(source) = &app.source.shown else {
            return self.placeholder(
                area,
                if app.worker.has_loaded {
                    "No file is loaded."
                } else {
                    ""
                },
            );
        };
        let rows = app.source.visible_rows();
        let decorations = Decorations::of(app, source, &rows);
        for (index, (row, marks)) in rows.iter().zip(&decorations.marks).enumerate() {
            let mut pen = self.pen(area, index);
            if row.line == app.source.line() && app.focus == Pane::Source && app.source.has_strayed
            {
                pen.fill(app.theme.selected);
            }
            let number = (row.starts_line || index == 0).then_some(row.line);
            let is_cut = index == 0 && !row.starts_line;
            gutter(
                &mut pen,
                marks,
                number,
                source.line_count(),
                is_cut,
                app.theme.muted,
            );
            let mut pen = pen.rest(0);
            let mut pen = pen.skip_to(row.indent).rest(0);
            write_row(&mut pen, app, source, row, &decorations.spans);
            write_remarks(&mut pen.rest(0), marks);
        }
    }

    fn query_row(&mut self, place: &Place) {
        let (app, area) = (self.app, self.app.layout.inner(Pane::Source));
        let (sign, style) = pointer(app);
        let (query, spans) = (
            place.source.text().trim_end().replace('\n', " "),
            [(place.span.clone(), style.reversed())],
        );
        let tokens = app
            .highlights
            .borrow_mut()
            .line(&format!(" {query}"), 0, &app.theme.tokens);
        let mut pen = self.pen(area, 0);
        pen.plain(" ")
            .write(sign, style)
            .write(" ?- ", app.theme.muted);
        let column = |offset: usize| query.get(..offset).map_or(0, text::width);
        let shift = column(place.span.end)
            .saturating_sub(pen.room().saturating_sub(1))
            .min(column(place.span.start));
        pen.rest(shift).write_with(&query, |offset| {
            layered(tokens.style_at(offset + 1), &spans, offset)
        });
    }

    fn editor(&mut self, editor: &Editor) {
        let (app, area, lines) = (self.app, self.app.source_area(), editor.area.lines());
        let selection = editor.area.selection_range();
        for (row, index) in (editor.top..lines.len())
            .take(area.height.into())
            .enumerate()
        {
            let words = &lines[index];
            let tokens = app.highlights.borrow_mut().line(
                words,
                editor.comment_depths[index],
                &app.theme.tokens,
            );
            let offset_of = |(line, column): (usize, usize)| match line.cmp(&index) {
                std::cmp::Ordering::Less => 0,
                std::cmp::Ordering::Equal => byte_offset(words, column),
                std::cmp::Ordering::Greater => words.len(),
            };
            let selected = selection
                .map(|(from, to)| (offset_of(from)..offset_of(to), Style::new().reversed()));
            let mut pen = self.pen(area, row);
            gutter(
                &mut pen,
                &Marks::default(),
                Some(index + 1),
                lines.len(),
                editor.shift > 0 && !words.is_empty(),
                app.theme.muted,
            );
            pen.rest(editor.shift).write_with(words, |offset| {
                layered(tokens.style_at(offset), selected.as_slice(), offset)
            });
        }
        let (row, before) = editor.cursor();
        let column = gutter_width(lines.len()) + text::width(before).saturating_sub(editor.shift);
        self.cursor = Some(Position::new(
            area.x + column as u16,
            area.y + row.saturating_sub(editor.top) as u16,
        ));
    }
}

/// A row's text in the colours of its tokens, under the search's matches and then the other spans.
fn write_row(
    pen: &mut Pen,
    app: &App,
    source: &Source,
    row: &Row,
    spans: &[(Range<usize>, Style)],
) {
    let (words, start) = (&source.text()[row.span.clone()], row.span.start);
    let before = start - source.line_span(row.line).start;
    let depth = app.source.comment_depth(row.line);
    let tokens = app
        .highlights
        .borrow_mut()
        .line(source.line(row.line), depth, &app.theme.tokens);
    let found = found_in(source.text(), row, &app.search);
    let found: Vec<_> = found
        .map(|span| (span, app.theme.redo.bold().underlined()))
        .collect();
    let touching = spans
        .iter()
        .filter(|(span, _)| span.start < row.span.end && start < span.end);
    let touching: Vec<_> = touching.cloned().collect();
    // A goal that goes on over several rows is not highlighted in the blanks at their ends.
    let unblank = words.len() - words.trim_start().len()..words.trim_end().len();
    pen.write_with(words, |offset| {
        let spans = if unblank.contains(&offset) {
            &touching[..]
        } else {
            &[]
        };
        let token = layered(tokens.style_at(before + offset), &found, start + offset);
        layered(token, spans, start + offset)
    });
}

fn write_remarks(pen: &mut Pen, marks: &Marks) {
    for (remark, style) in &marks.remarks {
        // A short remark goes whole or not at all, and a long one when enough of it can be read.
        if pen.room() >= text::width(remark).min(12) + 2 {
            pen.plain("  ").write(remark, style.italic());
        }
    }
}
