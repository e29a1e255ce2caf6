//! Text on its way to the screen: widths, wrapping, and the pen that draws it.
//!
//! All text is drawn by a [`Pen`], which shows control characters as visible signs. That is why no
//! escape sequence in a program's source or output can reach the terminal.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

pub const TAB_WIDTH: usize = 8;

/// The signs for the characters 0 to 31, three bytes each.
const CONTROL_PICTURES: &str = "␀␁␂␃␄␅␆␇␈␉␊␋␌␍␎␏␐␑␒␓␔␕␖␗␘␙␚␛␜␝␞␟";

/// One grapheme as it is shown.
pub struct Glyph<'a> {
    pub offset: usize,
    pub column: usize,
    pub symbol: &'a str,
    pub width: usize,
}

/// Nearly all text is ASCII, where segmenting would be most of the cost of drawing.
fn graphemes(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let rest = &text[offset..];
        let grapheme = match rest.as_bytes() {
            [b' '..=b'~'] | [b' '..=b'~', 0..0x80, ..] => &rest[..1],
            _ => rest.graphemes(true).next()?,
        };
        offset += grapheme.len();
        Some((offset - grapheme.len(), grapheme))
    })
}

pub fn glyphs(text: &str, mut next_column: usize) -> impl Iterator<Item = Glyph<'_>> {
    graphemes(text).map(move |(offset, grapheme)| {
        let column = next_column;
        let (symbol, width) = match grapheme.chars().next().unwrap_or(' ') {
            ' '..='~' if grapheme.len() == 1 => (grapheme, 1),
            '\t' => ("\t", TAB_WIDTH - column % TAB_WIDTH),
            control @ '\0'..' ' => (&CONTROL_PICTURES[control as usize * 3..][..3], 1),
            _ if grapheme.width() == 0 || grapheme.chars().any(char::is_control) => ("�", 1),
            _ => (grapheme, grapheme.width()),
        };
        next_column += width;
        Glyph {
            offset,
            column,
            symbol,
            width,
        }
    })
}

/// Whether each byte shows as itself, in one cell.
pub fn is_plain(text: &str) -> bool {
    text.bytes().fold(true, |is_plain, byte| {
        is_plain & matches!(byte, b' '..=b'~')
    })
}

/// The number of cells that `text` takes.
pub fn width(text: &str) -> usize {
    if is_plain(text) {
        return text.len();
    }
    glyphs(text, 0)
        .last()
        .map_or(0, |glyph| glyph.column + glyph.width)
}

/// The byte offset of what is shown at `column`, or the end of the text.
pub fn offset_at(text: &str, column: usize) -> usize {
    glyphs(text, 0)
        .find(|glyph| glyph.column + glyph.width > column)
        .map_or(text.len(), |glyph| glyph.offset)
}

/// Splits a line into rows of at most `width` cells, after a space or comma where there is one.
/// Gives at least one.
pub fn wrap(text: &str, width: usize) -> Vec<&str> {
    let mut rows = Vec::new();
    let mut rest = text;
    loop {
        let mut end = offset_at(rest, width);
        if end == 0 {
            end = rest.graphemes(true).next().map_or(0, str::len);
        }
        if end == rest.len() {
            rows.push(rest);
            return rows;
        }
        let end = rest[..end]
            .rfind([' ', ','])
            .filter(|&gap| gap > end / 2)
            .map_or(end, |gap| gap + 1);
        rows.push(&rest[..end]);
        rest = &rest[end..];
    }
}

/// The spans at which `needle` occurs.
pub fn matches(text: &str, needle: &str) -> Vec<Range<usize>> {
    if needle.is_empty() {
        return Vec::new();
    }
    text.match_indices(needle)
        .map(|(start, _)| start..start + needle.len())
        .collect()
}

/// Joins lines with one space, without their indentation.
pub fn one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

/// `1 test`, `2 tests`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Draws along one row, left to right, and marks with `…` that something did not fit.
pub struct Pen<'a> {
    buffer: &'a mut Buffer,
    row: Rect,
    /// Columns left of this are scrolled out of sight.
    shift: usize,
    column: usize,
}

impl<'a> Pen<'a> {
    /// A pen on row `index` of `area`. Outside the area it draws nothing.
    pub fn new(buffer: &'a mut Buffer, area: Rect, index: usize) -> Pen<'a> {
        let row = if index < area.height.into() {
            Rect {
                y: area.y + index as u16,
                height: 1,
                ..area
            }
        } else {
            Rect::ZERO
        };
        let row = row.intersection(buffer.area);
        Pen {
            buffer,
            row: if row.is_empty() { Rect::ZERO } else { row },
            shift: 0,
            column: 0,
        }
    }

    /// A pen for the rest of the row, which counts columns anew and hides the first `shift` of
    /// them.
    pub fn rest(&mut self, shift: usize) -> Pen<'_> {
        let used = self.row.width - self.room() as u16;
        let row = Rect {
            x: self.row.x + used,
            width: self.row.width - used,
            ..self.row
        };
        Pen {
            buffer: self.buffer,
            row,
            shift,
            column: 0,
        }
    }

    /// Takes `width` cells off the right end of the row, and gives a pen for them.
    pub fn right(&mut self, width: usize) -> Pen<'_> {
        let width = width.min(self.room()) as u16;
        self.row.width -= width;
        Pen {
            buffer: self.buffer,
            row: Rect {
                x: self.row.right(),
                width,
                ..self.row
            },
            shift: 0,
            column: 0,
        }
    }

    /// How many cells are left.
    pub fn room(&self) -> usize {
        usize::from(self.row.width).saturating_sub(self.column.saturating_sub(self.shift))
    }

    /// Styles the whole row.
    pub fn fill(&mut self, style: Style) -> &mut Self {
        self.buffer.set_style(self.row, style);
        self
    }

    /// Moves on to `column`, leaving the cells on the way as they are.
    pub fn skip_to(&mut self, column: usize) -> &mut Self {
        self.column = self.column.max(column);
        self
    }

    pub fn plain(&mut self, text: &str) -> &mut Self {
        self.write(text, Style::new())
    }

    pub fn write(&mut self, text: &str, style: Style) -> &mut Self {
        self.write_with(text, |_| style)
    }

    /// Writes `text`, asking for the style of each byte offset that shows.
    pub fn write_with(
        &mut self,
        text: &str,
        mut style_at: impl FnMut(usize) -> Style,
    ) -> &mut Self {
        let limit = self.shift + usize::from(self.row.width);
        if self.column >= self.shift && self.column + text.len() < limit && is_plain(text) {
            let first = self
                .buffer
                .index_of(self.row.x + (self.column - self.shift) as u16, self.row.y);
            for (offset, cell) in self.buffer.content[first..first + text.len()]
                .iter_mut()
                .enumerate()
            {
                cell.set_symbol(&text[offset..=offset])
                    .set_style(style_at(offset));
            }
            self.column += text.len();
            return self;
        }
        for glyph in glyphs(text, self.column) {
            self.column = glyph.column + glyph.width;
            if self.column > limit {
                if glyph.symbol != " " {
                    self.mark_overflow();
                    break;
                }
            } else if glyph.column >= self.shift {
                let style = style_at(glyph.offset);
                let x = self.row.x + (glyph.column - self.shift) as u16;
                for cell in 0..glyph.width as u16 {
                    let symbol = if cell > 0 || glyph.symbol == "\t" {
                        " "
                    } else {
                        glyph.symbol
                    };
                    self.buffer[(x + cell, self.row.y)]
                        .set_symbol(symbol)
                        .set_style(style);
                }
            }
        }
        self
    }

    fn mark_overflow(&mut self) {
        if self.row.width >= 2 {
            let (x, y) = (self.row.right() - 1, self.row.y);
            // A wide character in the cell before would cover the mark.
            if self.buffer[(x - 1, y)].symbol().width() > 1 {
                self.buffer[(x - 1, y)].set_symbol(" ");
            }
            self.buffer[(x, y)].set_symbol("…");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(text: &str, width: u16) -> Vec<String> {
        let area = Rect::new(0, 0, width, 1);
        let mut buffer = Buffer::empty(area);
        Pen::new(&mut buffer, area, 0).plain(text);
        buffer
            .content
            .iter()
            .map(|cell| cell.symbol().to_owned())
            .collect()
    }

    #[test]
    fn control_characters_become_signs() {
        assert_eq!(drawn("\x1b[2J\x07\u{9b}\u{202e}", 7).concat(), "␛[2J␇��");
    }

    #[test]
    fn columns_follow_tabs_and_wide_and_combining_characters() {
        assert_eq!(width("a\tb"), 9);
        assert_eq!(width("日本e\u{301}"), 5);
        assert_eq!(offset_at("日本e\u{301}x", 5), 9);
        assert_eq!(drawn("日本語", 4), ["日", " ", " ", "…"]);
    }

    #[test]
    fn wrapping_prefers_gaps_and_always_moves_on() {
        assert_eq!(wrap("[one,two,three]", 10), ["[one,two,", "three]"]);
        assert_eq!(wrap("日本", 1), ["日", "本"]);
        assert_eq!(wrap("", 0), [""]);
    }
}
