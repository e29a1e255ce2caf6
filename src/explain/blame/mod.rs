//! Blame analysis.

pub mod analysis;
pub mod scope;
pub mod suspect;
