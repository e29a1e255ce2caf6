//! The heap collector: mark, then slide.
//!
//! Sliding keeps the order of cells, so variables keep their standard order and choicepoints their
//! heap segments. A cell's new index is the number of marked cells below it. The roots are the set
//! slots of every frame that can still run, the global variables, and the old values on the trail.

use rustc_hash::FxHashSet;

use super::frame::Activation;
use crate::machine::Machine;
use crate::term::{Cell, Tag};

struct Bits(Vec<u64>);

impl Bits {
    fn new(length: usize) -> Bits {
        Bits(vec![0; length / 64 + 1])
    }

    #[inline]
    fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Tells whether it is new.
    #[inline]
    fn insert(&mut self, index: usize) -> bool {
        let (word, bit) = (&mut self.0[index / 64], 1 << (index % 64));
        let new = *word & bit == 0;
        *word |= bit;
        new
    }

    #[inline]
    fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (position, word) in self.0.iter().enumerate() {
            let mut rest = *word;
            while rest != 0 {
                visit(position * 64 + rest.trailing_zeros() as usize);
                rest &= rest - 1;
            }
        }
    }
}

/// Counts the members of a set below any index.
struct Ranks {
    members: Bits,
    before_word: Vec<u32>,
}

impl Ranks {
    fn new(members: Bits) -> Ranks {
        let counts = members.0.iter().scan(0, |total, word| {
            Some(std::mem::replace(total, *total + word.count_ones()))
        });
        Ranks {
            before_word: counts.collect(),
            members,
        }
    }

    #[inline]
    fn below(&self, index: usize) -> usize {
        let earlier = self.members.0[index / 64] & ((1 << (index % 64)) - 1);
        (self.before_word[index / 64] + earlier.count_ones()) as usize
    }

    #[inline]
    fn relocate(&self, cell: Cell) -> Cell {
        if cell.is_reference() {
            cell.with_index(self.below(cell.index()))
        } else {
            cell
        }
    }
}

struct Marker<'heap> {
    cells: &'heap [Cell],
    live: Bits,
    pending: Vec<Cell>,
}

impl Marker<'_> {
    /// Marks all that a cell refers to.
    #[inline]
    fn trace(&mut self, root: Cell) {
        let mut next = Some(root).filter(|root| root.is_reference());
        while let Some(cell) = next {
            let index = cell.index();
            let owned = match cell.tag() {
                Tag::Compound => cell.block_start()..index + cell.arity_in(self.cells),
                Tag::Attributed => index..index + 2,
                Tag::Blob => {
                    if !self.live.contains(index) {
                        (index..=index + self.cells[index].index())
                            .for_each(|raw| _ = self.live.insert(raw));
                    }
                    0..0
                }
                _ => index..index + 1,
            };
            // The last argument goes deepest into the stack, so a long list keeps it short.
            for index in owned.rev() {
                if self.live.insert(index) && self.cells[index].is_reference() {
                    self.pending.push(self.cells[index]);
                }
            }
            next = self.pending.pop();
        }
    }
}

/// The entries of a trail: where each starts, the index that it restores, and whether it holds an
/// old value.
fn entries(trail: &[Cell]) -> impl Iterator<Item = (usize, usize, bool)> + '_ {
    let mut position = 0;
    std::iter::from_fn(move || {
        let start = position;
        let header = trail
            .get(start + 1)
            .filter(|next| next.tag() == Tag::Header);
        position += 1 + usize::from(header.is_some());
        Some((
            start,
            header.or(trail.get(start))?.index(),
            header.is_some(),
        ))
    })
}

impl Machine {
    /// Must run between steps, when no wake-up is pending.
    pub(in crate::machine) fn collect(&mut self) {
        self.counters.collections += 1;
        let (frames, slots) = self.live_frames_and_slots();
        let needed = self.needed_trail_entries();

        let mut marker = Marker {
            cells: &self.heap.cells,
            live: Bits::new(self.heap.cells.len()),
            pending: Vec::new(),
        };
        slots.for_each(|slot| marker.trace(self.stacks.slots[slot]));
        self.globals
            .values()
            .for_each(|holder| marker.trace(*holder));
        for (position, index, has_value) in entries(&self.heap.trail) {
            if has_value && needed.contains(position) {
                marker.trace(self.heap.trail[position]);
                marker.trace(Cell::new(Tag::Variable, index, 0));
            }
        }
        let heap = Ranks::new(marker.live);

        self.slide_heap(&heap);
        let trail = self.slide_trail(&needed, &heap);
        slots.for_each(|slot| self.stacks.slots[slot] = heap.relocate(self.stacks.slots[slot]));
        self.globals
            .values_mut()
            .for_each(|holder| *holder = heap.relocate(*holder));
        self.heap.frozen = heap.below(self.heap.frozen);
        for choice in &mut self.stacks.choices {
            choice.heap_top = heap.below(choice.heap_top as usize) as u32;
            choice.trail_top = trail(choice.trail_top);
        }
        frames.for_each(|frame| {
            if frame > 0 && self.stacks.is_boxed(frame) {
                let record = &mut self.stacks.boxes[frame];
                (record.call_trail, record.exit_trail) =
                    (trail(record.call_trail), trail(record.exit_trail));
            }
        });
        self.adopt_newest_choice();
        self.release_spare_memory();
    }

    fn live_frames_and_slots(&self) -> (Bits, Bits) {
        let (mut frames, mut slots) = (
            Bits::new(self.stacks.frames.len()),
            Bits::new(self.stacks.slots.len()),
        );
        for start in std::iter::once(self.current()).chain(
            self.stacks.choices[1..]
                .iter()
                .map(|choice| self.owner_of(choice)),
        ) {
            let mut next = Some(start);
            while let Some(Activation { frame: index, pc }) = next {
                let frame = &self.stacks.frames[index];
                let arity = frame
                    .clause
                    .arity
                    .max(self.database[frame.predicate].arity as u32);
                let variables = frame
                    .clause
                    .variables
                    .iter()
                    .filter(|variable| variable.is_set_at(pc));
                for slot in (0..arity).chain(variables.map(|variable| variable.slot)) {
                    slots.insert((frame.base + slot) as usize);
                }
                next = if frames.insert(index) {
                    self.parent_of(index)
                } else {
                    None
                };
            }
        }
        (frames, slots)
    }

    /// The trail entries that backtracking could miss. A box can go back to any point, so then it
    /// is all of them.
    fn needed_trail_entries(&self) -> Bits {
        let mut needed = Bits::new(self.heap.trail.len());
        if self.tracer.has_boxes {
            needed.0.fill(u64::MAX);
            return needed;
        }
        let (mut choice, mut assigned) = (0, FxHashSet::default());
        for (position, index, has_value) in entries(&self.heap.trail) {
            while self
                .stacks
                .choices
                .get(choice + 1)
                .is_some_and(|next| next.trail_top as usize <= position)
            {
                choice += 1;
            }
            let is_old = index
                < self
                    .heap
                    .frozen
                    .max(self.stacks.choices[choice].heap_top as usize);
            if is_old && (!has_value || assigned.insert((choice, index))) {
                needed.insert(position);
            }
        }
        needed
    }

    fn slide_heap(&mut self, heap: &Ranks) {
        let cells = &mut self.heap.cells;
        let (mut length, mut raw_words) = (0, 0);
        heap.members.for_each(|index| {
            let cell = cells[index];
            cells[length] = if raw_words > 0 {
                raw_words -= 1;
                cell
            } else if cell.tag() == Tag::Header {
                raw_words = cell.index();
                cell
            } else {
                heap.relocate(cell)
            };
            length += 1;
        });
        cells.truncate(length);
    }

    /// Drops the entries that are not needed or whose cell is dead, and gives the map from old
    /// lengths to new.
    fn slide_trail(&mut self, needed: &Bits, heap: &Ranks) -> impl Fn(u32) -> u32 + use<> {
        let trail = &mut self.heap.trail;
        let old_length = trail.len();
        let mut kept = Bits::new(old_length);
        for (position, index, has_value) in entries(trail) {
            if needed.contains(position) && heap.members.contains(index) {
                kept.insert(position);
                kept.insert(position + usize::from(has_value));
            }
        }
        let mut length = 0;
        kept.for_each(|position| {
            let cell = trail[position];
            trail[length] = if cell.tag() == Tag::Header {
                cell.with_index(heap.below(cell.index()))
            } else {
                heap.relocate(cell)
            };
            length += 1;
        });
        trail.truncate(length);
        let kept = Ranks::new(kept);
        move |position| kept.below(old_length.min(position as usize)) as u32
    }

    /// Gives memory back after a deep recursion or a big term is gone.
    fn release_spare_memory(&mut self) {
        fn release<T>(vector: &mut Vec<T>, used: usize) {
            let enough = 8 * used + (32 << 20) / size_of::<T>();
            if vector.capacity() > enough {
                vector.truncate(used);
                vector.shrink_to(enough / 2);
            }
        }
        let (frames, slots) = (self.stacks.frame_top(), self.stacks.slot_top());
        let (cells, trail, choices) = (
            self.heap.cells.len(),
            self.heap.trail.len(),
            self.stacks.choices.len(),
        );
        release(&mut self.stacks.frames, frames);
        release(&mut self.stacks.boxes, frames);
        release(&mut self.stacks.slots, slots);
        release(&mut self.heap.cells, cells);
        release(&mut self.heap.trail, trail);
        release(&mut self.stacks.choices, choices);
    }
}
