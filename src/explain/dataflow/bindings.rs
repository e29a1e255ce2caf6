//! Which variables a stopped machine has bound, and in what order; and paths to subterms.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::term::{Cell, Heap};

/// How many subterms of a goal are searched for a value.
const MOST_SEARCHED: usize = 20_000;

/// The places on the trail of the variables that are bound, by heap index.
#[derive(Default)]
pub struct Bindings(FxHashMap<u32, u32>);

impl Bindings {
    /// Only the newest so many are looked at.
    const MOST: usize = 4_000_000;

    pub fn new(heap: &Heap) -> Bindings {
        let entries = heap
            .trail
            .iter()
            .enumerate()
            .skip(heap.trail.len().saturating_sub(Bindings::MOST));
        let is_old_value = |position: usize| {
            heap.trail
                .get(position + 1)
                .is_some_and(|next| next.tag() == crate::term::Tag::Header)
        };
        let bound =
            entries.filter(|(position, entry)| entry.is_variable() && !is_old_value(*position));
        Bindings(
            bound
                .map(|(position, entry)| (entry.index() as u32, position as u32))
                .collect(),
        )
    }

    pub fn position(&self, index: usize) -> Option<usize> {
        self.0
            .get(&(index as u32))
            .map(|position| *position as usize)
    }

    /// The innermost binding on the way to a subterm: its place on the trail, and how many steps
    /// lead to it.
    pub fn innermost(&self, heap: &Heap, mut cell: Cell, path: &[usize]) -> Option<(usize, usize)> {
        let (mut found, mut holder) = (None, None);
        for steps in 0..=path.len() {
            while cell.is_variable() && heap.cells[cell.index()] != cell {
                (holder, cell) = (Some(cell.index()), heap.cells[cell.index()]);
            }
            found = holder
                .and_then(|index| self.position(index))
                .map(|position| (position, steps))
                .or(found);
            let Some(position) = path
                .get(steps)
                .filter(|position| **position < heap.arity(cell))
            else {
                break;
            };
            (holder, cell) = (
                Some(cell.index() + position),
                heap.cells[cell.index() + position],
            );
        }
        found
    }
}

pub fn subterm(heap: &Heap, term: Cell, path: &[usize]) -> Option<Cell> {
    path.iter().try_fold(heap.deref(term), |term, position| {
        Some(heap.deref(*heap.raw_args(term).get(*position)?))
    })
}

/// The shortest path to a sought subterm among a goal's arguments.
pub fn search(
    heap: &Heap,
    arguments: &[Cell],
    is_sought: impl Fn(Cell) -> bool,
) -> Option<Vec<usize>> {
    let mut seen: Vec<(Option<usize>, usize)> = Vec::new();
    let mut pending: VecDeque<_> = arguments
        .iter()
        .enumerate()
        .map(|(position, term)| (None, position, *term))
        .collect();
    while let Some((parent, position, term)) =
        pending.pop_front().filter(|_| seen.len() < MOST_SEARCHED)
    {
        seen.push((parent, position));
        if is_sought(heap.deref(term)) {
            let steps = std::iter::successors(Some(seen.len() - 1), |index| seen[*index].0);
            let mut path: Vec<usize> = steps.map(|index| seen[index].1).collect();
            path.reverse();
            return Some(path);
        }
        let children = heap
            .raw_args(term)
            .iter()
            .take(MOST_SEARCHED.saturating_sub(pending.len()))
            .enumerate();
        pending.extend(children.map(|(position, term)| (Some(seen.len() - 1), position, *term)));
    }
    None
}
