//! The Stack pane. The list of shown frames is kept from one event to the next, so a step costs
//! only what it changed.

use std::ops::Range;

use super::Views;
use crate::debugger::inspect::Inspector;
use crate::debugger::runtime::boxes;
use crate::machine::{Activation, Machine, NO_PC};
use crate::protocol::{EventNumber, FrameRow, Place, Window};

/// How many of a frame's oldest choicepoints are asked whether they are its own.
const OWN_CHOICES: usize = 8;

/// What tells a frame from others that had its index during one stretch of history.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Identity {
    frame: u32,
    level: u32,
    call_event: EventNumber,
}

fn identity(machine: &Machine, frame: usize) -> Identity {
    let (level, nearest_box) = (
        machine.frames()[frame].level,
        machine.frames()[frame].nearest_box as usize,
    );
    Identity {
        frame: frame as u32,
        level,
        call_event: machine
            .box_of(nearest_box)
            .map_or(0, |record| record.call_event),
    }
}

#[derive(Default)]
pub struct Stack {
    /// The shown frames, outermost first.
    frames: Vec<Identity>,
    /// Each position in `frames` that follows dropped frames, and how many have been dropped up to
    /// there.
    dropped: Vec<(usize, u64)>,
    /// The first event of the stretch in which they were listed.
    stretch: Option<EventNumber>,
}

impl Stack {
    pub fn forget(&mut self) {
        (self.frames, self.dropped) = (Vec::new(), Vec::new());
    }

    fn position(&self, frame: usize) -> Option<usize> {
        self.frames
            .binary_search_by_key(&(frame as u32), |known| known.frame)
            .ok()
    }

    /// Whether a shown frame is the current one or an ancestor of it.
    pub fn holds(&self, frame: usize) -> bool {
        self.position(frame).is_some()
    }

    fn update(&mut self, inspector: &Inspector) {
        let (mut fresh, mut kept) = (Vec::new(), 0);
        let mut next = inspector
            .shown_frame(inspector.machine.current_frame())
            .filter(|_| !inspector.is_over());
        while let Some(frame) = next {
            let identity = identity(inspector.machine, frame);
            if let Some(position) = self
                .position(frame)
                .filter(|position| self.frames[*position] == identity)
            {
                kept = position + 1;
                break;
            }
            fresh.push(identity);
            let outermost = boxes::box_frame(inspector.machine, frame).unwrap_or(frame);
            next = inspector
                .machine
                .parent_of(outermost)
                .and_then(|parent| inspector.shown_frame(parent.frame));
        }
        self.frames.truncate(kept);
        self.dropped.truncate(
            self.dropped
                .partition_point(|(position, _)| *position < kept),
        );
        for identity in fresh.into_iter().rev() {
            let own = boxes::box_frame(inspector.machine, identity.frame as usize);
            if let Some(count @ 1..) = own.map(|frame| inspector.machine.dropped_around(frame)) {
                self.dropped.push((
                    self.frames.len(),
                    count + self.dropped.last().map_or(0, |(_, before)| *before),
                ));
            }
            self.frames.push(identity);
        }
    }

    /// The depth of the frame in a row, or 0 below the last row.
    pub fn level_at(&self, row: usize) -> u64 {
        let count = self.frames.len().saturating_sub(row);
        let outer = &self.dropped[..self
            .dropped
            .partition_point(|(position, _)| *position < count)];
        count as u64 + outer.last().map_or(0, |(_, dropped)| *dropped)
    }

    fn frame_at(&self, row: usize) -> Option<usize> {
        self.frames
            .iter()
            .rev()
            .nth(row)
            .map(|known| known.frame as usize)
    }

    /// A frame's place in its clause is known to its child.
    fn activation_at(&self, machine: &Machine, row: usize) -> Option<Activation> {
        let frame = self.frame_at(row)?;
        let below = row
            .checked_sub(1)
            .and_then(|row| self.frame_at(row))
            .map_or(Some(machine.current()), |child| machine.parent_of(child));
        std::iter::successors(below, |activation| machine.parent_of(activation.frame))
            .find(|activation| activation.frame == frame)
    }
}

impl Inspector<'_> {
    /// Where a frame stands in its clause, or where it was called if it is in none.
    pub(super) fn frame_place(&mut self, activation: Activation) -> Option<Place> {
        if activation.frame == self.machine.current_frame() && self.is_inside_clause() {
            return self.event_place();
        }
        match self.shown_clause(activation.frame) {
            Some(_) => self.activation_place(activation),
            None => self.call_place(activation.frame),
        }
    }

    fn frame_row(
        &mut self,
        activation: Activation,
        [level, outer_level]: [u64; 2],
        width: usize,
    ) -> FrameRow {
        let frame = activation.frame;
        let clause = self.shown_clause(frame).filter(|_| activation.pc != NO_PC);
        let list = clause.and_then(|clause| self.machine.database[clause.predicate].clause_list());
        let number = clause
            .zip(list)
            .and_then(|(clause, list)| Some((list.number_of(clause)?, list.len())));
        let newer = self
            .live_choices()
            .iter()
            .skip(self.machine.frames()[frame].barrier as usize)
            .take(OWN_CHOICES);
        let is_own = |choice: &crate::machine::Choice| {
            choice.kind.is_alternative() && self.shown_frame(choice.frame as usize) == Some(frame)
        };
        FrameRow {
            level,
            dropped: level - outer_level - 1,
            invocation: boxes::goal_invocation(self.machine, frame),
            clause: number.filter(|_| !self.is_test(frame)),
            old: number.is_none() && clause.is_some_and(|clause| clause.origin.is_some()),
            has_alternatives: newer.into_iter().any(is_own),
            is_watched: false,
            goal: self.goal(frame, width),
            place: self.frame_place(activation),
        }
    }
}

impl Views<'_> {
    pub fn update_stack(&mut self) {
        let stretch = self.replayer.history.stretch_start(self.replayer.number());
        if std::mem::replace(&mut self.cache.stack.stretch, stretch) != stretch {
            self.cache.stack.forget();
        }
        self.replayer
            .look(|inspector| self.cache.stack.update(inspector));
    }

    pub fn frame_at_row(&mut self, row: usize) -> Option<usize> {
        self.update_stack();
        self.cache.stack.frame_at(row)
    }

    pub fn activation_at_row(&mut self, row: usize) -> Option<Activation> {
        self.update_stack();
        self.cache.stack.activation_at(self.replayer.machine(), row)
    }

    pub fn stack_window(&mut self, wanted: &Range<usize>, width: usize) -> Window<FrameRow> {
        self.update_stack();
        let (stack, total) = (&self.cache.stack, self.cache.stack.frames.len());
        let watched = self.paused.bound.map(|instance| instance.activation.frame);
        self.replayer.look(|inspector| {
            Window::build(total, wanted, |row| {
                match stack.activation_at(inspector.machine, row) {
                    Some(activation) => FrameRow {
                        is_watched: watched == Some(activation.frame),
                        ..inspector.frame_row(
                            activation,
                            [row, row + 1].map(|row| stack.level_at(row)),
                            width,
                        )
                    },
                    None => FrameRow::default(),
                }
            })
        })
    }
}
