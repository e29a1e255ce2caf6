//! Putting a goal's arguments in the first slots of the frame that will run it.
//!
//! Most arguments are variables that already have a value. Those are copied all at once, without a
//! look at their templates, and even over the slots that they come from. The others are built one
//! by one, from left to right.
//!
//! In `w(X, Y) :- w3(Y, f(X), a)` the plan has the sources 1, 3 and 4, of which the last two are
//! built. As a last call, in the same frame:
//!
//! ```text
//! slot        0   1      2   3      4
//! at first    X   Y
//! build       X   Y          f(X)   a      in spare slots, as X is still needed
//! gather      Y   f(X)   a                 all sources are read, then written
//! ```
//!
//! A call that gets a new frame gathers first, and builds straight into the new slots.
//!
//! Invariant: a few slots after the arguments may be overwritten too. They are free, or the new
//! frame's own.

use super::clause::Clause;
use super::template::{NEAR_SLOTS, TemplateCell, build, variables};
use crate::term::{Cell, Heap, Tag};

/// The most arguments that are passed this way.
const MOST_ARGUMENTS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Passing {
    /// The slot of each argument. One that is built waits in a spare slot above the clause's.
    sources: [u8; MOST_ARGUMENTS],
    /// The arguments that are built, as a set of bits.
    built: u16,
    pub arity: u16,
    /// The offset of the first among the clause's templates.
    arguments: u32,
}

impl Passing {
    /// For the goal whose templates run from `arguments` to the end. `None` if it or its clause is
    /// too big.
    pub fn plan(
        templates: &[Cell],
        arguments: usize,
        arity: usize,
        slot_count: usize,
    ) -> Option<Passing> {
        if arity > MOST_ARGUMENTS || slot_count + MOST_ARGUMENTS > NEAR_SLOTS {
            return None;
        }
        let mut passing = Passing {
            sources: [0; MOST_ARGUMENTS],
            built: 0,
            arity: arity as u16,
            arguments: arguments as u32,
        };
        let templates = &templates[arguments..];
        for (position, template) in templates[..arity].iter().enumerate() {
            let is_made_here = || {
                variables(templates)
                    .any(|met| met.is_first_occurrence() && met.index() == template.index())
            };
            let is_built = template.tag() != Tag::Variable || is_made_here();
            passing.sources[position] = if is_built {
                slot_count + position
            } else {
                template.index()
            } as u8;
            passing.built |= u16::from(is_built) << position;
        }
        Some(passing)
    }

    /// Puts the arguments in the slots from `distance` on, which lie above the clause's. False if
    /// the slots have to grow.
    #[inline(always)]
    pub fn copy(
        &self,
        heap: &mut Heap,
        slots: &mut [Cell],
        clause: &Clause,
        distance: usize,
    ) -> bool {
        if slots.len() < distance + NEAR_SLOTS {
            return false;
        }
        self.gather(slots, distance);
        for position in self.built_positions() {
            slots[distance + position] = self.build(heap, slots, clause, position);
        }
        true
    }

    /// The same into the clause's own first slots. No frame may lie above the clause's.
    #[inline(always)]
    pub fn replace(&self, heap: &mut Heap, slots: &mut [Cell], clause: &Clause) -> bool {
        let Some(slots) = slots.get_mut(..NEAR_SLOTS) else {
            return false;
        };
        for position in self.built_positions() {
            slots[usize::from(self.sources[position])] = self.build(heap, slots, clause, position);
        }
        self.gather(slots, 0);
        true
    }

    #[inline(always)]
    fn build(&self, heap: &mut Heap, slots: &mut [Cell], clause: &Clause, position: usize) -> Cell {
        build(
            heap,
            slots,
            &clause.templates,
            clause.templates[self.arguments as usize + position],
        )
    }

    #[inline(always)]
    fn built_positions(&self) -> impl Iterator<Item = usize> {
        let mut rest = self.built;
        std::iter::from_fn(move || {
            let position = std::num::NonZero::new(rest)?.trailing_zeros();
            rest &= rest - 1;
            Some(position as usize)
        })
    }

    #[inline(always)]
    fn gather(&self, slots: &mut [Cell], distance: usize) {
        match self.arity {
            0..=4 => self.gather_first::<4>(slots, distance),
            5..=8 => self.gather_first::<8>(slots, distance),
            _ => self.gather_first::<MOST_ARGUMENTS>(slots, distance),
        }
    }

    #[inline(always)]
    fn gather_first<const COUNT: usize>(&self, slots: &mut [Cell], distance: usize) {
        let (Some(near), mut values) = (slots.first_chunk::<NEAR_SLOTS>(), [Cell::NIL; COUNT])
        else {
            return;
        };
        for position in 0..COUNT {
            values[position] = near[usize::from(self.sources[position])];
        }
        slots[distance..distance + COUNT].copy_from_slice(&values);
    }
}
