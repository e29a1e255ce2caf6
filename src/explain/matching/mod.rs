//! Why terms do not unify.

pub mod compare;
pub mod heads;
pub mod slip;
