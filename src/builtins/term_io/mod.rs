//! Reading, writing and formatting terms: the built-ins that join [`crate::syntax`] to streams.

pub mod format;
pub mod read;
pub mod write;
