//! Blame analysis.

pub mod analysis;
pub mod scope;
