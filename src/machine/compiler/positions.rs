//! Finds the text of each goal of a clause, which translation or expansion may have rewritten since
//! it was read.
//!
//! A subterm is placed, in this order: by a note that the grammar translation left on its cell; by
//! being a compound of the term that was read; by standing where the term that was read has the
//! same functor; or else with its parent.

use rustc_hash::FxHashMap;

use super::ClauseTerm;
use crate::syntax::{SpanNode, SpanTree};
use crate::term::{Atom, Cell, Heap};

/// A subterm of the term that was read.
#[derive(Clone, Copy)]
pub struct Position {
    pub node: SpanNode,
    original: Cell,
}

#[derive(Default)]
pub struct ClauseParts {
    pub head: Option<Position>,
    pub body: Option<Position>,
}

pub struct Positions<'read> {
    tree: &'read SpanTree,
    root: Option<Position>,
    by_compound: FxHashMap<usize, Position>,
    by_cell: FxHashMap<usize, Position>,
}

impl<'read> Positions<'read> {
    /// For the term that was read, and for what the grammar translation makes of it.
    pub fn new(heap: &Heap, original: Cell, tree: &'read SpanTree) -> Positions<'read> {
        let root = tree.root().map(|node| Position {
            node,
            original: heap.deref(original),
        });
        Positions {
            tree,
            root,
            by_compound: FxHashMap::default(),
            by_cell: FxHashMap::default(),
        }
    }

    /// Also for terms that share subterms with it.
    pub fn for_expansion(heap: &Heap, original: Cell, tree: &'read SpanTree) -> Positions<'read> {
        let mut positions = Positions::new(heap, original, tree);
        let mut pending = Vec::from_iter(positions.root);
        while let Some(position) = pending.pop() {
            let arity = tree.arguments(position.node).len();
            if arity > 0 {
                positions
                    .by_compound
                    .insert(position.original.index(), position);
                pending.extend(
                    (0..arity).filter_map(|argument| positions.child(heap, position, argument)),
                );
            }
        }
        positions
    }

    pub fn tree(&self) -> &SpanTree {
        self.tree
    }

    fn child(&self, heap: &Heap, parent: Position, argument: usize) -> Option<Position> {
        let node = *self.tree.arguments(parent.node).get(argument)?;
        Some(Position {
            node,
            original: heap.deref(*heap.raw_args(parent.original).get(argument)?),
        })
    }

    pub(super) fn of_term(&self, term: Cell) -> Option<Position> {
        self.by_compound
            .get(&term.index())
            .filter(|_| term.is_compound())
            .copied()
            .or(self.root)
    }

    /// Places an argument of a dereferenced compound that stands at `parent`.
    pub(super) fn of_argument(
        &self,
        heap: &Heap,
        compound: Cell,
        parent: Option<Position>,
        argument: usize,
    ) -> Option<Position> {
        let value = heap.arg(compound, argument);
        let noted = self.by_cell.get(&(compound.index() + argument));
        let shared = || {
            self.by_compound
                .get(&value.index())
                .filter(|_| value.is_compound())
        };
        let parallel = || {
            self.child(
                heap,
                parent.filter(|parent| parent.original.same_functor(compound))?,
                argument,
            )
        };
        noted.or_else(shared).copied().or_else(parallel).or(parent)
    }

    /// Notes the place of whatever the heap cell at `index` holds.
    pub(super) fn note(&mut self, index: usize, position: Option<Position>) {
        self.by_cell
            .extend(position.map(|position| (index, position)));
    }

    pub(super) fn clause_parts(&mut self, heap: &Heap, term: &ClauseTerm) -> ClauseParts {
        let whole = self.of_term(term.whole);
        if !term.single_sided && !term.whole.is_functor(Atom::NECK, 2) {
            return ClauseParts {
                head: whole,
                body: None,
            };
        }
        let (left, right) = (
            self.of_argument(heap, term.whole, whole, 0),
            self.of_argument(heap, term.whole, whole, 1),
        );
        if !term.single_sided {
            return ClauseParts {
                head: left,
                body: right,
            };
        }
        let (guarded, mut head, mut committed) = (heap.arg(term.whole, 0), left, term.body);
        if guarded.is_functor(Atom::COMMA, 2) {
            head = self.of_argument(heap, guarded, left, 0);
            self.note(term.body.index(), self.of_argument(heap, guarded, left, 1));
            committed = heap.arg(term.body, 1);
        }
        self.note(committed.index(), left);
        self.note(committed.index() + 1, right);
        ClauseParts { head, body: right }
    }
}
