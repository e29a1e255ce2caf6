//! Templates: terms in a clause, with slots for variables. They are built on the heap, or matched against it.
//!
//! A template is a cell whose indices count from the start of the clause's templates. A variable's index is its
//! slot; the tag `Attributed` marks its first occurrence, at which the slot is written and not read.
//!
//! Invariant: a compound's arguments are followed at once by the templates of its compound arguments, left to right.
//! So a subterm is one run of cells, building is a copy, and "first" means first in that order.

use crate::term::{Cell, Heap, OccursCheck, Tag};

/// Deeper parts of a head are built and unified, which keeps the recursion here bounded.
const MATCH_DEPTH: u32 = 32;

#[inline(always)]
pub fn build(heap: &mut Heap, slots: &mut [Cell], templates: &[Cell], template: Cell) -> Cell {
    if template.tag() == Tag::Variable {
        slots[template.index()]
    } else if !template.is_reference() {
        template
    } else if template.is_attributed() {
        slots[template.index()] = heap.variable();
        slots[template.index()]
    } else {
        build_run(heap, slots, templates, template)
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
        if cell.tag() == Tag::Variable {
            heap.cells.push(slots[cell.index()]);
        } else if cell.is_attributed() {
            slots[cell.index()] = heap.variable();
        } else if cell.is_reference() {
            end += extent(templates, cell).1;
            heap.cells.push(cell.with_index(cell.index().wrapping_add(shift)));
        } else if cell.tag() == Tag::Header {
            heap.cells.extend_from_slice(&templates[at - 1..at + cell.index()]);
            at += cell.index();
        } else {
            heap.cells.push(cell);
        }
    }
    template.with_index(template.index().wrapping_add(shift))
}

/// Matches a head against the arguments in the first `arity` slots.
#[inline(always)]
pub fn match_head(heap: &mut Heap, slots: &mut [Cell], templates: &[Cell], arity: usize) -> bool {
    for (position, template) in templates[..arity].iter().enumerate() {
        // A variable that is first met as an argument lives in that argument's slot.
        if !template.is_attributed() {
            let value = slots[position];
            if !match_value(heap, slots, templates, *template, value) {
                return false;
            }
        }
    }
    true
}

#[inline(always)]
pub fn match_value(heap: &mut Heap, slots: &mut [Cell], templates: &[Cell], template: Cell, value: Cell) -> bool {
    if template.is_compound() {
        match_compound(heap, slots, templates, template, value, MATCH_DEPTH)
    } else {
        match_leaf(heap, slots, templates, template, value)
    }
}

#[inline(always)]
fn match_leaf(heap: &mut Heap, slots: &mut [Cell], templates: &[Cell], template: Cell, value: Cell) -> bool {
    if template.is_attributed() {
        slots[template.index()] = value;
        true
    } else if template.tag() == Tag::Variable {
        heap.unify(slots[template.index()], value)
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
fn build_and_unify(heap: &mut Heap, slots: &mut [Cell], templates: &[Cell], template: Cell, value: Cell) -> bool {
    let built = build_run(heap, slots, templates, template);
    heap.unify(built, value)
}

#[inline(always)]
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
    let mut nested = false;
    for (position, argument) in templates[template.index()..][..template.narrow_arity()].iter().enumerate() {
        let value = heap.cells[value.index() + position];
        if argument.is_compound() {
            nested = true;
        } else if !match_leaf(heap, slots, templates, *argument, value) {
            return false;
        }
    }
    !nested || match_nested(heap, slots, templates, template, value, depth)
}

#[inline(never)]
fn match_nested(
    heap: &mut Heap,
    slots: &mut [Cell],
    templates: &[Cell],
    template: Cell,
    value: Cell,
    depth: u32,
) -> bool {
    templates[template.index()..][..template.narrow_arity()].iter().enumerate().all(|(position, argument)| {
        let value = heap.cells[value.index() + position];
        match depth {
            _ if !argument.is_compound() => true,
            0 => build_and_unify(heap, slots, templates, *argument, value),
            _ => match_compound(heap, slots, templates, *argument, value, depth - 1),
        }
    })
}
