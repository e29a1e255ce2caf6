//! Frames, choicepoints and boxes.
//!
//! Invariants:
//! - A frame's parent has a lower index. Frame 0 is a root that never runs, so 0 also means "no
//!   box".
//! - A frame's slots follow those of the frame below it, and start with the goal's arguments, which
//!   never change. A slot is written once on the way forward, so backtracking need not restore it.
//! - A frame is alive while it is the running one's ancestor or lies below the newest choicepoint's
//!   `frame_top`.
//! - Slots never hold an unbound variable, only references to the heap.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Clause, Cursor, Machine, PredicateId};
use crate::term::{Cell, Tag};

/// The program counter of a frame in which only the arguments are set.
pub const NO_PC: u32 = u32::MAX;

/// The slots of a frame that one byte can name. A fast path checks once that so many exist.
pub(super) const NEAR_SLOTS: usize = 256;

#[derive(Clone)]
pub struct Frame {
    /// The stub for a built-in, and before a clause is chosen: see [`Machine::clause_of`].
    pub(super) clause: Rc<Clause>,
    /// The predicate as the caller named it, so its module is the context module.
    pub predicate: PredicateId,
    pub parent: u32,
    /// Where the parent goes on.
    pub return_pc: u32,
    /// This frame if it is boxed, else its nearest boxed ancestor.
    pub nearest_box: u32,
    /// The recursion depth, counting the frames that last calls took over.
    pub level: u32,
    /// The height of the choice stack at the call, to which a cut returns it.
    pub barrier: u32,
    pub(super) base: u32,
    pub(super) end: u32,
}

impl Frame {
    pub(super) fn empty(stub: &Rc<Clause>) -> Frame {
        let (clause, predicate) = (stub.clone(), PredicateId::QUERY);
        Frame {
            clause,
            predicate,
            parent: 0,
            return_pc: NO_PC,
            nearest_box: 0,
            level: 0,
            barrier: 0,
            base: 0,
            end: 0,
        }
    }

    pub(super) fn is_same(&self, other: &Frame) -> bool {
        let fields = |&Frame {
                          clause: _,
                          predicate,
                          parent,
                          return_pc,
                          nearest_box,
                          level,
                          barrier,
                          base,
                          end,
                      }| {
            (
                predicate,
                parent,
                return_pc,
                nearest_box,
                level,
                barrier,
                base,
                end,
            )
        };
        Rc::ptr_eq(&self.clause, &other.clause) && fields(self) == fields(other)
    }

    /// Hands the frame to its last call, whose arguments must be put in its first slots.
    #[inline(always)]
    pub(super) fn take_over(&mut self, predicate: PredicateId, arity: u32, barrier: usize) {
        (self.predicate, self.barrier, self.end) = (predicate, barrier as u32, self.base + arity);
        self.level = self.level.wrapping_add(1);
    }

    #[inline(always)]
    pub(super) fn set_clause(&mut self, clause: &Rc<Clause>) {
        if !Rc::ptr_eq(&self.clause, clause) {
            self.clause = clause.clone();
        }
    }
}

/// What the debugger knows of a call that it follows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ByrdBox {
    pub invocation: u64,
    /// The number of its Call event.
    pub call_event: u64,
    /// One more than the number of boxed ancestors, those that have been shed included.
    pub depth: u64,
    /// The length of the trail at its Call port.
    pub call_trail: u32,
    /// The outermost box that exits when this one does, as each in between is its parent's last
    /// goal. Often itself.
    pub(super) chain_head: u32,
    /// The state at the last Exit port. Only the head of a chain keeps this, for all its boxes.
    pub(super) exit_trail: u32,
    pub(super) exit_choices: u32,
    /// How many of the predicate's wrappers run inside it.
    pub(super) wrappers: u8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice {
    pub kind: ChoiceKind,
    /// The frame that left it.
    pub frame: u32,
    pub(super) frame_top: u32,
    pub(super) heap_top: u32,
    pub(super) trail_top: u32,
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
}

impl Machine {
    /// The index of the next frame.
    #[inline(always)]
    pub(super) fn frame_top(&self) -> usize {
        self.frame_floor.max(self.frame + 1)
    }

    /// The first free slot.
    #[inline(always)]
    pub(super) fn slot_top(&self) -> usize {
        self.frames[self.frame_top() - 1].end as usize
    }

    #[inline(always)]
    pub(super) fn is_boxed(&self, frame: usize) -> bool {
        self.frames[frame].nearest_box as usize == frame
    }

    #[inline(always)]
    pub(super) fn push_choice(&mut self, kind: ChoiceKind) {
        self.push_choice_at(kind, self.heap.cells.len(), self.heap.trail.len());
    }

    /// Leaves a choicepoint that goes back to an earlier state of the heap.
    #[inline(always)]
    pub(super) fn push_choice_at(&mut self, kind: ChoiceKind, heap_top: usize, trail_top: usize) {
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
    pub(super) fn truncate_choices(&mut self, height: usize) {
        self.choices.truncate(height);
        self.adopt_newest_choice();
    }

    #[inline(always)]
    pub(super) fn adopt_newest_choice(&mut self) {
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
    pub(super) fn restore_heap(&mut self, heap_top: usize, trail_top: usize) {
        self.heap.undo_to(trail_top);
        self.heap.cells.truncate(heap_top.max(self.heap.frozen));
        self.heap.woken.clear();
    }

    /// Puts a call's arguments where [`Machine::push_frame`] expects them.
    pub(super) fn stage_arguments(&mut self, arguments: &[Cell]) {
        let top = self.slot_top();
        reserve_slots(&mut self.slots, top + arguments.len());
        self.slots[top..top + arguments.len()].copy_from_slice(arguments);
    }

    /// Makes the frame of a call whose arguments lie at [`Machine::slot_top`], and makes it the
    /// running one.
    pub(super) fn push_frame(
        &mut self,
        predicate: PredicateId,
        arity: u32,
        return_pc: u32,
        last: bool,
    ) {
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
    pub(super) fn add_frame(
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

    /// Makes a term outlast backtracking just as it would without the debugger, before it is linked
    /// into an older one.
    ///
    /// Bindings made inside it since the newest choicepoint are normally not trailed, and programs
    /// rely on that. Once there are boxes they are, so here their entries are made harmless.
    pub fn keep_new_bindings(&mut self, term: Cell) {
        if !self.has_boxes {
            return;
        }
        let (heap, newest) = (&mut self.heap, self.choices[self.choices.len() - 1]);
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

    /// The bytes that count against the stack limit.
    pub fn stack_bytes(&self) -> usize {
        let per_frame = size_of::<Frame>()
            + if self.has_boxes {
                size_of::<ByrdBox>()
            } else {
                0
            };
        (self.heap.cells.len() + self.heap.trail.len() + self.slot_top()) * size_of::<Cell>()
            + self.frame_top() * per_frame
            + self.choices.len() * size_of::<Choice>()
    }

    /// Roughly what a copy takes beyond [`Machine::stack_bytes`], given an earlier copy that it
    /// shares state with.
    pub fn unshared_bytes(&self, earlier: &Machine) -> usize {
        self.database.unshared_bytes(&earlier.database)
            + self.extensions.unshared_bytes(&earlier.extensions)
    }

    /// A copy to go back to. It takes about [`Machine::stack_bytes`], and shares the database until
    /// either changes.
    pub fn checkpoint(&mut self) -> Machine {
        self.trim();
        self.clone()
    }

    /// Drops what lies above the tops of the stacks, so that a clone does not copy it.
    pub fn trim(&mut self) {
        self.slots.truncate(self.slot_top());
        self.boxes.truncate(self.frame_top());
        self.frames.truncate(self.frame_top());
    }
}

/// Makes sure of this many slots, and of [`NEAR_SLOTS`] more.
#[inline(always)]
pub(super) fn reserve_slots(slots: &mut Vec<Cell>, length: usize) {
    #[cold]
    fn grow(slots: &mut Vec<Cell>, length: usize) {
        slots.resize(length + 1024, Cell::NIL);
    }
    if slots.len() < length + NEAR_SLOTS {
        grow(slots, length);
    }
}
