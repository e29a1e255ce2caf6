//! The findings of a failure with their scores, and how repairs and origins join them.

use crate::protocol::Finding;

/// A finding, with how likely it is to be the mistake.
pub struct Ranked {
    pub finding: Finding,
    pub score: f64,
    /// It only tells where a value came from.
    pub is_origin: bool,
    /// Its details end with an edit.
    pub has_edit: bool,
}

impl Ranked {
    pub fn new(finding: Finding, score: f64) -> Ranked {
        Ranked {
            finding,
            score,
            is_origin: false,
            has_edit: false,
        }
    }
}
