//! Numbers as `format/2` lays them out. Integers and rationals are never rounded through a float.

use dashu::base::{Sign, UnsignedAbs};
use dashu::integer::{IBig, UBig};

use crate::term::Number;

/// A float's exact decimal expansion ends within this many digits.
const FLOAT_DIGITS: usize = 1100;

fn sign(negative: bool) -> &'static str {
    if negative { "-" } else { "" }
}

/// `~Nd` and `~ND`: an integer with a point put `decimals` digits from its end.
pub fn with_point(value: &IBig, decimals: usize, thousands: bool) -> String {
    format!(
        "{}{}",
        sign(value.sign() == Sign::Negative),
        place_point(&value.unsigned_abs(), decimals, thousands)
    )
}

fn place_point(magnitude: &UBig, decimals: usize, thousands: bool) -> String {
    let digits = magnitude.to_string();
    let digits = "0".repeat((decimals + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let whole = if thousands {
        group(whole, 3, ',')
    } else {
        whole.to_owned()
    };
    if decimals == 0 {
        whole
    } else {
        format!("{whole}.{fraction}")
    }
}

/// `~NI`.
pub fn in_groups(value: &IBig, size: usize) -> String {
    format!(
        "{}{}",
        sign(value.sign() == Sign::Negative),
        group(&value.unsigned_abs().to_string(), size, '_')
    )
}

fn group(digits: &str, size: usize, separator: char) -> String {
    let mut grouped = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && size > 0 && (digits.len() - index).is_multiple_of(size) {
            grouped.push(separator);
        }
        grouped.push(digit);
    }
    grouped
}

fn special(value: f64) -> Option<String> {
    (!value.is_finite()).then(|| value.to_string().to_lowercase())
}

/// `~Nf`.
pub fn fixed(number: &Number, decimals: usize) -> String {
    let exact = match number {
        Number::Float(_) => None,
        _ => number.to_rational(),
    };
    let Some(exact) = exact else {
        let (value, shown) = (number.to_float(), decimals.min(FLOAT_DIGITS));
        return special(value)
            .unwrap_or_else(|| format!("{value:.shown$}{}", "0".repeat(decimals - shown)));
    };
    let (numerator, denominator) = exact.into_parts();
    let scaled = (&numerator).unsigned_abs() * UBig::from(10u8).pow(decimals);
    let rounded = (scaled * 2u8 + &denominator) / (denominator * 2u8);
    format!(
        "{}{}",
        sign(numerator.sign() == Sign::Negative),
        place_point(&rounded, decimals, false)
    )
}

/// The digits of `value` rounded to this many decimals after the first, and the power of ten.
fn scientific(value: f64, decimals: usize) -> (String, i32) {
    let shown = decimals.min(FLOAT_DIGITS);
    let text = format!("{value:.shown$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (
        format!("{mantissa}{}", "0".repeat(decimals - shown)),
        exponent.parse().unwrap_or(0),
    )
}

/// `~Ne`, as C's `%e`.
pub fn exponential(value: f64, decimals: usize) -> String {
    special(value).unwrap_or_else(|| {
        let (mantissa, exponent) = scientific(value, decimals);
        format!("{mantissa}e{exponent:+03}")
    })
}

/// `~Ng`, as C's `%g`.
pub fn general(value: f64, digits: usize) -> String {
    let digits = digits.clamp(1, FLOAT_DIGITS);
    let trimmed = |text: String| {
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        } else {
            text
        }
    };
    special(value).unwrap_or_else(|| match scientific(value, digits - 1) {
        (mantissa, exponent) if exponent < -4 || exponent >= digits as i32 => {
            format!("{}e{exponent:+03}", trimmed(mantissa))
        }
        (_, exponent) => trimmed(fixed(
            &Number::Float(value),
            (digits as i32 - 1 - exponent) as usize,
        )),
    })
}
