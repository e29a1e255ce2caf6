//! The dialogs: breakpoints, the breakpoint form, the settings, the picker, and a change on disk
//! under an edit.

use ratatui::layout::{Constraint, Margin, Rect};
use ratatui::style::Style;

use super::decorations::breakpoint_sign;
use super::{Canvas, from_column, from_row};
use crate::protocol::{BreakpointRow, Port, Target};
use crate::tui::app::{Form, List, Picker, describe_target};
use crate::tui::editor::{CONFLICT_MARGIN, RowKind};
use crate::tui::keys::action::Action;
use crate::tui::text::{self, Pen};

impl Canvas<'_> {
    /// Clears and frames `outer`, and gives its inside.
    pub(super) fn dialog_at(&mut self, outer: Rect, title: &str, remark: &str) -> Rect {
        let theme = &self.app.theme;
        self.clear(outer);
        self.border(outer, theme.accent);
        let mut pen = self.pen(outer.inner(Margin::new(1, 0)), 0);
        pen.write(&format!(" {title} "), theme.accent.bold().reversed());
        if !remark.is_empty() {
            pen.write(&format!(" {remark} "), theme.base);
        }
        outer.inner(Margin::new(1, 1))
    }

    fn dialog(&mut self, title: &str, remark: &str, width: u16, rows: usize) -> Rect {
        let height = Constraint::Length(rows.min(1000) as u16 + 2);
        self.dialog_at(
            self.app
                .layout
                .body
                .centered(Constraint::Length(width), height),
            title,
            remark,
        )
    }

    /// Paints the rows of a list that show, each after the column for the cursor.
    fn rows(
        &mut self,
        area: Rect,
        mut list: List,
        total: usize,
        mut paint: impl FnMut(&mut Pen, usize),
    ) {
        let theme = &self.app.theme;
        list.fit(total, area.height.into());
        for (row, index) in (list.top..total).take(area.height.into()).enumerate() {
            let mut pen = self.pen(area, row);
            if index == list.cursor {
                pen.fill(theme.selected).write("›", theme.accent.bold());
            }
            paint(pen.skip_to(2), index);
        }
    }

    pub(super) fn breakpoints(&mut self, list: List) {
        let (app, theme, all) = (self.app, &self.app.theme, &self.app.view.breakpoints);
        let area = self.dialog("Breakpoints", "", 110, all.len().max(3));
        if all.is_empty() {
            let (toggle, spy) = (
                app.keymap.hint(Action::ToggleBreakpoint),
                app.keymap.hint(Action::Spy),
            );
            self.placeholder(
                area,
                &format!("None yet. In Source, {toggle} sets one at the cursor, and {spy} spies on a predicate."),
            );
        }
        self.rows(area, list, all.len(), |pen, index| {
            let (row, breakpoint) = (&all[index], &all[index].breakpoint);
            let (kind, target) = describe_target(&breakpoint.target);
            let state = match breakpoint.target {
                _ if !breakpoint.enabled => "disabled, ",
                Target::Goal { .. } if row.place.is_none() => "unplaced, ",
                _ => "",
            };
            let role = if row.spec_kind.is_empty() {
                String::new()
            } else {
                format!("{}, ", row.spec_kind)
            };
            let facts = format!(
                "  {role}{state}{} ",
                text::count(row.hit_count as usize, "hit")
            );
            pen.write(breakpoint_sign(row), theme.fail)
                .write(&format!(" {:<2} {kind:<5} ", row.number()), theme.muted);
            pen.right(facts.len()).write(&facts, theme.muted);
            pen.plain(&target);
            for (word, words) in [
                ("  if ", &breakpoint.condition),
                ("  hits ", &breakpoint.hits),
                ("  log ", &breakpoint.log),
            ] {
                if !words.is_empty() {
                    pen.write(word, theme.accent).plain(words);
                }
            }
        });
    }

    pub(super) fn form(&mut self, form: &Form) {
        let row = self
            .app
            .view
            .breakpoints
            .iter()
            .find(|row| Some(row.id) == form.id);
        let (title, remark) = match row.map(BreakpointRow::number) {
            Some(number) => (
                format!("Breakpoint {}", number),
                describe_target(&form.breakpoint.target).1,
            ),
            None => ("New breakpoint".to_owned(), String::new()),
        };
        let area = self.dialog(&title, &remark, 90, form.entries.len());
        let list = List {
            cursor: form.cursor,
            ..List::default()
        };
        self.rows(area, list, form.entries.len(), |pen, index| {
            pen.write(form.entries[index].label, Style::new().bold());
        });
        let top = (form.cursor + 1).saturating_sub(area.height.into());
        for (index, entry) in form.entries.iter().enumerate().skip(top) {
            self.field(
                from_column(from_row(area, index - top), 13),
                &entry.field,
                entry.example,
                index == form.cursor,
            );
        }
    }

    pub(super) fn settings(&mut self, list: List) {
        let (theme, settings) = (&self.app.theme, &self.app.view.settings);
        let area = self.dialog("Ports", "where creeping stops", 46, Port::ALL.len() + 1);
        self.rows(area, list, Port::ALL.len() + 1, |pen, index| {
            let (name, style, choice) = match Port::ALL.get(index) {
                None => (
                    "Libraries",
                    Style::new(),
                    if settings.step_into_libraries {
                        "step into them"
                    } else {
                        "one step each"
                    },
                ),
                Some(port) if !settings.visible.contains(port) => {
                    (port.label(), theme.muted, "hidden")
                }
                Some(port) if settings.leashed.contains(port) => {
                    (port.label(), theme.port(*port), "show and stop")
                }
                Some(port) => (port.label(), theme.port(*port), "show"),
            };
            pen.write(name, style).skip_to(16).plain(choice);
        });
    }

    pub(super) fn conflict(&mut self) {
        let (app, theme, area) = (self.app, &self.app.theme, self.app.layout.conflict());
        let Some(conflict) = app
            .editor
            .as_ref()
            .and_then(|editor| editor.conflict.as_ref())
        else {
            return;
        };
        let (top, total) = (conflict.top, conflict.rows.len());
        let end = total.min(top + usize::from(area.height));
        let place = format!(
            "rows {}-{end} of {total}; up, down and space scroll",
            top + 1
        );
        self.dialog_at(
            app.layout.body,
            "Changed on disk",
            if end - top < total { &place } else { "" },
        );
        for (index, row) in conflict.rows[top..end].iter().enumerate() {
            let (sign, style) = match row.kind {
                RowKind::Heading => (" ", theme.accent.bold()),
                RowKind::Remark => (" ", theme.muted),
                RowKind::Kept => (" ", Style::new()),
                RowKind::Removed => ("-", theme.fail),
                RowKind::Added => ("+", theme.call),
            };
            let number = row.line.map_or_else(String::new, |line| line.to_string());
            let mut pen = self.pen(area, index);
            if row.kind != RowKind::Heading {
                pen.write(&format!("{number:>0$}", CONFLICT_MARGIN - 3), theme.muted)
                    .plain(" ")
                    .write(sign, style);
            }
            pen.plain(" ").rest(0).write(&row.text, style);
        }
    }

    pub(super) fn picker(&mut self, picker: &Picker) {
        let theme = &self.app.theme;
        let area = self.dialog("Open", &picker.len().to_string(), 70, 16);
        self.field(
            from_column(area, 2),
            &picker.field,
            "a few letters of a file or predicate",
            true,
        );
        self.rows(
            from_row(area, 1),
            picker.list,
            picker.len(),
            |pen, index| {
                if let Some((name, place)) = picker.get(index) {
                    let place = if place.span.is_empty() {
                        "  file ".to_owned()
                    } else {
                        format!("  {place} ")
                    };
                    pen.right(text::width(&place)).write(&place, theme.muted);
                    pen.plain(name);
                }
            },
        );
    }
}
