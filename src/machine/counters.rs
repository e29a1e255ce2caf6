//! The machine's counts of calls, events and boxes. They name the moments of a run.

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Counters {
    /// Calls, with those that a shortcut did.
    pub inferences: u64,
    /// The number of the last event.
    pub event: u64,
    /// The number of the last box.
    pub invocation: u64,
    pub collections: u64,
    /// Goals of [`super::Machine::solve_once`] that an interrupt has cut short.
    pub abandoned: u64,
}
