//! Edits that make a goal succeed.

pub mod mutations;
pub mod rewrites;
pub mod scoring;
pub mod suite;
pub mod suspiciousness;
pub mod trials;
