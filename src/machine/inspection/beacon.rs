//! Tells another thread which built-in the machine is inside. A machine that is stuck in one cannot
//! be asked.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::machine::code::Privacy;
use crate::machine::{Builtin, Machine, Solved};
use crate::term::{Atom, Cell};

/// How many frames may lie between a box and the user's clause that called it.
const REACH: usize = 8;

/// The goal of the nearest box around a built-in that is running.
#[derive(Clone, Copy)]
pub struct RunningBuiltin {
    pub name: Atom,
    pub arity: usize,
    /// The file and the line of its call.
    pub place: Option<(Atom, usize)>,
}

#[derive(Default)]
pub struct Beacon(Mutex<Option<RunningBuiltin>>);

impl Beacon {
    fn lock(&self) -> MutexGuard<'_, Option<RunningBuiltin>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn running_builtin(&self) -> Option<RunningBuiltin> {
        *self.lock()
    }
}

impl Machine {
    #[cold]
    pub(in crate::machine) fn call_with_beacon(
        &mut self,
        builtin: Builtin,
        arguments: &[Cell],
    ) -> Solved {
        // A goal without a box, such as a hook's, leaves the entry of the goal around it.
        let (Some(beacon), frame @ 1..) = (
            self.beacon.clone(),
            self.stacks.running().nearest_box as usize,
        ) else {
            return builtin(self, arguments);
        };
        let called = &self.database[self.stacks.frames[frame].predicate];
        let running = RunningBuiltin {
            name: called.name,
            arity: called.arity,
            place: self.line_of_call(frame),
        };
        let outer = beacon.lock().replace(running);
        let solved = builtin(self, arguments);
        *beacon.lock() = outer;
        solved
    }

    fn line_of_call(&self, frame: usize) -> Option<(Atom, usize)> {
        let callers =
            std::iter::successors(self.parent_of(frame), |caller| self.parent_of(caller.frame));
        let (clause, origin, pc) = callers.take(REACH).find_map(|caller| {
            let clause = self
                .clause_of(caller.frame)
                .filter(|clause| clause.privacy == Privacy::User)?;
            Some((clause, clause.origin.as_ref()?, caller.pc))
        })?;
        let site =
            clause.goal_sites[..clause.goal_sites.partition_point(|site| site.pc < pc)].last()?;
        let line = origin.source.line_of(clause.span_of(site)?.start);
        (origin.owner.text() == origin.source.name).then_some((origin.owner, line))
    }
}
