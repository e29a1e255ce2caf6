//! Unification.
//!
//! Of two variables the younger is bound to the older, and a plain one to an attributed one. A
//! failed unification may leave bindings behind: backtracking, or [`Heap::tentatively`], removes
//! them.

use super::{Cell, Heap, Tag};

/// How many pairs of compounds a walk meets before it starts to look out for cycles and sharing.
pub(super) const UNGUARDED_PAIRS: usize = 256;

/// The `occurs_check` flag.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum OccursCheck {
    #[default]
    Off,
    Fail,
    Error,
}

impl Heap {
    #[inline(always)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.deref(left), self.deref(right));
        if left.is_compound() && right.is_compound() {
            left == right || left.same_functor(right) && self.unify_compounds(left, right)
        } else {
            self.unify_leaves(left, right)
        }
    }

    pub fn can_unify(&mut self, left: Cell, right: Cell) -> bool {
        self.tentatively(|heap| heap.unify(left, right))
    }

    pub fn unify_with_occurs_check(&mut self, left: Cell, right: Cell) -> bool {
        let flag = std::mem::replace(&mut self.occurs_check, OccursCheck::Fail);
        let unified = self.unify(left, right);
        self.occurs_check = flag;
        unified
    }

    /// Whether binding variables of `general` alone can make it identical to `specific`.
    pub fn subsumes(&mut self, general: Cell, specific: Cell) -> bool {
        let variables = self.variables(specific);
        self.tentatively(|heap| {
            let list = heap.list(&variables);
            heap.unify(general, specific)
                && variables
                    .iter()
                    .all(|variable| heap.deref(*variable).is_variable())
                && heap.variables(list).len() == variables.len()
        })
    }

    /// Unifies two dereferenced cells that are not both compounds.
    #[inline(always)]
    fn unify_leaves(&mut self, left: Cell, right: Cell) -> bool {
        let (variable, value) = match (left.is_variable(), right.is_variable()) {
            _ if left == right => return true,
            (true, false) => (left, right),
            (false, true) => (right, left),
            (true, true)
                if (!left.is_attributed(), left.index())
                    > (!right.is_attributed(), right.index()) =>
            {
                (left, right)
            }
            (true, true) => (right, left),
            (false, false) => return left.tag() == Tag::Blob && self.blobs_equal(left, right),
        };
        if self.occurs_check != OccursCheck::Off && self.refuses_cycle(variable, value) {
            return false;
        }
        self.bind(variable, value);
        true
    }

    #[inline(never)]
    pub(super) fn blobs_equal(&self, left: Cell, right: Cell) -> bool {
        left.same_functor(right) && left.blob_in(&self.cells) == right.blob_in(&self.cells)
    }

    #[cold]
    fn refuses_cycle(&mut self, variable: Cell, value: Cell) -> bool {
        if !value.is_compound() {
            return false;
        }
        // The walk below must not disturb the marks of the unification around it.
        let marks = self.marks.take();
        let occurs = self
            .find_variable(value, |found| found == variable)
            .is_some();
        self.marks.replace(marks);
        if occurs && self.occurs_check == OccursCheck::Error {
            self.occurs_violation = Some((variable, value));
        }
        occurs
    }

    #[inline(never)]
    fn unify_compounds(&mut self, left: Cell, right: Cell) -> bool {
        let (mut left_at, mut right_at, mut remaining) =
            (left.index(), right.index(), left.arity_in(&self.cells));
        if remaining != right.arity_in(&self.cells) {
            return false;
        }
        self.pairs.get_mut().clear();
        let mut met = 0;
        loop {
            if remaining == 0 {
                let Some(next) = self.pairs.get_mut().pop() else {
                    return true;
                };
                (left_at, right_at, remaining) = next;
            }
            let (left, right) = (
                self.deref(self.cells[left_at]),
                self.deref(self.cells[right_at]),
            );
            (left_at, right_at, remaining) = (left_at + 1, right_at + 1, remaining - 1);
            if !(left.is_compound() && right.is_compound()) {
                if !self.unify_leaves(left, right) {
                    return false;
                }
            } else if left != right {
                let arity = left.arity_in(&self.cells);
                if !left.same_functor(right) || arity != right.arity_in(&self.cells) {
                    return false;
                }
                if self.is_new_pair(left, right, &mut met) {
                    if remaining > 0 {
                        self.pairs.get_mut().push((left_at, right_at, remaining));
                    }
                    (left_at, right_at, remaining) = (left.index(), right.index(), arity);
                }
            }
        }
    }

    /// Whether a walk over two terms has to look inside this pair of compounds. `met` counts its
    /// pairs.
    #[inline(always)]
    pub(super) fn is_new_pair(&self, left: Cell, right: Cell, met: &mut usize) -> bool {
        *met += 1;
        if *met < UNGUARDED_PAIRS {
            return true;
        }
        let mut marks = self.marks.borrow_mut();
        if *met == UNGUARDED_PAIRS {
            marks.reset(self.cells.len());
        }
        marks.equate(left, right)
    }
}
