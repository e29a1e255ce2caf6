//! What can go wrong in a calculation. A fault holds no heap cell; `mod.rs` turns it into an error
//! term.

use crate::term::Number;

/// The name and arity of the function that an error's context names.
pub type Culprit = (&'static str, usize);

#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Type(&'static str, Number, Culprit),
    Domain(&'static str, Number, Culprit),
    ZeroDivisor(Culprit),
    /// Any other `evaluation_error`.
    Evaluation(&'static str),
    /// The result would have more than [`super::integers::MAX_BITS`] bits.
    TooLarge,
}

/// Boxed, so that the result of a calculation is no larger than a number.
pub type Calculated<T = Number> = Result<T, Box<Fault>>;

#[cold]
pub fn fault<T>(fault: Fault) -> Calculated<T> {
    Err(Box::new(fault))
}
