//! Quoted text: reading escapes, and quoting so that the reader gives the same text back.

use std::borrow::Cow;
use std::fmt::Write;

use super::SyntaxErrorKind;
use super::characters::{is_identifier, is_layout, is_printable, is_solo, is_symbol, starts_name};
use crate::term::Atom;

const NAMED_ESCAPES: [(char, char); 7] = [
    ('a', '\x07'),
    ('b', '\x08'),
    ('t', '\t'),
    ('n', '\n'),
    ('v', '\x0b'),
    ('f', '\x0c'),
    ('r', '\r'),
];

/// How a character that cannot be shown is written between quotes.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Escapes {
    /// `\x1\`
    #[default]
    Hexadecimal,
    /// `\u0001`
    Unicode,
    /// As itself.
    None,
}

/// The character that the text after a backslash stands for, if any, and the length of that text.
pub(super) fn read_escape(text: &str) -> Result<(Option<char>, usize), SyntaxErrorKind> {
    let first = text.chars().next().ok_or(SyntaxErrorKind::EndOfFile)?;
    let digits_end = |start: usize, radix| {
        start
            + text[start..]
                .chars()
                .take_while(|next| next.is_digit(radix))
                .count()
    };
    let code = |digits: &str, radix| {
        let character = u32::from_str_radix(digits, radix)
            .ok()
            .and_then(char::from_u32);
        character
            .map(Some)
            .ok_or(SyntaxErrorKind::IllegalCharacterCode)
    };
    let skipping = |skipped: fn(char) -> bool| {
        Ok((
            None,
            text.len() - text[1..].trim_start_matches(skipped).len(),
        ))
    };
    let numeric = |start, radix| match digits_end(start, radix) {
        end if end == start => Err(SyntaxErrorKind::UndefinedEscape(first)),
        end => Ok((
            code(&text[start..end], radix)?,
            end + usize::from(text[end..].starts_with('\\')),
        )),
    };
    match first {
        '\\' | '\'' | '"' | '`' => Ok((Some(first), 1)),
        'e' => Ok((Some('\x1b'), 1)),
        's' => Ok((Some(' '), 1)),
        'c' => skipping(is_layout),
        '\n' => skipping(|next| next != '\n' && is_layout(next)),
        'x' => numeric(1, 16),
        '0'..='7' => numeric(0, 8),
        'u' | 'U' => match if first == 'u' { 5 } else { 9 } {
            end if digits_end(1, 16) < end => Err(SyntaxErrorKind::IllegalUnicodeEscape),
            end => Ok((code(&text[1..end], 16)?, end)),
        },
        _ => match NAMED_ESCAPES.iter().find(|(name, _)| *name == first) {
            Some((_, character)) => Ok((Some(*character), 1)),
            None => Err(SyntaxErrorKind::UndefinedEscape(first)),
        },
    }
}

pub fn atom_needs_quotes(atom: Atom) -> bool {
    start_needs_quotes(atom, atom.text())
}

/// The same, judged by some start of the atom's text.
pub(super) fn start_needs_quotes(atom: Atom, text: &str) -> bool {
    let Some(first) = text.chars().next() else {
        return true;
    };
    let plain = if starts_name(first) {
        text.chars().all(is_identifier)
    } else if is_symbol(first) {
        text.chars().all(is_symbol) && text != "." && !text.starts_with("/*")
    } else {
        is_solo(first) && text.len() == first.len_utf8() || atom == Atom::NIL || atom == Atom::CURLY
    };
    !plain
}

/// An atom as `writeq/1` prints it.
pub fn quoted_atom(atom: Atom) -> Cow<'static, str> {
    if atom_needs_quotes(atom) {
        quote(atom.text(), '\'', Escapes::Hexadecimal).into()
    } else {
        atom.text().into()
    }
}

pub fn quote(text: &str, quote: char, escapes: Escapes) -> String {
    let mut output = String::with_capacity(text.len() + 2);
    output.push(quote);
    for character in text.chars() {
        let code = character as u32;
        if character == quote && escapes == Escapes::None {
            output.extend([quote, quote]);
        } else if character == quote || character == '\\' {
            output.extend(['\\', character]);
        } else if escapes == Escapes::None || is_printable(character) {
            output.push(character);
        } else if let Some((name, _)) = NAMED_ESCAPES.iter().find(|(_, named)| *named == character)
        {
            output.extend(['\\', *name]);
        } else {
            // Writing to a `String` cannot fail.
            let _ = match escapes {
                Escapes::Unicode if code > 0xffff => write!(output, "\\U{code:08X}"),
                Escapes::Unicode => write!(output, "\\u{code:04X}"),
                _ => write!(output, "\\x{code:X}\\"),
            };
        }
    }
    output.push(quote);
    output
}
