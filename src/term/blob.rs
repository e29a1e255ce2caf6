//! Floats, big integers, rationals and strings on the heap: a header, then raw words.
//!
//! Each value has one encoding, so equal blobs have equal words and equal hashes.

use std::hash::BuildHasher;

use dashu::base::Sign;
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;
use rustc_hash::FxBuildHasher;

use super::{BlobKind, Cell, Heap, Number, Tag};

impl Cell {
    /// A blob's header and raw words, given the cells that it points into.
    #[inline]
    pub fn blob_in(self, cells: &[Cell]) -> &[Cell] {
        &cells[self.index()..=self.index() + cells[self.index()].index()]
    }
}

impl Heap {
    /// `extra` is a string's length in bytes, or a sign bit below the number of words in a
    /// numerator.
    #[inline]
    fn blob(&mut self, kind: BlobKind, extra: usize, words: &[u64]) -> Cell {
        let index = self.cells.len();
        self.cells
            .push(Cell::new(Tag::Header, words.len(), extra as u32));
        self.cells.extend_from_slice(bytemuck::cast_slice(words));
        // Texts often share their start and their end, but a number's low words tell it from
        // others.
        let telling = if kind == BlobKind::String {
            words
        } else {
            &words[..words.len().min(2)]
        };
        let hash = FxBuildHasher.hash_one((extra, words.last(), telling));
        Cell::new(
            Tag::Blob,
            index,
            ((hash ^ hash >> 32) as u32) << 2 | kind as u32,
        )
    }

    #[inline]
    pub fn float(&mut self, value: f64) -> Cell {
        self.blob(BlobKind::Float, 0, &[value.to_bits()])
    }

    #[inline]
    pub fn integer(&mut self, value: i64) -> Cell {
        Cell::try_small(value).unwrap_or_else(|| {
            self.blob(
                BlobKind::BigInteger,
                usize::from(value < 0),
                &[value.unsigned_abs()],
            )
        })
    }

    #[inline]
    pub fn number(&mut self, number: &Number) -> Cell {
        match number {
            Number::Integer(value) => self.integer(*value),
            Number::Float(value) => self.float(*value),
            Number::Big(value) => {
                let (sign, words) = value.as_sign_words();
                self.blob(
                    BlobKind::BigInteger,
                    usize::from(sign == Sign::Negative),
                    words,
                )
            }
            Number::Rational(value) => {
                let (sign, numerator) = value.numerator().as_sign_words();
                let extra = numerator.len() << 1 | usize::from(sign == Sign::Negative);
                self.blob(
                    BlobKind::Rational,
                    extra,
                    &[numerator, value.denominator().as_words()].concat(),
                )
            }
        }
    }

    pub fn string(&mut self, text: &str) -> Cell {
        let mut words = Vec::with_capacity(text.len().div_ceil(8) + 1);
        words.resize(text.len().div_ceil(8), 0);
        bytemuck::cast_slice_mut(&mut words)[..text.len()].copy_from_slice(text.as_bytes());
        words.push(text.chars().count() as u64);
        self.blob(BlobKind::String, text.len(), &words)
    }

    /// A dereferenced string's length in bytes, and in characters, which its last word holds.
    pub fn string_lengths(&self, string: Cell) -> (usize, usize) {
        let blob = string.blob_in(&self.cells);
        (
            blob[0].payload() as usize,
            blob[blob.len() - 1].bits() as usize,
        )
    }

    #[inline]
    pub fn as_float(&self, cell: Cell) -> Option<f64> {
        let cell = self.deref(cell);
        cell.is_float()
            .then(|| f64::from_bits(self.cells[cell.index() + 1].bits()))
    }

    /// An integer that fits an `i64`.
    #[inline]
    pub fn as_integer(&self, cell: Cell) -> Option<i64> {
        match self.as_number(cell)? {
            Number::Integer(value) => Some(value),
            _ => None,
        }
    }

    #[inline]
    pub fn as_number(&self, cell: Cell) -> Option<Number> {
        let cell = self.deref(cell);
        match cell.as_small() {
            Some(value) => Some(Number::Integer(value)),
            None => self.blob_number(cell),
        }
    }

    fn blob_number(&self, cell: Cell) -> Option<Number> {
        let kind = cell.blob_kind()?;
        let (header, words) = cell.blob_in(&self.cells).split_first()?;
        let sign = if header.payload() & 1 == 1 {
            Sign::Negative
        } else {
            Sign::Positive
        };
        match kind {
            BlobKind::Float => self.as_float(cell).map(Number::Float),
            BlobKind::BigInteger => Some(IBig::from_parts(sign, magnitude(words)).into()),
            BlobKind::Rational => {
                let (numerator, denominator) = words.split_at(header.payload() as usize >> 1);
                Some(
                    RBig::from_parts(
                        IBig::from_parts(sign, magnitude(numerator)),
                        magnitude(denominator),
                    )
                    .into(),
                )
            }
            BlobKind::String => None,
        }
    }

    /// The UTF-8 bytes of a dereferenced string, read in place.
    pub fn string_bytes(&self, string: Cell) -> &[u8] {
        let blob = string.blob_in(&self.cells);
        &bytemuck::cast_slice(&blob[1..])[..blob[0].payload() as usize]
    }

    pub fn as_string(&self, cell: Cell) -> Option<String> {
        let cell = Some(self.deref(cell)).filter(|cell| cell.is_string())?;
        String::from_utf8(self.string_bytes(cell).to_vec()).ok()
    }
}

fn magnitude(words: &[Cell]) -> UBig {
    UBig::from_words(bytemuck::cast_slice(words))
}
