//! Moving a big machine through the events near it without copying it.
//!
//! A rewind is a patch from the end of a short window of events to its start. Any event in the
//! window is reached from any other by running to the end, applying the patch, and running on.
//! Making one costs a replay and a comparison.
//!
//! ```text
//! window 900..=1000, the run at 950, a step back to 949:
//!   run on to 1000  ->  apply the patch, which gives 900  ->  run on to 949
//! ```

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
/// How many events a window has before the current one.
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
        let (from, to) = (from.min(run.number()), to.max(run.number()));
        let covers =
            |rewind: &&Rewind| rewind.window.contains(&from) && rewind.window.contains(&to);
        if let Some(rewind) = self.rewind.as_ref().filter(covers) {
            return Ok(rewind.start.is_some());
        }
        match self.window_around(run, from, to) {
            Some(window) => self.make_rewind(run, window),
            None => Ok(false),
        }
    }

    /// The window for a rewind that holds these events, if one is possible and quicker than a copy.
    fn window_around(
        &self,
        run: &Run,
        from: EventNumber,
        to: EventNumber,
    ) -> Option<RangeInclusive<EventNumber>> {
        let (number, machine) = (run.number(), &run.driver.machine);
        let least_bytes = if self.deadline.is_some() {
            LEAST_BYTES_IN_TIME
        } else {
            LEAST_BYTES
        };
        let is_big = machine.stack_bytes() >= least_bytes || machine.limits.stress_collector;
        let stretch_start = self
            .stretch_start(number)
            .filter(|start| is_big && *start <= from)?;
        let mut later = self.checkpoints[self.count_up_to(number)..].iter();
        let stretch_end = later
            .find_map(|next| next.follows)
            .or(self.closed_at)
            .unwrap_or(self.last);
        if to > stretch_end || to - from > self.reach {
            return None;
        }
        // Checkpoints are spaced by time, so a window that stays between two of them is quick.
        let earliest = self.checkpoint_before(from).unwrap_or(stretch_start);
        let latest = self
            .next_checkpoint(to)
            .map_or(self.last, Checkpoint::event);
        let start = number.saturating_sub(self.reach).max(earliest).min(from);
        Some(start..=(to + self.reach / 4).min(latest).min(stretch_end))
    }

    /// Leaves the run where it was. False if the patch is too big to keep.
    fn make_rewind(
        &mut self,
        run: &mut Run,
        window: RangeInclusive<EventNumber>,
    ) -> Result<bool, Cancelled> {
        let number = run.number();
        self.rewind = None;
        let mut earlier = self.open(&self.checkpoints[self.count_up_to(*window.start()) - 1]);
        self.run_to(&mut earlier, *window.start())?;
        self.run_through(run, *window.end())?;
        let patch = run
            .driver
            .machine
            .patch_back_to(&mut earlier.driver.machine);
        let is_too_big = patch.bytes() > self.budget / 4;
        let start = Some((earlier.driver, earlier.cursor.position(), patch));
        self.rewind = Some(Rewind {
            window: window.clone(),
            start,
        });
        self.slide(run, number)?;
        if is_too_big {
            self.rewind = Some(Rewind {
                window,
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
