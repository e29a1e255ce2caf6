//! The program's text.

pub mod program;
