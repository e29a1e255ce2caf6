//! Reading a stopped machine: its frames, its clauses as terms, what a choicepoint has yet to try,
//! and earlier bindings.
//!
//! Invariant: nothing here changes the course of the run.

mod beacon;
mod decompile;
mod frames;
mod rewind;
mod untried;

pub use beacon::Beacon;
pub use frames::Alternative;
pub use rewind::{Restored, Rewound};
pub use untried::Untried;
