//! The questions.

pub mod exception;
