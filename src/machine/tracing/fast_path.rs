//! The event filter's fast path: which events can be counted without a look at the [`Filter`].
//!
//! A filter that goes by event number needs one comparison, with `until`. One that goes by
//! predicate or invocation can only ask for the events of certain boxes, the *selectable* ones.
//! Those are made on the slow path or were there when the filter was set, so one frame index,
//! `from_frame`, bounds them all.
//!
//! The query `pick(X)` (see `memory::frame`), with every call boxed and a spypoint on `color/1`:
//!
//! ```text
//! events                    frame   from_frame
//! Call, Unify of pick       2       2            counted
//! Call .. Exit of color     3       4            the filter is asked: stop
//! Call, Fail of ok          4       4            counted
//! Redo .. Exit of color     3       4            the filter is asked: stop
//! Call .. Exit of ok        3       3            counted: the box of color has gone
//! Exit of pick              2       3            the filter is asked: go on
//! ```
//!
//! Invariant: this only ever errs towards asking the filter, and has no bearing on the run.

use super::filter::Filter;
use crate::machine::Machine;

/// What a filter selects boxes by: its own fields, and the version of the database's marks.
type Selection = (u64, bool, bool, u64);

#[derive(Clone, Copy, Default)]
pub struct FastPath {
    /// Outside selectable boxes, the filter asks for no event below this number.
    pub until: u64,
    /// The same for a chain of ports, which may overshoot [`Filter::near_event`].
    pub chains_until: u64,
    /// The same for the box of a shortcut's built-in, which may itself be spied.
    pub shortcuts_until: u64,
    /// Every selectable box has a frame below this index.
    pub from_frame: u32,
    selection: Option<Selection>,
}

impl FastPath {
    /// [`FastPath::until`] for the events in a box.
    #[inline(always)]
    pub fn until_in(&self, nearest_box: u32) -> u64 {
        if nearest_box >= self.from_frame {
            self.until
        } else {
            0
        }
    }

    /// A box is made in the topmost frame, so any selectable box from there up has gone.
    #[inline(always)]
    pub fn note_box(&mut self, frame: usize) {
        self.from_frame = self.from_frame.min(frame as u32);
    }
}

impl Machine {
    /// Must follow any change of the filter or of what it selects, and any step back of the
    /// invocation numbers.
    pub(in crate::machine) fn update_fast_path(&mut self) {
        let Filter {
            from_event,
            near_event,
            up_to_invocation,
            spypoints,
            flagged,
            ..
        } = self.tracer.filter;
        if up_to_invocation > self.counters.invocation {
            self.tracer.fast_path = FastPath::default();
            return;
        }
        let is_selective = up_to_invocation > 0 || spypoints || flagged;
        let selection = is_selective.then_some((
            up_to_invocation,
            spypoints,
            flagged,
            self.database.marks_version(),
        ));
        let from_frame = match selection {
            None => 0,
            Some(_) if selection == self.tracer.fast_path.selection => {
                self.tracer.fast_path.from_frame
            }
            Some(_) => self.stacks.frame_top() as u32,
        };
        let until = from_event.min(near_event);
        let shortcuts_until = if is_selective { 0 } else { until };
        self.tracer.fast_path = FastPath {
            until,
            chains_until: from_event,
            shortcuts_until,
            from_frame,
            selection,
        };
    }

    /// Follows the making of a box on the slow path.
    pub(super) fn note_box_if_selectable(&mut self) {
        let target = self.definition_of(self.stacks.frame);
        if self.tracer.fast_path.selection.is_some() && (target.is_spied() || target.is_flagged()) {
            self.tracer.fast_path.from_frame = self.stacks.frame as u32 + 1;
        }
    }

    /// Whether the next few events of the running frame can be counted without asking the filter.
    #[inline(always)]
    pub(in crate::machine) fn can_skip_filter(&self, events: u64) -> bool {
        self.counters.event + events
            < self
                .tracer
                .fast_path
                .until_in(self.stacks.running().nearest_box)
    }
}
