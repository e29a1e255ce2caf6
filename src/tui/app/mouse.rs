//! The mouse: it selects, scrolls and toggles breakpoints. Nothing needs it.

use crossterm::event::{KeyCode, KeyEvent, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::{App, Overlay, gutter_width};
use crate::protocol::Command;
use crate::tui::layout::Pane;
use crate::tui::text::{offset_at, width};

const WHEEL_ROWS: isize = 3;

impl App {
    pub(super) fn mouse(&mut self, event: MouseEvent) {
        let position = Position::new(event.column, event.row);
        match event.kind {
            MouseEventKind::ScrollDown => self.wheel(position, WHEEL_ROWS),
            MouseEventKind::ScrollUp => self.wheel(position, -WHEEL_ROWS),
            MouseEventKind::Down(MouseButton::Left) => match self.overlay {
                None | Some(Overlay::Prompt(_)) => self.click(position),
                Some(Overlay::Editor) => self.click_in_editor(position),
                Some(_) => {}
            },
            _ => {}
        }
    }

    fn pane_at(&self, position: Position) -> Option<Pane> {
        self.layout
            .frames
            .iter()
            .find(|frame| frame.inner().contains(position))
            .map(|frame| frame.pane)
    }

    fn wheel(&mut self, position: Position, rows: isize) {
        match (&self.overlay, self.pane_at(position)) {
            (None | Some(Overlay::Prompt(_)), Some(pane)) => {
                if pane == Pane::Source {
                    self.source.scroll_by(rows);
                }
                self.move_cursor(pane, rows);
            }
            (None | Some(Overlay::Prompt(_)), None) => {}
            (Some(_), _) => {
                let arrow = KeyEvent::from(if rows > 0 { KeyCode::Down } else { KeyCode::Up });
                self.overlay
                    .take()
                    .into_iter()
                    .for_each(|overlay| self.overlay_key(overlay, arrow.into()));
            }
        }
    }

    fn click(&mut self, position: Position) {
        self.message = None;
        let mut titles = self.layout.frames.iter().flat_map(|frame| frame.titles());
        let (bar, timeline) = (self.layout.timeline(), self.view.timeline);
        if let Some((pane, _)) = titles.find(|(_, title)| title.contains(position)) {
            self.set_focus(pane);
        } else if bar.contains(position) && timeline.last > timeline.first {
            let along = (timeline.last - timeline.first) * u64::from(position.x - bar.x)
                / u64::from(bar.width - 1);
            self.step(Command::GoTo(timeline.first + along));
        } else if let Some(pane) = self.pane_at(position) {
            let had_focus = self.focus == pane;
            self.set_focus(pane);
            let row = usize::from(position.y - self.layout.inner(pane).y);
            let (lines, height) = (&self.view.trace, self.layout.height(pane));
            let (target, cursor) = match pane {
                Pane::Source => return self.click_in_source(position),
                Pane::Output => return,
                Pane::Trace => (
                    self.trace.shown(lines, timeline.current, height).start + row,
                    self.trace.index(lines, timeline.current),
                ),
                _ => (self.list(pane).top + row, self.list(pane).cursor),
            };
            if target == cursor && had_focus {
                self.open_row();
            } else {
                self.move_cursor(pane, target as isize - cursor as isize);
            }
        }
    }

    /// The row and the column of a position within the file's part of the Source pane.
    fn source_cell(&self, position: Position) -> Option<(usize, usize)> {
        let area = self.source_area();
        area.contains(position).then(|| {
            (
                usize::from(position.y - area.y),
                usize::from(position.x - area.x),
            )
        })
    }

    fn click_in_source(&mut self, position: Position) {
        let (Some((row, column)), Some(source)) =
            (self.source_cell(position), self.source.shown.clone())
        else {
            return;
        };
        let Some(row) = self.source.visible_rows().into_iter().nth(row) else {
            return;
        };
        self.source.go_to_row(&source, row.span.start);
        self.source.has_strayed = true;
        match column.checked_sub(gutter_width(source.line_count())) {
            Some(column) => {
                let words = &source.text()[row.span.clone()];
                // The end of a wrapped row is the start of the next.
                let last = if row.ends_line {
                    usize::MAX
                } else {
                    width(words).saturating_sub(1)
                };
                let offset =
                    row.span.start + offset_at(words, column.saturating_sub(row.indent).min(last));
                self.source.go_to(&source, offset..offset);
            }
            None => self.at_cursor(Command::ToggleBreakpoint),
        }
    }

    fn click_in_editor(&mut self, position: Position) {
        let (Some((row, column)), Some(editor)) = (self.source_cell(position), &mut self.editor)
        else {
            return;
        };
        let lines = editor.area.lines();
        let row = (editor.top + row).min(lines.len() - 1);
        let offset = offset_at(
            &lines[row],
            column.saturating_sub(gutter_width(lines.len())) + editor.shift,
        );
        editor.move_to(row, lines[row][..offset].chars().count());
    }
}
