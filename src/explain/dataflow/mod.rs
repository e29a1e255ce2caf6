//! Where values came from.

pub mod bindings;
pub mod origin;
pub mod record;
pub mod slice;
pub mod slicer;
pub mod value_source;
