//! The pieces from which findings are written.

pub use crate::debugger::inspect::{GOAL_WIDTH, VALUE_WIDTH, around};

use crate::protocol::{Finding, MarkedLine, Place};

pub fn plain(text: impl Into<String>) -> MarkedLine {
    MarkedLine {
        text: text.into(),
        mark: None,
    }
}

/// How a detail names a place: by its line alone if it is in the file of `near`.
pub fn label(place: &Place, near: Option<&Place>) -> String {
    match place.source.path() {
        _ if place.source.origin == crate::protocol::Origin::Query => "the query".into(),
        None => "asserted".into(),
        Some(_) if near.is_some_and(|near| near.source.id == place.source.id) => {
            format!("line {}", place.line())
        }
        Some(_) => place.to_string(),
    }
}

pub fn finding(headline: String, place: Option<Place>, event: u64) -> Finding {
    Finding {
        headline,
        place,
        event: (event > 0).then_some(event),
        details: Vec::new(),
    }
}
