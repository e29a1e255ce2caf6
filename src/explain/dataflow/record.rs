//! The steps on one branch of a run, from which the machine at its end tells who built or bound any
//! term.
//!
//! Each step notes the length of the heap and the trail, and both only grow along a branch.
//!
//! ```text
//! go :- p(X), q(X).      p(f(a)).
//!
//! step                  since the step before
//! 0  Call go
//! 1  Head go
//! 2  Call p(X)
//! 3  Head p(f(a))       the heap has grown by f(a), and the trail by the binding of X
//! 4  Exit p(f(a))
//! 5  Call q(f(a))
//! ```
//!
//! Step 3 is the first whose marker lies above `f(a)`, so it is that term's builder. It is also the
//! first whose trail holds the binding of `X`, so it is the binder.
//!
//! Invariants:
//! - It runs on a copy of the machine, since each step leaves a marker on the heap. Backtracking
//!   takes the marker away even where no event tells of it, so every step that remains holds good
//!   cells.
//! - A collection moves terms, so it is put off. The record starts afresh after one that the
//!   program asks for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bindings::Bindings;
use crate::explain::fingerprint::fingerprint;
use crate::explain::frames::is_users;
use crate::explain::sandbox::STRIDE;
use crate::explain::time_limit::Stopper;
use crate::machine::{Clause, Counters, Filter, Machine, Port, PredicateId, Privacy, Stop};
use crate::protocol::EventNumber;
use crate::term::{Atom, Cell};

const MOST_STORES: usize = 50_000;
/// Libraries make inferences without events, and a copy has no debugger to obey, so it may stray
/// from the real run.
const MOST_INFERENCES: u64 = 3_000_000;
/// The bytes by which the stacks may grow while nothing is collected.
const MOST_GROWTH: usize = 256 << 20;

pub struct Step {
    pub event: EventNumber,
    pub kind: StepKind,
    /// The index of its goal in [`Record::goals`].
    pub goal: usize,
    pub trail: usize,
    marker: usize,
}

pub enum StepKind {
    Call,
    Head(Rc<Clause>),
    Exit,
}

pub struct Goal {
    /// The index of its Call in [`Record::steps`].
    pub step: usize,
    pub outer: Option<usize>,
    pub predicate: PredicateId,
    pub is_users: bool,
    pub arguments: Vec<Cell>,
    /// The user's clause that called it, be it through a library, and the place to which it returns
    /// there.
    pub caller: Option<(Rc<Clause>, u32)>,
    /// What that clause had in its slots; nothing if a library stood between.
    pub slots: Vec<(u32, Cell)>,
    /// The last Exit of a goal directly inside it, even one that was backtracked over; or 0.
    pub last_solution: EventNumber,
    invocation: u64,
}

/// A call that put a term where backtracking leaves it.
pub struct Store {
    pub event: EventNumber,
    /// The name of the fact or the global variable.
    pub name: Atom,
    pub fingerprint: u64,
}

pub struct Record {
    pub machine: Machine,
    pub steps: Vec<Step>,
    pub goals: Vec<Goal>,
    pub stores: Vec<Store>,
    /// Of the machine at the end.
    pub bindings: Bindings,
    /// The goal whose event is the last.
    pub last: Option<usize>,
    /// By frame. An entry counts if the invocation numbers agree.
    goal_of_frame: FxHashMap<usize, usize>,
}

impl Record {
    /// Runs on to an event. There is no record if the run does not get there.
    pub fn up_to(mut machine: Machine, end: EventNumber, stopper: &Stopper) -> Option<Record> {
        machine.set_filter(Filter {
            from_event: 0,
            ..Filter::default()
        });
        machine.limits.stress_collector = false;
        machine.put_off_collection();
        let (last_inference, most_bytes) = (
            machine.counters.inferences + MOST_INFERENCES,
            machine.stack_bytes() + MOST_GROWTH,
        );
        let (steps, goals, stores) = (Vec::new(), Vec::new(), Vec::new());
        let mut record = Record {
            machine,
            steps,
            goals,
            stores,
            bindings: Bindings::default(),
            last: None,
            goal_of_frame: FxHashMap::default(),
        };
        while record.machine.counters.event < end {
            let Counters {
                inferences,
                collections,
                ..
            } = record.machine.counters;
            if inferences > last_inference
                || record.machine.stack_bytes() > most_bytes
                || stopper.must_stop()
            {
                return None;
            }
            record.machine.limits.alarm = inferences + STRIDE;
            let stop = record.machine.run();
            if record.machine.counters.collections != collections {
                record.steps.clear();
            }
            match stop {
                Stop::Port(port) => record.observe(port),
                Stop::Requested | Stop::Alarm | Stop::Uncaught | Stop::Answer { .. } => {}
                _ => return None,
            }
        }
        record.bindings = Bindings::new(&record.machine.heap);
        (record.machine.counters.event == end).then_some(record)
    }

    /// The step that built the cell at this heap index.
    pub fn builder(&self, index: usize) -> Option<usize> {
        self.inner(self.steps.partition_point(|step| step.marker < index))
    }

    /// The step that made the binding at this place on the trail.
    pub fn binder(&self, position: usize) -> Option<usize> {
        self.inner(self.steps.partition_point(|step| step.trail <= position))
    }

    /// The first step would answer for all that came before the record.
    fn inner(&self, step: usize) -> Option<usize> {
        (1..self.steps.len()).contains(&step).then_some(step)
    }

    fn goal_in(&self, frame: usize) -> Option<usize> {
        let goal = *self.goal_of_frame.get(&frame)?;
        (self.goals.get(goal)?.invocation == self.machine.box_of(frame)?.invocation).then_some(goal)
    }

    fn observe(&mut self, port: Port) {
        let heap = &self.machine.heap;
        let is_undone = |step: &mut Step| {
            step.trail > heap.trail.len()
                || heap.cells.get(step.marker) != Some(&marker(step.event))
        };
        while self.steps.pop_if(is_undone).is_some() {}
        while self
            .goals
            .pop_if(|goal| goal.step >= self.steps.len())
            .is_some()
        {}

        let (frame, event) = (self.machine.current_frame(), self.machine.counters.event);
        if port == Port::Call {
            self.open(frame);
        }
        self.last = self.goal_in(frame);
        let Some(goal) = self.last else { return };
        let kind = match (port, self.machine.clause_of(frame)) {
            (Port::Call, _) => StepKind::Call,
            (Port::Unify, Some(clause)) => StepKind::Head(clause.clone()),
            (Port::Exit { .. }, _) => {
                self.goals[goal]
                    .outer
                    .into_iter()
                    .for_each(|outer| self.goals[outer].last_solution = event);
                StepKind::Exit
            }
            _ => return,
        };
        let heap = &mut self.machine.heap;
        self.steps.push(Step {
            event,
            kind,
            goal,
            trail: heap.trail.len(),
            marker: heap.cells.len(),
        });
        heap.cells.push(marker(event));
    }

    fn open(&mut self, frame: usize) {
        let machine = &self.machine;
        let outer = self.goal_in(machine.outer_box(frame));
        let direct = machine.parent_of(frame).and_then(|parent| {
            let clause = machine.clause_of(parent.frame)?;
            (clause.privacy == Privacy::User && clause.origin.is_some()).then_some((parent, clause))
        });
        let slots = direct.iter().flat_map(|(parent, clause)| {
            clause.variables.iter().filter_map(|variable| {
                Some((variable.slot, machine.variable_slot(*parent, variable)?))
            })
        });
        let goal = Goal {
            step: self.steps.len(),
            outer,
            predicate: machine.frames()[frame].predicate,
            is_users: is_users(machine, frame),
            arguments: machine.arguments_of(frame).to_vec(),
            caller: direct
                .map(|(parent, clause)| (clause.clone(), parent.pc))
                .or_else(|| self.goals[outer?].caller.clone()),
            slots: slots.collect(),
            last_solution: 0,
            invocation: machine.box_of(frame).map_or(0, |record| record.invocation),
        };
        let stores = ["assert", "asserta", "assertz", "nb_setval", "b_setval"];
        if stores.contains(&machine.definition_of(frame).name.text())
            && self.stores.len() < MOST_STORES
        {
            let stored = goal
                .arguments
                .first()
                .map(|first| machine.heap.strip_module(*first, Atom::USER).1);
            self.stores.extend(
                stored
                    .filter(|stored| stored.is_callable())
                    .map(|stored| Store {
                        event: machine.counters.event,
                        name: stored.name(),
                        fingerprint: fingerprint(&machine.heap, machine.heap.raw_args(stored)),
                    }),
            );
        }
        self.goal_of_frame.insert(frame, self.goals.len());
        self.goals.push(goal);
    }
}

/// An integer that no program is likely to have in just that cell.
fn marker(event: EventNumber) -> Cell {
    Cell::small(-(1 << 50) - event as i64)
}
