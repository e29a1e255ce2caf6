//! Showing the bindings of an earlier moment, and bringing the present ones back.
//!
//! Invariant: the machine must not run in between.

use crate::machine::Machine;
use crate::machine::memory::Choice;
use crate::term::{Cell, Heap, Tag};

/// Bindings that were taken back for a look at the past. [`Rewound::restore`] must follow before
/// the machine runs.
#[derive(Default)]
pub struct Rewound {
    /// Newest first.
    trail: Vec<Cell>,
    overwritten: Vec<(usize, Cell)>,
    /// How much of the trail is left.
    length: Option<usize>,
}

impl Rewound {
    /// Goes further back, to when the trail had this length.
    pub fn rewind(&mut self, heap: &mut Heap, trail_length: usize) {
        while heap.trail.len() > trail_length
            && let Some(entry) = heap.trail.pop()
        {
            self.trail.push(entry);
            let assigned = if entry.is_variable() {
                None
            } else {
                heap.trail.pop()
            };
            self.trail.extend(assigned);
            let value =
                std::mem::replace(&mut heap.cells[entry.index()], assigned.unwrap_or(entry));
            self.overwritten.push((entry.index(), value));
        }
        self.length = Some(heap.trail.len());
    }

    /// What was bound meanwhile is undone.
    pub fn restore(self, heap: &mut Heap) {
        heap.undo_to(self.length.unwrap_or(usize::MAX));
        heap.trail.extend(self.trail.into_iter().rev());
        for (index, value) in self.overwritten.into_iter().rev() {
            heap.cells[index] = value;
        }
    }
}

/// Shows the bindings of ever older choicepoints. [`Restored::end`] must follow before the machine
/// runs.
pub struct Restored {
    /// The trail from here on has been taken back.
    length: usize,
    newer: Vec<(usize, Cell)>,
}

impl Restored {
    pub fn new(heap: &Heap) -> Restored {
        Restored {
            length: heap.trail.len(),
            newer: Vec::new(),
        }
    }

    /// Only the terms that the choicepoint keeps are put back.
    pub fn go_back_to(&mut self, heap: &mut Heap, choice: &Choice) {
        let start = choice.trail_length().min(self.length);
        heap.peek_back(
            start..self.length,
            heap.frozen.max(choice.heap_top as usize),
            &mut self.newer,
        );
        self.length = start;
    }

    pub fn end(self, heap: &mut Heap) {
        heap.come_forward(self.newer);
    }
}

impl Machine {
    /// Lets `look` see the bindings that taking the newest choicepoint would leave. It must undo
    /// its own.
    pub fn with_choice_bindings<T>(&mut self, look: impl FnOnce(&mut Machine) -> T) -> T {
        self.with_trail_length(self.stacks.newest_choice().trail_top as usize, look)
    }

    /// The same for the bindings at the Call port of the current frame, which must have a box.
    pub fn with_call_bindings<T>(&mut self, look: impl FnOnce(&mut Machine) -> T) -> T {
        self.with_trail_length(
            (self.stacks.boxes[self.stacks.frame].call_trail as usize).min(self.heap.trail.len()),
            look,
        )
    }

    fn with_trail_length<T>(&mut self, length: usize, look: impl FnOnce(&mut Machine) -> T) -> T {
        let entries = self.heap.trail[length..].to_vec();
        let changed = entries
            .iter()
            .filter(|entry| entry.is_variable() || entry.tag() == Tag::Header);
        let values: Vec<(usize, Cell)> = changed
            .map(|entry| (entry.index(), self.heap.cells[entry.index()]))
            .collect();
        self.heap.undo_to(length);
        let seen = look(self);
        self.heap.trail.extend(entries);
        values
            .into_iter()
            .for_each(|(index, value)| self.heap.cells[index] = value);
        seen
    }
}
