//! Templates: terms in a clause, with slots for variables. They are built on the heap, or matched
//! against it.
//!
//! A template is a cell whose indices count from the start of the clause's templates. A variable's
//! index is its slot; the tag [`FIRST_OCCURRENCE`] marks its first occurrence, at which the slot is
//! written and not read.
//!
//! The templates of `p(X, f(Y, g(X))) :- q(Y, [Z|Z])`, where `X` has slot 0, `Y` slot 2 and `Z`
//! slot 3:
//!
//! ```text
//!  0  first slot 0   X      the head's arguments
//!  1  f/2 -> 2
//!  2  first slot 2   Y      the arguments of f
//!  3  g/1 -> 4
//!  4  slot 0         X      the argument of g
//!  5..=9                    the body as one term, for clause/2
//! 10  slot 2         Y      the goal's arguments
//! 11  [|]/2 -> 12
//! 12  first slot 3   Z
//! 13  slot 3         Z
//! ```
//!
//! Building template 11 copies 12 and 13 to the heap: the first becomes a new variable, which also
//! goes in slot 3, and the second is read from there.
//!
//! Invariant: a compound's arguments are followed at once by the templates of its compound
//! arguments, left to right. So a subterm is one run of cells, building is a copy, and "first"
//! means first in that order.

use crate::term::{Cell, Heap, OccursCheck, Tag};

/// The slots of a frame that one byte can name. A fast path checks once that so many exist.
pub const NEAR_SLOTS: usize = 256;

/// Deeper parts of a head are built and unified, which keeps the recursion here bounded.
const MATCH_DEPTH: u32 = 32;

/// The tag of a variable's first occurrence. A template has no attributed variables, so theirs is
/// free.
pub const FIRST_OCCURRENCE: Tag = Tag::Attributed;

/// What a cell means as a template, where that differs from the heap.
pub trait TemplateCell {
    /// Whether it is a variable whose slot is not set yet.
    fn is_first_occurrence(&self) -> bool;
}

impl TemplateCell for Cell {
    #[inline(always)]
    fn is_first_occurrence(&self) -> bool {
        matches!(self.tag(), FIRST_OCCURRENCE)
    }
}

#[inline(always)]
pub fn build(heap: &mut Heap, slots: &mut [Cell], templates: &[Cell], template: Cell) -> Cell {
    if template.is_variable() {
        if template.is_first_occurrence() {
            slots[template.index()] = heap.variable();
        }
        slots[template.index()]
    } else if template.is_reference() {
        build_compound(heap, slots, templates, template)
    } else {
        template
    }
}

#[inline(never)]
pub fn build_compound(
    heap: &mut Heap,
    slots: &mut [Cell],
    templates: &[Cell],
    template: Cell,
) -> Cell {
    match flat_pair(templates, template).filter(|_| template.is_compound()) {
        Some(pair) => build_pair(heap, slots, template, pair),
        None => build_run(heap, slots, templates, template),
    }
}

/// Where the cells that a compound or blob owns start, and how many they are.
#[inline(always)]
fn extent(templates: &[Cell], template: Cell) -> (usize, usize) {
    if !template.is_compound() {
        (template.index(), 1 + templates[template.index()].index())
    } else if template.narrow_arity() == 0 {
        (template.index() - 1, 1 + template.arity_in(templates))
    } else {
        (template.index(), template.narrow_arity())
    }
}

#[inline]
fn build_run(heap: &mut Heap, slots: &mut [Cell], templates: &[Cell], template: Cell) -> Cell {
    let (mut at, length) = extent(templates, template);
    let mut end = at + length;
    let shift = heap.cells.len().wrapping_sub(at);
    while at < end {
        let cell = templates[at];
        at += 1;
        let copy = if cell.is_variable() {
            if cell.is_first_occurrence() {
                slots[cell.index()] =
                    Cell::new(Tag::Variable, heap.cells.len(), heap.take_serial());
            }
            slots[cell.index()]
        } else if cell.is_reference() {
            end += extent(templates, cell).1;
            cell.with_index(cell.index().wrapping_add(shift))
        } else if cell.tag() == Tag::Header {
            heap.cells
                .extend_from_slice(&templates[at - 1..at + cell.index()]);
            at += cell.index();
            continue;
        } else {
            cell
        };
        heap.cells.push(copy);
    }
    template.with_index(template.index().wrapping_add(shift))
}

/// The variables among a run of templates.
pub fn variables(templates: &[Cell]) -> impl Iterator<Item = Cell> + '_ {
    let mut rest = templates;
    let cells = std::iter::from_fn(move || {
        let cell = *rest.first()?;
        rest = &rest[1 + if cell.tag() == Tag::Header {
            cell.index()
        } else {
            0
        }..];
        Some(cell)
    });
    cells.filter(|cell| cell.is_variable())
}

/// The arguments of a template such as `[Head|Tail]`: a pair with nothing nested in it.
#[inline(always)]
fn flat_pair(templates: &[Cell], template: Cell) -> Option<[Cell; 2]> {
    if template.narrow_arity() != 2 {
        return None;
    }
    let pair: [Cell; 2] = *templates.get(template.index()..)?.first_chunk()?;
    (!pair[0].owns_cells() && !pair[1].owns_cells()).then_some(pair)
}

#[inline(always)]
fn build_pair(heap: &mut Heap, slots: &mut [Cell], template: Cell, pair: [Cell; 2]) -> Cell {
    let index = heap.cells.len();
    let mut leaf = |cell: Cell, index: usize| {
        if cell.is_first_occurrence() {
            slots[cell.index()] = Cell::new(Tag::Variable, index, heap.take_serial());
        }
        if cell.is_variable() {
            slots[cell.index()]
        } else {
            cell
        }
    };
    let pair = [leaf(pair[0], index), leaf(pair[1], index + 1)];
    heap.cells.extend_from_slice(&pair);
    template.with_index(index)
}

#[inline(never)]
pub fn match_template(
    heap: &mut Heap,
    slots: &mut [Cell],
    templates: &[Cell],
    template: Cell,
    value: Cell,
) -> bool {
    if !template.is_compound() {
        return match_leaf(heap, slots, templates, template, value);
    }
    let value = heap.deref(value);
    if let Some(pair) = flat_pair(templates, template) {
        if value.same_functor(template) {
            let (left, right) = (heap.cells[value.index()], heap.cells[value.index() + 1]);
            return match_leaf(heap, slots, templates, pair[0], left)
                && match_leaf(heap, slots, templates, pair[1], right);
        } else if value.is_variable() && heap.occurs_check == OccursCheck::Off {
            let built = build_pair(heap, slots, template, pair);
            heap.bind(value, built);
            return true;
        }
    }
    match_compound(heap, slots, templates, template, value, MATCH_DEPTH)
}

/// [`match_template`] for a result, which nearly always goes to a variable.
#[inline(always)]
pub fn match_result(
    heap: &mut Heap,
    slots: &mut [Cell],
    templates: &[Cell],
    template: Cell,
    value: Cell,
) -> bool {
    if template.is_first_occurrence() {
        slots[template.index()] = value;
        true
    } else if template.is_variable() {
        unify(heap, slots[template.index()], value)
    } else {
        match_template(heap, slots, templates, template, value)
    }
}

/// [`match_template`] for a template without variables.
#[inline(always)]
pub fn match_ground(heap: &mut Heap, templates: &[Cell], template: Cell, value: Cell) -> bool {
    match template.is_reference() {
        true => match_template(heap, &mut [], templates, template, value),
        false => match_leaf(heap, &mut [], templates, template, value),
    }
}

#[inline(never)]
pub fn unify(heap: &mut Heap, left: Cell, right: Cell) -> bool {
    heap.unify(left, right)
}

#[inline(always)]
fn match_leaf(
    heap: &mut Heap,
    slots: &mut [Cell],
    templates: &[Cell],
    template: Cell,
    value: Cell,
) -> bool {
    if template.is_first_occurrence() {
        slots[template.index()] = value;
        true
    } else if template.tag() == Tag::Variable {
        unify(heap, slots[template.index()], value)
    } else if template.is_reference() {
        build_and_unify(heap, slots, templates, template, value)
    } else {
        let value = heap.deref(value);
        if value.is_variable() {
            heap.bind(value, template);
        }
        value.is_variable() || value == template
    }
}

#[inline(never)]
fn build_and_unify(
    heap: &mut Heap,
    slots: &mut [Cell],
    templates: &[Cell],
    template: Cell,
    value: Cell,
) -> bool {
    let built = build_run(heap, slots, templates, template);
    heap.unify(built, value)
}

#[inline(never)]
fn match_compound(
    heap: &mut Heap,
    slots: &mut [Cell],
    templates: &[Cell],
    template: Cell,
    value: Cell,
    depth: u32,
) -> bool {
    let value = heap.deref(value);
    if value.is_variable() && heap.occurs_check == OccursCheck::Off {
        let built = build_run(heap, slots, templates, template);
        heap.bind(value, built);
        return true;
    }
    if !value.same_functor(template) || template.narrow_arity() == 0 {
        return (value.is_variable() || value.same_functor(template))
            && build_and_unify(heap, slots, templates, template, value);
    }
    let (arguments, mut nested) = (
        &templates[template.index()..][..template.narrow_arity()],
        false,
    );
    for (position, argument) in arguments.iter().enumerate() {
        let value = heap.cells[value.index() + position];
        if argument.is_compound() {
            nested = true;
        } else if !match_leaf(heap, slots, templates, *argument, value) {
            return false;
        }
    }
    !nested
        || arguments.iter().enumerate().all(|(position, argument)| {
            let value = heap.cells[value.index() + position];
            match depth {
                _ if !argument.is_compound() => true,
                0 => build_and_unify(heap, slots, templates, *argument, value),
                _ => match_compound(heap, slots, templates, *argument, value, depth - 1),
            }
        })
}
