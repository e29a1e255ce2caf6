//! Prolog text of several lines as one line that reads the same.

use super::lexer::{Lexer, Token};
use crate::syntax::ReadOptions;
use crate::syntax::SyntaxErrorKind::EndOfFileInQuoted;
use crate::syntax::quote::{Escapes, quote};

const BREAKS: [char; 2] = ['\n', '\t'];

/// `text` without line ends and tabs. It may be the start of a term, and even end inside quotes.
///
/// Comments that reach to a line end are left out. So is a last `%` comment if more text `follows`.
pub fn on_one_line(text: &str, follows: bool) -> String {
    let mut lexer = Lexer::new(text, 0, ReadOptions::default());
    let mut line = String::new();
    while lexer.position < text.len() {
        let start = lexer.position;
        let is_closed = lexer.skip_layout().is_ok();
        let (layout, rest) = text[start..].split_at(lexer.position - start);
        if !is_closed {
            return line + &unclosed_comment(layout);
        }
        if layout.contains('\n') || follows && rest.is_empty() && layout.contains('%') {
            line += if line.is_empty() { "" } else { " " };
        } else {
            line += &layout.replace('\t', " ");
        }
        // One space between digits would make one number of two.
        let is_digit = |letter: char| letter.is_ascii_digit();
        if rest.starts_with(is_digit)
            && line
                .strip_suffix(' ')
                .is_some_and(|before| before.ends_with(is_digit))
        {
            line.push(' ');
        }
        let start = lexer.position;
        let token = lexer.next_token(false);
        let written = &text[start..lexer.position];
        line += &match token {
            _ if !written.contains(BREAKS) => written.to_owned(),
            Ok((Token::Quoted(mark, value), _)) => quote(&value, mark, Escapes::Hexadecimal),
            Ok((Token::Number(_), _)) if !written.starts_with("0'") => written.replace(BREAKS, " "),
            Err(error) if let EndOfFileInQuoted(mark) = error.kind => unclosed_quote(written, mark),
            _ => escaped(written),
        };
    }
    line
}

fn escaped(written: &str) -> String {
    written.replace('\n', "\\n").replace('\t', "\\t")
}

fn unclosed_quote(written: &str, mark: char) -> String {
    let closed = format!("{written}{mark}");
    match Lexer::new(&closed, 0, ReadOptions::default()).next_token(false) {
        Ok((Token::Quoted(_, value), _)) => {
            let mut quoted = quote(&value, mark, Escapes::Hexadecimal);
            quoted.pop();
            quoted
        }
        _ => escaped(written),
    }
}

/// Layout that ends inside a block comment. A `%` comment before that must not hide its opening.
fn unclosed_comment(layout: &str) -> String {
    let is_whole = |end: usize| {
        Lexer::new(&layout[..end], 0, ReadOptions::default())
            .skip_layout()
            .is_ok()
    };
    let start = layout
        .rmatch_indices('\n')
        .map(|(at, _)| at)
        .find(|at| is_whole(*at))
        .unwrap_or(0);
    layout[start..].replace(BREAKS, " ")
}
