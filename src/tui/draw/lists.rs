//! The panes that are lists of rows: Bindings, Stack, Choicepoints, Trace, Output, Tree, Tests and
//! Tables.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::Canvas;
use crate::protocol::{
    BindingKind, BindingRow, ChoicepointRow, Fate, FrameRow, NodeStatus, Place, Port, Selection,
    State, TableRow, TestOutcome, TestRow, TreeRow,
};
use crate::tui::app::App;
use crate::tui::keys::action::Action;
use crate::tui::layout::Pane;
use crate::tui::text::{self, Pen, width};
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

/// `2/3 :14` for the second of three clauses, at line 14, and `2-3/3` for the last two.
fn in_brief(clause: &str, place: Option<&Place>) -> String {
    let line = place
        .filter(|place| place.source.path().is_some())
        .map(|place| format!(" :{}", place.line()));
    let numbers = clause
        .strip_prefix("clause ")
        .or(clause.strip_prefix("clauses "));
    let brief = numbers.map_or(clause.to_owned(), |numbers| {
        numbers.replace(", ", ",").replace(" of ", "/")
    });
    (brief + &line.unwrap_or_default()).trim_start().to_owned()
}

struct RowPainter<'a> {
    app: &'a App,
    pen: Pen<'a>,
    shift: usize,
    has_cursor: bool,
}

impl RowPainter<'_> {
    /// The first column: the row's own sign, or else the cursor.
    fn sign(&mut self, own: Option<(&str, Style)>) {
        let (sign, style) = own.unwrap_or((
            if self.has_cursor { "›" } else { " " },
            self.app.theme.accent.bold(),
        ));
        self.pen.write(sign, style);
    }

    /// Writes `words`, and at the right edge the first of the choices of `facts` that leaves it
    /// room, or else the last.
    fn with_facts(&mut self, words: &str, style: Style, facts: &[Vec<String>], facts_style: Style) {
        let room = self.pen.room();
        let spare = room.saturating_sub(width(words)).max(room / 3);
        let joined = |facts: &Vec<String>| -> String {
            facts
                .iter()
                .filter(|fact| !fact.is_empty())
                .map(|fact| format!("  {fact}"))
                .collect()
        };
        let facts = facts
            .iter()
            .map(joined)
            .find(|facts| width(facts) <= spare)
            .or(facts.last().map(joined));
        if let Some(facts) = facts {
            self.pen.right(width(&facts)).write(&facts, facts_style);
        }
        self.pen.rest(self.shift).write(words, style);
    }

    /// `line 8`, or `other.pl:8` when Source shows another file.
    fn location(&self, place: Option<&Place>) -> String {
        match (
            place.filter(|place| place.source.path().is_some()),
            &self.app.source.shown,
        ) {
            (Some(place), Some(shown)) if shown.origin == place.source.origin => {
                format!("line {}", place.line())
            }
            (place, _) => place.map_or_else(String::new, Place::to_string),
        }
    }

    fn binding(&mut self, row: &BindingRow) {
        let theme = &self.app.theme;
        self.sign(None);
        let fold = match (row.foldable, self.app.viewport.unfolded.contains(&row.path)) {
            (true, true) => "▾ ",
            (true, false)
                if width(&row.name) + width(&row.value) + 4 > self.pen.room()
                    || self.has_cursor =>
            {
                "▸ "
            }
            _ => "",
        };
        self.pen
            .write(if row.changed { "•" } else { " " }, theme.redo);
        let mut pen = self.pen.rest(self.shift);
        pen.skip_to(2 * row.path.steps.len())
            .write(if row.watched { "◉ " } else { "" }, theme.fail);
        let name = if row.path.steps.is_empty() && row.kind != BindingKind::Fact {
            theme.variable
        } else {
            theme.muted
        };
        let value = if row.changed {
            theme.redo.bold()
        } else {
            Style::new()
        };
        let link = match row.kind {
            BindingKind::Value if row.path.steps.is_empty() => " = ",
            BindingKind::Value | BindingKind::Fact => ": ",
            BindingKind::Domain => " in ",
            BindingKind::Suspended => " suspends ",
            BindingKind::Unbound => {
                pen.write(&row.name, name)
                    .write(" unbound", theme.muted.italic());
                if row.value != row.name {
                    pen.write(&format!(" ({})", row.value), theme.muted);
                }
                return;
            }
        };
        pen.write(&row.name, name)
            .write(link, theme.muted)
            .write(fold, theme.accent)
            .write(&row.value, value);
    }

    fn frame(&mut self, row: &FrameRow, index: usize) {
        let (theme, view) = (&self.app.theme, &self.app.view);
        self.sign(match (&view.state, self.app.viewport.selection) {
            (State::Paused(stop), _) if index == 0 => Some(("▶", theme.port(stop.port))),
            (_, Selection::Frame(selected)) if selected == index => Some(("▷", theme.accent)),
            _ if row.is_watched => Some(("◉", theme.fail)),
            _ => None,
        });
        let digits = view.depth.max(1).ilog10() as usize + 1;
        self.pen
            .write(if row.has_alternatives { "?" } else { " " }, theme.redo);
        self.pen
            .write(&format!("{:>digits$} ", row.level), theme.muted);
        let dropped = (row.dropped > 0).then(|| format!("after {} dropped", row.dropped));
        let notes =
            Vec::from_iter(dropped.into_iter().chain(row.old.then(|| "old".to_owned()))).join(", ");
        let clause = row
            .clause
            .map_or_else(String::new, |(number, count)| format!("{number}/{count}"));
        let word = if clause.is_empty() || self.pen.room() < 44 {
            ""
        } else {
            "clause "
        };
        let facts = [
            vec![
                notes.clone(),
                format!("{word}{clause}"),
                self.location(row.place.as_ref()),
            ],
            vec![notes.clone(), in_brief(&clause, row.place.as_ref())],
            vec![notes],
        ];
        self.with_facts(&row.goal, Style::new(), &facts, theme.muted);
    }

    fn choicepoint(&mut self, row: &ChoicepointRow) {
        let theme = &self.app.theme;
        let (sign, style, fate, short_fate) = match &row.fate {
            Fate::Open => ("? ", Style::new(), String::new(), ""),
            Fate::WillPrune => ("? ", theme.cut, "will prune".to_owned(), "will prune"),
            Fate::Pruned(by) => (
                "✂ ",
                theme.cut.crossed_out(),
                format!("pruned by {by}"),
                "pruned",
            ),
        };
        self.sign(None);
        let colour = if row.fate == Fate::Open {
            theme.muted
        } else {
            theme.cut
        };
        self.pen.write(
            sign,
            if row.fate == Fate::Open {
                theme.redo
            } else {
                theme.cut
            },
        );
        let (next, place, short_fate) = (&row.next, row.place.as_ref(), short_fate.to_owned());
        // One line says little of several clauses, and the sign says enough of pruned ones.
        let needed = if row.fate == Fate::WillPrune {
            short_fate.clone()
        } else {
            String::new()
        };
        let middling = match next.contains("clauses") {
            true => [vec![next.clone(), fate.clone()], vec![next.clone(), needed]],
            false => [
                vec![in_brief(next, place), fate.clone()],
                vec![in_brief(next, place), short_fate.clone()],
            ],
        };
        let brief = [
            vec![in_brief(next, None), short_fate.clone()],
            vec![short_fate],
        ];
        let facts = [
            &[vec![next.clone(), self.location(place), fate]][..],
            &middling,
            &brief,
        ]
        .concat();
        self.with_facts(&row.goal, style, &facts, colour);
    }

    fn node(&mut self, row: &TreeRow, index: usize, least_depth: usize) {
        let theme = &self.app.theme;
        let is_current = self.app.view.tree_current == Some(index);
        self.sign(is_current.then_some(("▶", theme.accent)));
        let (sign, colour, style) = match row.status {
            NodeStatus::Active => ("→ ", theme.accent, Style::new().bold()),
            NodeStatus::Exited => ("✓ ", theme.call, Style::new()),
            NodeStatus::Failed => ("✗ ", theme.fail, theme.muted),
            NodeStatus::Raised => ("! ", theme.exception, theme.muted),
            NodeStatus::Open => ("? ", theme.redo, theme.muted.italic()),
            NodeStatus::Pruned => ("✂ ", theme.cut, theme.muted.crossed_out()),
        };
        let fold = row
            .folded
            .map_or("  ", |folded| if folded { "▸ " } else { "▾ " });
        let mut pen = self.pen.rest(self.shift);
        pen.skip_to(2 * (row.depth - least_depth))
            .write(fold, theme.muted)
            .write(sign, colour)
            .write(&row.text, style);
    }

    fn table(&mut self, row: &TableRow) {
        let theme = &self.app.theme;
        self.sign(None);
        let fold = match row.status {
            None => "    ",
            Some(_) if self.app.viewport.unfolded_tables.contains(&row.table) => "▾ ",
            Some(_) => "▸ ",
        };
        self.pen.write(fold, theme.muted);
        self.with_facts(
            &row.text,
            Style::new(),
            &[row.status.iter().cloned().collect()],
            theme.muted,
        );
    }

    fn test(&mut self, row: &TestRow) {
        let theme = &self.app.theme;
        self.sign(None);
        let (sign, style) = match row.outcome {
            TestOutcome::Passed => ("✓ ", theme.call),
            TestOutcome::Nondeterministic => ("? ", theme.redo),
            TestOutcome::Failed => ("✗ ", theme.fail),
            TestOutcome::Skipped => ("- ", theme.muted),
        };
        self.pen
            .write(sign, style)
            .rest(self.shift)
            .plain(&row.name)
            .plain("  ")
            .write(&row.detail, style);
    }
}
