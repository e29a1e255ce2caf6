//! The focus, and moving about inside the panes.

use std::collections::BTreeSet;

use super::{App, List, Purpose};
use crate::protocol::{BindingKind, BindingRow, Command, Selection, TermPath, TestRow};
use crate::tui::layout::Pane;
use crate::tui::rows::PIECE;

const LIST_PANES: [Pane; 6] = [
    Pane::Bindings,
    Pane::Stack,
    Pane::Choicepoints,
    Pane::Tree,
    Pane::Tests,
    Pane::Tables,
];

/// How many columns a pane scrolls sideways at a time.
const SIDE_STEP: usize = 16;

/// Among so many rows of Bindings, the variables of the current goal are looked for.
const BINDINGS_AT_HAND: usize = 40;

impl App {
    /// Gives a lower pane its tab. Tells whether it had none.
    pub(super) fn offer(&mut self, pane: Pane) -> bool {
        let is_new = pane.slot().is_some() && !self.lower.contains(&pane);
        self.lower.extend(is_new.then_some(pane));
        is_new
    }

    /// Brings a pane to the front of its tabs. The focus goes along if its own pane is thereby
    /// hidden.
    pub(super) fn show(&mut self, pane: Pane) {
        self.offer(pane);
        self.lower.sort_by_key(|&other| other != pane);
        if self
            .layout
            .frame(self.focus)
            .is_some_and(|frame| frame.tabs.contains(&pane))
        {
            self.focus = pane;
        }
        if pane == Pane::Tests
            && self.tests.is_none()
            && !self.worker.runs_tests
            && self.view.has_tests
        {
            self.run_tests();
        }
    }

    pub(super) fn set_focus(&mut self, pane: Pane) {
        self.show(pane);
        self.focus = pane;
        if pane == Pane::Choicepoints {
            self.move_cursor(pane, 0);
        } else if matches!(self.viewport.selection, Selection::Choicepoint(_))
            && pane != Pane::Bindings
        {
            self.viewport.selection = Selection::Current;
            self.select_row(Pane::Stack);
        }
        if pane == Pane::Tests {
            self.select_row(pane);
        }
    }

    pub(super) fn cycle_focus(&mut self, step: isize) {
        let offered: Vec<_> = Pane::ALL
            .into_iter()
            .filter(|pane| pane.slot().is_none() || self.lower.contains(pane))
            .collect();
        let index = offered
            .iter()
            .position(|&pane| pane == self.focus)
            .unwrap_or(0);
        self.set_focus(
            offered[(index as isize + step).rem_euclid(offered.len() as isize) as usize],
        );
    }

    /// Makes the panes follow the current event.
    pub(super) fn follow(&mut self) {
        self.viewport.selection = Selection::Current;
        *self.list_mut(Pane::Stack) = List::default();
        *self.list_mut(Pane::Choicepoints) = List::default();
        self.trace.cursor = None;
        self.output.bottom = None;
    }

    pub(super) fn return_to_current(&mut self) {
        self.follow();
        self.update_source(true);
        if let Some(row) = self.view.tree_current {
            self.list_mut(Pane::Tree).cursor = row;
        }
    }

    pub fn row_count(&self, pane: Pane) -> usize {
        match pane {
            Pane::Bindings => self.view.bindings.total,
            Pane::Stack => self.view.stack.total,
            Pane::Choicepoints => self.view.choicepoints.total,
            Pane::Tree => self.view.tree.total,
            Pane::Tests => self.tests.as_ref().map_or(0, Vec::len),
            Pane::Tables => self.view.tables.total,
            Pane::Source | Pane::Trace | Pane::Output => 0,
        }
    }

    /// Moves by `rows`. The least and the greatest number mean the two ends.
    pub(super) fn move_cursor(&mut self, pane: Pane, rows: isize) {
        let timeline = self.view.timeline;
        match pane {
            Pane::Source => self.source.move_by(rows),
            Pane::Trace if rows == isize::MIN => self.trace.jump_to(timeline.first, 0),
            Pane::Trace if rows == isize::MAX => {
                self.trace.jump_to(timeline.last, usize::MAX);
                self.trace.cursor.take_if(|last| *last == timeline.current);
            }
            Pane::Trace => self.trace.move_by(
                rows,
                &self.view.trace,
                timeline.current,
                self.layout.height(pane),
            ),
            Pane::Output => self.output.move_by(
                rows,
                &self.transcript.at(&timeline),
                self.layout.inner(pane),
            ),
            _ => {
                let total = self.row_count(pane);
                self.bindings_follow_goal &= pane != Pane::Bindings;
                self.list_mut(pane).move_by(rows, total);
                self.select_row(pane);
            }
        }
    }

    /// Makes Source show what the cursor of a list is on.
    fn select_row(&mut self, pane: Pane) {
        let row = self.list(pane).cursor;
        match pane {
            _ if row >= self.row_count(pane) => {}
            Pane::Stack if row == 0 => self.viewport.selection = Selection::Current,
            Pane::Stack => self.viewport.selection = Selection::Frame(row),
            Pane::Choicepoints => self.viewport.selection = Selection::Choicepoint(row),
            Pane::Tests => {
                if let Some(place) = self
                    .tests
                    .as_ref()
                    .and_then(|tests| tests[row].place.clone())
                {
                    self.visit(&place);
                }
            }
            _ => {}
        }
    }

    pub(super) fn move_sideways(&mut self, rightwards: bool) {
        if self.focus == Pane::Source {
            self.source
                .move_sideways(rightwards, &self.view.goals_on_line);
        } else if self.is_unfolded() == Some(!rightwards)
            && (rightwards || self.list(self.focus).shift == 0)
        {
            self.toggle_fold();
        } else {
            let list = self.list_mut(self.focus);
            list.shift = if rightwards {
                list.shift + SIDE_STEP
            } else {
                list.shift.saturating_sub(SIDE_STEP)
            };
        }
    }

    /// `None` when the row under the cursor does not fold.
    fn is_unfolded(&self) -> Option<bool> {
        let row = self.list(self.focus).cursor;
        match self.focus {
            Pane::Bindings => self
                .view
                .bindings
                .get(row)
                .filter(|row| row.foldable)
                .map(|row| self.viewport.unfolded.contains(&row.path)),
            Pane::Tree => self.view.tree.get(row)?.folded.map(|folded| !folded),
            Pane::Tables => {
                let table = self
                    .view
                    .tables
                    .get(row)
                    .filter(|row| row.status.is_some())?
                    .table;
                Some(self.viewport.unfolded_tables.contains(&table))
            }
            _ => None,
        }
    }

    fn toggle_fold(&mut self) {
        let (row, view, viewport) = (self.list(self.focus).cursor, &self.view, &mut self.viewport);
        match self.focus {
            Pane::Bindings => toggle::<TermPath>(
                &mut viewport.unfolded,
                view.bindings.get(row).map(|row| row.path.clone()),
            ),
            Pane::Tree => toggle(
                &mut viewport.toggled_nodes,
                view.tree.get(row).map(|row| row.event),
            ),
            Pane::Tables => toggle(
                &mut viewport.unfolded_tables,
                view.tables.get(row).map(|row| row.table),
            ),
            _ => {}
        }
    }

    pub(super) fn open_row(&mut self) {
        let row = self.list(self.focus).cursor;
        let moment = match self.focus {
            Pane::Trace => self
                .view
                .trace
                .get(
                    self.trace
                        .index(&self.view.trace, self.view.timeline.current),
                )
                .map(|line| line.event),
            Pane::Tree => self.view.tree.get(row).map(|node| node.event),
            _ => None,
        };
        if self.worker.blocked_prompt.is_some() {
            self.open_prompt(Purpose::Input, "");
        } else if let Some(event) = moment {
            self.step(Command::GoTo(event));
        } else if !self.debug_selected_test() && self.is_unfolded().is_some() {
            self.toggle_fold();
        }
    }

    /// The test under the cursor, while Tests has the focus.
    pub(super) fn selected_test(&self) -> Option<&TestRow> {
        self.tests
            .as_ref()
            .filter(|_| self.focus == Pane::Tests)?
            .get(self.list(Pane::Tests).cursor)
    }

    /// Makes that test the query. Tells whether there was one.
    pub(super) fn debug_selected_test(&mut self) -> bool {
        let Some(test) = self.selected_test() else {
            return false;
        };
        self.start_query(&test.query.clone());
        self.set_focus(Pane::Trace);
        self.set_focus(Pane::Source);
        true
    }

    /// Where Bindings has more rows than room, scrolls it to as many as it can of those that the
    /// goal is about.
    fn show_goals_bindings(&mut self) {
        let (bindings, height) = (&self.view.bindings, self.layout.height(Pane::Bindings));
        let Some(place) = self
            .view
            .place
            .as_ref()
            .filter(|_| (1..bindings.total).contains(&height))
        else {
            return;
        };
        let goal = place
            .source
            .text()
            .get(place.span.clone())
            .unwrap_or_default();
        let goal = &goal[..goal.floor_char_boundary(PIECE)];
        let words: BTreeSet<_> = goal
            .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
            .collect();
        let matters = |row: &BindingRow| match self.view.is_at_watch {
            true => row.watched,
            false => row.kind == BindingKind::Fact || words.contains(row.path.variable.as_str()),
        };
        let rows: Vec<_> = (0..BINDINGS_AT_HAND)
            .filter(|row| bindings.get(*row).is_some_and(matters))
            .collect();
        let shown = |top: usize| {
            rows.iter()
                .copied()
                .filter(move |row| (top..top + height).contains(row))
        };
        let top = (0..BINDINGS_AT_HAND)
            .rev()
            .max_by_key(|top| shown(*top).count())
            .unwrap_or(0);
        *self.list_mut(Pane::Bindings) = List {
            cursor: shown(top).next().unwrap_or(0),
            top,
            shift: 0,
        };
    }

    pub(super) fn fit_lists(&mut self) {
        if self.bindings_follow_goal && self.focus != Pane::Bindings {
            self.show_goals_bindings();
        }
        for pane in LIST_PANES {
            let (total, height) = (self.row_count(pane), self.layout.height(pane));
            // A pane that is hidden, or whose rows have not come yet, keeps its cursor.
            if height > 0 && total > 0 {
                self.list_mut(pane).fit(total, height);
            }
        }
        let wanted = |pane: Pane| self.lists[pane as usize].wanted(self.layout.height(pane));
        let viewport = &mut self.viewport;
        viewport.bindings = match wanted(Pane::Bindings) {
            rows if rows.is_empty() || rows.start > BINDINGS_AT_HAND => rows,
            rows => 0..rows.end.max(BINDINGS_AT_HAND),
        };
        viewport.stack = wanted(Pane::Stack);
        viewport.choicepoints = wanted(Pane::Choicepoints);
        viewport.tree = wanted(Pane::Tree);
        viewport.tables = wanted(Pane::Tables);
        let widest = self
            .layout
            .frames
            .iter()
            .map(|frame| frame.inner().width)
            .max()
            .unwrap_or(0);
        viewport.width =
            usize::from(widest) + self.lists.iter().map(|list| list.shift).max().unwrap_or(0);

        // A page up or down must find its line among those at hand.
        let height = self.layout.height(Pane::Trace);
        let is_browsing = self.trace.cursor.is_some() || self.focus == Pane::Trace;
        viewport.trace.anchor = self.trace.cursor;
        (viewport.trace.before, viewport.trace.after) = if is_browsing {
            (2 * height, 2 * height)
        } else {
            (height, 0)
        };
    }
}

fn toggle<T: Ord>(set: &mut BTreeSet<T>, item: Option<T>) {
    if let Some(item) = item
        && !set.remove(&item)
    {
        set.insert(item);
    }
}
