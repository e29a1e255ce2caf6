//! Editing the file that Source shows, in place or in the user's own editor.

use std::path::PathBuf;

use crossterm::event::KeyCode;

use super::scroll::scroll_to;
use super::{App, Effect, Overlay, Question, gutter_width};
use crate::protocol::{Place, Request, Severity};
use crate::tui::editor::{Editor, SaveError};
use crate::tui::keys::action::Action;
use crate::tui::keys::key::Key;
use crate::tui::layout::Pane;
use crate::tui::text;

impl App {
    /// The file that Source shows, and the cursor's place in it.
    fn file_to_edit(&mut self) -> Option<(PathBuf, Place)> {
        let place = self.source.shown.clone().map(|source| Place {
            source,
            span: self.source.offset..self.source.offset,
        });
        let found = place.and_then(|place| Some((place.source.path()?.clone(), place)));
        if found.is_none() {
            self.advise(
                "This text is not one of your files",
                Action::Pick,
                "opens one",
            );
        }
        found
    }

    pub(super) fn edit_outside(&mut self) {
        self.effect = self.file_to_edit().map(|(path, place)| Effect::Edit {
            path,
            line: place.line(),
        });
    }

    /// Goes back to the unsaved edit if there is one, so that it cannot be lost to another.
    pub(super) fn edit_in_place(&mut self) {
        if self.editor.is_none() {
            let Some((path, place)) = self.file_to_edit() else {
                return;
            };
            match Editor::open(
                &path,
                place.line(),
                place.column(),
                self.source.top_line() - 1,
            ) {
                Ok(editor) => self.editor = Some(editor),
                Err(message) => return self.say(Severity::Error, message),
            }
        }
        self.set_focus(Pane::Source);
        self.overlay = Some(Overlay::Editor);
    }

    pub(super) fn editor_key(&mut self, key: Key) {
        let page = self.layout.height(Pane::Source) as isize;
        let Some(editor) = &mut self.editor else {
            return;
        };
        let copies = key.is_control('c') && editor.area.is_selecting();
        let leaves = key.cancels() && !copies;
        if !editor.is_changed && (leaves || key.is_control('q') || key.is_control('s')) {
            self.editor = None;
        } else if leaves {
            self.advise("The edit is not saved", Action::Edit, "goes back to it");
        } else if key.is_control('q') {
            self.overlay = Some(Overlay::Question(Question::Discard));
        } else if key.is_control('s') {
            self.save_edit(false);
        } else {
            if let Err(reason) = editor.key(key, page, &mut self.clipboard) {
                self.say(Severity::Warning, reason);
            }
            self.overlay = Some(Overlay::Editor);
        }
    }

    pub(super) fn save_edit(&mut self, overwrite: bool) {
        let Some(editor) = &mut self.editor else {
            return;
        };
        match editor.save(overwrite) {
            Ok(()) => {
                if let Some(source) = self
                    .source
                    .shown
                    .clone()
                    .filter(|shown| shown.path() == Some(&editor.path))
                {
                    self.source.go_to_line(&source, editor.cursor().0 + 1);
                }
                self.editor = None;
                self.send(Request::Reload);
            }
            Err(SaveError::ChangedOnDisk) => {
                self.overlay = Some(Overlay::Question(Question::Overwrite))
            }
            Err(SaveError::Failed(message)) => {
                self.say(Severity::Error, message);
                self.overlay = Some(Overlay::Editor);
            }
        }
    }

    /// Scrolls the difference that shows with the question whether to overwrite.
    pub(super) fn scroll_conflict(&mut self, key: Key) {
        let page = self.layout.conflict().height.saturating_sub(1).max(1) as isize;
        let rows = match key.code {
            KeyCode::PageDown | KeyCode::Char(' ') => page,
            KeyCode::PageUp => -page,
            _ => self.list_rows_for(key).unwrap_or(0),
        };
        if let Some(conflict) = self
            .editor
            .as_mut()
            .and_then(|editor| editor.conflict.as_mut())
        {
            conflict.top = conflict.top.saturating_add_signed(rows);
        }
    }

    pub(super) fn fit_editor(&mut self) {
        let (area, dialog) = (self.source_area(), self.layout.conflict());
        if let Some(editor) = &mut self.editor {
            if let Some(conflict) = &mut editor.conflict {
                conflict.fit(dialog.width.into(), dialog.height.into());
            }
            let (row, before) = editor.cursor();
            let column = text::width(before);
            let room =
                usize::from(area.width).saturating_sub(gutter_width(editor.area.lines().len()) + 1);
            editor.top = scroll_to(row, editor.top, area.height.into());
            editor.shift = if column < room {
                0
            } else {
                scroll_to(column, editor.shift, room)
            };
        }
    }
}
