//! Terms in a flat form that is the same for all variants, so that it can be a key in a hash table.
//!
//! An image is a small heap without sharing. Its first cell is the term, and the rest is laid out
//! breadth first. A variable's serial number is its rank, from 1.
//!
//! `p(X, f(Y), X)` and `p(A, f(B), A)` both have this image:
//!
//! ```text
//! 0  p/3, arguments at 1
//! 1  variable at 1, rank 1     X
//! 2  f/1, arguments at 4
//! 3  variable at 1, rank 1     X again
//! 4  variable at 4, rank 2     Y
//! ```
//!
//! To decode it is to append these cells to the heap, and to add an offset to each index and rank.

use rustc_hash::FxHashMap;

use crate::machine::Error;
use crate::term::{Cell, Heap, Tag};

/// The length at which a term is checked, once, for a cycle.
const SUSPICIOUS_LENGTH: usize = 1 << 16;
/// Without sharing, a small term can have a huge image.
const LONGEST: usize = 1 << 26;
/// Up to this many variables are looked up by scanning.
const FEW: usize = 16;

/// Buffers that are used again for every term.
#[derive(Clone, Default)]
pub struct Encoder {
    pub image: Vec<Cell>,
    /// The variables of the last term, in the order of their rank. Good until the machine runs
    /// again.
    pub variables: Vec<Cell>,
    copies: Vec<Cell>,
}

impl Encoder {
    pub fn encode(&mut self, heap: &Heap, term: Cell) -> Result<&[Cell], Error> {
        let (mut next, mut checked, mut ranks) = (0, false, FxHashMap::default());
        self.image.clear();
        self.variables.clear();
        self.copies.clear();
        self.image.push(term);
        while let Some(&raw) = self.image.get(next) {
            let (cell, end) = (heap.deref(raw), self.image.len());
            self.image[next] = match cell.tag() {
                Tag::Attributed => return Err(Error::type_error("free_of_attvar", term)),
                Tag::Variable => self.copy_of(cell, next, &mut ranks),
                Tag::Compound => {
                    self.image.extend_from_slice(
                        &heap.cells[cell.block_start()..cell.index() + heap.arity(cell)],
                    );
                    cell.with_index(end + cell.index() - cell.block_start())
                }
                Tag::Blob => {
                    self.image.extend_from_slice(cell.blob_in(&heap.cells));
                    cell.with_index(end)
                }
                _ => cell,
            };
            next += width(self.image[next]);
            if end > SUSPICIOUS_LENGTH
                && !std::mem::replace(&mut checked, true)
                && heap.is_cyclic(term)
            {
                return Err(Error::type_error("acyclic_term", term));
            } else if end > LONGEST {
                return Err(Error::resource("table_space"));
            }
        }
        Ok(&self.image)
    }

    fn copy_of(
        &mut self,
        variable: Cell,
        place: usize,
        ranks: &mut FxHashMap<Cell, usize>,
    ) -> Cell {
        let count = self.variables.len();
        let rank = match self
            .variables
            .iter()
            .take(FEW)
            .position(|known| *known == variable)
        {
            Some(rank) => rank,
            None if count < FEW => count,
            None => *ranks.entry(variable).or_insert(count),
        };
        if rank == count {
            self.variables.push(variable);
            self.copies
                .push(Cell::new(Tag::Variable, place, count as u32 + 1));
        }
        self.copies[rank]
    }
}

/// A header is followed by raw words, which are not cells.
fn width(cell: Cell) -> usize {
    if cell.tag() == Tag::Header {
        1 + cell.index()
    } else {
        1
    }
}

/// Builds the term, with new variables.
pub fn decode(heap: &mut Heap, image: &[Cell]) -> Cell {
    let (offset, serial, mut variables) = (heap.cells.len(), heap.next_serial, 0);
    heap.cells.extend_from_slice(image);
    let mut next = offset;
    while let Some(cell) = heap.cells.get_mut(next) {
        next += width(*cell);
        if cell.is_variable() {
            variables = variables.max(cell.serial());
            *cell = Cell::new(
                Tag::Variable,
                cell.index() + offset,
                cell.serial().wrapping_add(serial),
            );
        } else if cell.is_reference() {
            *cell = cell.with_index(cell.index() + offset);
        }
    }
    heap.next_serial = serial.wrapping_add(variables);
    heap.cells[offset]
}
