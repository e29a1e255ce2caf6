//! One line of typed text, as the prompt, the picker and the breakpoint form have it.

use crossterm::event::{KeyCode, KeyEvent};
use tui_textarea::TextArea;

use super::keys::key::Key;
use crate::syntax::on_one_line;

#[derive(Clone, Default)]
pub struct Field(pub Box<TextArea<'static>>);

impl Field {
    /// Only a goal or a spec from outside, such as that of `-g`, can have several lines.
    pub fn new(text: &str) -> Field {
        let mut field = Field::default();
        if text.contains(['\r', '\n', '\t']) {
            field.insert_prolog(text)
        } else {
            field.insert(text)
        }
        field
    }

    /// With the cursor between two texts, whose tabs stay tabs.
    pub fn verbatim(before: &str, after: &str) -> Field {
        let mut field = Field::default();
        field.0.insert_str(after);
        field.0.move_cursor(tui_textarea::CursorMove::Head);
        field.0.insert_str(before);
        field
    }

    pub fn text(&self) -> &str {
        self.0.lines().first().map_or("", String::as_str)
    }

    pub fn before_cursor(&self) -> &str {
        &self.text()[..byte_offset(self.text(), self.0.cursor().1)]
    }

    /// Inserts text, with spaces for its line breaks.
    pub fn insert(&mut self, text: &str) {
        self.0.insert_str(
            text.trim_end_matches(['\r', '\n'])
                .replace(['\r', '\n', '\t'], " "),
        );
    }

    /// Inserts Prolog text, so that it means on one line what it means on several.
    pub fn insert_prolog(&mut self, text: &str) {
        // This deletes the selection. What is left before the cursor tells whether the text starts
        // inside quotes.
        self.0.insert_str("");
        let before = self.before_cursor();
        let whole = format!("{before}{}", text.replace("\r\n", "\n").replace('\r', "\n"));
        let line = on_one_line(&whole, before.len() < self.text().len());
        let added = line.strip_prefix(before);
        if added.is_none() {
            self.0.delete_line_by_head();
        }
        self.0.insert_str(added.unwrap_or(&line));
    }

    /// Takes a key, with the shell's Ctrl-U and the usual keys for paste, undo and redo.
    pub fn key(&mut self, key: Key) {
        let area = &mut self.0;
        match key.code {
            KeyCode::Enter | KeyCode::Tab => false,
            _ if key.is_control('m') => false,
            _ if key.is_control('u') => area.delete_line_by_head(),
            _ if key.is_control('v') => area.paste(),
            _ if key.is_control('z') => area.undo(),
            _ if key.is_control('y') => area.redo(),
            _ => area.input(KeyEvent::from(key)),
        };
    }
}

/// The byte offset of a text area's column, which counts characters.
pub fn byte_offset(line: &str, column: usize) -> usize {
    line.char_indices()
        .nth(column)
        .map_or(line.len(), |(offset, _)| offset)
}
