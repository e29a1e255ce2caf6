//! Built-ins on terms alone: type tests and comparison, taking apart and building, lists, and
//! attributed and global variables.

pub mod compare;
pub mod lists;
pub mod searches;
pub mod structure;
pub mod variables;
