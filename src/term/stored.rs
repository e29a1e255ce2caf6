//! Owned terms, and copying.
//!
//! A stored term is the image of a small heap: its indices count from its own start and its
//! variables' serial numbers from 1. Sharing and cycles are kept.

use super::marks::Marks;
use super::{Cell, Heap, Tag};

/// A term that belongs to no heap, so it outlives backtracking and collection.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stored {
    root: Cell,
    cells: Box<[Cell]>,
    variable_count: u32,
}

/// What a copy does with attributes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Attributes {
    Keep,
    Drop,
}

impl Stored {
    pub fn is_ground(&self) -> bool {
        self.variable_count == 0
    }

    /// The outermost cell, which tells the type and the functor.
    pub fn root(&self) -> Cell {
        self.root
    }

    pub fn size_in_bytes(&self) -> usize {
        size_of::<Stored>() + size_of_val(&*self.cells)
    }
}

impl Heap {
    pub fn store(&self, term: Cell) -> Stored {
        self.store_with(term, Attributes::Keep)
    }

    pub fn store_with(&self, term: Cell, attributes: Attributes) -> Stored {
        let term = self.deref(term);
        if !term.is_reference() {
            return Stored {
                root: term,
                cells: Box::default(),
                variable_count: 0,
            };
        }
        let mut marks = self.marks.borrow_mut();
        marks.reset(self.cells.len());
        let mut copier = Copier {
            heap: self,
            marks: &mut marks,
            attributes,
            image: Vec::new(),
            variable_count: 0,
        };
        let root = copier.copy(term);
        Stored {
            root,
            cells: copier.image.into(),
            variable_count: copier.variable_count,
        }
    }

    /// Builds a stored term, with new variables.
    pub fn restore(&mut self, stored: &Stored) -> Cell {
        let (offset, serial) = (self.cells.len(), self.next_serial);
        self.next_serial = serial.wrapping_add(stored.variable_count);
        let relocate = |cell: Cell| match cell.tag() {
            Tag::Variable | Tag::Attributed => Cell::new(
                cell.tag(),
                cell.index() + offset,
                cell.serial().wrapping_add(serial),
            ),
            Tag::Compound | Tag::Blob => cell.with_index(cell.index() + offset),
            _ => cell,
        };
        self.cells.extend_from_slice(&stored.cells);
        let mut index = offset;
        while let Some(cell) = self.cells.get_mut(index) {
            index += 1 + if cell.tag() == Tag::Header {
                cell.index()
            } else {
                0
            };
            *cell = relocate(*cell);
        }
        relocate(stored.root)
    }

    /// A copy that shares nothing with the original, for a term that will be assigned to.
    pub fn duplicate(&mut self, term: Cell) -> Cell {
        let stored = self.store(term);
        self.restore(&stored)
    }
}

/// Copies a term from the heap into an image.
struct Copier<'heap> {
    heap: &'heap Heap,
    /// Where each variable and compound that has been met lies in the image.
    marks: &'heap mut Marks,
    attributes: Attributes,
    image: Vec<Cell>,
    variable_count: u32,
}

impl Copier<'_> {
    /// Goes depth first, so that the copy's variables are in the order in which they are written.
    #[inline(always)]
    fn copy(&mut self, term: Cell) -> Cell {
        let mut pending = Vec::new();
        let root = self.copy_outermost(term);
        let mut unscanned = fresh_cells(root, 0, &self.image);
        loop {
            let Some(index) = unscanned.next() else {
                let Some(outer) = pending.pop() else {
                    return root;
                };
                unscanned = outer;
                continue;
            };
            let start = self.image.len();
            self.image[index] = self.copy_outermost(self.image[index]);
            let inner = fresh_cells(self.image[index], start, &self.image);
            if !inner.is_empty() {
                let outer = std::mem::replace(&mut unscanned, inner);
                pending.extend((!outer.is_empty()).then_some(outer));
            }
        }
    }

    /// Appends the cells that a term owns. Its arguments or attributes still point into the heap.
    #[inline]
    fn copy_outermost(&mut self, cell: Cell) -> Cell {
        let (heap, image) = (self.heap, &mut self.image);
        let (cell, start) = (heap.deref(cell), image.len());
        match cell.tag() {
            Tag::Variable | Tag::Attributed => {
                if let Some(index) = self.marks.get(cell) {
                    return image[index];
                }
                self.marks.set(cell, start);
                self.variable_count += 1;
                let attributed = cell.is_attributed() && self.attributes == Attributes::Keep;
                let tag = if attributed {
                    Tag::Attributed
                } else {
                    Tag::Variable
                };
                let copy = Cell::new(tag, start, self.variable_count);
                image.push(copy);
                image.extend(attributed.then(|| heap.attributes(cell)));
                copy
            }
            Tag::Compound => {
                if let Some(index) = self.marks.get(cell) {
                    return cell.with_index(index);
                }
                let index = start + cell.index() - cell.block_start();
                self.marks.set(cell, index);
                image.extend_from_slice(
                    &heap.cells[cell.block_start()..cell.index() + heap.arity(cell)],
                );
                cell.with_index(index)
            }
            Tag::Blob => {
                image.extend_from_slice(cell.blob_in(&heap.cells));
                cell.with_index(start)
            }
            _ => cell,
        }
    }
}

/// The cells that copying `copy` appended after `start` and that still point into the heap.
fn fresh_cells(copy: Cell, start: usize, image: &[Cell]) -> std::ops::Range<usize> {
    match copy.tag() {
        _ if image.len() == start => 0..0,
        Tag::Compound => copy.index()..image.len(),
        Tag::Attributed => start + 1..image.len(),
        _ => 0..0,
    }
}
