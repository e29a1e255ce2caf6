//! The Source pane: the text with its colours, the highlight on the current goal, the gutter, and
//! the editor.

use std::ops::Range;

use ratatui::layout::Position;
use ratatui::style::Style;

use super::Canvas;
use crate::protocol::{BreakpointRow, Fate, Place, Selection, Severity, Source, State, Target};
use crate::tui::app::{App, gutter_width};
use crate::tui::editor::Editor;
use crate::tui::field::byte_offset;
use crate::tui::layout::Pane;
use crate::tui::rows::Row;
use crate::tui::text::{self, Pen};

/// What is to be said about one row that shows.
#[derive(Clone, Default)]
struct Marks {
    /// A breakpoint or a diagnostic; the current line; an alternative.
    gutter: [Option<(&'static str, Style)>; 3],
    /// Shown after the text.
    remarks: Vec<(String, Style)>,
}

/// The marks of the rows that show, and the spans that stand out. A later span is drawn over an
/// earlier one.
struct Decorations {
    marks: Vec<Marks>,
    spans: Vec<(Range<usize>, Style)>,
}

/// The sign for a breakpoint, in the gutter and in the list.
pub fn breakpoint_sign(row: &BreakpointRow) -> &'static str {
    let breakpoint = &row.breakpoint;
    match breakpoint.target {
        _ if !breakpoint.enabled => "○",
        Target::Goal { .. } if row.place.is_none() => "○",
        Target::Spec { .. } => "◆",
        _ if [&breakpoint.condition, &breakpoint.hits, &breakpoint.log]
            .iter()
            .any(|text| !text.is_empty()) =>
        {
            "◆"
        }
        Target::Watch { .. } => "◉",
        _ => "●",
    }
}

/// The sign and the colour for the view's place.
fn pointer(app: &App) -> (&'static str, Style) {
    match (app.viewport.selection, &app.view.state) {
        (Selection::Current, State::Paused(stop)) => ("▶", app.theme.port(stop.port)),
        (Selection::Choicepoint(_), _) => ("▷", app.theme.redo),
        _ => ("▷", app.theme.accent),
    }
}

/// A sign goes on the row where its goal starts, and a remark at the end of that line.
fn decorations(app: &App, source: &Source, rows: &[Row]) -> Decorations {
    let (theme, view) = (&app.theme, &app.view);
    let mut marks = vec![Marks::default(); rows.len()];
    let mut spans = Vec::new();
    let row_at = |offset: usize| {
        let offset = offset.min(source.line_span(source.line_of(offset)).end);
        rows.iter().position(|row| row.holds(offset))
    };
    let row_of = |place: &Place| {
        (place.source.id == source.id)
            .then(|| row_at(place.span.start))
            .flatten()
    };
    let end_of_line = |row: usize| {
        (row..rows.len())
            .find(|row| rows[*row].ends_line)
            .unwrap_or(row)
    };

    for diagnostic in view.diagnostics.iter() {
        if let Some(row) = row_of(&diagnostic.place) {
            let style = theme.severity(diagnostic.severity);
            marks[row].gutter[0] = Some((
                if diagnostic.severity == Severity::Error {
                    "✗"
                } else {
                    "!"
                },
                style.bold(),
            ));
            marks[end_of_line(row)]
                .remarks
                .push((diagnostic.message.clone(), style));
            spans.push((diagnostic.place.span.clone(), style.underlined()));
        }
    }
    for set in &view.breakpoints {
        let (row, remark) = match (&set.place, &set.breakpoint.target) {
            (Some(place), Target::Goal { .. }) => {
                (row_of(place), set.pc.map(|pc| format!("pc {pc}")))
            }
            (Some(place), _) => (row_of(place), Some("spy".to_owned())),
            (None, Target::Goal { file, line, .. }) if source.path() == Some(file) => (
                row_at(source.line_span(*line).start),
                Some("unplaced".to_owned()),
            ),
            (None, _) => continue,
        };
        if let Some(row) = row {
            marks[row].gutter[0] = Some((breakpoint_sign(set), theme.fail));
            marks[end_of_line(row)]
                .remarks
                .extend(remark.map(|remark| (remark, theme.muted)));
            spans.extend(
                set.place
                    .as_ref()
                    .map(|place| (place.span.clone(), Style::new().bold())),
            );
        }
    }
    for alternative in &view.alternatives {
        if let Some(row) = row_of(&alternative.place) {
            let mark = &mut marks[row].gutter[2];
            match alternative.fate {
                Fate::Open => *mark = mark.or(Some(("?", theme.redo))),
                Fate::WillPrune => *mark = Some(("?", theme.cut.reversed())),
                Fate::Pruned(_) => {
                    *mark = Some(("✂", theme.cut));
                    spans.push((alternative.place.span.clone(), Style::new().crossed_out()));
                }
            }
        }
    }
    if let Some(row) =
        row_at(app.source.offset).filter(|_| app.source.has_strayed || view.place.is_none())
    {
        marks[row].gutter[1] = Some(("›", theme.accent.bold()));
        let (goals, offset) = (&view.goals_on_line, app.source.offset);
        let pointed = goals
            .iter()
            .rfind(|goal| goal.contains(&offset))
            .filter(|_| goals.len() > 1);
        spans.extend(pointed.map(|goal| (goal.clone(), Style::new().underlined())));
    }
    spans.extend(
        app.source
            .visited
            .clone()
            .map(|span| (span, theme.accent.reversed())),
    );
    if let Some(place) = view
        .place
        .as_ref()
        .filter(|place| place.source.id == source.id && !app.is_running())
    {
        let (sign, style) = pointer(app);
        if let Some(row) = row_of(place) {
            marks[row].gutter[1] = Some((sign, style));
        }
        spans.push((place.span.clone(), style.reversed()));
    }
    Decorations { marks, spans }
}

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
        let (app, theme, area) = (self.app, &self.app.theme, self.app.source_area());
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
        let decorations = decorations(app, source, &rows);
        for (index, (row, marks)) in rows.iter().zip(&decorations.marks).enumerate() {
            let (words, start) = (&source.text()[row.span.clone()], row.span.start);
            let (line, before) = (
                source.line(row.line),
                start - source.line_span(row.line).start,
            );
            let tokens = app.highlights.borrow_mut().line(
                line,
                app.source.comment_depth(row.line),
                &theme.tokens,
            );
            let found = found_in(source.text(), row, &app.search)
                .map(|span| (span, theme.redo.bold().underlined()));
            let touching = decorations
                .spans
                .iter()
                .filter(|(span, _)| span.start < row.span.end && start < span.end);
            let (found, spans): (Vec<_>, Vec<_>) = (found.collect(), touching.cloned().collect());
            // A goal that goes on over several rows is not highlighted in the blanks at their ends.
            let ink = words.len() - words.trim_start().len()..words.trim_end().len();
            let mut pen = self.pen(area, index);
            if row.line == app.source.line() && app.focus == Pane::Source && app.source.has_strayed
            {
                pen.fill(theme.selected);
            }
            let number = (row.starts_line || index == 0).then_some(row.line);
            gutter(
                &mut pen,
                marks,
                number,
                source.line_count(),
                index == 0 && !row.starts_line,
                theme.muted,
            );
            let mut pen = pen.rest(0);
            let mut pen = pen.skip_to(row.indent).rest(0);
            pen.write_with(words, |offset| {
                let spans = if ink.contains(&offset) {
                    spans.as_slice()
                } else {
                    &[]
                };
                layered(
                    layered(tokens.style_at(before + offset), &found, start + offset),
                    spans,
                    start + offset,
                )
            });
            let mut pen = pen.rest(0);
            for (remark, style) in &marks.remarks {
                // A short remark goes whole or not at all, and a long one when enough of it can be
                // read.
                if pen.room() >= text::width(remark).min(12) + 2 {
                    pen.plain("  ").write(remark, style.italic());
                }
            }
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
