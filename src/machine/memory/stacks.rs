//! The stacks of frames, slots, choicepoints and boxes, and the making of a frame.
//!
//! Invariants:
//! - A frame's parent has a lower index. Frame 0 is a root that never runs, so 0 also means "no
//!   box".
//! - A frame's slots follow those of the frame below it, and start with the goal's arguments, which
//!   never change. A slot is written once on the way forward, so backtracking need not restore it.
//! - A frame is alive while it is the running one's ancestor or lies below the newest choicepoint's
//!   `frame_top`.
//! - Slots never hold an unbound variable, only references to the heap.

use std::ops::Range;
use std::rc::Rc;

use super::byrd_box::ByrdBox;
use super::choice::{Choice, ChoiceKind};
use super::frame::{Activation, Frame};
use crate::machine::Machine;
use crate::machine::code::{Clause, NEAR_SLOTS, PredicateId};
use crate::term::Cell;

#[derive(Clone)]
pub struct Stacks {
    pub frames: Vec<Frame>,
    pub slots: Vec<Cell>,
    pub choices: Vec<Choice>,
    /// Indexed like `frames`; an entry counts only while its frame is boxed.
    pub boxes: Vec<ByrdBox>,
    /// The index of the running frame.
    pub frame: usize,
    /// The newest choicepoint's `frame_top`: frames below it must not be reused.
    pub frame_floor: usize,
    /// The height of the choice stack just above the newest cleanup choicepoint, or 0.
    pub cleanup_height: usize,
    /// Covers the frame of every box whose outer box has been dropped in this query.
    pub depth_gaps: Range<u32>,
    /// The clause of every frame that has none of its own.
    pub stub: Rc<Clause>,
}

impl Default for Stacks {
    /// The root frame, and a choicepoint that is never removed.
    fn default() -> Stacks {
        let stub = Rc::new(Clause::stub());
        Stacks {
            frames: vec![Frame::empty(&stub)],
            slots: Vec::new(),
            choices: vec![Choice {
                kind: ChoiceKind::Query,
                frame: 0,
                frame_top: 1,
                heap_top: 0,
                trail_top: 0,
            }],
            boxes: vec![ByrdBox::default()],
            frame: 0,
            frame_floor: 1,
            cleanup_height: 0,
            depth_gaps: 0..0,
            stub,
        }
    }
}

impl Stacks {
    #[inline(always)]
    pub fn running(&self) -> &Frame {
        &self.frames[self.frame]
    }

    /// Leaves the running frame without a clause of its own.
    #[inline(always)]
    pub fn clear_clause(&mut self) {
        self.frames[self.frame].set_clause(&self.stub);
    }

    /// The index of the next frame.
    #[inline(always)]
    pub fn frame_top(&self) -> usize {
        self.frame_floor.max(self.frame + 1)
    }

    /// The first free slot.
    #[inline(always)]
    pub fn slot_top(&self) -> usize {
        self.frames[self.frame_top() - 1].end as usize
    }

    #[inline(always)]
    pub fn is_boxed(&self, frame: usize) -> bool {
        self.frames[frame].nearest_box as usize == frame
    }

    /// Puts a call's arguments where [`Stacks::push_frame`] expects them.
    pub fn stage_arguments(&mut self, arguments: &[Cell]) {
        let top = self.slot_top();
        reserve_slots(&mut self.slots, top + arguments.len());
        self.slots[top..top + arguments.len()].copy_from_slice(arguments);
    }

    /// Makes the frame of a call whose arguments lie at [`Stacks::slot_top`], and makes it the
    /// running one.
    pub fn push_frame(&mut self, predicate: PredicateId, arity: u32, return_pc: u32, last: bool) {
        let (top, arguments) = (self.frame_top(), self.slot_top());
        let last = last && !self.is_boxed(self.frame);
        if last && self.frame >= self.frame_floor {
            let frame = &mut self.frames[self.frame];
            frame.take_over(predicate, arity, self.choices.len());
            self.slots
                .copy_within(arguments..arguments + arity as usize, frame.base as usize);
        } else {
            self.add_frame(
                top,
                arguments as u32,
                predicate,
                arity,
                (!last).then_some(return_pc),
            );
        }
    }

    /// The same for a call that does not take over its caller's frame. It returns to the caller's
    /// own parent if it has no `return_pc`.
    #[inline(always)]
    pub fn add_frame(
        &mut self,
        top: usize,
        base: u32,
        predicate: PredicateId,
        arity: u32,
        return_pc: Option<u32>,
    ) {
        let caller = &self.frames[self.frame];
        let (parent, return_pc) = return_pc.map_or((caller.parent, caller.return_pc), |pc| {
            (self.frame as u32, pc)
        });
        let (nearest_box, level) = (caller.nearest_box, caller.level.wrapping_add(1));
        if top >= self.frames.len() {
            self.grow_frames();
        }
        let frame = &mut self.frames[top];
        (
            frame.predicate,
            frame.parent,
            frame.return_pc,
            frame.nearest_box,
        ) = (predicate, parent, return_pc, nearest_box);
        (frame.level, frame.barrier, frame.base, frame.end) =
            (level, self.choices.len() as u32, base, base + arity);
        self.frame = top;
    }

    #[cold]
    fn grow_frames(&mut self) {
        self.frames
            .resize(self.frames.len() + 256, Frame::empty(&self.stub));
    }

    pub fn parent_of(&self, frame: usize) -> Option<Activation> {
        let frame = &self.frames[frame];
        (frame.parent > 0).then_some(Activation {
            frame: frame.parent as usize,
            pc: frame.return_pc,
        })
    }

    pub fn clause_of(&self, frame: usize) -> Option<&Rc<Clause>> {
        Some(&self.frames[frame].clause).filter(|clause| !Rc::ptr_eq(clause, &self.stub))
    }

    pub fn trim(&mut self) {
        self.slots.truncate(self.slot_top());
        self.boxes.truncate(self.frame_top());
        self.frames.truncate(self.frame_top());
    }
}

impl Machine {
    /// The bytes that count against the stack limit.
    pub fn stack_bytes(&self) -> usize {
        let per_frame = size_of::<Frame>()
            + if self.tracer.has_boxes {
                size_of::<ByrdBox>()
            } else {
                0
            };
        (self.heap.cells.len() + self.heap.trail.len() + self.stacks.slot_top()) * size_of::<Cell>()
            + self.stacks.frame_top() * per_frame
            + self.stacks.choices.len() * size_of::<Choice>()
    }
}

/// Makes sure of this many slots, and of [`NEAR_SLOTS`] more.
#[inline(always)]
pub fn reserve_slots(slots: &mut Vec<Cell>, length: usize) {
    #[cold]
    fn grow(slots: &mut Vec<Cell>, length: usize) {
        slots.resize(length + 1024, Cell::NIL);
    }
    if slots.len() < length + NEAR_SLOTS {
        grow(slots, length);
    }
}
