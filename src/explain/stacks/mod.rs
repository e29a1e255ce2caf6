//! What the stacks hold.

pub mod choicepoints;
pub mod recursion;
