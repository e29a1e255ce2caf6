//! Computes a slice: follows the values of a goal back through one record after another.
//!
//! Invariant: the work is bounded by counts of events and subterms, so a long run is followed only
//! part of the way.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::bindings::search;
use super::counting::is_counting_goal;
use super::location::Location;
use super::record::{Record, StepKind};
use super::slice::{Producer, Slice};
use crate::debugger::inspect::InspectorCache;
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::explain::blame::suspect::{Ending, Suspect};
use crate::explain::fingerprint::fingerprint;
use crate::machine::{Operand, Port};
use crate::protocol::EventNumber;
use crate::term::Cell;

/// How many events one record may span, and all of them together.
const REACH: u64 = 150_000;
const MOST_EVENTS: u64 = 300_000;
pub const MOST_RECORDS: usize = 8;
/// How many subterms of one goal are followed or searched, and how many are looked at in one
/// record.
const MOST_PARTS: usize = 300;
const MOST_WORK: usize = 400_000;
/// How many items of a list are searched for the one that a goal found.
const LONGEST_SEARCHED: usize = 1_000;
const FURTHEST: u32 = 12;
const MOST_PRODUCERS: usize = 40;

/// A slicing criterion: a goal whose values are to be followed, those equal to `only`, or else all.
pub struct Criterion {
    pub event: EventNumber,
    pub only: Option<Cell>,
    pub distance: u32,
    pub user: Option<usize>,
}

/// A subterm of a goal.
struct Part {
    location: Location,
    value: Cell,
    /// The part that holds it, and its position there or among the goal's arguments.
    within: (Option<usize>, usize),
}

pub struct Slicer<'a> {
    pub record: Record,
    slice: &'a mut Slice,
    pub criteria: &'a mut VecDeque<Criterion>,
    /// By distance.
    pending: Vec<VecDeque<(Location, Option<usize>)>>,
    /// The producer whose inputs are being followed.
    pub user: Option<usize>,
    seen: FxHashSet<Location>,
    expanded: FxHashSet<usize>,
    work: usize,
}

impl Explainer<'_> {
    pub fn slice(&mut self, suspect: &Suspect) -> Slice {
        let is_negated = suspect.ending == Ending::Succeeded;
        let event = if is_negated {
            suspect.end
        } else {
            suspect.call
        };
        let mut slice = Slice {
            failure: event,
            is_negated,
            ..Slice::default()
        };
        let mut criteria = VecDeque::from([Criterion {
            event,
            only: None,
            distance: 0,
            user: None,
        }]);
        let mut events_left = MOST_EVENTS;
        for _ in 0..MOST_RECORDS {
            let Some(criterion) = criteria.pop_front() else {
                break;
            };
            match self.record_before(criterion.event, &mut events_left) {
                Some(record) => Slicer::new(record, &mut slice, &mut criteria).run(&criterion),
                None if self.must_stop() => break,
                None => {}
            }
        }
        slice
    }

    /// A record that ends at an event, and starts as early as history and `events_left` allow.
    fn record_before(&mut self, end: EventNumber, events_left: &mut u64) -> Option<Record> {
        let start = self.replayer.history.stretch_start(end).unwrap_or(1);
        let start = start.max(end.saturating_sub(REACH.min(*events_left)));
        *events_left -= end - start;
        let stopper = self.stopper();
        Record::up_to(self.sandboxed_at(start)?, end, &stopper)
    }
}

impl<'a> Slicer<'a> {
    fn new(record: Record, slice: &'a mut Slice, criteria: &'a mut VecDeque<Criterion>) -> Self {
        Slicer {
            record,
            slice,
            criteria,
            pending: vec![VecDeque::new(); FURTHEST as usize],
            user: None,
            seen: FxHashSet::default(),
            expanded: FxHashSet::default(),
            work: 0,
        }
    }

    fn run(mut self, criterion: &Criterion) {
        self.user = criterion.user;
        let Some(goal) = self.record.last else { return };
        let is_failed_goal = criterion.event == self.slice.failure;
        if is_failed_goal {
            let parts = self.parts(goal, usize::MAX);
            self.slice.atoms = parts
                .iter()
                .filter(|part| part.value.is_text_atom())
                .map(|part| part.value.name())
                .collect();
        }
        // The calls that led here chose which values to pass.
        let callers = std::iter::successors(Some(goal), |goal| self.record.goals[*goal].outer);
        for (clause, _) in callers.filter_map(|goal| self.record.goals[goal].caller.as_ref()) {
            self.slice.include(clause, criterion.distance + 1);
        }
        if is_failed_goal && self.slice.is_negated {
            (goal..self.record.goals.len())
                .take(MOST_PARTS)
                .for_each(|inner| self.push_used_parts(inner, goal));
        } else {
            self.push_parts(goal, usize::MAX, criterion);
        }
        if is_failed_goal {
            self.follow_last_store(goal);
        }
        while let Some(distance) = self
            .pending
            .iter()
            .position(|locations| !locations.is_empty())
            && self.work < MOST_WORK
        {
            let Some((location, user)) = self.pending[distance].pop_front() else {
                break;
            };
            self.user = user;
            self.visit(location, distance as u32);
        }
    }

    pub fn push_parts(&mut self, goal: usize, trail: usize, criterion: &Criterion) {
        let mut parts = self.parts(goal, trail);
        if parts.iter().any(|part| Some(part.value) == criterion.only) {
            parts.retain(|part| Some(part.value) == criterion.only);
        }
        parts
            .into_iter()
            .for_each(|part| self.push(part.location, criterion.distance));
    }

    /// Follows what a goal in the proof of `negated` was given. Of a list, that is only the item
    /// that it found: any other that the proof looked at was given to a goal of its own.
    fn push_used_parts(&mut self, goal: usize, negated: usize) {
        let (parts, mut is_listed) = (self.parts_as_called(goal), Vec::new());
        for part in &parts {
            is_listed.push(
                part.value.is_cons() || part.within.0.is_some_and(|holder| is_listed[holder]),
            );
            let builder = part
                .value
                .is_compound()
                .then(|| self.record.builder(part.value.index()))
                .flatten();
            if is_listed.last() == Some(&false)
                && builder.is_none_or(|step| step <= self.record.goals[negated].step)
            {
                self.push(part.location, 0);
            }
        }
        let (heap, arguments) = (
            &self.record.machine.heap,
            &self.record.goals[goal].arguments,
        );
        let sought: Vec<_> = arguments
            .iter()
            .map(|argument| fingerprint(heap, &[*argument]))
            .collect();
        let found = |list: &Part| {
            let rest = |location: &Location| {
                Some(Location::Heap(self.record.content(*location).0.index() + 1))
            };
            let is_cell = |location: &Location| self.record.content(*location).0.is_cons();
            let cells = std::iter::successors(Some(list.location), |location| {
                rest(location).filter(is_cell)
            });
            let mut items = cells
                .take(LONGEST_SEARCHED)
                .map(|location| Location::Heap(self.record.content(location).0.index()));
            items.find(|item| sought.contains(&fingerprint(heap, &[self.record.content(*item).0])))
        };
        let lists = parts
            .iter()
            .filter(|part| part.within.0.is_none() && part.value.is_cons());
        lists
            .filter_map(found)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|item| self.push(item, 0));
    }

    fn push(&mut self, location: Location, distance: u32) {
        self.pending
            .get_mut(distance as usize)
            .into_iter()
            .for_each(|locations| locations.push_back((location, self.user)));
    }

    /// The subterms that a goal had when the trail was this long, outermost first.
    fn parts(&mut self, goal: usize, trail: usize) -> Vec<Part> {
        let arguments = 0..self.record.goals[goal].arguments.len();
        let mut locations: VecDeque<_> = arguments
            .map(|position| (Location::Argument { goal, position }, (None, position)))
            .collect();
        let mut parts = Vec::new();
        while let Some((location, within)) =
            locations.pop_front().filter(|_| parts.len() < MOST_PARTS)
        {
            let (value, bound) = self.record.content(location);
            if !value.is_variable() && bound.is_none_or(|position| position < trail) {
                let positions = 0..self.record.machine.heap.arity(value).min(MOST_PARTS);
                let holder = Some(parts.len());
                locations.extend(positions.map(|position| {
                    (Location::Heap(value.index() + position), (holder, position))
                }));
                parts.push(Part {
                    location,
                    value,
                    within,
                });
            }
        }
        self.work += parts.len();
        parts
    }

    fn parts_as_called(&mut self, goal: usize) -> Vec<Part> {
        self.parts(goal, self.record.steps[self.record.goals[goal].step].trail)
    }

    /// Goes on from where a goal was given a value. False if it was not.
    fn was_given(&mut self, goal: usize, value: Cell, distance: u32) -> bool {
        let given = self
            .parts_as_called(goal)
            .into_iter()
            .find(|part| part.value == value);
        given
            .map(|part| self.push(part.location, distance))
            .is_some()
    }

    fn visit(&mut self, location: Location, distance: u32) {
        let (value, bound) = self.record.content(location);
        self.work += 1;
        if value.is_variable() || !self.seen.insert(location) {
            return;
        }
        let giver = match (bound, location) {
            (Some(position), _) => self.record.binder(position),
            (None, Location::Heap(index)) => self.record.builder(index),
            (None, Location::Argument { goal, .. }) => Some(self.record.goals[goal].step),
        };
        if let Some((clause, _)) = giver.and_then(|step| self.record.place_of(step)) {
            self.slice.include(&clause, distance + 1);
        }
        // A compound tells by its address who built it. An atom or a number is copied from hand to
        // hand.
        if value.is_compound() {
            return self
                .record
                .builder(value.index())
                .into_iter()
                .for_each(|step| self.made(step, value, distance));
        }
        let Some(step) = giver else { return };
        let goal = self.record.steps[step].goal;
        let was_handed_on = match &self.record.steps[step].kind {
            StepKind::Call => self.was_passed(goal, location, value, distance),
            StepKind::Head(clause) => {
                let (head, ..) = self.record.machine.decompile(&clause.clone());
                search(&self.record.machine.heap, &[head], |term| term == value).is_none()
                    && self.was_given(goal, value, distance)
            }
            StepKind::Exit => {
                let counts = ["is", "length", "succ", "plus", "aggregate_all"]
                    .contains(&self.record.name_of(goal).text());
                !(counts && value.is_number()) && self.was_given(goal, value, distance)
            }
        };
        if !was_handed_on {
            self.made(step, value, distance);
        }
    }

    /// Goes on from where the caller had a value that it put in a goal. False if it is written
    /// there.
    fn was_passed(&mut self, goal: usize, location: Location, value: Cell, distance: u32) -> bool {
        let parts = self.parts_as_called(goal);
        let outwards = std::iter::successors(
            parts.iter().find(|part| part.location == location),
            |part| parts.get(part.within.0?),
        );
        let mut path: Vec<usize> = outwards.map(|part| part.within.1).collect();
        path.reverse();
        let own = &self.record.goals[goal];
        let operand = own
            .caller
            .as_ref()
            .and_then(|(clause, pc)| Some((clause, clause.operand(*pc, own.predicate, &path)?)));
        // Where a variable has brought it, the goal did not make it, even if its source is out of
        // reach.
        let is_brought = matches!(operand, Some((_, Operand::Variable { .. })));
        match operand.filter(|_| !path.is_empty()) {
            Some((_, Operand::Written)) => return false,
            Some((clause, Operand::Variable { slot, .. })) => {
                let held = own
                    .slots
                    .iter()
                    .find(|(known, cell)| *known == slot && cell.is_variable());
                let in_head = || {
                    self.record
                        .location_at(own.outer?, &clause.head_path(slot)?)
                };
                let source = held
                    .map(|(_, variable)| Location::Heap(variable.index()))
                    .or_else(in_head);
                if let Some(source) =
                    source.filter(|source| self.record.content(*source).0 == value)
                {
                    self.push(source, distance);
                    return true;
                }
            }
            None => {}
        }
        // A library's call has no text to go by: the value is from the goal before it, or the goal
        // around it.
        let before = own.step.checked_sub(1).map(|step| &self.record.steps[step]);
        let (before, outer) = (before.map(|step| (step.goal, step.trail)), own.outer);
        let parts = before
            .map(|(goal, trail)| self.parts(goal, trail))
            .unwrap_or_default();
        match parts.iter().rfind(|part| part.value == value) {
            Some(part) => self.push(part.location, distance),
            None => {
                return outer.is_some_and(|outer| self.was_given(outer, value, distance))
                    || is_brought;
            }
        }
        true
    }

    fn made(&mut self, step: usize, value: Cell, distance: u32) {
        let (goal, event) = (self.record.steps[step].goal, self.record.steps[step].event);
        let place = self
            .record
            .place_of(step)
            .filter(|(clause, _)| clause.origin.is_some());
        let is_stored = self.follow_store(step, place.is_none(), value, distance);
        let is_call = matches!(self.record.steps[step].kind, StepKind::Call);
        // An expression is built only to be evaluated, and the empty list ends every list.
        let is_counting = !is_call
            && place
                .as_ref()
                .is_some_and(|(clause, pc)| is_counting_goal(clause, *pc));
        self.slice.counting.extend(is_counting.then_some(event));
        let is_informative = !(is_stored
            || is_counting
            || value == Cell::NIL
            || is_call && self.record.name_of(goal).text() == "is");
        if let Some((clause, pc)) = place {
            self.slice.include(&clause, distance);
            let (index, user) = (self.slice.producers.len(), self.user);
            if is_informative && index < MOST_PRODUCERS {
                self.user = Some(*self.slice.places.entry((clause.id, pc)).or_insert(index));
            }
            if self.user == Some(index) {
                let (machine, is_computed) = (
                    &mut self.record.machine,
                    !clause.is_fact() || !clause.variables.is_empty(),
                );
                let value = InspectorCache::default().look_at(
                    machine,
                    Event::Port(Port::Call),
                    |inspector| inspector.value(value),
                );
                self.slice.producers.push(Producer {
                    event,
                    distance,
                    is_computed,
                    clause: clause.id,
                    user,
                    value,
                });
            }
        }
        if !is_call && self.expanded.insert(goal) {
            self.parts_as_called(goal)
                .into_iter()
                .for_each(|part| self.push(part.location, distance + u32::from(!is_counting)));
        }
    }
}
