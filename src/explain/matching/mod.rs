//! Evidence from unification: where two terms differ (`compare`), what `slip` that suggests, and
//! why each of a predicate's `heads` does not match a goal.

pub mod compare;
pub mod heads;
pub mod slip;
