//! Floating point under the flags: which special values are errors, and which way results round.
//!
//! The processor always rounds to nearest. Another mode moves the result by one step: for the basic
//! operations after a comparison with the exact value, and for the other functions always, so that
//! the true value is enclosed.

use std::cmp::Ordering;

use dashu::integer::IBig;
use dashu::rational::RBig;

use super::fault::{Calculated, Culprit, Fault, fault};
use crate::term::Number;

/// The flags that arithmetic obeys. The default is SWI-Prolog's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub iso: bool,
    pub prefer_rationals: bool,
    pub allow_overflow: bool,
    pub allow_zero_division: bool,
    pub allow_undefined: bool,
    pub refuse_underflow: bool,
    pub rounding: Rounding,
    /// `clpfd_monotonic`.
    pub monotonic_constraints: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Rounding {
    #[default]
    Nearest,
    Positive,
    Negative,
    Zero,
}

impl Rounding {
    pub fn named(name: &str) -> Option<Rounding> {
        match name {
            "to_nearest" => Some(Rounding::Nearest),
            "to_positive" => Some(Rounding::Positive),
            "to_negative" => Some(Rounding::Negative),
            "to_zero" => Some(Rounding::Zero),
            _ => None,
        }
    }

    /// Corrects `nearest`, given on which side of it the true value lies, if that is known.
    fn correct(self, nearest: f64, truth: Option<Ordering>) -> f64 {
        let upwards = self == Rounding::Positive || self == Rounding::Zero && nearest < 0.0;
        let downwards = self == Rounding::Negative || self == Rounding::Zero && nearest > 0.0;
        match truth {
            Some(Ordering::Greater) | None if upwards && nearest.is_finite() => nearest.next_up(),
            Some(Ordering::Less) | None if downwards && nearest.is_finite() => nearest.next_down(),
            _ => nearest,
        }
    }
}

impl Settings {
    #[inline]
    pub fn check(self, value: f64) -> Calculated<f64> {
        if value.is_normal() || value == 0.0 {
            Ok(value)
        } else {
            self.check_special(value)
        }
    }

    #[cold]
    fn check_special(self, value: f64) -> Calculated<f64> {
        match value {
            _ if value.is_nan() && self.allow_undefined => Ok(f64::NAN),
            _ if value.is_nan() => fault(Fault::Evaluation("undefined")),
            _ if value.is_infinite() && !self.allow_overflow => {
                fault(Fault::Evaluation("float_overflow"))
            }
            _ if value.is_subnormal() && self.refuse_underflow => {
                fault(Fault::Evaluation("float_underflow"))
            }
            _ => Ok(value),
        }
    }

    #[inline]
    pub fn checked(self, value: f64) -> Calculated {
        self.check(value).map(Number::Float)
    }

    /// The infinity that a division by zero gives, if the flag allows one.
    pub fn divided_by_zero(self, infinity: f64, culprit: Culprit) -> Calculated {
        if self.allow_zero_division {
            Ok(Number::Float(infinity))
        } else {
            fault(Fault::ZeroDivisor(culprit))
        }
    }

    /// An operand as a float. A float passes unchecked.
    #[inline]
    pub fn float(self, number: &Number) -> Calculated<f64> {
        match number {
            Number::Float(value) => Ok(*value),
            Number::Integer(value) if self.rounding == Rounding::Nearest => Ok(*value as f64),
            _ => self.check(self.round(number.to_float(), || number.to_rational())),
        }
    }

    /// Rounds the result of an operation whose exact value can be calculated.
    #[inline]
    pub fn round(self, nearest: f64, exact: impl FnOnce() -> Option<RBig>) -> f64 {
        if self.rounding == Rounding::Nearest {
            return nearest;
        }
        let truth = exact()
            .zip(RBig::try_from(nearest).ok())
            .map(|(exact, nearest)| exact.cmp(&nearest));
        truth.map_or(nearest, |truth| self.rounding.correct(nearest, Some(truth)))
    }

    /// Rounds and checks the result of a function whose exact value is unknown.
    pub fn inexact(self, nearest: f64) -> Calculated {
        self.checked(self.rounding.correct(nearest, None))
    }

    /// The settings under which to calculate a value that will be negated.
    pub fn mirrored(self) -> Settings {
        let rounding = match self.rounding {
            Rounding::Positive => Rounding::Negative,
            Rounding::Negative => Rounding::Positive,
            symmetric => symmetric,
        };
        Settings { rounding, ..self }
    }

    /// Pi and e, which both lie just above their floats.
    pub fn constant(self, nearest: f64) -> Calculated {
        Ok(Number::Float(
            self.rounding.correct(nearest, Some(Ordering::Greater)),
        ))
    }

    pub fn square_root(self, number: &Number) -> Calculated {
        let square = self.float(number)?;
        let root = square.sqrt();
        let truth = (-root).mul_add(root, square).partial_cmp(&0.0);
        self.checked(self.rounding.correct(root, truth))
    }

    /// Applies a function of the C library, whose argument must be an ordinary float too.
    pub fn real(self, number: &Number, function: fn(f64) -> f64) -> Calculated {
        self.inexact(function(self.check(self.float(number)?)?))
    }
}

/// Rounds to an integer. An infinity or NaN stays as it is.
pub fn to_integer(
    number: Number,
    of_float: fn(f64) -> f64,
    of_rational: fn(&RBig) -> IBig,
) -> Calculated {
    Ok(match &number {
        Number::Float(value) if value.abs() <= i64::MAX as f64 => {
            Number::Integer(of_float(*value) as i64)
        }
        Number::Float(_) | Number::Rational(_) => number
            .to_rational()
            .map_or(number, |exact| of_rational(&exact).into()),
        Number::Integer(_) | Number::Big(_) => number,
    })
}

/// `rational/1` and `rationalize/1`.
pub fn to_rational(number: Number, convert: fn(f64) -> Option<RBig>) -> Calculated {
    match number {
        Number::Float(value) if value.is_nan() => fault(Fault::Evaluation("undefined")),
        Number::Float(value) => match convert(value) {
            Some(rational) => Ok(rational.into()),
            None => fault(Fault::Evaluation("rational_overflow")),
        },
        exact => Ok(exact),
    }
}

/// The first convergent of the float's continued fraction that reads back as the same float.
pub fn simplest_rational(value: f64) -> Option<RBig> {
    let mut rest = RBig::try_from(value.abs()).ok()?;
    let (mut older, mut newer) = ((IBig::ZERO, IBig::ONE), (IBig::ONE, IBig::ZERO));
    loop {
        let (whole, fraction) = rest.split_at_point();
        let next = (&whole * &newer.0 + older.0, &whole * &newer.1 + older.1);
        let convergent = RBig::from_parts_signed(next.0.clone(), next.1.clone());
        if fraction.is_zero() || convergent.to_f64().value() == value.abs() {
            return Some(if value < 0.0 { -convergent } else { convergent });
        }
        (older, newer, rest) = (newer, next, RBig::ONE / fraction);
    }
}

pub fn integer_part(settings: Settings, number: Number) -> Calculated {
    match number {
        Number::Float(value) => settings.checked(value.trunc()),
        exact => to_integer(exact, f64::trunc, RBig::trunc),
    }
}

pub fn fractional_part(settings: Settings, number: Number) -> Calculated {
    Ok(match number {
        Number::Float(value) => settings.checked(libm::modf(value).0)?,
        Number::Rational(value) => value.fract().into(),
        Number::Integer(_) | Number::Big(_) => Number::Integer(0),
    })
}
