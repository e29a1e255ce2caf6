//! The panes that are lists of rows: Bindings, Stack, Choicepoints, Trace, Output, Tree, Tests and
//! Tables.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::Canvas;
use super::rows::RowPainter;
use crate::protocol::{Port, State, TestOutcome};
use crate::tui::app::App;
use crate::tui::keys::action::Action;
use crate::tui::layout::Pane;
use crate::tui::text::{self};
use crate::tui::transcript::Kind;

/// What a pane's border says after its title.
pub fn remark(app: &App, pane: Pane) -> String {
    let view = &app.view;
    match pane {
        Pane::Bindings => view.bindings_of.clone(),
        Pane::Stack if view.depth > view.stack.total as u64 => {
            format!(
                "{} dropped",
                text::count((view.depth - view.stack.total as u64) as usize, "frame")
            )
        }
        Pane::Stack if view.stack.total > app.layout.height(pane) => {
            text::count(view.stack.total, "frame")
        }
        Pane::Choicepoints if view.query.is_some() && view.state != State::Running => {
            let pruned = if view.pruned > 0 {
                format!(", {} pruned", view.pruned)
            } else {
                String::new()
            };
            format!("{} open{pruned}", view.open)
        }
        Pane::Trace if !app.viewport.trace.filter.is_empty() => {
            format!("only `{}`", app.viewport.trace.filter)
        }
        Pane::Output if app.output.bottom.is_some() => "more below".into(),
        Pane::Tree if app.viewport.proof_only => "proof only".into(),
        Pane::Tests if app.worker.runs_tests => "running".into(),
        Pane::Tests => app.tests.as_ref().map_or_else(String::new, |tests| {
            let count = |wanted: &[TestOutcome]| {
                tests
                    .iter()
                    .filter(|test| wanted.contains(&test.outcome))
                    .count()
            };
            let passed = count(&[TestOutcome::Passed, TestOutcome::Nondeterministic]);
            format!("{passed} passed, {} failed", count(&[TestOutcome::Failed]))
        }),
        _ => String::new(),
    }
}

fn when_empty(app: &App, pane: Pane) -> &'static str {
    let is_at_cut = matches!(&app.view.state, State::Paused(stop) if matches!(stop.port, Port::Cut | Port::Pruned));
    let is_running = app.view.state == State::Running;
    match pane {
        Pane::Bindings | Pane::Tree | Pane::Tables if is_running && app.needs_input() => {
            "The program has run on, and waits for input."
        }
        Pane::Bindings | Pane::Tree | Pane::Tables if is_running => "The program is running.",
        Pane::Choicepoints if is_at_cut => "This cut prunes nothing.",
        Pane::Tree => "The search shows here once a query runs.",
        Pane::Tests if !app.view.has_tests => "The program has no plunit tests.",
        Pane::Tests if !app.worker.runs_tests => "The tests were interrupted.",
        Pane::Tables => "No tabled predicate has been called.",
        _ => "",
    }
}

impl Canvas<'_> {
    pub(super) fn list(&mut self, pane: Pane, area: Rect) {
        let (app, view, list) = (self.app, &self.app.view, self.app.list(pane));
        let total = app.row_count(pane);
        if total == 0 {
            return self.placeholder(area, when_empty(app, pane));
        }
        let shown = list.top..total.min(list.top + usize::from(area.height));
        let edge = Rect {
            x: area.right(),
            width: 1,
            ..area
        };
        for (is_more, row, sign) in [
            (shown.start > 0, 0, "↑"),
            (shown.end < total, shown.len().max(1) - 1, "↓"),
        ] {
            self.pen(edge, row)
                .write(if is_more { sign } else { "" }, app.theme.accent);
        }
        // A deep tree is shown from its shallowest row in sight, so that indentation does not push
        // it out.
        let least_depth = shown
            .clone()
            .filter_map(|index| view.tree.get(index))
            .map(|node| node.depth)
            .min()
            .unwrap_or(0);
        for (row, index) in shown.enumerate() {
            let mut pen = self.pen(area, row);
            let has_cursor = index == list.cursor && app.focus == pane;
            if has_cursor {
                pen.fill(app.theme.selected);
            }
            let mut painter = RowPainter {
                app,
                pen,
                shift: list.shift,
                has_cursor,
            };
            match pane {
                Pane::Bindings => view.bindings.get(index).map(|row| painter.binding(row)),
                Pane::Stack => view.stack.get(index).map(|row| painter.frame(row, index)),
                Pane::Choicepoints => view
                    .choicepoints
                    .get(index)
                    .map(|row| painter.choicepoint(row)),
                Pane::Tree => view
                    .tree
                    .get(index)
                    .map(|row| painter.node(row, index, least_depth)),
                Pane::Tables => view.tables.get(index).map(|row| painter.table(row)),
                _ => app
                    .tests
                    .iter()
                    .flatten()
                    .nth(index)
                    .map(|row| painter.test(row)),
            };
        }
    }

    pub(super) fn trace(&mut self, area: Rect) {
        let (app, theme, lines) = (self.app, &self.app.theme, &self.app.view.trace);
        if lines.is_empty() && app.view.state == State::Idle && app.overlay.is_none() {
            return self.placeholder(
                area,
                &format!(
                    "Press {} and type a query.",
                    app.keymap.hint(Action::Prompt)
                ),
            );
        }
        let current = app.view.timeline.current;
        let cursor = app.trace.index(lines, current);
        for (row, index) in app
            .trace
            .shown(lines, current, area.height.into())
            .enumerate()
        {
            let line = &lines[index];
            let found = text::matches(&line.text, &app.search);
            let port = line
                .text
                .find(line.port.label())
                .map_or(0..0, |start| start..start + line.port.label().len() + 1);
            let goal = if line.event == current {
                Style::new().bold()
            } else {
                Style::new()
            };
            let mut pen = self.pen(area, row);
            let has_cursor = index == cursor && app.focus == Pane::Trace;
            if has_cursor {
                pen.fill(theme.selected);
            }
            let mut body = pen.rest(app.list(Pane::Trace).shift);
            body.write_with(&line.text, |offset| match offset {
                _ if found.iter().any(|span| span.contains(&offset)) => {
                    theme.redo.bold().underlined()
                }
                _ if line.event > current => theme.muted.italic(),
                ..2 => theme.redo,
                _ if offset < port.start => theme.muted,
                _ if offset < port.end => goal.patch(theme.port(line.port)),
                _ => goal,
            });
            body.plain("  ").write(&line.note, theme.muted.italic());
            // The format leaves the third column blank.
            if has_cursor && app.list(Pane::Trace).shift == 0 {
                pen.skip_to(2).write("›", theme.accent.bold());
            }
        }
    }

    pub(super) fn output(&mut self, area: Rect) {
        let (app, theme) = (self.app, &self.app.theme);
        let lines = app.transcript.at(&app.view.timeline);
        for (row, (number, words)) in app.output.rows(&lines, area).into_iter().enumerate() {
            let (kind, line) = lines.line(number);
            let typed_from = lines
                .typed_from(number)
                .saturating_sub(words.as_ptr().addr() - line.as_ptr().addr());
            let style = match kind {
                Kind::Standard => Style::new(),
                Kind::Error => theme.redo,
                Kind::Typed => theme.accent,
                Kind::Answer => theme.call.bold(),
                Kind::NoAnswer => theme.fail.bold(),
                Kind::Log => theme.muted,
            };
            let found = text::matches(words, &app.search);
            self.pen(area, row)
                .plain(" ")
                .rest(0)
                .write_with(words, |offset| match offset {
                    _ if found.iter().any(|span| span.contains(&offset)) => {
                        theme.redo.bold().underlined()
                    }
                    _ if offset >= typed_from => theme.accent,
                    _ => style,
                });
        }
    }
}
