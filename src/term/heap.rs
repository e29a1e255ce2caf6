//! The heap and its trail: building terms, reading them, binding and unbinding variables.
//!
//! Invariants:
//! - Variables live only here, and a lower index is an older variable.
//! - A change to a cell below `boundary` is trailed. A binding is trailed as the variable itself;
//!   any other change as the old value followed by a header that holds the index.
//! - Cells below `frozen` survive backtracking: a non-backtrackable assignment points at them.
//! - Methods take cells as they come and dereference them; the cells that they return are
//!   dereferenced.

use std::cell::RefCell;
use std::ops::Range;

use super::marks::Marks;
use super::{Atom, Cell, Handle, Number, OccursCheck, Tag};

#[derive(Clone, Default)]
pub struct Heap {
    pub cells: Vec<Cell>,
    pub trail: Vec<Cell>,
    pub boundary: usize,
    pub frozen: usize,
    pub next_serial: u32,
    /// Attributed variables that were bound and whose hooks have not run yet.
    pub woken: Vec<Cell>,
    pub occurs_check: OccursCheck,
    /// The variable and the term of a unification that [`OccursCheck::Error`] refused.
    pub occurs_violation: Option<(Cell, Cell)>,
    pub(super) marks: RefCell<Marks>,
    pub(super) pairs: RefCell<Vec<(usize, usize, usize)>>,
}

/// A term's outermost layer, for matching on.
#[derive(Clone, Debug, PartialEq)]
pub enum View {
    Variable(Cell),
    Number(Number),
    Atom(Atom),
    String(String),
    Handle(Handle),
    Compound(Atom, usize),
}

impl Heap {
    #[inline(always)]
    pub fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is_variable() {
            let next = self.cells[cell.index()];
            if next == cell {
                break;
            }
            cell = next;
        }
        cell
    }

    pub fn view(&self, cell: Cell) -> View {
        let cell = self.deref(cell);
        if cell.is_compound() {
            View::Compound(cell.name(), self.arity(cell))
        } else if let Some(atom) = cell.as_atom() {
            View::Atom(atom)
        } else if let Some(number) = self.as_number(cell) {
            View::Number(number)
        } else if let Some(text) = self.as_string(cell) {
            View::String(text)
        } else {
            cell.as_handle().map_or(View::Variable(cell), View::Handle)
        }
    }

    /// The number of arguments; 0 for anything but a compound.
    #[inline(always)]
    pub fn arity(&self, cell: Cell) -> usize {
        let cell = self.deref(cell);
        if cell.is_compound() {
            cell.arity_in(&self.cells)
        } else {
            0
        }
    }

    /// The name and arity of an atom or a compound.
    pub fn functor(&self, cell: Cell) -> Option<(Atom, usize)> {
        let cell = self.deref(cell);
        cell.is_callable().then(|| (cell.name(), self.arity(cell)))
    }

    /// A compound's argument, counted from 0.
    #[inline(always)]
    pub fn arg(&self, compound: Cell, position: usize) -> Cell {
        self.deref(self.cells[self.deref(compound).index() + position])
    }

    /// The arguments of a dereferenced compound that has two, as they lie in the heap.
    #[inline(always)]
    pub fn pair(&self, compound: Cell) -> [Cell; 2] {
        let cells = &self.cells[compound.index()..compound.index() + 2];
        [cells[0], cells[1]]
    }

    /// The arguments as they lie in the heap, not dereferenced; none for anything but a compound.
    #[inline]
    pub fn raw_args(&self, cell: Cell) -> &[Cell] {
        let cell = self.deref(cell);
        if cell.is_compound() {
            &self.cells[cell.index()..][..cell.arity_in(&self.cells)]
        } else {
            &[]
        }
    }

    pub fn args(&self, cell: Cell) -> Vec<Cell> {
        self.raw_args(cell)
            .iter()
            .map(|argument| self.deref(*argument))
            .collect()
    }

    /// The arguments of `name/N`: `if let Some([key, value]) = heap.matching(cell, Atom::MINUS)`.
    #[inline]
    pub fn matching<const N: usize>(&self, cell: Cell, name: Atom) -> Option<[Cell; N]> {
        let cell = self.deref(cell);
        cell.is_functor(name, N).then(|| {
            std::array::from_fn(|position| self.deref(self.cells[cell.index() + position]))
        })
    }

    /// A new variable in the next cell, which makes it an argument of a compound under
    /// construction.
    #[inline(always)]
    pub fn variable(&mut self) -> Cell {
        let variable = Cell::new(Tag::Variable, self.cells.len(), self.take_serial());
        self.cells.push(variable);
        variable
    }

    #[inline(always)]
    pub fn take_serial(&mut self) -> u32 {
        self.next_serial = self.next_serial.wrapping_add(1);
        self.next_serial
    }

    /// Starts a compound. The caller pushes exactly `arity` cells next.
    #[inline]
    pub fn begin_compound(&mut self, name: Atom, arity: usize) -> Cell {
        if Cell::is_wide_arity(arity) {
            self.cells.push(Cell::count(arity));
        }
        Cell::compound(name, arity, self.cells.len())
    }

    /// `name(arguments...)`; with no arguments, the compound `name()`.
    #[inline]
    pub fn compound(&mut self, name: Atom, arguments: &[Cell]) -> Cell {
        let compound = self.begin_compound(name, arguments.len());
        self.cells.extend_from_slice(arguments);
        compound
    }

    /// `name(arguments...)`; with no arguments, the atom.
    pub fn callable(&mut self, name: Atom, arguments: &[Cell]) -> Cell {
        if arguments.is_empty() {
            Cell::atom(name)
        } else {
            self.compound(name, arguments)
        }
    }

    /// A compound whose arguments are new variables.
    pub fn fresh_compound(&mut self, name: Atom, arity: usize) -> Cell {
        let compound = self.begin_compound(name, arity);
        for _ in 0..arity {
            self.variable();
        }
        compound
    }

    /// `name/arity`.
    pub fn indicator(&mut self, name: Atom, arity: usize) -> Cell {
        self.compound(Atom::SLASH, &[name.into(), Cell::count(arity)])
    }

    /// `module:term`.
    pub fn qualified(&mut self, module: Atom, term: Cell) -> Cell {
        self.compound(Atom::COLON, &[module.into(), term])
    }

    /// Takes the module qualifiers off a term. The innermost wins; with none, the module is
    /// `default`.
    #[inline(always)]
    pub fn strip_module(&self, cell: Cell, default: Atom) -> (Atom, Cell) {
        let (mut module, mut cell) = (default, self.deref(cell));
        // Bounded, since `X = m:X` has no innermost.
        let mut patience = self.cells.len();
        while cell.is_functor(Atom::COLON, 2) && patience > 0 {
            let Some(qualifier) = self.deref(self.cells[cell.index()]).as_atom() else {
                break;
            };
            (module, cell, patience) = (
                qualifier,
                self.deref(self.cells[cell.index() + 1]),
                patience - 1,
            );
        }
        (module, cell)
    }

    /// Binds an unbound, dereferenced variable.
    #[inline(always)]
    pub fn bind(&mut self, variable: Cell, value: Cell) {
        self.cells[variable.index()] = value;
        if variable.index() < self.boundary {
            self.trail.push(variable);
        }
        if variable.is_attributed() {
            self.woken.push(variable);
        }
    }

    /// Overwrites a cell until backtracking.
    #[inline]
    pub fn assign(&mut self, index: usize, value: Cell) {
        let old = std::mem::replace(&mut self.cells[index], value);
        if index < self.boundary {
            self.trail.extend([old, Cell::new(Tag::Header, index, 0)]);
        }
    }

    /// Overwrites a compound's argument, counted from 0, until backtracking.
    #[inline]
    pub fn set_arg(&mut self, compound: Cell, position: usize, value: Cell) {
        self.assign(self.deref(compound).index() + position, value);
    }

    /// Makes all that is on the heap now survive backtracking.
    pub fn freeze(&mut self) {
        self.frozen = self.cells.len();
        self.boundary = self.boundary.max(self.frozen);
    }

    /// Takes back every change trailed since the trail had this length.
    #[inline(always)]
    pub fn undo_to(&mut self, trail_length: usize) {
        while self.trail.len() > trail_length {
            let Some(entry) = self.trail.pop() else { break };
            let old = if entry.is_variable() {
                entry
            } else {
                self.trail.pop().unwrap_or(entry)
            };
            self.cells[entry.index()] = old;
        }
    }

    /// Shows the cells below `limit` without the changes in a part of the trail, and adds what they
    /// held to `newer` for [`Heap::come_forward`]. The trail stays.
    pub fn peek_back(&mut self, part: Range<usize>, limit: usize, newer: &mut Vec<(usize, Cell)>) {
        let mut entries = self.trail.get(part).unwrap_or_default().iter().rev();
        while let Some(entry) = entries.next() {
            let old = if entry.is_variable() {
                entry
            } else {
                entries.next().unwrap_or(entry)
            };
            if entry.index() < limit {
                newer.push((
                    entry.index(),
                    std::mem::replace(&mut self.cells[entry.index()], *old),
                ));
            }
        }
    }

    pub fn come_forward(&mut self, newer: Vec<(usize, Cell)>) {
        newer
            .into_iter()
            .rev()
            .for_each(|(index, cell)| self.cells[index] = cell);
    }

    /// Runs `action` and then takes back its bindings and wake-ups. Terms that it built stay.
    pub fn tentatively<T>(&mut self, action: impl FnOnce(&mut Heap) -> T) -> T {
        let (trail_length, woken) = (self.trail.len(), self.woken.len());
        let boundary = std::mem::replace(&mut self.boundary, usize::MAX);
        let result = action(self);
        self.undo_to(trail_length);
        self.woken.truncate(woken);
        self.boundary = boundary.max(self.frozen);
        result
    }

    /// A variable's attributes, `att(Module, Value, More)`, or `[]`.
    #[inline]
    pub fn attributes(&self, variable: Cell) -> Cell {
        let variable = self.deref(variable);
        if variable.is_attributed() {
            self.deref(self.cells[variable.index() + 1])
        } else {
            Cell::NIL
        }
    }

    /// Replaces all attributes of an unbound variable until backtracking. `[]` makes it a plain
    /// variable.
    pub fn set_attributes(&mut self, variable: Cell, attributes: Cell) {
        let variable = self.deref(variable);
        let plain = self.deref(attributes) == Cell::NIL;
        match (variable.is_attributed(), plain) {
            (false, true) => {}
            (true, false) => self.assign(variable.index() + 1, attributes),
            // The successor keeps the serial number: to the user it is the same variable.
            (false, false) => {
                let successor = Cell::new(Tag::Attributed, self.cells.len(), variable.serial());
                self.cells.extend([successor, attributes]);
                self.bind(variable, successor);
            }
            (true, true) => {
                let successor = Cell::new(Tag::Variable, self.cells.len(), variable.serial());
                self.cells.push(successor);
                self.assign(variable.index(), successor);
            }
        }
    }

    /// The `att/3` term of one module's attribute, and the index of the cell that holds it or
    /// would.
    #[inline]
    fn find_attribute(&self, attributed: Cell, module: Atom) -> (Option<Cell>, usize) {
        let mut link = attributed.index() + 1;
        loop {
            let attribute = self.deref(self.cells[link]);
            if !attribute.is_functor(Atom::ATT, 3) {
                return (None, link);
            }
            if self.arg(attribute, 0) == Cell::atom(module) {
                return (Some(attribute), link);
            }
            link = attribute.index() + 2;
        }
    }

    #[inline]
    pub fn attribute(&self, variable: Cell, module: Atom) -> Option<Cell> {
        let variable = Some(self.deref(variable)).filter(|variable| variable.is_attributed())?;
        self.find_attribute(variable, module)
            .0
            .map(|attribute| self.arg(attribute, 1))
    }

    /// Sets one attribute of an unbound variable until backtracking.
    pub fn put_attribute(&mut self, variable: Cell, module: Atom, value: Cell) {
        let variable = self.deref(variable);
        let found = variable
            .is_attributed()
            .then(|| self.find_attribute(variable, module));
        if let Some((Some(attribute), _)) = found {
            return self.set_arg(attribute, 1, value);
        }
        let attribute = self.compound(Atom::ATT, &[module.into(), value, Cell::NIL]);
        match found {
            Some((_, link)) => self.assign(link, attribute),
            None => self.set_attributes(variable, attribute),
        }
    }

    pub fn delete_attribute(&mut self, variable: Cell, module: Atom) {
        let variable = self.deref(variable);
        if !variable.is_attributed() {
            return;
        }
        if let (Some(attribute), link) = self.find_attribute(variable, module) {
            self.assign(link, self.arg(attribute, 2));
            if self.attributes(variable) == Cell::NIL {
                self.set_attributes(variable, Cell::NIL);
            }
        }
    }
}
