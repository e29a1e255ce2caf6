//! Choicepoints: what backtracking goes back to.
//!
//! At the call of `ok(red)` in the example of `frame`, `color/1` has its second clause left:
//!
//! ```text
//! choice   kind                        frame   frame_top   heap_top   trail_top
//! 0        Query (never removed)       0       1           0          0
//! 1        Query                       1       2           16         0
//! 2        Clauses, from position 1    3       4           16         0
//! ```
//!
//! Choice 2 keeps the frames below 4 from being reused. Taking it undoes the trail to length 0,
//! which unbinds `X`, cuts the heap back to 16 cells, and tries `color(green)` in frame 3, whose
//! argument is still in its slot. A cut in `pick/1` would instead leave 2 choicepoints, its frame's
//! barrier.

use super::stacks::Stacks;
use crate::machine::Machine;
use crate::machine::database::Cursor;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice {
    pub kind: ChoiceKind,
    /// The frame that left it.
    pub frame: u32,
    pub(in crate::machine) frame_top: u32,
    pub(in crate::machine) heap_top: u32,
    pub(in crate::machine) trail_top: u32,
}

impl Choice {
    /// The length of the trail when it was left.
    pub fn trail_length(&self) -> usize {
        self.trail_top as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChoiceKind {
    /// The next clause of a call.
    Clauses(Cursor),
    /// Another branch of the frame's clause.
    Branch { pc: u32 },
    /// A built-in that has more solutions.
    Builtin { state: [u64; 2] },
    /// A built-in that walks a predicate's clauses.
    Scan(Cursor),
    /// Marks an active `catch/3`.
    Catch,
    /// Holds the handler of `setup_call_cleanup/3`; `previous` is the cleanup height below it.
    Cleanup { previous: u32 },
    /// The alternative of a `*->` whose condition succeeded.
    Spent,
    /// The bottom of a query.
    Query,
}

impl ChoiceKind {
    /// Whether taking it tries something, as opposed to mere bookkeeping.
    pub fn is_alternative(self) -> bool {
        use ChoiceKind::*;
        matches!(self, Clauses(_) | Branch { .. } | Builtin { .. } | Scan(_))
    }

    /// Its place in a predicate's clauses, if it walks them.
    pub fn cursor(self) -> Option<Cursor> {
        if let ChoiceKind::Clauses(cursor) | ChoiceKind::Scan(cursor) = self {
            Some(cursor)
        } else {
            None
        }
    }
}

impl Stacks {
    #[inline(always)]
    pub fn newest_choice(&self) -> &Choice {
        &self.choices[self.choices.len() - 1]
    }

    #[inline(always)]
    pub fn marked_height(&self, mark: u32) -> usize {
        self.slots[(self.running().base + mark) as usize]
            .as_small()
            .unwrap_or(0) as usize
    }

    pub fn is_catching(&self, frame: usize) -> bool {
        let choice = self.choices.get(self.frames[frame].barrier as usize);
        choice.is_some_and(|choice| {
            matches!(choice.kind, ChoiceKind::Catch) && choice.frame as usize == frame
        })
    }
}

impl Machine {
    #[inline(always)]
    pub(in crate::machine) fn push_choice(&mut self, kind: ChoiceKind) {
        self.push_choice_at(kind, self.heap.cells.len(), self.heap.trail.len());
    }

    /// Leaves a choicepoint that goes back to an earlier state of the heap.
    #[inline(always)]
    pub(in crate::machine) fn push_choice_at(
        &mut self,
        kind: ChoiceKind,
        heap_top: usize,
        trail_top: usize,
    ) {
        self.stacks.frame_floor = self.stacks.frame_top();
        let (frame, frame_top) = (self.stacks.frame as u32, self.stacks.frame_floor as u32);
        self.stacks.choices.push(Choice {
            kind,
            frame,
            frame_top,
            heap_top: heap_top as u32,
            trail_top: trail_top as u32,
        });
        self.heap.boundary = self.heap.boundary.max(heap_top);
    }

    /// Removes choicepoints, among which there must be no cleanup handler.
    #[inline(always)]
    pub(in crate::machine) fn truncate_choices(&mut self, height: usize) {
        self.stacks.choices.truncate(height);
        self.adopt_newest_choice();
    }

    #[inline(always)]
    pub(super) fn adopt_newest_choice(&mut self) {
        let &Choice {
            frame_top,
            heap_top,
            ..
        } = self.stacks.newest_choice();
        self.stacks.frame_floor = frame_top as usize;
        self.heap.boundary = if self.tracer.has_boxes {
            usize::MAX
        } else {
            self.heap.frozen.max(heap_top as usize)
        };
    }

    /// Puts the heap back as it was at a choicepoint.
    #[inline(always)]
    pub(in crate::machine) fn restore_heap(&mut self, heap_top: usize, trail_top: usize) {
        self.heap.undo_to(trail_top);
        self.heap.cells.truncate(heap_top.max(self.heap.frozen));
        self.heap.woken.clear();
    }

    #[inline(always)]
    pub(in crate::machine) fn restore_newest_choice(&mut self) {
        let &Choice {
            frame,
            heap_top,
            trail_top,
            ..
        } = self.stacks.newest_choice();
        self.stacks.frame = frame as usize;
        self.restore_heap(heap_top as usize, trail_top as usize);
    }
}
