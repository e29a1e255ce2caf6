//! The functions that take integers only, and the limit on an integer's size.
//!
//! An operation that can make a number much larger than its operands checks the size before it
//! calculates.

use dashu::base::{BitTest, Gcd, Signed, UnsignedAbs};
use dashu::integer::fast_div::ConstDivisor;
use dashu::integer::{IBig, UBig};

use super::fault::{Calculated, Culprit, Fault, fault};
use crate::term::Number;

/// The most bits that an integer may have: about 20 million decimal digits.
pub const MAX_BITS: usize = 1 << 26;

pub fn check_size(bits: usize) -> Calculated<()> {
    if bits > MAX_BITS {
        fault(Fault::TooLarge)
    } else {
        Ok(())
    }
}

/// The length of an integer, or of the longer half of a rational.
pub fn bits(number: &Number) -> usize {
    match number {
        Number::Integer(value) => value.unsigned_abs().bit_len(),
        Number::Big(value) => value.bit_len(),
        Number::Rational(value) => value
            .numerator()
            .bit_len()
            .max(value.denominator().bit_len()),
        Number::Float(_) => 0,
    }
}

pub fn integer(number: Number, culprit: Culprit) -> Calculated<IBig> {
    match number {
        Number::Integer(value) => Ok(value.into()),
        Number::Big(value) => Ok(value),
        other => fault(Fault::Type("integer", other, culprit)),
    }
}

pub fn natural(number: Number, culprit: Culprit) -> Calculated<UBig> {
    match integer(number, culprit)? {
        value if value.is_negative() => {
            fault(Fault::Domain("not_less_than_zero", value.into(), culprit))
        }
        value => Ok(value.unsigned_abs()),
    }
}

pub fn positive(number: Number, culprit: Culprit) -> Calculated<UBig> {
    match integer(number, culprit)? {
        value if value < IBig::ONE => {
            fault(Fault::Domain("not_less_than_one", value.into(), culprit))
        }
        value => Ok(value.unsigned_abs()),
    }
}

pub fn from_natural(value: impl Into<UBig>) -> Number {
    IBig::from(value.into()).into()
}

/// Applies `small`, or `big` when an operand is large or `small` declines.
#[inline]
pub fn binary(
    name: &'static str,
    (left, right): (Number, Number),
    small: impl FnOnce(i64, i64) -> Option<i64>,
    big: impl FnOnce(IBig, IBig) -> Calculated<IBig>,
) -> Calculated {
    if let (Number::Integer(left), Number::Integer(right)) = (&left, &right)
        && let Some(result) = small(*left, *right)
    {
        return Ok(Number::Integer(result));
    }
    Ok(big(integer(left, (name, 2))?, integer(right, (name, 2))?)?.into())
}

#[inline]
fn division(
    name: &'static str,
    operands: (Number, Number),
    small: impl FnOnce(i64, i64) -> Option<i64>,
    big: impl FnOnce(IBig, IBig) -> IBig,
) -> Calculated {
    binary(name, operands, small, |left, right| {
        if right.is_zero() {
            fault(Fault::ZeroDivisor((name, 2)))
        } else {
            Ok(big(left, right))
        }
    })
}

pub fn truncating_quotient(left: Number, right: Number) -> Calculated {
    division("//", (left, right), i64::checked_div, |left, right| {
        left / right
    })
}

pub fn remainder(left: Number, right: Number) -> Calculated {
    division("rem", (left, right), i64::checked_rem, |left, right| {
        left % right
    })
}

pub fn flooring_quotient(left: Number, right: Number) -> Calculated {
    division(
        "div",
        (left, right),
        small_flooring_quotient,
        |left, right| floor_divide(left, &right).0,
    )
}

pub fn modulo(left: Number, right: Number) -> Calculated {
    let small = |left: i64, right: i64| {
        left.checked_rem(right).map(|rest| {
            if rest != 0 && (rest < 0) != (right < 0) {
                rest + right
            } else {
                rest
            }
        })
    };
    division("mod", (left, right), small, |left, right| {
        floor_divide(left, &right).1
    })
}

#[inline]
pub fn small_flooring_quotient(left: i64, right: i64) -> Option<i64> {
    Some(left.checked_div(right)? - i64::from(left % right != 0 && (left < 0) != (right < 0)))
}

/// The quotient rounded down, and the remainder. The divisor is not zero.
pub fn floor_divide(dividend: IBig, divisor: &IBig) -> (IBig, IBig) {
    let (quotient, rest) = dashu::base::DivRem::div_rem(dividend, divisor);
    if !rest.is_zero() && rest.sign() != divisor.sign() {
        (quotient - 1, rest + divisor)
    } else {
        (quotient, rest)
    }
}

fn big_gcd(left: &IBig, right: &IBig) -> IBig {
    if left.is_zero() && right.is_zero() {
        IBig::ZERO
    } else {
        left.gcd(right).into()
    }
}

pub fn gcd(left: Number, right: Number) -> Calculated {
    let small = |left: i64, right: i64| {
        (left != 0)
            .then(|| left.unsigned_abs().gcd(right.unsigned_abs()))
            .and_then(|gcd| i64::try_from(gcd).ok())
    };
    binary("gcd", (left, right), small, |left, right| {
        Ok(big_gcd(&left, &right))
    })
}

pub fn lcm(left: Number, right: Number) -> Calculated {
    let (left, right) = (integer(left, ("lcm", 2))?, integer(right, ("lcm", 2))?);
    check_size(left.bit_len() + right.bit_len())?;
    let gcd = big_gcd(&left, &right);
    Ok(if gcd.is_zero() {
        Number::Integer(0)
    } else {
        from_natural((left / gcd * right).unsigned_abs())
    })
}

pub fn shift_left(value: Number, places: Number) -> Calculated {
    let small = |value: i64, places: i64| {
        (0..64)
            .contains(&places)
            .then(|| value << places)
            .filter(|shifted| shifted >> places == value)
    };
    binary("<<", (value, places), small, shift)
}

pub fn shift_right(value: Number, places: Number) -> Calculated {
    let small = |value: i64, places: i64| (places >= 0).then(|| value >> places.min(63));
    binary(">>", (value, places), small, |value, places| {
        shift(value, -places)
    })
}

fn shift(value: IBig, leftwards: IBig) -> Calculated<IBig> {
    let places = usize::try_from((&leftwards).unsigned_abs()).unwrap_or(usize::MAX);
    if leftwards.is_negative() || value.is_zero() {
        let places = places.min(value.bit_len() + 1);
        return Ok(value >> places);
    }
    check_size(places.saturating_add(value.bit_len()))?;
    Ok(value << places)
}

pub fn most_significant_bit(number: Number) -> Calculated {
    Ok(from_natural(positive(number, ("msb", 1))?.bit_len() - 1))
}

pub fn least_significant_bit(number: Number) -> Calculated {
    Ok(from_natural(
        positive(number, ("lsb", 1))?.trailing_zeros().unwrap_or(0),
    ))
}

pub fn population_count(number: Number) -> Calculated {
    Ok(from_natural(natural(number, ("popcount", 1))?.count_ones()))
}

pub fn get_bit(vector: Number, position: Number) -> Calculated {
    let (vector, position) = (
        natural(vector, ("getbit", 2))?,
        natural(position, ("getbit", 2))?,
    );
    Ok(Number::Integer(
        usize::try_from(position)
            .is_ok_and(|position| vector.bit(position))
            .into(),
    ))
}

pub fn power_modulo(base: Number, exponent: Number, modulus: Number) -> Calculated {
    let culprit = ("powm", 3);
    let (base, exponent, modulus) = (
        natural(base, culprit)?,
        natural(exponent, culprit)?,
        positive(modulus, culprit)?,
    );
    if modulus.is_one() {
        return Ok(Number::Integer(0));
    }
    Ok(from_natural(
        ConstDivisor::new(modulus)
            .reduce(base)
            .pow(&exponent)
            .residue(),
    ))
}

/// The root rounded down. The degree is at least 1.
pub fn root(value: &UBig, degree: usize) -> UBig {
    if degree >= value.bit_len() {
        value.clone().min(UBig::ONE)
    } else {
        value.nth_root(degree)
    }
}
