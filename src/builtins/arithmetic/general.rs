//! The functions that take any kind of number. Mixed operands become the more general kind:
//! integer, rational, float.

use std::cmp::Ordering;

use dashu::base::{Signed, UnsignedAbs};
use dashu::integer::IBig;
use dashu::rational::RBig;

use super::fault::{Calculated, Culprit, Fault, fault};
use super::floats::Settings;
use super::integers::{self, bits, check_size};
use crate::term::Number::{self, Big, Float, Integer, Rational};

const DIVISION: Culprit = ("/", 2);
const POWER: Culprit = ("**", 2);

#[inline(always)]
fn mixed(
    settings: Settings,
    (left, right): (Number, Number),
    small: impl FnOnce(i64, i64) -> Option<i64>,
    big: impl FnOnce(IBig, IBig) -> IBig,
    exact: impl FnOnce(RBig, RBig) -> RBig,
    float: impl FnOnce(f64, f64) -> f64,
) -> Calculated {
    match (&left, &right) {
        (Float(_), _) | (_, Float(_)) => {
            let (left, right) = (settings.float(&left)?, settings.float(&right)?);
            let exact = || Some(exact(left.try_into().ok()?, right.try_into().ok()?));
            settings.checked(settings.round(float(left, right), exact))
        }
        (Rational(_), _) | (_, Rational(_)) => {
            check_size(bits(&left) + bits(&right))?;
            Ok(exact(rational(left, DIVISION)?, rational(right, DIVISION)?).into())
        }
        _ => integers::binary("", (left, right), small, |left, right| Ok(big(left, right))),
    }
}

pub fn rational(number: Number, culprit: Culprit) -> Calculated<RBig> {
    match number {
        Rational(value) => Ok(*value),
        Float(_) => fault(Fault::Type("rational", number, culprit)),
        whole => integers::integer(whole, culprit).map(RBig::from),
    }
}

#[inline]
pub fn add(settings: Settings, left: Number, right: Number) -> Calculated {
    use std::ops::Add;
    mixed(
        settings,
        (left, right),
        i64::checked_add,
        IBig::add,
        RBig::add,
        f64::add,
    )
}

#[inline]
pub fn subtract(settings: Settings, left: Number, right: Number) -> Calculated {
    use std::ops::Sub;
    mixed(
        settings,
        (left, right),
        i64::checked_sub,
        IBig::sub,
        RBig::sub,
        f64::sub,
    )
}

#[inline]
pub fn multiply(settings: Settings, left: Number, right: Number) -> Calculated {
    use std::ops::Mul;
    if matches!((&left, &right), (Big(_), _) | (_, Big(_))) {
        check_size(bits(&left) + bits(&right))?;
    }
    mixed(
        settings,
        (left, right),
        i64::checked_mul,
        IBig::mul,
        RBig::mul,
        f64::mul,
    )
}

pub fn divide(settings: Settings, left: Number, right: Number) -> Calculated {
    match (&left, &right) {
        (Float(_), _) | (_, Float(_)) => {}
        (_, Integer(0)) if !settings.allow_zero_division => {
            return fault(Fault::ZeroDivisor(DIVISION));
        }
        (_, Integer(0)) => {}
        _ if settings.iso => {}
        (Rational(_), _) | (_, Rational(_)) => return divide_exactly(left, right),
        _ if settings.prefer_rationals => return divide_exactly(left, right),
        _ if integers::remainder(left.clone(), right.clone())? == Integer(0) => {
            return integers::truncating_quotient(left, right);
        }
        // Either may be too large for a float when their quotient is not.
        _ if bits(&left).max(bits(&right)) >= f64::MAX_EXP as usize => {
            return settings.float(&divide_exactly(left, right)?).map(Float);
        }
        _ => {}
    }
    let (left, right) = (settings.float(&left)?, settings.float(&right)?);
    if right == 0.0 && left.is_finite() && left != 0.0 {
        return settings.divided_by_zero(left / right, DIVISION);
    }
    let exact = || {
        Some(
            RBig::try_from(left).ok()?
                / RBig::try_from(right)
                    .ok()
                    .filter(|right| !right.is_zero())?,
        )
    };
    settings.checked(settings.round(left / right, exact))
}

/// `rdiv/2`.
pub fn divide_exactly(left: Number, right: Number) -> Calculated {
    check_size(bits(&left) + bits(&right))?;
    let (left, right) = (rational(left, ("rdiv", 2))?, rational(right, ("rdiv", 2))?);
    if right.is_zero() {
        fault(Fault::ZeroDivisor(DIVISION))
    } else {
        Ok((left / right).into())
    }
}

pub fn negate(number: Number) -> Number {
    match number {
        Integer(value) => value
            .checked_neg()
            .map_or_else(|| (-IBig::from(value)).into(), Integer),
        Big(value) => (-value).into(),
        Rational(value) => (-*value).into(),
        Float(value) if value.is_nan() => number,
        Float(value) => Float(-value),
    }
}

/// Whether the sign is minus, as it is in `-0.0`.
pub fn is_negative(number: &Number) -> bool {
    match number {
        Integer(value) => *value < 0,
        Big(value) => value.is_negative(),
        Rational(value) => value.is_negative(),
        Float(value) => value.is_sign_negative() && !value.is_nan(),
    }
}

pub fn copy_sign(number: Number, sign: &Number) -> Number {
    if is_negative(&number) == is_negative(sign) {
        number
    } else {
        negate(number)
    }
}

pub fn sign(number: Number) -> Number {
    match number {
        Float(0.0) => Float(0.0),
        Float(value) => Float(value.signum()),
        Integer(value) => Integer(value.signum()),
        _ => copy_sign(Integer(1), &number),
    }
}

/// Compares as `</2` does: against a float, the other operand becomes a float. `None` when one is
/// NaN.
#[inline]
pub fn compare(left: &Number, right: &Number) -> Option<Ordering> {
    match (left, right) {
        (Float(_), _) | (_, Float(_)) => left.to_float().partial_cmp(&right.to_float()),
        _ => left.compare_exactly(right),
    }
}

/// `max/2` for [`Ordering::Greater`] and `min/2` for [`Ordering::Less`].
pub fn extreme(wanted: Ordering, left: Number, right: Number) -> Number {
    let keep_left = match compare(&left, &right) {
        None => !left.to_float().is_nan(),
        Some(Ordering::Equal) => match is_negative(&right).cmp(&is_negative(&left)) {
            Ordering::Equal => matches!(left, Float(_)),
            order => order == wanted,
        },
        Some(order) => order == wanted,
    };
    if keep_left { left } else { right }
}

pub fn power(settings: Settings, base: Number, exponent: Number) -> Calculated {
    if let (Integer(base), Integer(exponent)) = (&base, &exponent)
        && let Some(result) = u32::try_from(*exponent)
            .ok()
            .and_then(|exponent| base.checked_pow(exponent))
    {
        return Ok(Integer(result));
    }
    match (&base, &exponent) {
        (Integer(1), _) | (_, Integer(0) | Float(0.0)) => Ok(Integer(1)),
        (Integer(0) | Float(0.0), _) if is_negative(&exponent) => {
            settings.divided_by_zero(base.to_float().powf(exponent.to_float()), POWER)
        }
        (Integer(0), _) if !exponent.to_float().is_nan() => Ok(base),
        (_, Rational(fraction)) => fractional_power(settings, base, fraction),
        (Float(_), _) | (_, Float(_)) => float_power(settings, &base, &exponent),
        (Integer(-1), _) => Ok(Integer(
            if integers::remainder(exponent, Integer(2))? == Integer(0) {
                1
            } else {
                -1
            },
        )),
        (Integer(_) | Big(_), _) if is_negative(&exponent) && !settings.prefer_rationals => {
            float_power(settings, &base, &exponent)
        }
        _ => exact_power(base, &integers::integer(exponent, POWER)?),
    }
}

fn float_power(settings: Settings, base: &Number, exponent: &Number) -> Calculated {
    settings.inexact(settings.float(base)?.powf(settings.float(exponent)?))
}

/// The base is an integer or a rational, and not zero.
fn exact_power(base: Number, exponent: &IBig) -> Calculated {
    let times = usize::try_from(exponent.unsigned_abs()).unwrap_or(usize::MAX);
    let bits_each = match base {
        Integer(value) => (value as f64).abs().log2(),
        _ => bits(&base) as f64,
    };
    check_size((bits_each * times as f64) as usize)?;
    let (numerator, denominator) = rational(base, POWER)?.into_parts();
    let (numerator, denominator) = (numerator.pow(times), denominator.pow(times));
    Ok(match exponent.is_negative() {
        true => RBig::from_parts_signed(denominator.into(), numerator).into(),
        false if denominator.is_one() => numerator.into(),
        false => RBig::from_parts(numerator, denominator).into(),
    })
}

/// Exact when the root is. An odd root of a negative number is negative.
fn fractional_power(settings: Settings, base: Number, exponent: &RBig) -> Calculated {
    use dashu::base::BitTest;
    if is_negative(&base) {
        if !exponent.denominator().bit(0) {
            return settings.checked(f64::NAN);
        }
        if !exponent.numerator().bit(0) {
            return fractional_power(settings, negate(base), exponent);
        }
        return fractional_power(settings.mirrored(), negate(base), exponent).map(negate);
    }
    if let (false, Ok(degree)) = (
        matches!(base, Float(_)),
        usize::try_from(exponent.denominator()),
    ) {
        let (numerator, denominator) = rational(base.clone(), POWER)?.into_parts();
        let exact_root =
            |value| Some(integers::root(&value, degree)).filter(|root| root.pow(degree) == value);
        if let (Some(numerator), Some(denominator)) = (
            exact_root(numerator.unsigned_abs()),
            exact_root(denominator),
        ) {
            return exact_power(
                RBig::from_parts(numerator.into(), denominator).into(),
                exponent.numerator(),
            );
        }
    }
    settings.inexact(settings.float(&base)?.powf(exponent.to_f64().value()))
}
