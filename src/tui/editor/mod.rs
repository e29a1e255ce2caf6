//! A file being edited in place.
//!
//! Saving changes no byte that the user did not edit. It refuses what would damage the text, and it
//! overwrites a change on disk only after the user has seen that very change.

mod conflict;
mod contents;
mod typing;

pub use conflict::{Conflict, MARGIN as CONFLICT_MARGIN, RowKind};
pub use typing::Clip;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use tui_textarea::{CursorMove, TextArea};

use super::field::byte_offset;
use super::highlight::comment_depths;
use crate::unix::saving::{save, unused_name, write_atomically};
use contents::Contents;
use typing::Change;

pub struct Editor {
    pub path: PathBuf,
    pub area: TextArea<'static>,
    /// The first line and the first column that show.
    pub top: usize,
    pub shift: usize,
    pub comment_depths: Vec<u8>,
    pub is_changed: bool,
    /// What the last attempt to save has found.
    pub conflict: Option<Conflict>,
    contents: Contents,
    undo: Vec<Change>,
    redo: Vec<Change>,
    /// Where the last key has cut, if it has.
    last_cut: Option<usize>,
    opened: Opened,
}

/// The file as it was opened.
struct Opened {
    bytes: Vec<u8>,
    text: String,
    permissions: fs::Permissions,
}

pub enum SaveError {
    ChangedOnDisk,
    Failed(String),
}

impl Editor {
    pub fn open(path: &Path, line: usize, column: usize, top: usize) -> Result<Editor, String> {
        let cannot = |failure| format!("Cannot edit {}: {failure}", path.display());
        let (bytes, metadata) = (
            fs::read(path).map_err(cannot)?,
            fs::metadata(path).map_err(cannot)?,
        );
        let contents = Contents::read(&bytes);
        let text = contents.text();
        let mut editor = Editor {
            path: path.to_owned(),
            area: text_area(&text, text.contains("\n\t")),
            top,
            shift: 0,
            comment_depths: Vec::new(),
            is_changed: false,
            conflict: None,
            contents,
            undo: Vec::new(),
            redo: Vec::new(),
            last_cut: None,
            opened: Opened {
                bytes,
                text,
                permissions: metadata.permissions(),
            },
        };
        editor.move_to(line - 1, column - 1);
        editor.review();
        Ok(editor)
    }

    /// The cursor's row, from 0, and the text before it in that row.
    pub fn cursor(&self) -> (usize, &str) {
        let cursor = self.area.cursor();
        let line = &self.area.lines()[cursor.0];
        (cursor.0, &line[..byte_offset(line, cursor.1)])
    }

    pub fn move_to(&mut self, row: usize, column: usize) {
        let near = |number: usize| u16::try_from(number).unwrap_or(u16::MAX);
        self.last_cut = None;
        self.area
            .move_cursor(CursorMove::Jump(near(row), near(column)));
        for _ in self.area.cursor().0..row.min(self.area.lines().len()) {
            self.area.move_cursor(CursorMove::Down);
        }
    }

    pub fn move_by(&mut self, rows: isize) {
        let cursor = self.area.cursor();
        self.move_to(cursor.0.saturating_add_signed(rows), cursor.1);
    }

    fn review(&mut self) {
        debug_assert!(
            self.area.lines().join("\n") == self.contents.text(),
            "the contents follow the text area"
        );
        let lines = || self.area.lines().iter().map(String::as_str);
        self.is_changed = !lines().eq(self.opened.text.split('\n'));
        self.comment_depths = comment_depths(lines());
    }

    /// With `overwrite`, the change on disk that [`Editor::conflict`] shows is no obstacle.
    pub fn save(&mut self, overwrite: bool) -> Result<(), SaveError> {
        let failed = |reason: String| SaveError::Failed(format!("Not saved: {reason}"));
        let accepted = self.conflict.take().filter(|_| overwrite);
        if let Some(damage) = self.contents.damage() {
            return Err(failed(damage));
        }
        let on_disk = match fs::read(&self.path) {
            Err(failure) if failure.kind() == io::ErrorKind::NotFound => None,
            read => Some(read.map_err(|failure| failed(failure.to_string()))?),
        };
        let bytes = self.contents.bytes();
        if on_disk.as_ref() == Some(&bytes) {
            return Ok(());
        }
        if on_disk.as_ref() != Some(&self.opened.bytes)
            && accepted.is_none_or(|seen| seen.on_disk != on_disk)
        {
            self.conflict = Some(Conflict::new(
                &self.opened.text,
                on_disk,
                &self.contents.text(),
            ));
            return Err(SaveError::ChangedOnDisk);
        }
        save(&self.path, &bytes, &self.opened.permissions)
            .map_err(|failure| failed(failure.to_string()))
    }

    /// Puts the text beside the file, or else with the temporary files, for when there is no time
    /// to ask. Says what became of it.
    pub fn rescue(&self) -> String {
        let bytes = self.contents.bytes();
        let keep = |path: &Path| {
            let copy = unused_name(path, "unsaved");
            match write_atomically(&copy, &bytes) {
                Ok(()) => Ok(format!("the unsaved edit is in {}", copy.display())),
                Err(failure) => Err(format!(
                    "the unsaved edit could not be kept in {}: {failure}",
                    copy.display()
                )),
            }
        };
        let elsewhere = env::temp_dir().join(self.path.file_name().unwrap_or_default());
        keep(&self.path)
            .or_else(|failure| keep(&elsewhere).or(Err(failure)))
            .unwrap_or_else(|failure| failure)
    }
}

fn text_area(text: &str, hard_tabs: bool) -> TextArea<'static> {
    let mut area = TextArea::from(text.split('\n'));
    area.set_hard_tab_indent(hard_tabs);
    area.set_max_histories(0);
    area
}
