//! The standard order of terms (variable, number, string, atom, compound), and variance.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::unify::UNGUARDED_PAIRS;
use super::{Atom, Cell, Heap, Tag};

impl Heap {
    #[inline]
    pub fn compare(&self, left: Cell, right: Cell) -> Ordering {
        let (left, right) = (self.deref(left), self.deref(right));
        match self.compare_outermost(left, right) {
            Ordering::Equal if left.is_compound() && left != right => {
                self.compare_arguments(left, right)
            }
            order => order,
        }
    }

    /// `==`.
    #[inline]
    pub fn identical(&self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.deref(left), self.deref(right));
        left == right
            || matches!(left.tag(), Tag::Compound | Tag::Blob)
                && left.same_functor(right)
                && self.compare(left, right).is_eq()
    }

    #[inline(always)]
    fn compare_outermost(&self, left: Cell, right: Cell) -> Ordering {
        match (left.as_small(), right.as_small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ if left == right || left.is_cons() && right.is_cons() => Ordering::Equal,
            _ => rank(left)
                .cmp(&rank(right))
                .then_with(|| self.compare_within_rank(left, right)),
        }
    }

    fn compare_within_rank(&self, left: Cell, right: Cell) -> Ordering {
        match left.tag() {
            Tag::Variable | Tag::Attributed => left.index().cmp(&right.index()),
            Tag::Atom => compare_atoms(left.name(), right.name()),
            Tag::Compound => self
                .arity(left)
                .cmp(&self.arity(right))
                .then_with(|| compare_atoms(left.name(), right.name())),
            _ if left.is_string() => self.string_bytes(left).cmp(self.string_bytes(right)),
            _ => match (self.as_number(left), self.as_number(right)) {
                (Some(left), Some(right)) => left.standard_order(&right),
                _ => left.bits().cmp(&right.bits()),
            },
        }
    }

    fn compare_arguments(&self, left: Cell, right: Cell) -> Ordering {
        let mut pairs = self.pairs.borrow_mut();
        pairs.clear();
        let (mut left_at, mut right_at, mut remaining) =
            (left.index(), right.index(), self.arity(left));
        let mut met = 0;
        loop {
            if remaining == 0 {
                let Some(next) = pairs.pop() else {
                    return Ordering::Equal;
                };
                (left_at, right_at, remaining) = next;
            }
            let (left, right) = (
                self.deref(self.cells[left_at]),
                self.deref(self.cells[right_at]),
            );
            (left_at, right_at, remaining) = (left_at + 1, right_at + 1, remaining - 1);
            let order = self.compare_outermost(left, right);
            if order.is_ne() {
                return order;
            }
            if left.is_compound() && left != right && self.is_new_pair(left, right, &mut met) {
                if remaining > 0 {
                    pairs.push((left_at, right_at, remaining));
                }
                (left_at, right_at, remaining) = (left.index(), right.index(), self.arity(left));
            }
        }
    }

    /// `=@=`: equal after a consistent renaming of variables.
    pub fn is_variant(&self, left: Cell, right: Cell) -> bool {
        let (mut forwards, mut backwards) = (FxHashMap::default(), FxHashMap::default());
        let (mut seen, mut met) = (FxHashSet::default(), 0);
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.deref(left), self.deref(right));
            if left.is_variable() && left.tag() == right.tag() {
                if left.is_attributed() && !forwards.contains_key(&left) {
                    pending.push((self.attributes(left), self.attributes(right)));
                }
                if *forwards.entry(left).or_insert(right) != right
                    || *backwards.entry(right).or_insert(left) != left
                {
                    return false;
                }
            } else if self.compare_outermost(left, right).is_ne() {
                return false;
            } else if left.is_compound() {
                met += 1;
                if met < UNGUARDED_PAIRS || seen.insert((left, right)) {
                    pending.extend(
                        self.raw_args(left)
                            .iter()
                            .copied()
                            .zip(self.raw_args(right).iter().copied())
                            .rev(),
                    );
                }
            }
        }
        true
    }
}

fn rank(cell: Cell) -> u8 {
    match cell.tag() {
        Tag::Variable | Tag::Attributed => 0,
        Tag::Blob if cell.is_string() => 2,
        Tag::Integer | Tag::Blob => 1,
        Tag::Handle | Tag::Header => 3,
        // The reserved `[]` comes before every atom.
        Tag::Atom if cell == Cell::NIL => 4,
        Tag::Atom => 5,
        Tag::Compound => 6,
    }
}

fn compare_atoms(left: Atom, right: Atom) -> Ordering {
    if left == right {
        return Ordering::Equal;
    }
    left.text()
        .cmp(right.text())
        .then((right == Atom::NIL).cmp(&(left == Atom::NIL)))
}
