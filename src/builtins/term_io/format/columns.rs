//! The text that `format/2` builds, with its fill points and column stops.

use crate::builtins::streams::column_after;

pub struct Columns {
    pub text: String,
    pub column: usize,
    /// The column of the last stop. As in SWI-Prolog, a new line does not reset it.
    pub last_stop: usize,
    /// Where in `text` padding goes at the next stop, and of which character.
    fills: Vec<(usize, char)>,
}

impl Columns {
    pub fn starting_at(column: usize) -> Columns {
        Columns {
            text: String::new(),
            column,
            last_stop: 0,
            fills: Vec::new(),
        }
    }

    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = text.chars().fold(self.column, column_after);
    }

    /// Text of the template itself. SWI-Prolog counts a tab there one column short.
    pub fn push_literal(&mut self, text: &str) {
        for part in text.split_inclusive('\t') {
            self.push(part);
            self.column -= usize::from(part.ends_with('\t'));
        }
    }

    pub fn add_fill(&mut self, character: char) {
        self.fills.push((self.text.len(), character));
    }

    /// Takes out the text that no later stop can change.
    pub fn take_settled(&mut self) -> String {
        let settled = self
            .fills
            .first()
            .map_or(self.text.len(), |(offset, _)| *offset);
        self.fills
            .iter_mut()
            .for_each(|(offset, _)| *offset -= settled);
        self.text.drain(..settled).collect()
    }

    /// Pads up to a column. What does not divide evenly goes to the last fill points.
    pub fn stop_at(&mut self, column: usize) {
        if self.fills.is_empty() {
            self.add_fill(' ');
        }
        let (padding, count) = (column.saturating_sub(self.column), self.fills.len());
        for (from_last, (offset, character)) in self.fills.drain(..).rev().enumerate() {
            let share = padding / count + usize::from(from_last < padding % count);
            self.text
                .insert_str(offset, &character.to_string().repeat(share));
        }
        // Text that overran the stop shifts the later columns of its line along with it.
        (self.column, self.last_stop) = (column, column);
    }
}
