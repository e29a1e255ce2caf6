//! Where values came from.

pub mod origin;
pub mod record;
pub mod slice;
