//! The program's text.

pub mod clause;
pub mod program;
