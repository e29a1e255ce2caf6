//! The state that the machine keeps for a debugger's sake. The boxes themselves lie beside their
//! frames, in the stacks.

use std::rc::Rc;

use super::fast_path::FastPath;
use super::filter::{Filter, Reveal};
use crate::machine::code::Breaks;
use crate::machine::database::Predicate;

#[derive(Clone, Default)]
pub struct Tracer {
    pub reveal: Reveal,
    pub filter: Filter,
    /// Derived from `filter`.
    pub fast_path: FastPath,
    /// Whether a box was built in this query. From then on every binding is trailed, so that any
    /// box can be retried.
    pub has_boxes: bool,
    /// Whether `shift/1` has ever left frames without exiting them.
    pub has_shifted: bool,
    /// Whether a guard is being tried. Whatever would leave the fast paths then gives
    /// `Step::Yield` instead.
    pub is_speculating: bool,
    /// Exited boxes that still await their Redo port, the outermost last.
    pub redo_path: Vec<u32>,
    pub breaks: Rc<Breaks>,
}

impl Tracer {
    /// Whether any frame has a box, or the next call may get one.
    #[inline(always)]
    pub fn is_active(&self) -> bool {
        self.has_boxes || self.reveal != Reveal::Nothing
    }

    /// Whether a break instruction at some clause's exit could stop the machine.
    #[inline(always)]
    pub fn may_break_at_exit(&self) -> bool {
        self.filter.breaks && self.breaks.at_exit.get()
    }

    /// Whether one in some fact could.
    #[inline(always)]
    pub fn may_break_in_fact(&self) -> bool {
        self.filter.breaks && self.breaks.in_fact.get()
    }

    /// Whether a call of this predicate gets a box even if [`Reveal`] gives it none.
    #[inline]
    pub fn forces_box(&self, target: &Predicate) -> bool {
        self.filter.spypoints && target.is_spied()
            || self.filter.flagged && target.is_flagged() && self.reveal == Reveal::Nothing
    }
}
