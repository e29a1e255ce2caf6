//! Non-backtrackable assignment in a run that trails every binding.

use rustc_hash::FxHashSet;

use crate::machine::Machine;
use crate::term::{Cell, Tag};

impl Machine {
    /// Makes a term outlast backtracking just as it would without the debugger, before it is linked
    /// into an older one.
    ///
    /// Bindings made inside it since the newest choicepoint are normally not trailed, and programs
    /// rely on that. Once there are boxes they are, so here their entries are made harmless.
    pub fn keep_new_bindings(&mut self, term: Cell) {
        if !self.tracer.has_boxes {
            return;
        }
        let (heap, newest) = (&mut self.heap, *self.stacks.newest_choice());
        let oldest = heap.frozen.max(newest.heap_top as usize);
        let (mut inside, mut pending) = (FxHashSet::default(), vec![term]);
        while let Some(cell) = pending.pop() {
            if (cell.is_variable() || cell.is_compound()) && cell.index() >= oldest {
                let length = if cell.is_compound() {
                    cell.arity_in(&heap.cells)
                } else {
                    1
                };
                pending.extend(
                    (cell.index()..cell.index() + length)
                        .filter(|index| inside.insert(*index))
                        .map(|index| heap.cells[index]),
                );
            }
        }
        // Its serial number 0 tells a later call where to stop: all before it is frozen by then.
        let harmless = Cell::new(Tag::Variable, heap.cells.len(), 0);
        heap.cells.push(harmless);
        let mut entries = heap.trail[newest.trail_top as usize..].iter_mut().rev();
        while let Some(entry) = entries
            .next()
            .filter(|entry| entry.tag() != Tag::Variable || entry.serial() != 0)
        {
            let old_value = if entry.is_variable() {
                None
            } else {
                entries.next()
            };
            if inside.contains(&entry.index()) {
                std::iter::once(entry)
                    .chain(old_value)
                    .for_each(|part| *part = harmless);
            }
        }
        heap.trail.push(harmless);
    }
}
