//! A source text as it was when it was read. Clauses keep theirs, so old code is shown from old
//! text.

/// A decoded text whose lines end in `\n`.
#[derive(Debug)]
pub struct SourceText {
    /// An absolute path, or a label such as `library(lists)`.
    pub name: String,
    pub text: String,
    line_starts: Vec<u32>,
}

impl SourceText {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> SourceText {
        let text = text.into();
        let line_starts = std::iter::once(0)
            .chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1))
            .collect();
        SourceText {
            name: name.into(),
            text,
            line_starts,
        }
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// The line of a byte offset, counted from 1.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|start| *start <= offset)
    }

    /// The column of a byte offset, in characters, counted from 1.
    pub fn column_of(&self, offset: u32) -> usize {
        let start = self.line_start(self.line_of(offset));
        self.text
            .get(start..offset as usize)
            .map_or(0, |before| before.chars().count())
            + 1
    }

    /// The offset at which a line, counted from 1, starts; the text's length past the last line.
    pub fn line_start(&self, line: usize) -> usize {
        self.line_starts
            .get(line.saturating_sub(1))
            .map_or(self.text.len(), |start| *start as usize)
    }

    /// A line, counted from 1, without its line end.
    pub fn line(&self, line: usize) -> &str {
        self.text[self.line_start(line)..self.line_start(line + 1)].trim_end_matches('\n')
    }
}
