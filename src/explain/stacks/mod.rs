//! Evidence from the stacks of the stopped machine: its `choicepoints`, a `recursion` with its
//! `calls` and `base_cases`, and a `generator` that backtracking keeps returning to.

pub mod base_cases;
pub mod calls;
pub mod choicepoints;
pub mod generator;
pub mod recursion;
