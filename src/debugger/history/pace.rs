//! When to take the next checkpoint.
//!
//! Checkpoints are spaced by running time, in proportion to their size. So copying is a fixed share
//! of any leap, and a replay is as short when one event sorts a million terms as when it adds two
//! numbers. The clock is read at *landmarks*, whose distance in events follows the speed of the
//! run.

use std::time::Duration;

use crate::protocol::EventNumber;

/// Between checkpoints the program runs this long for each byte of the next one. Copying it takes
/// about a tenth.
const NANOSECONDS_PER_BYTE: u64 = 5;
/// The time that is wanted between landmarks.
const LAP: Duration = Duration::from_micros(200);
const LONGEST_STRIDE: u64 = 4096;

#[derive(Default)]
pub(super) struct Pace {
    landmark: EventNumber,
    stride: u64,
    since_landmark: Duration,
    /// The running time since the last checkpoint, and what that took beyond its stacks. `None`
    /// makes one due.
    last_checkpoint: Option<(Duration, usize)>,
}

impl Pace {
    pub fn landmark(&self) -> EventNumber {
        self.landmark
    }

    pub fn add_time(&mut self, time: Duration) {
        self.since_landmark += time;
    }

    /// Sets the next landmark, and tells whether stacks of this size are due for a checkpoint.
    pub fn pass_landmark(&mut self, event: EventNumber, stack_bytes: usize) -> bool {
        let lap = std::mem::take(&mut self.since_landmark);
        self.stride = if lap < LAP {
            2 * self.stride
        } else {
            self.stride / 2
        }
        .clamp(1, LONGEST_STRIDE);
        self.landmark = event + self.stride;
        self.last_checkpoint
            .as_mut()
            .is_none_or(|(time, other_bytes)| {
                *time += lap;
                *time
                    >= Duration::from_nanos(
                        (stack_bytes + *other_bytes) as u64 * NANOSECONDS_PER_BYTE,
                    )
            })
    }

    pub fn note_checkpoint(&mut self, other_bytes: usize) {
        self.last_checkpoint = Some((Duration::ZERO, other_bytes));
    }
}
