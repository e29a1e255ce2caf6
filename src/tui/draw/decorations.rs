//! What Source shows beside and over its text: the signs in the gutter, the remarks, and the spans
//! that stand out.

use crate::protocol::{
    Alternative, BreakpointRow, Fate, Place, Selection, Severity, Source, State, Target,
};
use crate::tui::app::App;
use crate::tui::rows::Row;
use ratatui::style::Style;
use std::ops::Range;

/// What is to be said about one row that shows.
#[derive(Clone, Default)]
pub struct Marks {
    /// A breakpoint or a diagnostic; the current line; an alternative.
    pub gutter: [Option<(&'static str, Style)>; 3],
    /// Shown after the text.
    pub remarks: Vec<(String, Style)>,
}

/// The marks of the rows that show, and the spans that stand out. A later span is drawn over an
/// earlier one.
pub struct Decorations<'a> {
    pub marks: Vec<Marks>,
    pub spans: Vec<(Range<usize>, Style)>,
    app: &'a App,
    source: &'a Source,
    rows: &'a [Row],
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
pub fn pointer(app: &App) -> (&'static str, Style) {
    match (app.viewport.selection, &app.view.state) {
        (Selection::Current, State::Paused(stop)) => ("▶", app.theme.port(stop.port)),
        (Selection::Choicepoint(_), _) => ("▷", app.theme.redo),
        _ => ("▷", app.theme.accent),
    }
}

impl<'a> Decorations<'a> {
    /// A sign goes on the row where its goal starts, and a remark at the end of that line.
    pub fn of(app: &'a App, source: &'a Source, rows: &'a [Row]) -> Decorations<'a> {
        let (marks, spans) = (vec![Marks::default(); rows.len()], Vec::new());
        let mut decorations = Decorations {
            marks,
            spans,
            app,
            source,
            rows,
        };
        decorations.add_diagnostics();
        decorations.add_breakpoints();
        decorations.add_alternatives();
        decorations.add_cursor();
        decorations.add_place();
        decorations
    }

    fn row_at(&self, offset: usize) -> Option<usize> {
        let offset = offset.min(self.source.line_span(self.source.line_of(offset)).end);
        self.rows.iter().position(|row| row.holds(offset))
    }

    fn row_of(&self, place: &Place) -> Option<usize> {
        (place.source.id == self.source.id).then(|| self.row_at(place.span.start))?
    }

    fn add_remark(&mut self, row: usize, remark: String, style: Style) {
        let end_of_line = (row..self.rows.len()).find(|row| self.rows[*row].ends_line);
        self.marks[end_of_line.unwrap_or(row)]
            .remarks
            .push((remark, style));
    }

    fn add_diagnostics(&mut self) {
        for diagnostic in self.app.view.diagnostics.iter() {
            let Some(row) = self.row_of(&diagnostic.place) else {
                continue;
            };
            let style = self.app.theme.severity(diagnostic.severity);
            let sign = if diagnostic.severity == Severity::Error {
                "✗"
            } else {
                "!"
            };
            self.marks[row].gutter[0] = Some((sign, style.bold()));
            self.add_remark(row, diagnostic.message.clone(), style);
            self.spans
                .push((diagnostic.place.span.clone(), style.underlined()));
        }
    }

    fn add_breakpoints(&mut self) {
        for set in &self.app.view.breakpoints {
            let (row, remark) = match (&set.place, &set.breakpoint.target) {
                (Some(place), Target::Goal { .. }) => {
                    (self.row_of(place), set.pc.map(|pc| format!("pc {pc}")))
                }
                (Some(place), _) => (self.row_of(place), Some("spy".to_owned())),
                (None, Target::Goal { file, line, .. }) if self.source.path() == Some(file) => (
                    self.row_at(self.source.line_span(*line).start),
                    Some("unplaced".to_owned()),
                ),
                (None, _) => continue,
            };
            let Some(row) = row else { continue };
            self.marks[row].gutter[0] = Some((breakpoint_sign(set), self.app.theme.fail));
            if let Some(remark) = remark {
                self.add_remark(row, remark, self.app.theme.muted);
            }
            self.spans.extend(
                set.place
                    .as_ref()
                    .map(|place| (place.span.clone(), Style::new().bold())),
            );
        }
    }

    fn add_alternatives(&mut self) {
        let theme = &self.app.theme;
        for Alternative { place, fate } in &self.app.view.alternatives {
            let Some(row) = self.row_of(place) else {
                continue;
            };
            let mark = &mut self.marks[row].gutter[2];
            match fate {
                Fate::Open => *mark = mark.or(Some(("?", theme.redo))),
                Fate::WillPrune => *mark = Some(("?", theme.cut.reversed())),
                Fate::Pruned(_) => {
                    *mark = Some(("✂", theme.cut));
                    self.spans
                        .push((place.span.clone(), Style::new().crossed_out()));
                }
            }
        }
    }

    fn add_cursor(&mut self) {
        let App {
            source: pane,
            view,
            theme,
            ..
        } = self.app;
        if let Some(row) = self
            .row_at(pane.offset)
            .filter(|_| pane.has_strayed || view.place.is_none())
        {
            self.marks[row].gutter[1] = Some(("›", theme.accent.bold()));
            let goals = &view.goals_on_line;
            let pointed = goals
                .iter()
                .rfind(|goal| goal.contains(&pane.offset))
                .filter(|_| goals.len() > 1);
            self.spans
                .extend(pointed.map(|goal| (goal.clone(), Style::new().underlined())));
        }
        self.spans.extend(
            pane.visited
                .clone()
                .map(|span| (span, theme.accent.reversed())),
        );
    }

    /// The current goal, or the selected frame or alternative.
    fn add_place(&mut self) {
        let Some(place) = &self.app.view.place else {
            return;
        };
        if place.source.id == self.source.id && !self.app.is_running() {
            let (sign, style) = pointer(self.app);
            if let Some(row) = self.row_of(place) {
                self.marks[row].gutter[1] = Some((sign, style));
            }
            self.spans.push((place.span.clone(), style.reversed()));
        }
    }
}
