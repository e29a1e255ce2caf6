//! The static checks that loading makes. They report, and change no clause.

pub mod style;
pub mod suggestions;
pub mod undefined;
