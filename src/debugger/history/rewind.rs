//! Moving a big machine through the events near it without copying it.
//!
//! A rewind is a patch from the end of a short window of events to its start. Any event in the
//! window is reached from any other by running to the end, applying the patch, and running on.
//! Making one costs a replay and a comparison.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::{Cancelled, Checkpoint, History, Position, Run};
use crate::builtins::host;
use crate::debugger::runtime::driver::Driver;
use crate::machine::Patch;
use crate::protocol::EventNumber;

/// A smaller machine is copied as quickly.
const LEAST_BYTES: usize = 512 << 10;
/// A slide cannot be cancelled, so under a deadline a machine is copied up to this size.
const LEAST_BYTES_IN_TIME: usize = 128 << 20;
/// How many events a window has before the cursor.
pub(super) const LONGEST_REACH: u64 = 4096;
const SHORTEST_REACH: u64 = 256;
/// A window that takes longer to go through is too long.
const PATIENCE: Duration = Duration::from_millis(10);

pub(super) struct Rewind {
    window: RangeInclusive<EventNumber>,
    /// The start of the window without its stacks, and those as a patch. `None` if that was too big
    /// to keep.
    start: Option<(Driver, Position, Patch)>,
}

impl Rewind {
    pub fn bytes(&self) -> usize {
        self.start.as_ref().map_or(0, |(driver, _, patch)| {
            patch.bytes() + driver.machine.unshared_bytes(&driver.machine)
        })
    }

    pub fn holds(&self, event: EventNumber) -> bool {
        self.start.is_some() && self.window.contains(&event)
    }

    pub fn lies_within(&self, first: EventNumber, last: EventNumber) -> bool {
        first <= *self.window.start() && *self.window.end() <= last
    }
}

impl History {
    /// Whether [`History::slide`] can take a paused run through these events and back.
    pub fn brings_near(
        &mut self,
        run: &mut Run,
        from: EventNumber,
        to: EventNumber,
    ) -> Result<bool, Cancelled> {
        let (number, machine) = (run.number(), &run.driver.machine);
        let (from, to) = (from.min(number), to.max(number));
        if let Some(rewind) = self
            .rewind
            .as_ref()
            .filter(|rewind| *rewind.window.start() <= from && to <= *rewind.window.end())
        {
            return Ok(rewind.start.is_some());
        }
        let least_bytes = if self.deadline.is_some() {
            LEAST_BYTES_IN_TIME
        } else {
            LEAST_BYTES
        };
        let is_big = machine.stack_bytes() >= least_bytes || machine.limits.stress_collector;
        let Some(stretch_start) = self
            .stretch_start(number)
            .filter(|start| is_big && *start <= from)
        else {
            return Ok(false);
        };
        let later = self.checkpoints[self.count_up_to(number)..].iter();
        let stretch_end = later
            .into_iter()
            .find_map(|next| next.follows)
            .or(self.closed_at)
            .unwrap_or(self.last);
        if to > stretch_end || to - from > self.reach {
            return Ok(false);
        }
        // Checkpoints are spaced by time, so a window that stays between two of them is quick.
        let start = number
            .saturating_sub(self.reach)
            .max(self.checkpoint_before(from).unwrap_or(stretch_start))
            .min(from);
        let end = (to + self.reach / 4)
            .min(
                self.next_checkpoint(to)
                    .map_or(self.last, Checkpoint::event),
            )
            .min(stretch_end);
        self.rewind = None;
        let mut earlier = self.open(&self.checkpoints[self.count_up_to(start) - 1]);
        self.run_to(&mut earlier, start)?;
        self.run_through(run, end)?;
        let patch = run
            .driver
            .machine
            .patch_back_to(&mut earlier.driver.machine);
        let is_too_big = patch.bytes() > self.budget / 4;
        self.rewind = Some(Rewind {
            window: start..=end,
            start: Some((earlier.driver, earlier.cursor.position(), patch)),
        });
        self.slide(run, number)?;
        if is_too_big {
            self.rewind = Some(Rewind {
                window: start..=end,
                start: None,
            });
        }
        self.thin(number);
        Ok(!is_too_big && self.rewind.is_some())
    }

    /// Moves a run to another event of the window that [`History::brings_near`] has made.
    pub fn slide(&mut self, run: &mut Run, event: EventNumber) -> Result<(), Cancelled> {
        let is_passed =
            event < run.number() || event == run.number() && !run.driver.event().is_numbered();
        if is_passed && let Some(end) = self.rewind.as_ref().map(|rewind| *rewind.window.end()) {
            let began = Instant::now();
            self.run_through(run, end)?;
            let start = self
                .rewind
                .as_ref()
                .and_then(|rewind| rewind.start.as_ref());
            let Some((driver, position, patch)) =
                start.filter(|(.., patch)| run.driver.machine.fits(patch))
            else {
                self.rewind = None;
                *run = self.open_at(event)?;
                return Ok(());
            };
            let later = std::mem::replace(&mut run.driver, driver.clone());
            run.driver.machine.take_stacks(later.machine, patch);
            host::connect(&mut run.driver.machine, Box::new(run.cursor.clone()));
            run.cursor.move_to(*position);
            run.obeyed = 0;
            self.run_through(run, event)?;
            self.reach = if began.elapsed() > PATIENCE {
                SHORTEST_REACH.max(self.reach / 2)
            } else {
                self.reach
            };
        }
        self.run_through(run, event)
    }

    /// [`History::run_to`] for the user's own copy, which must not be left between two events.
    fn run_through(&mut self, run: &mut Run, event: EventNumber) -> Result<(), Cancelled> {
        let (interrupt, deadline) = (
            std::mem::take(&mut run.driver.machine.interrupt),
            self.deadline.take(),
        );
        let arrived = self.run_to(run, event);
        (run.driver.machine.interrupt, self.deadline) = (interrupt, deadline);
        arrived
    }
}
