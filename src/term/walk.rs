//! Questions that need a walk over one term: its variables, and whether it is cyclic.
//!
//! Walks go depth first and left to right, and enter a shared subterm once.

use super::{Attributes, Cell, Heap};

impl Heap {
    /// Offers each distinct variable to `accept` until it takes one. `accept` must not walk a term
    /// itself.
    pub fn find_variable(&self, term: Cell, accept: impl FnMut(Cell) -> bool) -> Option<Cell> {
        self.search_variables(term, Attributes::Drop, accept)
    }

    fn search_variables(
        &self,
        term: Cell,
        attributes: Attributes,
        mut accept: impl FnMut(Cell) -> bool,
    ) -> Option<Cell> {
        let mut cell = self.deref(term);
        if cell.is_atomic() {
            return None;
        }
        let mut marks = self.marks.borrow_mut();
        marks.reset(self.cells.len());
        let mut pending = Vec::new();
        let mut arguments = 0..0;
        loop {
            if !cell.is_atomic() && marks.visit(cell) {
                if cell.is_variable() && accept(cell) {
                    return Some(cell);
                }
                let inner = match attributes {
                    Attributes::Keep if cell.is_attributed() => cell.index() + 1..cell.index() + 2,
                    _ => cell.index()..cell.index() + self.arity(cell),
                };
                if !inner.is_empty() {
                    let outer = std::mem::replace(&mut arguments, inner);
                    pending.extend((!outer.is_empty()).then_some(outer));
                }
            }
            if arguments.is_empty() {
                arguments = pending.pop()?;
            }
            cell = self.deref(self.cells[arguments.next()?]);
        }
    }

    /// The distinct variables, in order of first occurrence.
    pub fn variables(&self, term: Cell) -> Vec<Cell> {
        let mut variables = Vec::new();
        self.find_variable(term, |variable| {
            variables.push(variable);
            false
        });
        variables
    }

    /// The attributed variables in the term and, in turn, in their attributes.
    pub fn attributed_variables(&self, term: Cell) -> Vec<Cell> {
        let mut variables = Vec::new();
        self.search_variables(term, Attributes::Keep, |variable| {
            variables.extend(variable.is_attributed().then_some(variable));
            false
        });
        variables
    }

    pub fn is_ground(&self, term: Cell) -> bool {
        self.find_variable(term, |_| true).is_none()
    }

    pub fn is_cyclic(&self, term: Cell) -> bool {
        let mut found = false;
        self.for_each_cycle(term, |_| found = true);
        found
    }

    /// Reports each compound that is met inside itself, perhaps more than once. Cutting those out
    /// breaks every cycle.
    pub fn for_each_cycle(&self, term: Cell, mut report: impl FnMut(Cell)) {
        const OPEN: usize = 0;
        const DONE: usize = 1;
        let term = self.deref(term);
        if !term.is_compound() {
            return;
        }
        let mut marks = self.marks.borrow_mut();
        marks.reset(self.cells.len());
        marks.set(term, OPEN);
        let mut path = vec![(term, 0)];
        while let Some((compound, position)) = path.last_mut() {
            if *position == self.arity(*compound) {
                marks.set(*compound, DONE);
                path.pop();
                continue;
            }
            let argument = self.arg(*compound, *position);
            *position += 1;
            if argument.is_compound() {
                match marks.get(argument) {
                    Some(OPEN) => report(argument),
                    Some(_) => {}
                    None => {
                        marks.set(argument, OPEN);
                        path.push((argument, 0));
                    }
                }
            }
        }
    }
}
