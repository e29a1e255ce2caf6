//! Deferred last-call optimisation, so that a long loop does not overflow merely because it has
//! boxes.
//!
//! A boxed frame is not taken over by its last call. Once the frames pass a threshold (four million
//! at the default stack limit), those that only wait to exit are dropped with their boxes, and have
//! no later ports. The outermost and the innermost stay, for whoever looks at the stack.
//!
//! With `count(N) :- M is N + 1, count(M)` and a stack limit of 1 MB, the threshold is 4096 frames:
//!
//! ```text
//! depth           1..=500    501..=3597    3598..=4097
//! frame before    2..=501    502..=3598    3599..=4098
//! frame after     2..=501    dropped       502..=1001
//! ```
//!
//! The box in frame 502 then has the one in frame 501 as its outer box, and
//! [`Machine::dropped_around`] gives 3097 for it.
//!
//! Invariant: a box keeps its depth, so depths jump where frames were dropped.

use super::byrd_box::ByrdBox;
use super::choice::Choice;
use super::frame::Frame;
use super::stacks::Stacks;
use crate::machine::Machine;
use crate::machine::code::stub;

/// The threshold: frames are dropped once there is one for each so many bytes of the stack limit.
const LIMIT_BYTES_PER_FRAME: usize = 256;
/// How many frames stay at each end.
const KEPT: usize = 500;
const FEW_CHOICES: usize = 16;

impl Machine {
    /// Whether it is time to call [`Stacks::drop_finished_callers`], given how many frames the last
    /// call left.
    pub(in crate::machine) fn is_over_frame_threshold(&self, left: usize) -> bool {
        self.tracer.has_boxes
            && self.stacks.frame > (self.limits.stack_bytes / LIMIT_BYTES_PER_FRAME).max(2 * left)
    }

    /// How many boxes have been dropped between a boxed frame and its outer box.
    pub fn dropped_around(&self, frame: usize) -> u64 {
        self.stacks.boxes[frame]
            .depth
            .saturating_sub(self.stacks.boxes[self.stacks.outer_box(frame)].depth + 1)
    }
}

impl Stacks {
    /// Whether just a few new choicepoints, such as a condition's, keep frames from being dropped.
    pub fn is_dropping_blocked(&self) -> bool {
        let has_room = |choice: &Choice| self.frame >= choice.frame_top as usize + 2 * KEPT;
        self.choices
            .iter()
            .rev()
            .take(FEW_CHOICES)
            .position(has_room)
            .is_some_and(|newer| newer > 0)
    }

    /// False only if the depths of a frame and of its ancestor differ by just the boxes that lie
    /// between them.
    #[inline(always)]
    pub fn may_have_dropped_between(&self, ancestor: u32, frame: u32) -> bool {
        ancestor + 1 < self.depth_gaps.end && frame >= self.depth_gaps.start
    }

    /// Must run between steps. Only frames above the newest choicepoint move, so nothing else
    /// refers to them.
    pub fn drop_finished_callers(&mut self) {
        let ancestors = std::iter::successors(Some(self.frame as u32), |frame| {
            Some(self.frames[*frame as usize].parent)
        });
        let mut chain: Vec<u32> = ancestors
            .take_while(|frame| *frame as usize >= self.frame_floor)
            .collect();
        chain.reverse();
        if chain.len() <= 2 * KEPT {
            return;
        }
        self.boxes
            .resize(self.boxes.len().max(self.frames.len()), Default::default());
        let mut parent = chain[KEPT - 1] as usize;
        // Where the parent goes on: the outermost of a run of dropped frames knows.
        let mut return_pc = None;
        for (position, frame) in chain
            .iter()
            .map(|frame| *frame as usize)
            .enumerate()
            .skip(KEPT)
        {
            return_pc.get_or_insert(self.frames[frame].return_pc);
            let child = chain
                .get(position + 1)
                .filter(|_| position < chain.len() - KEPT);
            if child
                .is_none_or(|child| !self.only_exits(frame, self.frames[*child as usize].return_pc))
            {
                self.move_frame(frame, parent, return_pc.take().unwrap_or_default());
                parent += 1;
            }
        }
        self.frame = parent;
    }

    /// Whether a frame has nothing to do after its child, which returns to `pc`.
    fn only_exits(&self, frame: usize, pc: u32) -> bool {
        match self.clause_of(frame) {
            Some(clause) => clause.ends_at(pc),
            None => pc == stub::EXIT,
        }
    }

    /// Makes a frame the child of an ancestor, and the next frame above it.
    fn move_frame(&mut self, frame: usize, parent: usize, return_pc: u32) {
        let (
            Frame {
                end: base,
                nearest_box: outer,
                ..
            },
            is_boxed,
        ) = (self.frames[parent].clone(), self.is_boxed(frame));
        let (old, index) = (self.frames[frame].clone(), parent + 1);
        self.slots
            .copy_within(old.base as usize..old.end as usize, base as usize);
        self.boxes[index] = ByrdBox {
            chain_head: index as u32,
            ..self.boxes[frame]
        };
        if is_boxed && self.boxes[index].depth > self.boxes[outer as usize].depth + 1 {
            let (known, index) = (&self.depth_gaps, index as u32);
            self.depth_gaps = if known.is_empty() {
                index
            } else {
                index.min(known.start)
            }..known.end.max(index + 1);
        }
        let (nearest_box, end) = (
            if is_boxed { index as u32 } else { outer },
            base + (old.end - old.base),
        );
        self.frames[index] = Frame {
            parent: parent as u32,
            return_pc,
            nearest_box,
            base,
            end,
            ..old
        };
    }

    /// Makes up for the last calls that were put off for the sake of a box, so that a loop still
    /// runs in fixed space.
    pub fn take_over_callers(&mut self) {
        loop {
            let Frame {
                parent,
                return_pc,
                predicate,
                level,
                barrier,
                base,
                end,
                ..
            } = self.frames[self.frame];
            let caller = parent as usize;
            let is_last = match self.clause_of(caller) {
                Some(clause) => clause.is_last_call(return_pc.wrapping_sub(1)),
                None => return_pc == stub::EXIT,
            };
            if !is_last || caller < self.frame_floor || self.is_boxed(caller) {
                return;
            }
            let frame = &mut self.frames[caller];
            self.slots
                .copy_within(base as usize..end as usize, frame.base as usize);
            (frame.predicate, frame.level, frame.barrier, frame.end) =
                (predicate, level, barrier, frame.base + end - base);
            frame.set_clause(&self.stub);
            self.frame = caller;
        }
    }
}
