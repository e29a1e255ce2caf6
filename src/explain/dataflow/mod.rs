//! Where values came from.

pub mod bindings;
pub mod lead;
pub mod origin;
pub mod record;
pub mod slice;
pub mod slicer;
