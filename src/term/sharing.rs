//! Copying that leaves alone every subterm with nothing to rename, and finding the subterms that
//! are shared.
//!
//! Programs rely on the first: they pass a ground term to a lambda, which is copied, and assign to
//! its arguments there.

use super::{Attributes, Cell, Heap};

impl Heap {
    /// `copy_term/2`.
    pub fn copy(&mut self, term: Cell, attributes: Attributes) -> Cell {
        // Attributes are changed in place, so a copy that has them may share nothing.
        let rename = |variable: Cell| {
            (attributes == Attributes::Drop || !variable.is_attributed()).then_some(true)
        };
        self.copy_acyclic(term, rename).unwrap_or_else(|| {
            let stored = self.store_with(term, attributes);
            self.restore(&stored)
        })
    }

    /// A copy in which only these variables are new, and have no attributes.
    pub fn copy_renaming(&mut self, term: Cell, renamed: &[Cell]) -> Cell {
        if let Some(copy) = self.copy_acyclic(term, |variable| Some(renamed.contains(&variable))) {
            return copy;
        }
        let stored = self.store_with(term, Attributes::Drop);
        let copy = self.restore(&stored);
        for (original, new) in self.variables(term).into_iter().zip(self.variables(copy)) {
            if !renamed.contains(&original) {
                self.bind(new, original);
            }
        }
        copy
    }

    /// Gives up on a cycle, or when `rename` has no answer for a variable.
    fn copy_acyclic(&mut self, term: Cell, rename: impl Fn(Cell) -> Option<bool>) -> Option<Cell> {
        let term = self.deref(term);
        if !term.is_variable() && !term.is_compound() {
            return Some(term);
        }
        let mut marks = self.marks.take();
        marks.reset(self.cells.len());
        // `copies` is indexed by mark, and holds `None` for a compound that is still open.
        let (mut copies, mut open, mut done) =
            (Vec::new(), Vec::<(Cell, usize)>::new(), Vec::new());
        let mut next = term;
        let copy = 'walk: loop {
            if !next.is_variable() && !next.is_compound() {
                done.push(next);
            } else if let Some(mark) = marks.get(next) {
                let Some(copy) = copies[mark] else { break None };
                done.push(copy);
            } else {
                marks.set(next, copies.len());
                if next.is_variable() {
                    let Some(is_renamed) = rename(next) else {
                        break None;
                    };
                    done.push(if is_renamed { self.variable() } else { next });
                    copies.push(done.last().copied());
                } else {
                    open.push((next, done.len()));
                    copies.push(None);
                }
            }
            next = loop {
                let Some(&(compound, start)) = open.last() else {
                    break 'walk done.pop();
                };
                let arguments = &done[start..];
                if arguments.len() < self.arity(compound) {
                    break self.arg(compound, arguments.len());
                }
                let is_same = arguments
                    .iter()
                    .enumerate()
                    .all(|(position, copy)| *copy == self.arg(compound, position));
                let copy = if is_same {
                    compound
                } else {
                    self.compound(compound.name(), arguments)
                };
                if let Some(mark) = marks.get(compound) {
                    copies[mark] = Some(copy);
                }
                open.pop();
                done.truncate(start);
                done.push(copy);
            };
        };
        self.marks.replace(marks);
        copy
    }

    /// The compounds that are reached more than once, which includes one on every cycle.
    pub fn shared_compounds(&self, term: Cell) -> Vec<Cell> {
        let (mut marks, mut pending, mut shared) =
            (self.marks.borrow_mut(), vec![term], Vec::new());
        marks.reset(self.cells.len());
        while let Some(cell) = pending.pop().map(|cell| self.deref(cell)) {
            match cell.is_compound().then(|| marks.get(cell)) {
                Some(None) => {
                    marks.set(cell, 0);
                    pending.extend(self.raw_args(cell).iter().rev());
                }
                Some(Some(0)) => {
                    marks.set(cell, 1);
                    shared.push(cell);
                }
                _ => {}
            }
        }
        shared
    }
}
