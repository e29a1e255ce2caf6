//! What the stacks hold.

pub mod base_cases;
pub mod calls;
pub mod choicepoints;
pub mod generator;
pub mod recursion;
