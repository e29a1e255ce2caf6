//! A box: the debugger's record of one call. It has the index of its frame.
//!
//! At the call of `ok(red)` in the example of `frame`, which is event 6:
//!
//! ```text
//! frame   goal    invocation   call_event   depth   call_trail   chain_head
//! 2       pick    1            1            1       0            2
//! 3       color   2            3            2       0            3
//! 4       ok      3            6            2       1            2
//! ```
//!
//! `ok(X)` is the last goal of `pick/1`, so the two exit together: they form a *chain*, whose head
//! is frame 2. To show the Fail port of `ok`, or to retry it, the machine undoes the trail to
//! length 1, which keeps `X = red`.

use super::stacks::Stacks;

/// What the debugger knows of a call that it follows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ByrdBox {
    pub invocation: u64,
    /// The number of its Call event.
    pub call_event: u64,
    /// One more than the number of boxed ancestors, those that have been dropped included.
    pub depth: u64,
    /// The length of the trail at its Call port.
    pub call_trail: u32,
    /// The outermost box that exits when this one does, as each in between is its parent's last
    /// goal. Often itself.
    pub(in crate::machine) chain_head: u32,
    /// The state at the last Exit port. Only the head of a chain keeps this, for all its boxes.
    pub(in crate::machine) exit_trail: u32,
    pub(in crate::machine) exit_choices: u32,
    /// How many of the predicate's wrappers run inside it.
    pub(in crate::machine) wrappers: u8,
}

impl Stacks {
    #[inline]
    pub fn outer_box(&self, frame: usize) -> usize {
        self.frames[self.frames[frame].parent as usize].nearest_box as usize
    }

    /// Whether the running frame is the last goal of a boxed parent.
    pub fn ends_box(&self) -> bool {
        let frame = &self.frames[self.frame];
        let parent = frame.parent as usize;
        parent > 0 && self.is_boxed(parent) && self.frames[parent].clause.ends_at(frame.return_pc)
    }

    /// The record that holds the state at a box's last Exit port.
    pub fn exit_record(&self, frame: usize) -> &ByrdBox {
        &self.boxes[self.boxes[frame].chain_head as usize]
    }

    #[cold]
    pub fn grow_boxes(&mut self) {
        self.boxes.resize(self.frames.len(), ByrdBox::default());
    }

    #[inline(never)]
    pub fn outermost_exited(&self, innermost: u32, open: u32) -> u32 {
        let outer = |exited: &u32| {
            let chain_head = self.boxes[*exited as usize].chain_head;
            Some(if chain_head < *exited {
                chain_head
            } else {
                self.outer_box(*exited as usize) as u32
            })
            .filter(|outer| *outer > open)
        };
        let last = std::iter::successors(Some(innermost), outer)
            .last()
            .unwrap_or(innermost);
        // A debugger can reopen a box in the middle of a chain.
        if self.boxes[last as usize].chain_head == last {
            last
        } else {
            open
        }
    }

    /// At an Exit port: gives the boxes that have just exited inside this one a record of their
    /// own.
    pub fn detach_exited_boxes(&mut self) {
        let (head, newest) = (
            self.boxes[self.frame].chain_head,
            self.newest_choice().frame as usize,
        );
        let around =
            std::iter::successors(Some(self.frames[newest].nearest_box as usize), |inner| {
                Some(self.outer_box(*inner))
            });
        let chain: Vec<usize> = around
            .take_while(|inner| *inner > self.frame)
            .filter(|inner| self.boxes[*inner].chain_head == head)
            .collect();
        let Some(&outermost) = chain.last() else {
            return;
        };
        let ByrdBox {
            exit_trail,
            exit_choices,
            ..
        } = self.boxes[head as usize];
        self.boxes[outermost] = ByrdBox {
            exit_trail,
            exit_choices,
            ..self.boxes[outermost]
        };
        chain
            .iter()
            .for_each(|inner| self.boxes[*inner].chain_head = outermost as u32);
    }
}
