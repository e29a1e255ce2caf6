//! Scratch notes on variables and compounds, which let a walk notice sharing and cycles without
//! touching the heap.
//!
//! The table is empty between walks, so a copy of it is empty too.

use super::Cell;

#[derive(Default)]
pub(super) struct Marks {
    /// Two entries per heap cell, as a variable may be a compound's first argument. 0 is unmarked.
    table: Vec<u32>,
    used: Vec<u32>,
}

impl Clone for Marks {
    fn clone(&self) -> Marks {
        Marks::default()
    }
}

impl Marks {
    /// Clears the marks and makes room for a heap of this length.
    pub fn reset(&mut self, heap_length: usize) {
        if self.table.len() < 2 * heap_length {
            // Zeroed pages cost nothing until they are touched.
            self.table = vec![0; 4 * heap_length];
        } else {
            self.used
                .iter()
                .for_each(|entry| self.table[*entry as usize] = 0);
        }
        self.used.clear();
    }

    #[inline]
    fn entry(cell: Cell) -> usize {
        if cell.is_variable() {
            2 * cell.index() + 1
        } else {
            2 * cell.block_start()
        }
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> Option<usize> {
        (self.table[Marks::entry(cell)] as usize).checked_sub(1)
    }

    #[inline]
    pub fn set(&mut self, cell: Cell, value: usize) {
        let entry = Marks::entry(cell);
        self.table[entry] = value as u32 + 1;
        self.used.push(entry as u32);
    }

    /// Marks the cell, and tells whether this is the first visit.
    #[inline]
    pub fn visit(&mut self, cell: Cell) -> bool {
        let first = self.get(cell).is_none();
        if first {
            self.set(cell, 0);
        }
        first
    }

    /// Assumes that two compounds of one functor are equal, and tells whether that is news.
    pub fn equate(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.representative(left), self.representative(right));
        if left != right {
            self.set(left, right.index());
        }
        left != right
    }

    fn representative(&mut self, compound: Cell) -> Cell {
        let mut root = compound;
        while let Some(next) = self.get(root) {
            root = root.with_index(next);
        }
        if root != compound {
            self.table[Marks::entry(compound)] = root.index() as u32 + 1;
        }
        root
    }
}
