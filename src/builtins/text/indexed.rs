//! A text that is looked into by position without being copied, so that a loop over a long one takes linear time.

use std::borrow::Cow;
use std::cell::Cell as Memo;
use std::ops::Range;

use super::Text;
use crate::term::{Atom, Cell, Heap};

pub struct Indexed<'heap> {
    source: Source<'heap>,
    pub bytes: usize,
    pub characters: usize,
}

enum Source<'heap> {
    Text(Text),
    String(&'heap Heap, Cell),
}

/// An atom's length. That of the last long one is remembered, as loops ask again and again.
fn atom_length(atom: Atom) -> usize {
    const LONG: usize = 128;
    thread_local!(static LAST: Memo<(Atom, usize)> = const { Memo::new((Atom::EMPTY, 0)) });
    if atom.text().len() < LONG {
        return atom.text().chars().count();
    }
    if LAST.get().0 != atom {
        LAST.set((atom, atom.text().chars().count()));
    }
    LAST.get().1
}

impl<'heap> Indexed<'heap> {
    /// `None` unless the dereferenced cell is text, or a number.
    pub fn new(heap: &'heap Heap, cell: Cell) -> Option<Indexed<'heap>> {
        if cell.is_string() {
            let (bytes, characters) = heap.string_lengths(cell);
            return Some(Indexed { source: Source::String(heap, cell), bytes, characters });
        }
        let text = super::any(heap, cell)?;
        let characters = if cell.is_text_atom() { atom_length(cell.name()) } else { text.chars().count() };
        Some(Indexed { bytes: text.len(), characters, source: Source::Text(text) })
    }

    #[inline]
    fn byte(&self, offset: usize) -> u8 {
        match &self.source {
            Source::Text(text) => text.as_bytes()[offset],
            Source::String(heap, string) => heap.string_byte(*string, offset),
        }
    }

    /// The offset that lies `count` characters, which must exist, after `offset`.
    #[inline]
    pub fn advance(&self, offset: usize, count: usize) -> usize {
        if self.bytes == self.characters {
            return offset + count;
        }
        (offset..self.bytes).filter(|at| self.byte(*at) & 0xc0 != 0x80).nth(count).unwrap_or(self.bytes)
    }

    pub fn slice(&self, range: Range<usize>) -> Text {
        match &self.source {
            Source::Text(Cow::Borrowed(text)) => text[range].into(),
            _ => String::from_utf8(range.map(|offset| self.byte(offset)).collect()).unwrap_or_default().into(),
        }
    }

    /// The code of the character that starts at this offset.
    pub fn code_at(&self, offset: usize) -> Cell {
        Cell::count(match self.byte(offset) {
            ascii @ ..0x80 => ascii.into(),
            _ => self.slice(offset..self.advance(offset, 1)).chars().next().unwrap_or_default() as usize,
        })
    }

    #[inline]
    pub fn has_at(&self, offset: usize, part: &str) -> bool {
        offset + part.len() <= self.bytes && part.bytes().zip(offset..).all(|(byte, at)| self.byte(at) == byte)
    }
}
