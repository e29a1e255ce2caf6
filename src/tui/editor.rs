//! A file being edited in place.
//!
//! Saving is atomic, keeps the encoding, the line ends and the permissions, and refuses when the file on disk is no
//! longer what was opened, unless the user insists.

use std::fs;
use std::path::{Path, PathBuf};

use crossterm::event::KeyCode;
use tui_textarea::{CursorMove, TextArea};

use super::field::{byte_offset, type_into};
use super::highlight::comment_depths;
use super::keys::Key;
use super::store::{unused_name, write_atomically};
use crate::syntax::{Decoded, decode};

pub struct Editor {
    pub path: PathBuf,
    pub area: TextArea<'static>,
    /// The first line and the first column that show.
    pub top: usize,
    pub shift: usize,
    pub comment_depths: Vec<u8>,
    pub is_changed: bool,
    on_disk: Vec<u8>,
    opened: Decoded,
}

pub enum SaveError {
    ChangedOnDisk,
    Failed(String),
}

impl Editor {
    pub fn open(path: &Path, line: usize, column: usize, top: usize) -> Result<Editor, String> {
        let on_disk = fs::read(path).map_err(|failure| format!("Cannot edit {}: {failure}", path.display()))?;
        let opened = decode(&on_disk);
        if opened.text.contains(char::REPLACEMENT_CHARACTER) && opened.encode(&opened.text).as_ref() != Ok(&on_disk) {
            return Err(format!("Cannot edit {}: saving would damage bytes that are not valid text", path.display()));
        }
        let mut area = TextArea::from(opened.text.split('\n'));
        area.set_hard_tab_indent(opened.text.contains("\n\t"));
        area.set_max_histories(10_000);
        let (path, comment_depths) = (path.to_owned(), Vec::new());
        let mut editor = Editor { path, area, top, shift: 0, comment_depths, is_changed: false, on_disk, opened };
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
        self.area.move_cursor(CursorMove::Jump(near(row), near(column)));
        for _ in self.area.cursor().0..row.min(self.area.lines().len()) {
            self.area.move_cursor(CursorMove::Down);
        }
    }

    pub fn move_by(&mut self, rows: isize) {
        let cursor = self.area.cursor();
        self.move_to(cursor.0.saturating_add_signed(rows), cursor.1);
    }

    pub fn key(&mut self, key: Key, page: isize) {
        match key.code {
            KeyCode::PageDown => self.move_by(page),
            KeyCode::PageUp => self.move_by(-page),
            KeyCode::Enter => {
                let before = self.cursor().1;
                let indent = before[..before.len() - before.trim_start().len()].to_owned();
                self.area.insert_str(format!("\n{indent}"));
            }
            _ => type_into(&mut self.area, key),
        }
        self.review();
    }

    pub fn paste(&mut self, text: &str) {
        self.area.insert_str(text.replace("\r\n", "\n").replace('\r', "\n"));
        self.review();
    }

    fn review(&mut self) {
        let lines = || self.area.lines().iter().map(String::as_str);
        self.is_changed = !lines().eq(self.opened.text.split('\n'));
        self.comment_depths = comment_depths(lines());
    }

    pub fn save(&self, overwrite: bool) -> Result<(), SaveError> {
        let lacks = |letter| format!("Not saved: the file's encoding, {:?}, has no `{letter}`", self.opened.encoding);
        let bytes = self.opened.encode(&self.area.lines().join("\n")).map_err(lacks).map_err(SaveError::Failed)?;
        if !overwrite && fs::read(&self.path).ok().as_ref() != Some(&self.on_disk) {
            return Err(SaveError::ChangedOnDisk);
        }
        write_atomically(&self.path, &bytes).map_err(|failure| SaveError::Failed(format!("Not saved: {failure}")))
    }

    /// Puts the text beside the file, for when there is no time to ask. Says what became of it.
    pub fn rescue(&self) -> String {
        let copy = unused_name(&self.path, "unsaved");
        match write_atomically(&copy, self.area.lines().join("\n").as_bytes()) {
            Ok(()) => format!("the unsaved edit is in {}", copy.display()),
            Err(failure) => format!("the unsaved edit could not be kept in {}: {failure}", copy.display()),
        }
    }
}
