//! Follows the values of a failed goal back to the heads and goals that made them, and on to what
//! those were made of.
//!
//! A value is followed through aliases, arguments, the terms that hold it, the database, global
//! variables and `findall/3`. Passing it on costs nothing, nor does a recursion's counting; each
//! other goal that computes it from others is one step of distance.
//!
//! Invariant: the work is bounded by counts of events and subterms, so a long run is followed only
//! part of the way.

use rustc_hash::{FxHashMap, FxHashSet};

use super::origin::comes_from;
use crate::debugger::inspect::Inspector;
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::machine::{Clause, Port};
use crate::protocol::{EventNumber, Finding};
use crate::term::Atom;

/// A head or goal that made a value.
pub struct Maker {
    pub event: EventNumber,
    pub distance: u32,
    /// A rule built or computed the value, where a fact or a query only holds it.
    pub is_computed: bool,
    pub clause: u64,
    /// The index of the maker that used the value, unless the failed goal did.
    pub user: Option<usize>,
    pub value: String,
}

#[derive(Default)]
pub struct Slice {
    pub failure: EventNumber,
    /// One for each place.
    pub makers: Vec<Maker>,
    /// By the id of a clause that made or handed on a value, its distance from the failure.
    pub clauses: FxHashMap<u64, u32>,
    /// The index of the maker at each clause and program counter.
    pub places: FxHashMap<(u64, u32), usize>,
    /// The Exit events of the goals that were passed over as counting.
    pub counting: FxHashSet<EventNumber>,
    /// Whether the goal failed by succeeding under `\+`.
    pub is_negated: bool,
    /// The atoms in the failed goal, outermost first.
    pub atoms: Vec<Atom>,
}

impl Slice {
    pub fn distance(&self, clause: u64) -> Option<u32> {
        self.clauses.get(&clause).copied()
    }

    pub fn is_counting(&self, event: EventNumber) -> bool {
        self.counting.contains(&event)
    }

    /// The nearest first, and rules before facts.
    pub fn nearest(&self) -> Vec<&Maker> {
        let mut makers = Vec::from_iter(&self.makers);
        makers.sort_by_key(|maker| 2 * maker.distance + 3 * u32::from(!maker.is_computed));
        makers
    }

    /// The makers through which a clause's value came to the failed goal.
    pub fn way_from(&self, clause: u64) -> impl Iterator<Item = &Maker> {
        let first = self
            .makers
            .iter()
            .filter(|maker| maker.clause == clause)
            .min_by_key(|maker| maker.distance);
        std::iter::successors(first, |maker| self.makers.get(maker.user?))
    }

    pub fn include(&mut self, clause: &Clause, distance: u32) {
        self.clauses
            .entry(clause.id)
            .and_modify(|known| *known = distance.min(*known))
            .or_insert(distance);
    }
}

impl Explainer<'_> {
    pub fn maker_finding(&mut self, maker: &Maker) -> Option<Finding> {
        let describe = |inspector: &mut Inspector| {
            let frame = inspector.shown_frame(inspector.machine.current_frame())?;
            let mut finding = comes_from(inspector, frame, &maker.value);
            finding
                .details
                .retain(|_| inspector.event != Event::Port(Port::Call));
            Some(finding)
        };
        self.look_at(maker.event, describe)?
    }
}
