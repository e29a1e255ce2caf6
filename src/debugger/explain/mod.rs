//! Answers to "why?", and the search tree.

use super::Debugger;
use super::view::{EventNumber, Selection, Severity, TermPath, TreeRow, Viewport, Window};

#[derive(Default)]
pub struct Explainer {}

impl Explainer {
    /// What followed this event is gone. 0 starts a new run.
    pub fn forget_after(&mut self, _event: EventNumber) {}
}

impl Debugger {
    pub(super) fn why(&mut self) {
        self.notice(Severity::Warning, "Explanations are not available in this version");
    }

    pub(super) fn who_bound(&mut self, selection: Selection, path: &TermPath) {
        let _ = self.selected_term(selection, path);
        self.why();
    }

    pub(super) fn who_left(&mut self, _row: usize) {
        self.why();
    }

    pub(super) fn tree(&mut self, _viewport: &Viewport) -> (Window<TreeRow>, Option<usize>) {
        (Window::default(), None)
    }
}
