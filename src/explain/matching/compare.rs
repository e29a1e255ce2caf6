//! Where two terms refuse to unify.

use crate::term::{Cell, Heap};

/// A pattern is taken apart into at most this many subterms; the rest is unified whole.
const MOST_PARTS: usize = 400;

#[derive(Clone, Debug)]
pub struct Difference {
    /// Leads to the subterm in the pattern, and to its counterpart in the other term.
    pub path: Vec<usize>,
    pub wanted: Cell,
    pub given: Cell,
    /// The pattern has a variable here, which an earlier occurrence has made `wanted`.
    pub is_repeat: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Comparison {
    /// From left to right.
    pub differences: Vec<Difference>,
    /// How many of the pattern's atoms, numbers and functors were matched.
    pub agreements: usize,
}

struct Part {
    term: Cell,
    /// The part whose argument it is, and its position there.
    within: Option<(usize, usize)>,
    is_taken_apart: bool,
}

/// The subterms of a pattern in prefix order, read before any of its variables is bound.
fn parts(heap: &Heap, pattern: Cell) -> Vec<Part> {
    let (mut parts, mut pending) = (Vec::new(), vec![(heap.deref(pattern), None)]);
    while let Some((term, within)) = pending.pop() {
        let is_taken_apart =
            term.is_compound() && parts.len() + pending.len() + heap.arity(term) < MOST_PARTS;
        if is_taken_apart {
            let positions = (0..heap.arity(term)).rev();
            pending.extend(
                positions.map(|position| (heap.arg(term, position), Some((parts.len(), position)))),
            );
        }
        parts.push(Part {
            term,
            within,
            is_taken_apart,
        });
    }
    parts
}

/// Unifies from left to right, passing over what differs. Nothing stays bound.
pub fn compare(heap: &mut Heap, pattern: Cell, term: Cell) -> Comparison {
    let parts = parts(heap, pattern);
    heap.tentatively(|heap| {
        let mut comparison = Comparison::default();
        // For each part so far, the compound whose arguments its own are to match.
        let mut opposite: Vec<Option<Cell>> = Vec::with_capacity(parts.len());
        for part in &parts {
            let given = match part.within {
                Some((parent, position)) => {
                    opposite[parent].map(|compound| heap.arg(compound, position))
                }
                None => Some(heap.deref(term)),
            };
            let descends = |given: &Cell| {
                part.is_taken_apart
                    && given.is_compound()
                    && heap.functor(*given) == heap.functor(part.term)
            };
            let descent = given.filter(descends);
            opposite.push(descent);
            let Some(given) = given else { continue };
            if descent.is_some() || heap.can_unify(part.term, given) && heap.unify(part.term, given)
            {
                comparison.agreements +=
                    usize::from(!part.term.is_variable() && !given.is_variable());
                continue;
            }
            let steps = std::iter::successors(part.within, |(parent, _)| parts[*parent].within);
            let mut path: Vec<usize> = steps.map(|(_, position)| position).collect();
            path.reverse();
            let (wanted, is_repeat) = (heap.deref(part.term), part.term.is_variable());
            comparison.differences.push(Difference {
                path,
                wanted,
                given,
                is_repeat,
            });
        }
        comparison
    })
}

impl Difference {
    /// The innermost terms that differ.
    pub fn core(&self, heap: &mut Heap) -> (Cell, Cell) {
        let inner = self
            .is_repeat
            .then(|| compare(heap, self.wanted, self.given).differences);
        match inner.as_deref() {
            Some([only]) => (only.wanted, only.given),
            _ => (self.wanted, self.given),
        }
    }
}
