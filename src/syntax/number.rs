//! Numbers as text, in both directions.

use dashu::base::{BitTest, UnsignedAbs};
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;

use super::characters::is_layout;
use super::quote::read_escape;
use super::{ReadOptions, SyntaxErrorKind};
use crate::term::Number;

type Scanned = Result<(Number, usize), SyntaxErrorKind>;

/// The number that the whole text spells, with an optional sign.
pub fn parse_number(text: &str) -> Option<Number> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    if !digits.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    let (number, length) = scan_number(digits, ReadOptions::default()).ok()?;
    (length == digits.len()).then(|| {
        if text.starts_with('-') {
            negate(number)
        } else {
            number
        }
    })
}

pub(super) fn negate(number: Number) -> Number {
    match number {
        Number::Integer(value) => value
            .checked_neg()
            .map_or_else(|| (-IBig::from(value)).into(), Number::Integer),
        Number::Big(value) => (-value).into(),
        Number::Rational(value) => (-*value).into(),
        Number::Float(value) => Number::Float(-value),
    }
}

/// The number at the start of a text that starts with a digit, and its length.
pub(super) fn scan_number(text: &str, options: ReadOptions) -> Scanned {
    let bytes = text.as_bytes();
    let prefixed = |radix| scan_integer(text, 2, radix).ok_or(SyntaxErrorKind::IllegalNumber);
    match bytes {
        [b'0', b'\'', ..] => return scan_character(text, options.character_escapes),
        [b'0', b'x', ..] => return prefixed(16),
        [b'0', b'o', ..] => return prefixed(8),
        [b'0', b'b', ..] => return prefixed(2),
        _ => {}
    }
    let (integer, end) = scan_integer(text, 0, 10).ok_or(SyntaxErrorKind::IllegalNumber)?;
    let scanned = match (bytes.get(end), &integer) {
        (Some(b'\''), Number::Integer(radix @ 2..=36)) => {
            scan_integer(text, end + 1, *radix as u32)
        }
        (Some(mark), _) if *mark == b'r' || *mark == b'/' && options.natural_rationals => {
            match scan_integer(text, end + 1, 10) {
                Some((Number::Integer(0), _)) => return Err(SyntaxErrorKind::IllegalNumber),
                Some((denominator, end)) => integer
                    .to_rational()
                    .zip(denominator.to_rational())
                    .map(|(top, bottom)| ((top / bottom).into(), end)),
                None => None,
            }
        }
        (Some(b'.' | b'e' | b'E'), _) if skip_digits(bytes, 0, 10) == end => scan_float(text, end)?,
        _ => None,
    };
    Ok(scanned.unwrap_or((integer, end)))
}

fn skip_digits(bytes: &[u8], start: usize, radix: u32) -> usize {
    start
        + bytes
            .iter()
            .skip(start)
            .take_while(|byte| (**byte as char).is_digit(radix))
            .count()
}

/// Digits, perhaps in groups that `_` or one space sets apart.
fn scan_integer(text: &str, start: usize, radix: u32) -> Option<(Number, usize)> {
    let bytes = text.as_bytes();
    let mut end = Some(skip_digits(bytes, start, radix)).filter(|end| *end > start)?;
    loop {
        let group = match bytes.get(end) {
            Some(b'_') => text.len() - text[end + 1..].trim_start_matches(is_layout).len(),
            Some(b' ') if radix <= 10 => end + 1,
            _ => break,
        };
        match skip_digits(bytes, group, radix) {
            group_end if group_end > group => end = group_end,
            _ => break,
        }
    }
    let written = &text[start..end];
    if let Ok(value) = i64::from_str_radix(written, radix) {
        return Some((Number::Integer(value), end));
    }
    let digits: String = written
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .collect();
    Some((
        IBig::from(UBig::from_str_radix(&digits, radix).ok()?).into(),
        end,
    ))
}

fn scan_float(text: &str, integer_end: usize) -> Result<Option<(Number, usize)>, SyntaxErrorKind> {
    let bytes = text.as_bytes();
    let mut end = integer_end;
    if bytes[end] == b'.' && skip_digits(bytes, end + 1, 10) > end + 1 {
        end = skip_digits(bytes, end + 1, 10);
        for (suffix, value) in [("Inf", f64::INFINITY), ("NaN", f64::NAN)] {
            if text[end..].starts_with(suffix) {
                return Ok(Some((Number::Float(value), end + suffix.len())));
            }
        }
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let digits = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if skip_digits(bytes, digits, 10) > digits {
            end = skip_digits(bytes, digits, 10);
        }
    }
    match text[..end].parse::<f64>() {
        _ if end == integer_end => Ok(None),
        Ok(value) if value.is_finite() => Ok(Some((Number::Float(value), end))),
        _ => Err(SyntaxErrorKind::FloatOverflow),
    }
}

/// `0'c`.
fn scan_character(text: &str, character_escapes: bool) -> Scanned {
    let (character, length) = match text[2..].chars().next() {
        None => return Err(SyntaxErrorKind::EndOfFile),
        Some('\\') if character_escapes => match read_escape(&text[3..]) {
            Ok((Some(character), length)) => (character, 1 + length),
            _ => return Err(SyntaxErrorKind::IllegalNumber),
        },
        Some('\'') if text[3..].starts_with('\'') => ('\'', 2),
        Some(character) => (character, character.len_utf8()),
    };
    Ok((Number::Integer(character as i64), 2 + length))
}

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
