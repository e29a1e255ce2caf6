//! A dynamic slice: the heads and goals that made the values of a failed goal, and those that made
//! what these were made of.
//!
//! A value is followed through aliases, arguments, the terms that hold it, the database, global
//! variables and `findall/3`. Passing it on costs nothing, nor does a recursion's counting; each
//! other goal that computes it from others is one step of distance. When `\+` fails, only the
//! values that its proof used are followed, not the other items of a list that it searched.
//!
//! ```text
//! go :- price(P), double(P, D), D < 5.      price(4).      double(X, Y) :- Y is X * 2.
//!
//! the failed goal is 8<5
//! producer         value   distance   user
//! Y is X * 2       8       0          the failed goal
//! D < 5            5       0          the failed goal
//! price(4)         4       1          Y is X * 2
//! ```
//!
//! `double(P, D)` only hands values on, so it is no producer.

use rustc_hash::{FxHashMap, FxHashSet};

use super::origin::comes_from;
use crate::debugger::inspect::Inspector;
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::explain::ranking::slice as weights;
use crate::machine::{Clause, Port};
use crate::protocol::{EventNumber, Finding};
use crate::term::Atom;

/// A head or goal that made a value.
pub struct Producer {
    pub event: EventNumber,
    pub distance: u32,
    /// A rule built or computed the value, where a fact or a query only holds it.
    pub is_computed: bool,
    pub clause: u64,
    /// The index of the producer that used the value, unless the failed goal did.
    pub user: Option<usize>,
    pub value: String,
}

#[derive(Default)]
pub struct Slice {
    pub failure: EventNumber,
    /// One for each place.
    pub producers: Vec<Producer>,
    /// By the id of a clause that made or handed on a value, its distance from the failure.
    pub clauses: FxHashMap<u64, u32>,
    /// The index of the producer at each clause and program counter.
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
    pub fn nearest(&self) -> Vec<&Producer> {
        let mut producers = Vec::from_iter(&self.producers);
        producers.sort_by_key(|producer| {
            weights::COST_PER_STEP * producer.distance
                + weights::COST_OF_DATA * u32::from(!producer.is_computed)
        });
        producers
    }

    /// The producers through which a clause's value came to the failed goal.
    pub fn way_from(&self, clause: u64) -> impl Iterator<Item = &Producer> {
        let first = self
            .producers
            .iter()
            .filter(|producer| producer.clause == clause)
            .min_by_key(|producer| producer.distance);
        std::iter::successors(first, |producer| self.producers.get(producer.user?))
    }

    pub fn include(&mut self, clause: &Clause, distance: u32) {
        self.clauses
            .entry(clause.id)
            .and_modify(|known| *known = distance.min(*known))
            .or_insert(distance);
    }
}

impl Explainer<'_> {
    pub fn producer_finding(&mut self, producer: &Producer) -> Option<Finding> {
        let describe = |inspector: &mut Inspector| {
            let frame = inspector.shown_frame(inspector.machine.current_frame())?;
            let mut finding = comes_from(inspector, frame, &producer.value);
            finding
                .details
                .retain(|_| inspector.event != Event::Port(Port::Call));
            Some(finding)
        };
        self.look_at(producer.event, describe)?
    }
}
