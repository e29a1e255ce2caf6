//! The debugger.

pub mod view;
