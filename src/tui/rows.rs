//! A source text as the rows of a pane, with its long lines wrapped.
//!
//! A row is known by a byte offset in it, and is found without looking at the rest of the text: a
//! very long line is first cut into pieces at fixed distances, and each piece is wrapped alone. The
//! rows of a line cover it exactly.

use std::iter::successors;
use std::ops::Range;

use super::text::{self, glyphs};
use crate::protocol::Source;

/// In bytes.
pub const PIECE: usize = 2048;

/// How far the start of a piece moves to find a gap, and how much of a line's indentation counts.
const NEARBY: usize = 64;

/// How much further in than its line a wrapped row starts.
const HANG: usize = 2;

#[derive(Clone, Debug)]
pub struct Row {
    pub line: usize,
    pub span: Range<usize>,
    /// The blank columns before the text.
    pub indent: usize,
    pub starts_line: bool,
    pub ends_line: bool,
}

impl Row {
    /// The end of a line belongs to its last row.
    pub fn holds(&self, offset: usize) -> bool {
        self.span.contains(&offset) || self.ends_line && offset == self.span.end
    }
}

#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub source: &'a Source,
    pub width: usize,
}

impl Rows<'_> {
    /// The row that holds `offset`, and those after it.
    pub fn downwards(self, offset: usize) -> impl Iterator<Item = Row> {
        let next = move |rows: &Vec<Row>| match rows.last()? {
            last if !last.ends_line => Some(self.piece_at(last.span.end)),
            last if last.line < self.source.line_count() => {
                Some(self.piece_at(self.source.line_span(last.line + 1).start))
            }
            _ => None,
        };
        let mut first = self.piece_at(offset);
        first.drain(..first.partition_point(|row| row.span.start <= offset) - 1);
        successors(Some(first), next).flatten()
    }

    /// The row that holds `offset`, and those before it.
    pub fn upwards(self, offset: usize) -> impl Iterator<Item = Row> {
        let previous =
            move |rows: &Vec<Row>| Some(self.piece_at(rows.first()?.span.start.checked_sub(1)?));
        let mut first = self.piece_at(offset);
        first.retain(|row| row.span.start <= offset);
        successors(Some(first), previous).flat_map(|rows| rows.into_iter().rev())
    }

    /// The start of the row `count` rows above the one that holds `offset`, or of the first.
    pub fn above(self, offset: usize, count: usize) -> usize {
        self.upwards(offset)
            .nth(count)
            .map_or(0, |row| row.span.start)
    }

    /// The start of the row `count` rows below the one that holds `offset`, or of the last.
    pub fn below(self, offset: usize, count: usize) -> usize {
        self.downwards(offset)
            .take(count + 1)
            .last()
            .map_or(0, |row| row.span.start)
    }

    pub fn moved(self, offset: usize, count: isize) -> usize {
        if count < 0 {
            self.above(offset, count.unsigned_abs())
        } else {
            self.below(offset, count.unsigned_abs())
        }
    }

    /// The rows of the piece that holds `offset`. There is at least one.
    fn piece_at(self, offset: usize) -> Vec<Row> {
        let line = self.source.line_of(offset);
        let (start, words) = (self.source.line_span(line).start, self.source.line(line));
        if words.len() <= self.width && text::is_plain(words) {
            return vec![Row {
                line,
                span: start..start + words.len(),
                indent: 0,
                starts_line: true,
                ends_line: true,
            }];
        }
        let within = (offset - start).min(words.len().saturating_sub(1));
        let index = within / PIECE - usize::from(within < piece_start(words, within / PIECE));
        let (mut from, end) = (piece_start(words, index), piece_start(words, index + 1));

        let opening = &words[..words.floor_char_boundary(NEARBY)];
        let margin = opening.len() - opening.trim_start().len();
        let is_comment = opening[margin..].starts_with('%');
        let hang = (text::width(&opening[..margin]) + HANG).min(self.width / 3);
        let mut rows = Vec::new();
        while from < end || rows.is_empty() {
            let indent = if from == 0 { 0 } else { hang };
            let to = from + row_length(&words[from..end], self.width - indent, is_comment);
            let span = start + from..start + to;
            rows.push(Row {
                line,
                span,
                indent,
                starts_line: from == 0,
                ends_line: to == words.len(),
            });
            from = to;
        }
        rows
    }
}

/// After a gap if one is near, and else not before a combining character.
fn piece_start(line: &str, index: usize) -> usize {
    if index == 0 {
        return 0;
    }
    let from = line.ceil_char_boundary(index * PIECE);
    let nearby = &line[from..line.floor_char_boundary(from + NEARBY)];
    let gap = nearby
        .find(' ')
        .or_else(|| nearby.find(','))
        .map(|gap| gap + 1);
    from + gap
        .or_else(|| Some(glyphs(nearby, 0).nth(1)?.offset))
        .unwrap_or(nearby.len())
}

/// How many bytes of `words` go on a row. Code breaks outside as many brackets as it can, and there
/// between two goals or arguments, so that a goal stays in one piece.
fn row_length(words: &str, width: usize, is_comment: bool) -> usize {
    let (mut depth, mut last_mark, mut is_after_gap) = (0isize, "", false);
    let mut best = None;
    for glyph in glyphs(words, 0) {
        let is_blank = matches!(glyph.symbol, " " | "\t");
        if is_after_gap && !is_blank && !last_mark.is_empty() && glyph.column > width / 3 {
            let is_between_goals =
                matches!(last_mark, "," | "." | "-" | ">" | ";") || glyph.symbol == "%";
            let rank = if is_comment {
                (0, false)
            } else {
                (-depth, is_between_goals)
            };
            best = best.max(Some((rank, glyph.offset)));
        }
        // Spaces may hang over the edge, where they do not show.
        if glyph.column + glyph.width > width && glyph.symbol != " " && glyph.offset > 0 {
            return best.map_or(glyph.offset, |(_, offset)| offset);
        }
        depth += isize::from(matches!(glyph.symbol, "(" | "[" | "{"))
            - isize::from(matches!(glyph.symbol, ")" | "]" | "}"));
        is_after_gap =
            is_blank || glyph.symbol == "," || glyph.symbol == "(" && glyph.column > width / 2;
        last_mark = if is_blank { last_mark } else { glyph.symbol };
    }
    words.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::Origin;

    fn wrapped(text: &str, width: usize) -> Vec<String> {
        let source = Source::new(0, "", Origin::Query, text);
        let rows = Rows {
            source: &source,
            width,
        }
        .downwards(0);
        rows.map(|row| " ".repeat(row.indent) + &text[row.span])
            .collect()
    }

    #[test]
    fn a_clause_breaks_between_its_goals() {
        assert_eq!(
            wrapped(
                "test(oblong, Area == 6) :- area(oblong(2, 3), Area).\n\nend.\n",
                38
            ),
            [
                "test(oblong, Area == 6) :- ",
                "  area(oblong(2, 3), Area).",
                "",
                "end."
            ]
        );
    }

    #[test]
    fn rows_cover_each_line_fit_the_width_and_are_the_same_from_either_end() {
        for unit in [
            "a",
            "日",
            "e\u{301}",
            "f(x), ",
            "\ta",
            " ",
            "日本,e\u{301}\u{302}",
        ] {
            for (width, length) in [
                (0, 50),
                (1, 50),
                (7, PIECE),
                (37, PIECE + 1),
                (37, 3 * PIECE + 9),
            ] {
                let text = format!(
                    "first.\n{}\n\nlast",
                    unit.repeat(length.div_ceil(unit.len()))
                );
                let source = Source::new(0, "", Origin::Query, &text);
                let rows = Rows {
                    source: &source,
                    width,
                };
                let spans: Vec<_> = rows.downwards(0).map(|row| row.span).collect();
                assert!(
                    rows.upwards(text.len())
                        .map(|row| row.span)
                        .eq(spans.iter().rev().cloned())
                );
                assert_eq!(
                    spans
                        .iter()
                        .map(|span| &text[span.clone()])
                        .collect::<String>(),
                    text.replace('\n', "")
                );
                for row in rows.downwards(0).filter(|_| width > text::TAB_WIDTH) {
                    let words = text[row.span].trim_end_matches(' ');
                    assert!(
                        row.indent + text::width(words) <= width
                            && !words.starts_with(['\u{301}', '\u{302}'])
                    );
                }
            }
        }
    }
}
