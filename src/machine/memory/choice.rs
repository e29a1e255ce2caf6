//! Choicepoints: what backtracking goes back to.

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
        self.frame_floor = self.frame_top();
        let (frame, frame_top) = (self.frame as u32, self.frame_floor as u32);
        self.choices.push(Choice {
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
        self.choices.truncate(height);
        self.adopt_newest_choice();
    }

    #[inline(always)]
    pub(in crate::machine) fn adopt_newest_choice(&mut self) {
        let newest = &self.choices[self.choices.len() - 1];
        self.frame_floor = newest.frame_top as usize;
        self.heap.boundary = if self.has_boxes {
            usize::MAX
        } else {
            self.heap.frozen.max(newest.heap_top as usize)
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
        let choice = &self.choices[self.choices.len() - 1];
        self.frame = choice.frame as usize;
        self.restore_heap(choice.heap_top as usize, choice.trail_top as usize);
    }
}
