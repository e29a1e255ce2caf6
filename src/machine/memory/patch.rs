//! The difference between two states of one run, which takes the later one back to the earlier in
//! place.
//!
//! It costs what has changed, where restoring a checkpoint costs the whole machine.
//!
//! Say that the heap had 200 cells, and the run has since bound the variable in cell 70 and built
//! 800 more:
//!
//! ```text
//! cells      0..64    64..128    128..200    200..1000
//! earlier    same     unbound    same
//! later      same     bound      same        new
//! patch               kept                                common = 200
//! ```
//!
//! Going back cuts the later heap to 200 cells and writes the one piece over it. The trail and the
//! stacks are patched the same way.

use std::mem::take;

use super::byrd_box::ByrdBox;
use super::choice::Choice;
use super::frame::Frame;
use crate::machine::Machine;
use crate::term::Cell;

/// Vectors are compared, and their differences kept, in pieces of this many items.
const PIECE: usize = 64;

struct Changes<T> {
    pieces: Vec<(usize, Box<[T]>)>,
    /// What follows this many items is replaced as a whole.
    common: usize,
    rest: Vec<T>,
}

impl<T: Clone> Changes<T> {
    /// Compares no more than the first `common` items.
    fn between(
        later: &[T],
        earlier: Vec<T>,
        common: usize,
        is_same: impl Fn(&[T], &[T]) -> bool,
    ) -> Changes<T> {
        let common = common.min(later.len()).min(earlier.len());
        let pairs = later[..common]
            .chunks(PIECE)
            .zip(earlier[..common].chunks(PIECE))
            .zip((0..).step_by(PIECE));
        let pieces = pairs
            .filter(|((new, old), _)| !is_same(new, old))
            .map(|((_, old), start)| (start, old.into()));
        Changes {
            pieces: pieces.collect(),
            common,
            rest: earlier[common..].to_vec(),
        }
    }

    fn applied_to(&self, mut items: Vec<T>) -> Vec<T> {
        items.truncate(self.common);
        items.extend_from_slice(&self.rest);
        self.pieces
            .iter()
            .for_each(|(start, piece)| items[*start..][..piece.len()].clone_from_slice(piece));
        items
    }

    fn bytes(&self) -> usize {
        (self.pieces.len() * PIECE + self.rest.len()) * size_of::<T>()
    }
}

pub struct Patch {
    /// Tells the later state from any other.
    fingerprint: [u64; 8],
    cells: Changes<Cell>,
    trail: Changes<Cell>,
    slots: Changes<Cell>,
    frames: Changes<Frame>,
    boxes: Changes<ByrdBox>,
    choices: Changes<Choice>,
}

impl Patch {
    pub fn bytes(&self) -> usize {
        let cells = self.cells.bytes() + self.trail.bytes() + self.slots.bytes();
        cells + self.frames.bytes() + self.boxes.bytes() + self.choices.bytes()
    }
}

impl Machine {
    fn fingerprint(&self) -> [u64; 8] {
        let (counters, heap) = (&self.counters, &self.heap);
        let [cells, trail, slots, choices] = [
            heap.cells.len(),
            heap.trail.len(),
            self.stacks.slot_top(),
            self.stacks.choices.len(),
        ]
        .map(|length| length as u64);
        [
            counters.event,
            counters.inferences,
            counters.collections,
            heap.next_serial.into(),
            cells,
            trail,
            slots,
            choices,
        ]
    }

    /// Takes the stacks out of an earlier state of this run, and keeps only where they differ from
    /// this one's.
    pub fn patch_back_to(&self, earlier: &mut Machine) -> Patch {
        earlier.trim();
        // Below a box that both have, no frame has been reused. Above it, even equal slots may hold
        // garbage.
        let call_event =
            |machine: &Machine, frame: usize| machine.box_of(frame).map(|record| record.call_event);
        let is_shared = |frame: &usize| {
            call_event(self, *frame).is_some_and(|event| call_event(earlier, *frame) == Some(event))
        };
        let shared = (0..self.stacks.frame_top().min(earlier.stacks.frame_top()))
            .rfind(is_shared)
            .unwrap_or(0);
        let shared_slots = self.stacks.frames[shared].base as usize;
        let same_frames =
            |new: &[Frame], old: &[Frame]| new.iter().zip(old).all(|(new, old)| new.is_same(old));
        Patch {
            fingerprint: self.fingerprint(),
            cells: Changes::between(
                &self.heap.cells,
                take(&mut earlier.heap.cells),
                usize::MAX,
                PartialEq::eq,
            ),
            trail: Changes::between(
                &self.heap.trail,
                take(&mut earlier.heap.trail),
                usize::MAX,
                PartialEq::eq,
            ),
            slots: Changes::between(
                &self.stacks.slots,
                take(&mut earlier.stacks.slots),
                shared_slots,
                PartialEq::eq,
            ),
            frames: Changes::between(
                &self.stacks.frames,
                take(&mut earlier.stacks.frames),
                shared,
                same_frames,
            ),
            boxes: Changes::between(
                &self.stacks.boxes,
                take(&mut earlier.stacks.boxes),
                shared,
                PartialEq::eq,
            ),
            choices: Changes::between(
                &self.stacks.choices,
                take(&mut earlier.stacks.choices),
                usize::MAX,
                PartialEq::eq,
            ),
        }
    }

    /// Whether this is the later state of a patch.
    pub fn fits(&self, patch: &Patch) -> bool {
        self.fingerprint() == patch.fingerprint
    }

    /// Makes whole what [`Machine::patch_back_to`] left of the earlier state, out of the stacks of
    /// the later one.
    pub fn take_stacks(&mut self, mut later: Machine, patch: &Patch) {
        self.heap.cells = patch.cells.applied_to(take(&mut later.heap.cells));
        self.heap.trail = patch.trail.applied_to(take(&mut later.heap.trail));
        self.stacks.slots = patch.slots.applied_to(later.stacks.slots);
        self.stacks.frames = patch.frames.applied_to(later.stacks.frames);
        self.stacks.boxes = patch.boxes.applied_to(later.stacks.boxes);
        self.stacks.choices = patch.choices.applied_to(later.stacks.choices);
    }
}
