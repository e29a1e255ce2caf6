//! Computes a slice: follows the values of a goal back through one record after another.
//!
//! Invariant: the work is bounded by counts of events and subterms, so a long run is followed only
//! part of the way.

use std::collections::VecDeque;
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::bindings::{Bindings, search};
use super::record::{Record, StepKind};
use super::slice::{Producer, Slice};
use crate::debugger::inspect::InspectorCache;
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::explain::blame::suspect::{Ending, Suspect};
use crate::explain::fingerprint::fingerprint;
use crate::machine::{Clause, Operand, Port};
use crate::protocol::EventNumber;
use crate::term::{Atom, Cell};

/// How many events one record may span, and all of them together.
const REACH: u64 = 150_000;
const MOST_EVENTS: u64 = 300_000;
const MOST_RECORDS: usize = 8;
/// How many subterms of one goal are followed or searched, and how many are looked at in one
/// record.
const MOST_PARTS: usize = 300;
const MOST_WORK: usize = 400_000;
/// How many items of a list are searched for the one that a goal found.
const LONGEST_SEARCHED: usize = 1_000;
const FURTHEST: u32 = 12;
const MOST_PRODUCERS: usize = 40;

/// A goal whose values are to be followed: those equal to `only`, or else all.
struct Criterion {
    event: EventNumber,
    only: Option<Cell>,
    distance: u32,
    user: Option<usize>,
}

/// A place that holds a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Location {
    Argument { goal: usize, position: usize },
    Heap(usize),
}

/// A subterm of a goal.
struct Part {
    location: Location,
    value: Cell,
    /// The part that holds it, and its position there or among the goal's arguments.
    within: (Option<usize>, usize),
}

struct Slicer<'a> {
    record: Record,
    bindings: Bindings,
    slice: &'a mut Slice,
    criteria: &'a mut VecDeque<Criterion>,
    /// By distance.
    pending: Vec<VecDeque<(Location, Option<usize>)>>,
    /// The producer whose inputs are being followed.
    user: Option<usize>,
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
        let (mut slice, mut criteria) = (
            Slice {
                failure: event,
                is_negated,
                ..Slice::default()
            },
            VecDeque::from([Criterion {
                event,
                only: None,
                distance: 0,
                user: None,
            }]),
        );
        let mut events_left = MOST_EVENTS;
        for _ in 0..MOST_RECORDS {
            let Some(criterion) = criteria.pop_front() else {
                break;
            };
            let start = self
                .replayer
                .history
                .stretch_start(criterion.event)
                .unwrap_or(1);
            let start = start.max(criterion.event.saturating_sub(REACH.min(events_left)));
            events_left -= criterion.event - start;
            let stopper = self.stopper();
            let Some(record) = self
                .sandboxed_at(start)
                .and_then(|copy| Record::up_to(copy, criterion.event, &stopper))
            else {
                if self.must_stop() {
                    break;
                }
                continue;
            };
            let (bindings, pending) = (
                Bindings::new(&record.machine.heap),
                vec![VecDeque::new(); FURTHEST as usize],
            );
            let (slice, criteria, seen, expanded) = (
                &mut slice,
                &mut criteria,
                FxHashSet::default(),
                FxHashSet::default(),
            );
            Slicer {
                record,
                bindings,
                slice,
                criteria,
                pending,
                seen,
                expanded,
                user: criterion.user,
                work: 0,
            }
            .run(&criterion);
        }
        slice
    }
}

/// Whether the goal before `pc` is a recursion's own counting: `N1 is N - 1` or `N1 is N + 1`,
/// ahead of a call of the clause's own predicate.
fn counts(clause: &Clause, pc: u32) -> bool {
    let written = || {
        let span = clause.span_of(&clause.site_before(pc)?)?;
        let (_, expression) = clause
            .origin
            .as_ref()?
            .source
            .text
            .get(span.range())?
            .split_once(" is ")?;
        Some((span, expression.split_once(['+', '-'])?))
    };
    let Some((span, (counter, step))) = written().filter(|_| pc > 0) else {
        return false;
    };
    let is_later = |site: &_| {
        clause
            .span_of(site)
            .is_some_and(|other| other.start > span.start)
    };
    step.trim() == "1"
        && counter
            .trim()
            .chars()
            .all(|letter| letter.is_alphanumeric() || letter == '_')
        && clause
            .sites()
            .any(|site| clause.callee(&site) == Some(clause.predicate) && is_later(&site))
}

impl Slicer<'_> {
    fn run(mut self, criterion: &Criterion) {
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
            // What it looked for in the database may have been stored wrongly.
            let (own, heap) = (&self.record.goals[goal], &self.record.machine.heap);
            let sought = own
                .arguments
                .first()
                .map(|first| heap.strip_module(*first, Atom::USER).1);
            let sought = sought
                .filter(|sought| sought.is_callable() && self.name_of(goal).text() == "retract");
            let name = sought.map_or(self.name_of(goal), Cell::name);
            let store = self.record.stores.iter().rfind(|store| store.name == name);
            self.criteria.extend(store.map(|store| Criterion {
                event: store.event,
                only: None,
                distance: 0,
                user: None,
            }));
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

    fn push_parts(&mut self, goal: usize, trail: usize, criterion: &Criterion) {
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
            let rest =
                |location: &Location| Some(Location::Heap(self.content(*location).0.index() + 1));
            let is_cell = |location: &Location| self.content(*location).0.is_cons();
            let cells = std::iter::successors(Some(list.location), |location| {
                rest(location).filter(is_cell)
            });
            let mut items = cells
                .take(LONGEST_SEARCHED)
                .map(|location| Location::Heap(self.content(location).0.index()));
            items.find(|item| sought.contains(&fingerprint(heap, &[self.content(*item).0])))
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

    /// The term in a location, and the place on the trail of the binding that put it there.
    fn content(&self, location: Location) -> (Cell, Option<usize>) {
        let cells = &self.record.machine.heap.cells;
        let (mut cell, mut holder) = match location {
            Location::Argument { goal, position } => {
                (self.record.goals[goal].arguments[position], None)
            }
            Location::Heap(index) => (cells[index], Some(index)),
        };
        let mut bound = holder.and_then(|index| self.bindings.position(index));
        while cell.is_variable() && cells[cell.index()] != cell {
            (holder, cell) = (Some(cell.index()), cells[cell.index()]);
            bound = bound.max(holder.and_then(|index| self.bindings.position(index)));
        }
        (cell, bound)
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
            let (value, bound) = self.content(location);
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
        let (value, bound) = self.content(location);
        self.work += 1;
        if value.is_variable() || !self.seen.insert(location) {
            return;
        }
        let giver = match (bound, location) {
            (Some(position), _) => self.record.binder(position),
            (None, Location::Heap(index)) => self.record.builder(index),
            (None, Location::Argument { goal, .. }) => Some(self.record.goals[goal].step),
        };
        if let Some((clause, _)) = giver.and_then(|step| self.place_of(step)) {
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
                    .contains(&self.name_of(goal).text());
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
                let in_head = || self.location_at(own.outer?, &clause.head_path(slot)?);
                let source = held
                    .map(|(_, variable)| Location::Heap(variable.index()))
                    .or_else(in_head);
                if let Some(source) = source.filter(|source| self.content(*source).0 == value) {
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

    fn location_at(&self, goal: usize, path: &[usize]) -> Option<Location> {
        let position = *path
            .first()
            .filter(|position| **position < self.record.goals[goal].arguments.len())?;
        path[1..].iter().try_fold(
            Location::Argument { goal, position },
            |location, position| {
                let value = self.content(location).0;
                (*position < self.record.machine.heap.arity(value))
                    .then(|| Location::Heap(value.index() + position))
            },
        )
    }

    fn name_of(&self, goal: usize) -> Atom {
        self.record.machine.database[self.record.goals[goal].predicate].name
    }

    /// The clause whose text a step stands in, and the place there.
    fn place_of(&self, step: usize) -> Option<(Rc<Clause>, u32)> {
        match &self.record.steps[step].kind {
            StepKind::Head(clause) => Some((clause.clone(), 0)),
            _ => self.record.goals[self.record.steps[step].goal]
                .caller
                .clone(),
        }
    }

    fn made(&mut self, step: usize, value: Cell, distance: u32) {
        let (goal, event) = (self.record.steps[step].goal, self.record.steps[step].event);
        let place = self
            .place_of(step)
            .filter(|(clause, _)| clause.origin.is_some());
        let is_stored = self.follow_store(step, place.is_none(), value, distance);
        let is_call = matches!(self.record.steps[step].kind, StepKind::Call);
        // An expression is built only to be evaluated, and the empty list ends every list.
        let is_counting = !is_call
            && place
                .as_ref()
                .is_some_and(|(clause, pc)| counts(clause, *pc));
        self.slice.counting.extend(is_counting.then_some(event));
        let is_informative = !(is_stored
            || is_counting
            || value == Cell::NIL
            || is_call && self.name_of(goal).text() == "is");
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

    /// Goes on from the goal that stored or collected what a step has fetched. False if it fetches
    /// nothing.
    fn follow_store(&mut self, step: usize, is_asserted: bool, value: Cell, distance: u32) -> bool {
        let (record, heap) = (&self.record, &self.record.machine.heap);
        let (step, name) = (&record.steps[step], self.name_of(record.steps[step].goal));
        let goal = &record.goals[step.goal];
        let first = goal
            .arguments
            .first()
            .map(|first| heap.strip_module(*first, Atom::USER).1);
        let stored = |name: Atom, arguments: &[Cell]| {
            let earlier = || {
                record
                    .stores
                    .iter()
                    .filter(|store| store.event < step.event && store.name == name)
            };
            let sought = fingerprint(heap, arguments);
            earlier()
                .rfind(|store| store.fingerprint == sought)
                .or_else(|| earlier().next_back())
                .map(|store| store.event)
        };
        let event = match (
            &step.kind,
            name.text(),
            first.filter(|first| first.is_callable()),
        ) {
            (StepKind::Head(_), ..) if is_asserted => stored(name, &goal.arguments),
            (StepKind::Exit, "retract" | "nb_getval" | "b_getval", Some(first)) => {
                stored(first.name(), heap.raw_args(first))
            }
            (StepKind::Exit, ..) if !goal.is_users => {
                let was_undone = record
                    .steps
                    .binary_search_by_key(&goal.last_solution, |step| step.event)
                    .is_err();
                Some(goal.last_solution).filter(|event| *event > 0 && was_undone)
            }
            _ => None,
        };
        let Some(event) = event else { return false };
        let (is_collected, is_new) = (
            event == goal.last_solution,
            self.criteria
                .iter()
                .all(|criterion| criterion.event != event),
        );
        let only = Some(value).filter(|value| !value.is_reference());
        let criterion = Criterion {
            event,
            only,
            distance: distance + u32::from(is_collected),
            user: self.user,
        };
        match record.steps.binary_search_by_key(&event, |step| step.event) {
            Ok(step) => self.push_parts(
                record.steps[step].goal,
                record.steps[step].trail,
                &criterion,
            ),
            Err(_) if is_new && self.criteria.len() < MOST_RECORDS => {
                self.criteria.push_back(criterion)
            }
            Err(_) => {}
        }
        !is_collected
    }
}
