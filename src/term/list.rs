//! Building and walking lists. A walk ends on a partial, improper or cyclic list and tells where it
//! stopped.

use super::{Atom, Cell, Heap};

/// The dereferenced elements of a list.
pub struct ListItems<'heap> {
    heap: &'heap Heap,
    rest: Cell,
    /// Brent's cycle check: a cell seen earlier, moved on each time the count doubles.
    landmark: Cell,
    count: usize,
}

impl ListItems<'_> {
    /// What is left: `[]` after a proper list, a variable after a partial one, a list cell after a
    /// cyclic one.
    pub fn rest(&self) -> Cell {
        self.rest
    }
}

impl Iterator for ListItems<'_> {
    type Item = Cell;

    #[inline]
    fn next(&mut self) -> Option<Cell> {
        if !self.rest.is_cons() || self.rest == self.landmark {
            return None;
        }
        self.count += 1;
        if self.count.is_power_of_two() {
            self.landmark = self.rest;
        }
        let item = self.heap.deref(self.heap.cells[self.rest.index()]);
        self.rest = self.heap.deref(self.heap.cells[self.rest.index() + 1]);
        Some(item)
    }
}

impl Heap {
    #[inline]
    pub fn cons(&mut self, head: Cell, tail: Cell) -> Cell {
        self.compound(Atom::CONS, &[head, tail])
    }

    pub fn list(&mut self, items: &[Cell]) -> Cell {
        self.list_with_tail(items.iter().copied(), Cell::NIL)
    }

    pub fn list_with_tail(&mut self, items: impl IntoIterator<Item = Cell>, tail: Cell) -> Cell {
        let start = self.cells.len();
        for item in items {
            self.cells
                .extend([item, Cell::compound(Atom::CONS, 2, self.cells.len() + 2)]);
        }
        let Some(last) = self.cells[start..].last_mut() else {
            return tail;
        };
        *last = tail;
        Cell::compound(Atom::CONS, 2, start)
    }

    pub fn codes(&mut self, text: &str) -> Cell {
        self.list_with_tail(
            text.chars()
                .map(|character| Cell::count(character as usize)),
            Cell::NIL,
        )
    }

    pub fn chars(&mut self, text: &str) -> Cell {
        self.list_with_tail(
            text.chars()
                .map(|character| Atom::from_char(character).into()),
            Cell::NIL,
        )
    }

    pub fn list_items(&self, list: Cell) -> ListItems<'_> {
        ListItems {
            heap: self,
            rest: self.deref(list),
            landmark: Cell::NIL,
            count: 0,
        }
    }

    /// The number of list cells, and what follows them (see [`ListItems::rest`]).
    pub fn skip_list(&self, list: Cell) -> (usize, Cell) {
        let mut items = self.list_items(list);
        (items.by_ref().count(), items.rest)
    }

    /// The elements of a proper list.
    pub fn as_list(&self, list: Cell) -> Option<Vec<Cell>> {
        let mut items = self.list_items(list);
        let elements = items.by_ref().collect();
        (items.rest == Cell::NIL).then_some(elements)
    }
}
