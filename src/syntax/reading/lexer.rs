//! Text to tokens.
//!
//! The lexer always moves past a bad token, so that the end of a broken clause can be found with
//! it.

use std::borrow::Cow;

use super::number::{negate, scan_number};
use crate::syntax::characters::{
    is_identifier, is_layout, is_solo, is_symbol, starts_name, starts_variable,
};
use crate::syntax::quote::read_escape;
use crate::syntax::{ReadOptions, Span, SyntaxError, SyntaxErrorKind};
use crate::term::Number;

#[derive(Debug, PartialEq)]
pub(super) enum Token<'text> {
    Name(&'text str),
    Variable(&'text str),
    Number(Number),
    /// The quote, and the text that it enclosed.
    Quoted(char, Cow<'text, str>),
    /// One of `()[]{},|`.
    Punctuation(char),
    FullStop,
    EndOfText,
}

pub(super) struct Lexer<'text> {
    pub text: &'text str,
    pub position: usize,
    options: ReadOptions,
    /// Collected only when it starts as `Some`.
    comments: Option<Vec<Span>>,
}

impl<'text> Lexer<'text> {
    pub fn new(text: &'text str, position: usize, options: ReadOptions) -> Lexer<'text> {
        Lexer {
            text,
            position,
            options,
            comments: None,
        }
    }

    #[inline]
    fn rest(&self) -> &'text str {
        &self.text[self.position..]
    }

    #[inline]
    pub fn next_is(&self, byte: u8) -> bool {
        self.text.as_bytes().get(self.position) == Some(&byte)
    }

    #[inline]
    fn skip_while(&mut self, accept: impl Fn(char) -> bool) {
        self.position = self.text.len() - self.rest().trim_start_matches(accept).len();
    }

    pub fn skip_layout(&mut self) -> Result<(), SyntaxError> {
        loop {
            self.skip_while(is_layout);
            let (start, rest) = (self.position, self.rest());
            if rest.starts_with('%') {
                self.position += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let Some(length) = comment_length(comment) else {
                    self.position = self.text.len();
                    return Err(
                        SyntaxErrorKind::EndOfFileInBlockComment.at(Span::new(start, start + 2))
                    );
                };
                self.position += length + 4;
            } else {
                return Ok(());
            }
            if let Some(comments) = &mut self.comments {
                comments.push(Span::new(start, self.position));
            }
        }
    }

    /// The next token. A `-` directly before a digit is a sign only where an operand is expected.
    pub fn next_token(
        &mut self,
        expects_operand: bool,
    ) -> Result<(Token<'text>, Span), SyntaxError> {
        self.skip_layout()?;
        let (start, rest) = (self.position, self.rest());
        let Some(first) = rest.chars().next() else {
            return Ok((Token::EndOfText, Span::new(start, start)));
        };
        self.position += first.len_utf8();
        let token = match first {
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => Token::Punctuation(first),
            '0'..='9' => Token::Number(self.number(start)?),
            '-' if expects_operand && rest.as_bytes().get(1).is_some_and(u8::is_ascii_digit) => {
                Token::Number(negate(self.number(start + 1)?))
            }
            '\'' | '"' | '`' => Token::Quoted(first, self.quoted(first)?),
            '.' if self
                .rest()
                .chars()
                .next()
                .is_none_or(|next| next == '%' || is_layout(next)) =>
            {
                Token::FullStop
            }
            _ if starts_variable(first) || starts_name(first) => {
                self.skip_while(is_identifier);
                let name = &self.text[start..self.position];
                let is_variable = if self.options.var_prefix {
                    first == '_'
                } else {
                    starts_variable(first)
                };
                if is_variable {
                    Token::Variable(name)
                } else {
                    Token::Name(name)
                }
            }
            _ if is_symbol(first) => {
                self.skip_while(is_symbol);
                Token::Name(&self.text[start..self.position])
            }
            _ if is_solo(first) => Token::Name(&self.text[start..self.position]),
            _ if first.is_numeric() => Token::Number(self.number_in_other_script(start, first)?),
            _ => {
                return Err(
                    SyntaxErrorKind::IllegalCharacter(first).at(Span::new(start, self.position))
                );
            }
        };
        Ok((token, Span::new(start, self.position)))
    }

    fn number(&mut self, start: usize) -> Result<Number, SyntaxError> {
        match scan_number(&self.text[start..], self.options) {
            Ok((number, length)) => {
                self.position = start + length;
                Ok(number)
            }
            Err(kind) => {
                self.position = start
                    + if self.text[start..].starts_with("0'") {
                        2
                    } else {
                        1
                    };
                Err(kind.at(Span::new(start, self.position)))
            }
        }
    }

    /// Unicode has each script's ten digits in a row, and such rows may follow each other.
    fn number_in_other_script(&mut self, start: usize, first: char) -> Result<Number, SyntaxError> {
        let value = ('\0'..first)
            .rev()
            .take_while(|below| below.is_numeric() && is_identifier(*below))
            .count()
            % 10;
        let zero = first as u32 - value as u32;
        let to_ascii = |character: char| {
            char::from_digit((character as u32).wrapping_sub(zero), 10)
                .or(Some(character).filter(|other| ".eEr+-".contains(*other)))
        };
        let ascii: String = self.text[start..].chars().map_while(to_ascii).collect();
        let (number, length) = scan_number(&ascii, self.options)
            .map_err(|kind| kind.at(Span::new(start, self.position)))?;
        self.position = start
            + self.text[start..]
                .chars()
                .take(length)
                .map(char::len_utf8)
                .sum::<usize>();
        Ok(number)
    }

    /// Reads to the closing quote even after a bad escape.
    fn quoted(&mut self, quote: char) -> Result<Cow<'text, str>, SyntaxError> {
        let opening = Span::new(self.position - 1, self.position);
        let escapes = self.options.character_escapes;
        let mut decoded = String::new();
        let mut error = None;
        loop {
            let rest = self.rest();
            let Some(length) = rest
                .bytes()
                .position(|byte| byte == quote as u8 || escapes && byte == b'\\')
            else {
                self.position = self.text.len();
                return Err(SyntaxErrorKind::EndOfFileInQuoted(quote).at(opening));
            };
            self.position += length + 1;
            let (plain, is_escape) = (&rest[..length], rest[length..].starts_with('\\'));
            if !is_escape && !self.next_is(quote as u8) {
                return error.map_or(
                    Ok(if decoded.is_empty() {
                        plain.into()
                    } else {
                        (decoded + plain).into()
                    }),
                    Err,
                );
            }
            decoded.push_str(plain);
            match if is_escape {
                read_escape(self.rest())
            } else {
                Ok((Some(quote), 1))
            } {
                Ok((character, length)) => {
                    decoded.extend(character);
                    self.position += length;
                }
                Err(kind) => {
                    error = error.or(Some(kind.at(Span::new(self.position - 1, self.position))));
                    if kind == SyntaxErrorKind::IllegalCharacterCode {
                        self.skip_while(|next| next.is_ascii_alphanumeric());
                        self.position += usize::from(self.next_is(b'\\'));
                    }
                }
            }
        }
    }

    /// Moves past the next full stop, showing `visit` each token before it.
    pub fn skip_clause(&mut self, mut visit: impl FnMut(&Token, Span)) -> Result<(), SyntaxError> {
        let mut last = Span::new(self.position, self.position);
        loop {
            match self.next_token(false) {
                Ok((Token::FullStop, _)) => return Ok(()),
                Ok((Token::EndOfText, _)) => return Err(SyntaxErrorKind::EndOfFile.at(last)),
                Ok((token, span)) => {
                    visit(&token, span);
                    last = span;
                }
                Err(error) if error.kind.is_incomplete() => return Err(error),
                Err(_) => {}
            }
        }
    }
}

/// The length of a block comment's text. Such comments nest.
fn comment_length(text: &str) -> Option<usize> {
    let mut depth = 1;
    text.as_bytes().windows(2).position(|pair| {
        depth += i64::from(pair == b"/*") - i64::from(pair == b"*/");
        depth == 0
    })
}

/// The offset after the full stop of the clause at `position`, well formed or not; `None` if the
/// text ends first.
pub fn clause_end(text: &str, position: usize) -> Option<usize> {
    let mut lexer = Lexer::new(text, position, ReadOptions::default());
    lexer.skip_clause(|_, _| {}).ok().map(|()| lexer.position)
}

/// The comments before and in the clause at `position`.
pub fn comments(text: &str, position: usize) -> Vec<Span> {
    let mut lexer = Lexer {
        comments: Some(Vec::new()),
        ..Lexer::new(text, position, ReadOptions::default())
    };
    // The comments up to the end of the text count even if no clause follows them.
    let _ = lexer.skip_clause(|_, _| {});
    lexer.comments.unwrap_or_default()
}
