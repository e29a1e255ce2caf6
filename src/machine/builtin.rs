//! What a predicate written in Rust looks like. `exec::builtin_call` says how it is called.

use super::{Error, Machine};
use crate::term::Cell;

/// Success, failure or an exception.
pub type Solved = Result<bool, Error>;

pub type Builtin = fn(&mut Machine, &[Cell]) -> Solved;

/// A family of built-ins: name, arity and function.
pub type BuiltinTable = &'static [(&'static str, usize, Builtin)];
