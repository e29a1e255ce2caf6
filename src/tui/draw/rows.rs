//! One row of Bindings, Stack, Choicepoints, Tree, Tables or Tests, with its columns fitted to the
//! room.

use crate::protocol::{
    BindingKind, BindingRow, ChoicepointRow, Fate, FrameRow, NodeStatus, Place, Selection, State,
    TableRow, TestOutcome, TestRow, TreeRow,
};
use crate::tui::app::App;
use crate::tui::text::{Pen, width};
use ratatui::style::Style;

/// `2/3 :14` for the second of three clauses, at line 14.
fn with_line(clause: &str, place: Option<&Place>) -> String {
    let line = place
        .filter(|place| place.source.path().is_some())
        .map(|place| format!(" :{}", place.line()));
    (clause.to_owned() + &line.unwrap_or_default())
        .trim_start()
        .to_owned()
}

pub(super) struct RowPainter<'a> {
    pub app: &'a App,
    pub pen: Pen<'a>,
    pub shift: usize,
    pub has_cursor: bool,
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

    pub fn binding(&mut self, row: &BindingRow) {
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

    pub fn frame(&mut self, row: &FrameRow, index: usize) {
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
            vec![notes.clone(), with_line(&clause, row.place.as_ref())],
            vec![notes],
        ];
        self.with_facts(&row.goal, Style::new(), &facts, theme.muted);
    }

    pub fn choicepoint(&mut self, row: &ChoicepointRow) {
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
        let middling = match row.has_several_clauses {
            true => [vec![next.clone(), fate.clone()], vec![next.clone(), needed]],
            false => [
                vec![with_line(&row.next_in_brief, place), fate.clone()],
                vec![with_line(&row.next_in_brief, place), short_fate.clone()],
            ],
        };
        let brief = [
            vec![with_line(&row.next_in_brief, None), short_fate.clone()],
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

    pub fn node(&mut self, row: &TreeRow, index: usize, least_depth: usize) {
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

    pub fn table(&mut self, row: &TableRow) {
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

    pub fn test(&mut self, row: &TestRow) {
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
