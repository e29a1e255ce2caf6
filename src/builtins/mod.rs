//! Built-in predicates, by family.

pub mod host;
pub mod system_host;
