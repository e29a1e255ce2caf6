//! A text that is looked into by position without being copied, so that a loop over a long one is
//! quick.
//!
//! Prolog counts characters (an *index*), and UTF-8 counts bytes (an *offset*). For `'añb'`:
//!
//! ```text
//! character   a    ñ       b
//! bytes       61   c3 b1   62
//! index       0    1       2
//! offset      0    1       3
//! ```
//!
//! A text with as many bytes as characters is ASCII, and there the two are equal. In any other, an
//! offset is found by counting the bytes that start a character. Far into an atom the count goes on
//! from the last position found, so a loop over its characters takes linear time.

use std::borrow::Cow;
use std::cell::Cell as Memo;
use std::ops::Range;

use super::Text;
use crate::term::{Atom, Cell, Heap};

pub struct Indexed<'heap> {
    /// Valid UTF-8.
    bytes: Cow<'heap, [u8]>,
    pub characters: usize,
    atom: Option<Atom>,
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

fn starts_character(byte: u8) -> bool {
    byte & 0xc0 != 0x80
}

impl<'heap> Indexed<'heap> {
    /// `None` unless the dereferenced cell is text, or a number.
    pub fn new(heap: &'heap Heap, cell: Cell) -> Option<Indexed<'heap>> {
        if cell.is_string() {
            return Some(Indexed {
                bytes: heap.string_bytes(cell).into(),
                characters: heap.string_lengths(cell).1,
                atom: None,
            });
        }
        if cell.is_text_atom() {
            return Some(Indexed {
                bytes: cell.name().text().as_bytes().into(),
                characters: atom_length(cell.name()),
                atom: Some(cell.name()),
            });
        }
        let text = super::any(heap, cell)?.into_owned();
        Some(Indexed {
            characters: text.chars().count(),
            bytes: text.into_bytes().into(),
            atom: None,
        })
    }

    /// The offset of the character with this many before it. In an atom, the search starts where
    /// the last one ended.
    #[inline]
    pub fn offset_of(&self, index: usize) -> usize {
        thread_local!(static LAST: Memo<(Atom, usize, usize)> = const { Memo::new((Atom::EMPTY, 0, 0)) });
        const NEAR: usize = 128;
        let Some(atom) = self
            .atom
            .filter(|_| index >= NEAR && self.bytes.len() != self.characters)
        else {
            return self.advance(0, index);
        };
        let offset = match LAST.get() {
            (last, known, offset) if last == atom && known <= index => {
                self.advance(offset, index - known)
            }
            (last, known, offset) if last == atom && known - index < NEAR => (0..offset)
                .rev()
                .filter(|at| starts_character(self.bytes[*at]))
                .nth(known - index - 1)
                .unwrap_or(0),
            _ => self.advance(0, index),
        };
        LAST.set((atom, index, offset));
        offset
    }

    /// The offset that lies `count` characters, which must exist, after `offset`.
    #[inline]
    pub fn advance(&self, mut offset: usize, mut count: usize) -> usize {
        /// Counting a block of this size compiles to a few vector instructions, and the count fits
        /// a byte.
        const BLOCK: usize = 128;
        if self.bytes.len() == self.characters {
            return offset + count;
        }
        while let Some(block) = self.bytes[offset..]
            .first_chunk::<BLOCK>()
            .filter(|_| count >= BLOCK)
        {
            count -= usize::from(
                block
                    .iter()
                    .map(|byte| u8::from(starts_character(*byte)))
                    .sum::<u8>(),
            );
            offset += BLOCK;
        }
        (offset..self.bytes.len())
            .filter(|at| starts_character(self.bytes[*at]))
            .nth(count)
            .unwrap_or(self.bytes.len())
    }

    pub fn slice(&self, range: Range<usize>) -> Text {
        match self.bytes[range] {
            // The commonest part needs no allocation.
            [ascii] => Atom::from_char(ascii.into()).text().into(),
            ref bytes => String::from_utf8_lossy(bytes).into_owned().into(),
        }
    }

    /// The code of the character that starts at this offset.
    pub fn code_at(&self, offset: usize) -> Cell {
        Cell::count(match self.bytes[offset] {
            ascii @ ..0x80 => ascii.into(),
            _ => self
                .slice(offset..self.advance(offset, 1))
                .chars()
                .next()
                .unwrap_or_default() as usize,
        })
    }

    #[inline]
    pub fn has_at(&self, offset: usize, part: &str) -> bool {
        let rest = &self.bytes[offset..];
        part.len() <= rest.len()
            && part
                .bytes()
                .zip(rest)
                .all(|(wanted, found)| wanted == *found)
    }
}
