//! SWI-Prolog's hooks into the tracer, and the predicates with which they inspect the run.
//!
//! A hook's action becomes the same action variables as any other answer to a port. Where
//! SWI-Prolog's manual is silent, all here does what `swipl` 9.0.4 does.

mod break_hook;
pub mod breaks;
pub mod frames;
mod skipping;
mod tracer;

pub use break_hook::answer_break;
pub use skipping::{BUILTINS as SKIPPING_BUILTINS, stop_skipping};
pub use tracer::{bypass, intercept};
