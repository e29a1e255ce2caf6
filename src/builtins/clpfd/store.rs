//! Constrained variables: reading a domain, narrowing it, and waking the propagators that watch it.
//!
//! A variable's attribute is `clpfd_attr(Set, OnValue, OnBounds, OnDomain, Changes)`: its FD set,
//! three lists of propagators, and a count of the changes to an infinite domain.
//!
//! After `X in 1..9, Y in 1..9, all_different([X, Y])`, with `P` for that constraint's propagator,
//! which waits for a value:
//!
//! ```text
//!     clpfd_attr(Set,         OnValue, OnBounds, OnDomain, Changes)
//! X:  clpfd_attr(fdset(1, 9), [P],     [],       [],       [])
//! Y:  clpfd_attr(fdset(1, 9), [P],     [],       [],       [])
//! ```
//!
//! `X #> 5` makes the set of `X` `fdset(6, 9)`. That wakes `OnBounds` and `OnDomain`, so not `P`.
//! `X = 7` wakes all three lists, and `P` makes the set of `Y` `fdset(1, 6, 8, 9)`. A count of `[]`
//! stands for 0.
//!
//! Invariants:
//! - A variable's set has two values or more. With one left, the variable is bound.
//! - No other term shares a variable's set, so one that is younger than the last choicepoint is
//!   changed in place.
//! - One unification may bind many variables before the first hook runs. So a propagator can meet a
//!   term that is no integer. It counts as unconstrained here, and its own hook raises the error.

use super::domain::{Domain, Interval, bound};
use super::int::Int;
use super::solver::Solver;
use super::{Outcome, Stop};
use crate::atom;
use crate::machine::Error;
use crate::term::{Atom, Cell, Heap};

pub const SET: usize = 0;
const CHANGES: usize = 4;
const ATTRIBUTE_ARITY: usize = 5;

/// How many changes that leave a variable's domain infinite are passed on, counted from the last
/// constraint that named it. Without a limit `X #> Y, Y #> X, X #> 0` would never end, and a
/// recursion that counts would take quadratic time.
const CHANGES_LIMIT: i64 = 16;
/// The size of bound at which such changes stop being passed on sooner, as `X #> X*X` doubles it
/// each time.
const LARGE_BOUND_BITS: usize = 4096;

/// What a propagator waits for. Each includes those before it. The value is the list's place in the
/// attribute.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Value = 1,
    Bounds = 2,
    Domain = 3,
}

const EVENTS: [Event; 3] = [Event::Value, Event::Bounds, Event::Domain];

pub fn module() -> Atom {
    atom!("clpfd")
}

#[inline]
pub fn attribute(heap: &Heap, variable: Cell) -> Option<Cell> {
    heap.attribute(variable, module())
        .filter(|attribute| attribute.narrow_arity() == ATTRIBUTE_ARITY)
}

/// The domain of an integer or a variable.
pub fn domain_of(heap: &Heap, term: Cell) -> Domain {
    match attribute(heap, term) {
        Some(attribute) => Domain::from_set(heap, heap.arg(attribute, SET)),
        None => Int::of(heap, heap.deref(term)).map_or_else(Domain::all, Domain::only),
    }
}

/// All propagators in an attribute, the dead included.
pub fn watchers(heap: &Heap, attribute: Cell) -> impl Iterator<Item = Cell> + '_ {
    EVENTS
        .into_iter()
        .flat_map(move |event| heap.list_items(heap.arg(attribute, event as usize)))
}

impl Solver<'_> {
    #[inline]
    pub fn value(&self, term: Cell) -> Option<Int> {
        Int::of(self.heap, self.heap.deref(term))
    }

    pub fn domain(&self, term: Cell) -> Domain {
        domain_of(self.heap, term)
    }

    #[inline]
    fn set(&self, variable: Cell) -> Option<&[Cell]> {
        attribute(self.heap, variable)
            .map(|attribute| self.heap.raw_args(self.heap.arg(attribute, SET)))
    }

    #[inline]
    pub fn bounds(&self, term: Cell) -> Interval {
        match self.set(term) {
            Some([low, .., high]) => (bound(self.heap, *low), bound(self.heap, *high)),
            _ => self
                .value(term)
                .map_or((Int::Inf, Int::Sup), |value| (value.clone(), value)),
        }
    }

    pub fn has_holes(&self, term: Cell) -> bool {
        self.set(term).is_some_and(|set| set.len() > 2)
    }

    pub fn contains(&self, term: Cell, value: &Int) -> bool {
        match self.set(term) {
            Some(set) => set_contains(self.heap, set, value),
            None => self.value(term).is_none_or(|fixed| fixed == *value),
        }
    }

    /// The attribute of an unbound variable, which gets one if it has none.
    pub fn declare(&mut self, variable: Cell) -> Cell {
        attribute(self.heap, variable).unwrap_or_else(|| {
            let set = self
                .heap
                .compound(atom!("fdset"), &[atom!("inf").into(), atom!("sup").into()]);
            let attribute = self.heap.compound(
                atom!("clpfd_attr"),
                &[set, Cell::NIL, Cell::NIL, Cell::NIL, Cell::NIL],
            );
            self.heap.put_attribute(variable, module(), attribute);
            self.declared.push(variable);
            attribute
        })
    }

    /// Checks that a term is an integer or a variable, and makes the latter a constrained one.
    pub fn accept(&mut self, term: Cell) -> Outcome<Cell> {
        match self.heap.deref(term) {
            term if term.is_variable() => {
                let attribute = self.declare(term);
                if self.heap.arg(attribute, CHANGES) != Cell::NIL {
                    self.heap.set_arg(attribute, CHANGES, Cell::NIL);
                }
            }
            term if !term.is_integer() => return Err(Error::type_error("integer", term).into()),
            _ => {}
        }
        Ok(self.heap.deref(term))
    }

    pub fn new_variable(&mut self) -> Cell {
        let variable = self.heap.variable();
        self.declare(variable);
        self.heap.deref(variable)
    }

    pub fn watch(&mut self, term: Cell, event: Event, propagator: Cell) {
        if self.heap.deref(term).is_variable() {
            let attribute = self.declare(term);
            let watchers = self
                .heap
                .cons(propagator, self.heap.arg(attribute, event as usize));
            self.heap.set_arg(attribute, event as usize, watchers);
        }
    }

    pub fn clamp(&mut self, term: Cell, least: &Int, greatest: &Int) -> Outcome {
        let (low, high) = self.bounds(term);
        if *least <= low && high <= *greatest {
            return Ok(());
        }
        self.update(term, self.domain(term).clamped(least, greatest))
    }

    pub fn at_least(&mut self, term: Cell, least: &Int) -> Outcome {
        self.clamp(term, least, &Int::Sup)
    }

    pub fn at_most(&mut self, term: Cell, greatest: &Int) -> Outcome {
        self.clamp(term, &Int::Inf, greatest)
    }

    pub fn fix(&mut self, term: Cell, value: &Int) -> Outcome {
        if !self.contains(term, value) {
            return self.empty(term);
        }
        if self.heap.deref(term).is_variable() {
            self.bind(self.heap.deref(term), value);
        }
        Ok(())
    }

    pub fn exclude(&mut self, term: Cell, value: &Int) -> Outcome {
        if self.contains(term, value) {
            self.update(term, self.domain(term).without(value))
        } else {
            Ok(())
        }
    }

    pub fn restrict(&mut self, term: Cell, allowed: &Domain) -> Outcome {
        let old = self.domain(term);
        let new = old.intersection(allowed);
        if new == old {
            Ok(())
        } else {
            self.update(term, new)
        }
    }

    /// Fails, because no value is left for this term.
    pub fn empty<T>(&mut self, term: Cell) -> Outcome<T> {
        self.note_narrowed(term);
        Err(Stop::Failed)
    }

    /// Gives a term a domain that is smaller than the one it has.
    fn update(&mut self, term: Cell, domain: Domain) -> Outcome {
        let (variable, (low, high)) = (self.heap.deref(term), domain.bounds());
        if domain.is_empty() {
            return self.empty(term);
        } else if !variable.is_variable() {
            return Ok(());
        } else if low == high {
            self.bind(variable, &low);
            return Ok(());
        }
        self.note_narrowed(variable);
        self.spend(domain.intervals().len() / 8 + (low.bits() + high.bits()) / 512);
        let attribute = self.declare(variable);
        let (old_low, old_high) = self.bounds(variable);
        let set = self.heap.arg(attribute, SET);
        if set.index() >= self.untrailed_from
            && self.heap.arity(set) == domain.intervals().len() * 2
        {
            domain.overwrite(self.heap, set);
        } else {
            let set = domain.to_set(self.heap);
            self.heap.set_arg(attribute, SET, set);
        }
        if low.is_finite() && high.is_finite()
            || !self.is_diverging(attribute, low.bits().max(high.bits()))
        {
            self.wake(
                attribute,
                if low == old_low && high == old_high {
                    Event::Domain
                } else {
                    Event::Bounds
                },
            );
        }
        Ok(())
    }

    /// Counts a change to an infinite domain, and tells whether there have been too many.
    fn is_diverging(&mut self, attribute: Cell, bits: usize) -> bool {
        let count = self.heap.arg(attribute, CHANGES).as_small().unwrap_or(0);
        let is_diverging = count == CHANGES_LIMIT || count > 0 && bits > LARGE_BOUND_BITS;
        if !is_diverging {
            self.heap
                .set_arg(attribute, CHANGES, Cell::small(count + 1));
        }
        is_diverging
    }

    fn bind(&mut self, variable: Cell, value: &Int) {
        self.note_narrowed(variable);
        if let Some(attribute) = attribute(self.heap, variable) {
            self.wake(attribute, Event::Value);
        }
        let value = value.to_cell(self.heap);
        self.bind_quietly(variable, value);
    }

    /// Binds a variable so that the hooks of other modules run, but not ours.
    fn bind_quietly(&mut self, variable: Cell, value: Cell) {
        let ours_alone = self
            .heap
            .matching(self.heap.attributes(variable), Atom::ATT)
            .is_some_and(|[name, _, more]| name == module().into() && more == Cell::NIL);
        if !ours_alone {
            self.heap.delete_attribute(variable, module());
        }
        self.heap.bind(self.heap.deref(variable), value);
        if ours_alone {
            self.heap.woken.pop();
        }
    }

    /// Makes two integers or variables the same.
    pub fn equate(&mut self, left: Cell, right: Cell) -> Outcome {
        let (mut kept, mut lost) = (self.heap.deref(left), self.heap.deref(right));
        if let Some(value) = self.value(right) {
            return self.fix(left, &value);
        } else if let Some(value) = self.value(left) {
            return self.fix(right, &value);
        } else if kept == lost || !kept.is_variable() || !lost.is_variable() {
            return Ok(());
        }
        // The older is the one more likely to have a name in the source.
        if lost.serial() < kept.serial() {
            std::mem::swap(&mut kept, &mut lost);
        }
        let attribute = self.declare(lost);
        self.declare(kept);
        self.bind_quietly(self.heap.deref(lost), self.heap.deref(kept));
        self.inherit(attribute, kept)
    }

    /// Passes the attribute of a variable that has been bound on to its value.
    pub fn inherit(&mut self, attribute: Cell, heir: Cell) -> Outcome {
        if attribute.narrow_arity() != ATTRIBUTE_ARITY {
            return Err(Error::type_error("clpfd_attribute", attribute).into());
        }
        let (heir, set) = (self.accept(heir)?, self.heap.arg(attribute, SET));
        if let Some(value) = self.value(heir) {
            self.wake(attribute, Event::Value);
            return set_contains(self.heap, self.heap.raw_args(set), &value)
                .then_some(())
                .ok_or(Stop::Failed);
        }
        let merged = self.declare(heir);
        for event in EVENTS {
            let watchers = self
                .heap
                .list_items(self.heap.arg(attribute, event as usize));
            let alive: Vec<Cell> = watchers.filter(|watcher| self.is_alive(*watcher)).collect();
            let all = self
                .heap
                .list_with_tail(alive, self.heap.arg(merged, event as usize));
            self.heap.set_arg(merged, event as usize, all);
        }
        self.wake(merged, Event::Value);
        self.restrict(heir, &Domain::from_set(self.heap, set))
    }

    fn wake(&mut self, attribute: Cell, event: Event) {
        for place in event as usize..=Event::Domain as usize {
            let mut watchers = self.heap.arg(attribute, place);
            while watchers.is_cons() {
                self.schedule(self.heap.arg(watchers, 0));
                watchers = self.heap.arg(watchers, 1);
            }
        }
    }
}

fn set_contains(heap: &Heap, set: &[Cell], value: &Int) -> bool {
    let (intervals, _) = set.as_chunks::<2>();
    let position = intervals.partition_point(|[_, high]| bound(heap, *high) < *value);
    intervals
        .get(position)
        .is_some_and(|[low, _]| bound(heap, *low) <= *value)
}
