//! Safepoints: where the machine looks for interrupts, checks its limits and collects garbage.
//!
//! One comparison on the fast path, of the inference count against `next_safepoint`, stands for all
//! of these.
//!
//! Invariant: a safepoint is due at an inference count that depends on the run alone, so a replay
//! collects at the same places.

use std::sync::atomic::Ordering;

use crate::atom;
use crate::machine::step::Step;
use crate::machine::{Error, ErrorKind, Machine, Stop};
use crate::term::{Cell, Heap};

/// Inferences between two safepoints.
const SAFEPOINT_INTERVAL: u64 = 2048;

/// The inferences for which deferred last-call optimisation waits for a choicepoint to go.
const MOST_POSTPONED: u32 = 64;

/// The least growth of the stacks, in bytes, that is worth a collection. With little alive, the
/// heap then stays in the processor's cache.
const COLLECTION_GROWTH: usize = 1 << 20;

/// When the next safepoint is due, and what is due there.
#[derive(Clone)]
pub struct Schedule {
    /// The inference count of the next periodic safepoint.
    pub due: u64,
    /// The size of the heap and trail at which to collect. Only they hold garbage.
    collect_at: usize,
    /// The heap length past which a built-in's growth brings the next safepoint forward.
    pub heap_alert: usize,
    pub stop_requested: bool,
    /// How many frames the last deferred last-call optimisation left.
    frames_kept: usize,
    /// For how many inferences the next one has waited for a choicepoint to go.
    postponed: u32,
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule {
            due: 0,
            collect_at: COLLECTION_GROWTH,
            heap_alert: 0,
            stop_requested: false,
            frames_kept: 0,
            postponed: 0,
        }
    }
}

impl Machine {
    /// Makes the next call look at the limits again.
    pub fn check_soon(&mut self) {
        self.next_safepoint = 0;
    }

    /// Makes the next call give [`Stop::Requested`] before it starts.
    pub fn request_stop(&mut self) {
        self.schedule.stop_requested = true;
        self.check_soon();
    }

    /// Makes the next call collect garbage.
    pub fn request_collection(&mut self) {
        self.schedule.collect_at = 0;
        self.bring_safepoint_forward();
    }

    /// Collects only on request or at the stack limit, until the next collection.
    pub fn put_off_collection(&mut self) {
        self.schedule.collect_at = usize::MAX;
    }

    /// Makes the next call look for an interrupt. For a built-in that has just done the work of
    /// many calls.
    pub fn bring_safepoint_forward(&mut self) {
        self.schedule.due = 0;
        self.bring_alarm_forward();
    }

    /// Makes the next call give [`Stop::Alarm`], if an alarm is set. For a built-in that has just
    /// let time pass.
    pub fn bring_alarm_forward(&mut self) {
        if self.limits.alarm != u64::MAX {
            self.limits.alarm = 0;
        }
        self.check_soon();
    }

    /// Does what is due. Gives the next step if that is not simply to go on; a pause resumes at
    /// `again`.
    #[inline]
    pub(super) fn poll(&mut self, again: Step) -> Option<Step> {
        if self.tracer.is_speculating {
            return Some(Step::Yield);
        }
        let due = self
            .schedule
            .due
            .min(self.limits.alarm)
            .min(self.limits.inferences);
        self.next_safepoint = if self.limits.depth.is_some() { 0 } else { due };
        if self.counters.inferences < due && !self.schedule.stop_requested {
            return None;
        }
        self.check_soon();
        self.run_safepoint(again)
    }

    #[cold]
    fn run_safepoint(&mut self, again: Step) -> Option<Step> {
        let now = self.counters.inferences;
        if std::mem::take(&mut self.schedule.stop_requested) {
            return Some(self.pause(Stop::Requested, again));
        }
        if now >= self.limits.alarm {
            self.limits.alarm = u64::MAX;
            return Some(self.pause(Stop::Alarm, again));
        }
        if now >= self.limits.inferences {
            self.limits.inferences = u64::MAX;
            return Some(self.throw(&Error::ball(atom!("inference_limit_exceeded").into())));
        }
        if self.interrupt.swap(false, Ordering::Relaxed) {
            return Some(self.pause(Stop::Interrupted, again));
        }
        self.schedule.due = now
            + if self.limits.stress_collector {
                3
            } else {
                SAFEPOINT_INTERVAL
            };
        if !self.make_room() {
            return Some(self.pause(Stop::Overflow, Step::Overflow));
        }
        let error = (self.limits.periodic?)(self).err()?;
        Some(self.throw(&error))
    }

    /// Frees memory if it is time to. False when the stacks are over their limit even so.
    fn make_room(&mut self) -> bool {
        // Indices are 29 bits wide, and a built-in may add as much as the limit again.
        let limit = self
            .limits
            .stack_bytes
            .min(Cell::INDEX_LIMIT * size_of::<Cell>() / 2);
        let before = self.stack_bytes();
        if self.may_collect()
            && (self.is_over_frame_threshold(self.schedule.frames_kept)
                || self.tracer.has_boxes && before > limit)
        {
            if before < limit + limit / 8 && self.postpone_dropping() {
                return true;
            }
            self.schedule.postponed = 0;
            self.stacks.drop_finished_callers();
            (self.schedule.frames_kept, self.schedule.collect_at) = (self.stacks.frame, 0);
        }
        self.schedule.frames_kept = self.schedule.frames_kept.min(self.stacks.frame);
        let is_due = term_bytes(&self.heap) > self.schedule.collect_at || before > limit;
        if (is_due || self.limits.stress_collector) && self.may_collect() {
            self.collect_and_reschedule();
        }
        self.schedule.heap_alert = self.heap.cells.len() + COLLECTION_GROWTH / size_of::<Cell>();
        // A collection that frees next to nothing would have to be repeated at once.
        before <= limit || self.stack_bytes() <= limit / 8 * 7
    }

    /// Waits one more inference if a new choicepoint keeps frames from being dropped. A loop whose
    /// length divides the interval would otherwise be met inside the same condition every time.
    fn postpone_dropping(&mut self) -> bool {
        let waits = self.stacks.is_dropping_blocked() && self.schedule.postponed < MOST_POSTPONED;
        if waits {
            self.schedule.postponed += 1;
            self.schedule.due = self.counters.inferences + 1;
        }
        waits
    }

    fn collect_and_reschedule(&mut self) {
        let uncollected = term_bytes(&self.heap);
        self.collect();
        let left = term_bytes(&self.heap);
        // After one that has freed less than half, the next is put off for longer.
        let growth_factor = if 2 * left > uncollected { 4 } else { 2 };
        // A collection's cost goes with all that is alive, frames included, so the next waits for
        // more than that.
        self.schedule.collect_at = left + growth_factor * self.stack_bytes() + COLLECTION_GROWTH;
    }

    pub(super) fn raise_overflow(&mut self) -> Step {
        self.request_collection();
        let error = self.overflow_error();
        let ball = self.error_term(&error);
        self.throw(&ErrorKind::Rethrown(ball).into())
    }
}

fn term_bytes(heap: &Heap) -> usize {
    (heap.cells.len() + heap.trail.len()) * size_of::<Cell>()
}
