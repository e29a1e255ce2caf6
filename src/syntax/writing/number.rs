//! Numbers to text.

use dashu::base::{BitTest, UnsignedAbs};
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;

use crate::term::Number;

pub fn format_number(number: &Number) -> String {
    match number {
        Number::Integer(value) => value.to_string(),
        Number::Big(value) => value.to_string(),
        Number::Rational(value) => format_rational(value),
        Number::Float(value) => format_float(*value),
    }
}

/// At least so many of the first characters of [`format_number`], without the cost of a huge
/// number's other digits.
pub fn format_number_start(number: &Number, length: usize) -> String {
    let start = |value: &IBig| {
        let digits = leading_digits(&value.unsigned_abs(), length)?;
        Some(if *value < IBig::ZERO {
            format!("-{digits}")
        } else {
            digits.to_string()
        })
    };
    let start = match number {
        Number::Big(value) => start(value),
        Number::Rational(value) => start(value.numerator()).or_else(|| {
            leading_digits(value.denominator(), length)
                .map(|digits| format!("{}r{digits}", value.numerator()))
        }),
        _ => None,
    };
    start.unwrap_or_else(|| format_number(number))
}

/// A little more than `count` of them, if the number has many more.
fn leading_digits(value: &UBig, count: usize) -> Option<UBig> {
    let dropped = ((value.bit_len() as f64 * std::f64::consts::LOG10_2) as usize)
        .checked_sub(count.saturating_add(2));
    let dropped = dropped.filter(|dropped| *dropped > 1000)?;
    // `low` and `high`, times 2 to the `scale`, bound 5 to the `dropped`.
    let (precision, mut low, mut high, mut scale) = (4 * count + 256, UBig::ONE, UBig::ONE, 0);
    for bit in (0..=dropped.ilog2()).rev() {
        let factor: u8 = if dropped >> bit & 1 == 1 { 5 } else { 1 };
        (low, high) = (low.sqr() * factor, high.sqr() * factor);
        let excess = high.bit_len().saturating_sub(precision);
        (low, high, scale) = (
            low >> excess,
            (high >> excess) + u8::from(excess > 0),
            2 * scale + excess,
        );
    }
    let top = value >> (dropped + scale);
    let least = &top / high;
    // The bounds disagree when a long run of zeros or nines follows.
    Some(if least == top / low {
        least
    } else {
        (value >> dropped) / UBig::from(5u8).pow(dropped)
    })
}

fn format_rational(value: &RBig) -> String {
    format!("{}r{}", value.numerator(), value.denominator())
}

/// The shortest text that reads back as this float.
pub fn format_float(value: f64) -> String {
    if value.is_nan() {
        return "1.5NaN".into();
    }
    if value.is_infinite() {
        return if value < 0.0 { "-1.0Inf" } else { "1.0Inf" }.into();
    }
    let with_point = |digits: &str| {
        if digits.contains('.') {
            digits.to_owned()
        } else {
            format!("{digits}.0")
        }
    };
    let magnitude = value.abs();
    if magnitude == 0.0
        || (1e-4..1e15).contains(&magnitude)
        || magnitude > 1.0 && value.fract() != 0.0
    {
        return with_point(&value.to_string());
    }
    let scientific = format!("{value:e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    format!(
        "{}e{}{exponent}",
        with_point(mantissa),
        if magnitude < 1.0 { "" } else { "+" }
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_start_of_a_huge_number_has_its_true_digits() {
        let power = |base: u8, exponent: usize| IBig::from(base).pow(exponent);
        let values = [
            power(7, 9001),
            -power(2, 40_000),
            power(10, 5000),
            power(10, 5000) - 1,
            power(10, 3000) * 123,
        ];
        let fraction = Number::from(RBig::from_parts(IBig::from(-2), UBig::from(3u8).pow(9000)));
        for number in values.map(Number::from).into_iter().chain([fraction]) {
            let (start, whole) = (format_number_start(&number, 60), format_number(&number));
            assert!(
                (60..70).contains(&start.len()) && whole.starts_with(&start),
                "{start}"
            );
        }
    }
}
