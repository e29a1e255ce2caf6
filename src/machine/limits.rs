//! The bounds on a run, and the errors for the ones on memory.

use super::{Error, Machine};
use crate::term::Cell;

type PeriodicCheck = fn(&mut Machine) -> Result<(), Error>;

/// A change to a limit counts from the next `run`, or, in a built-in, from [`Machine::check_soon`].
#[derive(Clone, Debug)]
pub struct Limits {
    /// The `stack_limit` flag.
    pub stack_bytes: usize,
    /// The inference count at which to give [`super::Stop::Alarm`], at the latest.
    pub alarm: u64,
    /// The inference count at which to throw `inference_limit_exceeded`.
    pub inferences: u64,
    pub depth: Option<DepthLimit>,
    /// The most subterms that one arithmetic expression may have.
    pub expression_size: u64,
    /// The inferences after which a goal of [`Machine::solve_once`] is given up.
    pub hook_inferences: u64,
    /// Called at every safepoint, for time limits.
    pub periodic: Option<PeriodicCheck>,
    /// Collect at every safepoint and make them frequent, to expose faults in the
    /// collector.
    pub stress_collector: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct DepthLimit {
    /// Calls above this level fail.
    pub level: u32,
    pub deepest: u32,
}

impl Default for Limits {
    fn default() -> Limits {
        let (alarm, inferences) = (u64::MAX, u64::MAX);
        Limits {
            stack_bytes: 1 << 30,
            alarm,
            inferences,
            depth: None,
            expression_size: u64::MAX,
            hook_inferences: u64::MAX,
            periodic: None,
            stress_collector: false,
        }
    }
}

impl Machine {
    /// A resource error unless the heap has room for this many more cells. Ask before building a
    /// term of any size.
    pub fn reserve(&self, cells: usize) -> Result<(), Error> {
        let fits = cells.saturating_mul(size_of::<Cell>()) <= self.limits.stack_bytes;
        if fits {
            Ok(())
        } else {
            Err(self.overflow_error())
        }
    }

    pub(super) fn overflow_error(&self) -> Error {
        Error::resource("stack_overflow").with_message(format!(
            "stack limit ({} MB) exceeded",
            self.limits.stack_bytes >> 20
        ))
    }

    /// An error once the clauses take as much as the stacks may, and at least 1 GB. A loop that
    /// asserts ends here.
    pub fn check_program_space(&self) -> Result<(), Error> {
        let limit = self.limits.stack_bytes.max(1 << 30);
        if self.database.clause_bytes > limit {
            return Err(Error::resource("program_space")
                .with_message(format!("clauses take over {} MB", limit >> 20)));
        }
        Ok(())
    }
}
