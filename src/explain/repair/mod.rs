//! Edits that make a goal succeed.

pub mod describe;
pub mod edit;
pub mod mutations;
pub mod patch;
pub mod rewrites;
pub mod scoring;
pub mod suite;
pub mod suspiciousness;
pub mod trials;
