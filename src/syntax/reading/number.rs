//! Text to numbers.

use dashu::integer::{IBig, UBig};

use crate::syntax::characters::is_layout;
use crate::syntax::quote::read_escape;
use crate::syntax::{ReadOptions, SyntaxErrorKind};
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
