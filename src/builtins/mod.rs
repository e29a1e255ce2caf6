//! Built-in predicates, by family.
