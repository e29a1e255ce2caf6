//! Evidence from data flow: where a value came from.
//!
//! There are two ways. `origin` follows one value exactly, from its `value_source` on the stopped
//! machine, by replaying to each binding. A `slice` covers all the values of a failed goal at once:
//! the `slicer` reads it off a `record` of the branch that led there.

pub mod bindings;
pub mod counting;
pub mod location;
pub mod origin;
pub mod record;
pub mod slice;
pub mod slicer;
pub mod stores;
pub mod value_source;
