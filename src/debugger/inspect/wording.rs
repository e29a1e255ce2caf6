//! Pieces of the debugger's messages.

use std::path::Path;

use super::GOAL_WIDTH;
use crate::protocol::Place;
use crate::syntax::ELLIPSIS;

/// The most names that a message spells out.
const MOST_NAMED: usize = 4;

/// `a`, `a and b`, `a, b and c`, `a, b, c, d and 3 more`.
pub fn listed(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        _ if names.len() > MOST_NAMED + 1 => {
            format!(
                "{} and {} more",
                names[..MOST_NAMED].join(", "),
                names.len() - MOST_NAMED
            )
        }
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}

pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Source text on one line of at most `width` characters.
pub fn squashed(text: &str, width: usize) -> String {
    let words = text
        .lines()
        .filter(|line| !line.trim_start().starts_with('%'))
        .flat_map(str::split_whitespace);
    let line = words.take(width).collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(width) {
        Some((end, _)) => format!("{}{ELLIPSIS}", &line[..end]),
        None => line,
    }
}

pub fn text_at(place: &Place) -> String {
    squashed(
        place
            .source
            .text()
            .get(place.span.clone())
            .unwrap_or_default(),
        GOAL_WIDTH,
    )
}

pub fn short_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}
