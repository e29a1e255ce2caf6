//! What a run did with each clause and goal, so that it can be compared with a run of an edited
//! program.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::suspect::{Key, Suspect, key_of};
use crate::explain::fingerprint::fingerprint;
use crate::explain::frames::is_users;
use crate::machine::{Machine, PredicateId, Privacy};
use crate::protocol::EventNumber;
use crate::term::{Atom, Cell};

/// Asserted clauses can be without number, so the tables stop growing here.
const MOST_NOTED: usize = 50_000;
/// How many Exit ports have their goal noted.
const MOST_RESULTS: u64 = 20_000;
/// Up to this many Exit ports, the kinds of the arguments are noted.
const MOST_TYPED: u64 = 3_000;

#[derive(Clone, Copy, Default)]
pub struct CallCounts {
    pub successes: u64,
    pub failures: u64,
    pub first: Option<Suspect>,
}

#[derive(Clone, Copy, Default)]
pub struct ClauseUse {
    /// The first time that its head matched.
    pub entered: EventNumber,
    pub has_exited: bool,
    /// The first time that a cut in it removed something, or 0.
    pub cut: EventNumber,
}

/// How many clauses have succeeded, and how many predicates and calls of built-ins.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Coverage {
    pub clauses: usize,
    pub goals: usize,
}

impl Coverage {
    pub fn widest(self, other: Coverage) -> Coverage {
        Coverage {
            clauses: self.clauses.max(other.clauses),
            goals: self.goals.max(other.goals),
        }
    }
}

#[derive(Default)]
pub struct Profile {
    pub call_counts: IndexMap<Key, CallCounts, FxBuildHasher>,
    /// The clauses whose head matched, by id.
    pub clauses: FxHashMap<u64, ClauseUse>,
    /// Their predicates.
    pub entered: FxHashSet<PredicateId>,
    /// The fingerprints of the first goals that succeeded, each with the event at which it first
    /// did.
    results: FxHashMap<u64, EventNumber>,
    exits: u64,
    /// The kinds of term that the first calls of the user's predicates were given, and whether any
    /// had one on Exit.
    arguments: FxHashMap<Argument, bool>,
}

/// A kind of term as an argument of a predicate.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Argument {
    predicate: (Atom, usize),
    position: usize,
    kind: TermKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum TermKind {
    Number,
    Text,
    List,
    Compound(Atom, usize),
}

impl Profile {
    /// The ids of the clauses that have succeeded.
    pub fn exited_clauses(&self) -> impl Iterator<Item = u64> {
        self.clauses
            .iter()
            .filter(|(_, used)| used.has_exited)
            .map(|(id, _)| *id)
    }

    pub fn coverage(&self) -> Coverage {
        let goals = self
            .call_counts
            .values()
            .filter(|counts| counts.successes > 0)
            .count();
        Coverage {
            clauses: self.exited_clauses().count(),
            goals,
        }
    }

    /// The share of the results before an event that another run does not have.
    pub fn share_not_in(&self, other: &Profile, end: EventNumber) -> f64 {
        let earlier = || self.results.iter().filter(|(_, event)| **event < end);
        earlier()
            .filter(|(result, _)| !other.results.contains_key(result))
            .count() as f64
            / (earlier().count() + 1) as f64
    }

    /// Whether the run came to the goal that a key stands for.
    pub fn has_reached(&self, key: Key) -> bool {
        self.entered.contains(&key.predicate)
            || self
                .call_counts
                .keys()
                .any(|other| *other == key || key.site.is_some() && other.site == key.site)
    }

    /// Whether a predicate of this name is given a kind of term that `before` never gave it, and
    /// succeeds only with other kinds.
    pub fn has_new_ill_typed_call(&self, before: &Profile, name: Atom) -> bool {
        let takes_another = |given: &Argument| {
            let mut known = self.arguments.iter().chain(&before.arguments);
            known.any(|(other, fits)| {
                *fits && (other.predicate, other.position) == (given.predicate, given.position)
            })
        };
        self.arguments.iter().any(|(given, fits)| {
            !fits
                && given.predicate.0 == name
                && !before.arguments.contains_key(given)
                && takes_another(given)
        })
    }

    /// `fits` is whether the goal has succeeded with them.
    pub fn note_arguments(&mut self, machine: &Machine, frame: usize, fits: bool) {
        if self.exits > MOST_TYPED
            || self.arguments.len() >= MOST_NOTED
            || !is_users(machine, frame)
        {
            return;
        }
        let (heap, arguments) = (&machine.heap, machine.arguments_of(frame));
        for (position, term) in arguments.iter().map(|term| heap.deref(*term)).enumerate() {
            let kind = match term {
                _ if term.is_variable() => continue,
                _ if term.is_number() => TermKind::Number,
                _ if term.is_cons() || term == Cell::NIL => TermKind::List,
                _ if term.is_compound() => TermKind::Compound(term.name(), heap.arity(term)),
                _ => TermKind::Text,
            };
            let predicate = (machine.definition_of(frame).name, arguments.len());
            *self
                .arguments
                .entry(Argument {
                    predicate,
                    position,
                    kind,
                })
                .or_default() |= fits;
        }
    }

    pub fn clause_use(&mut self, machine: &Machine, frame: usize) -> Option<&mut ClauseUse> {
        let clause = machine
            .clause_of(frame)
            .filter(|clause| clause.origin.is_some())?;
        (clause.privacy == Privacy::User).then(|| {
            self.clauses.entry(clause.id).or_insert_with(|| {
                self.entered.insert(clause.predicate);
                ClauseUse {
                    entered: machine.counters.event,
                    ..ClauseUse::default()
                }
            })
        })
    }

    pub fn counts(&mut self, key: Key) -> Option<&mut CallCounts> {
        if self.call_counts.len() < MOST_NOTED {
            Some(self.call_counts.entry(key).or_default())
        } else {
            None
        }
    }

    pub fn note_exit(&mut self, machine: &Machine, frame: usize) {
        self.clause_use(machine, frame)
            .into_iter()
            .for_each(|used| used.has_exited = true);
        self.note_arguments(machine, frame, true);
        self.exits += 1;
        if self.exits <= MOST_RESULTS && is_users(machine, frame) {
            let called = machine.definition_of(frame).target().index() as u64;
            let result =
                fingerprint(&machine.heap, machine.arguments_of(frame)).wrapping_add(called);
            self.results.entry(result).or_insert(machine.counters.event);
        }
        self.counts(key_of(machine, frame))
            .into_iter()
            .for_each(|counts| counts.successes += 1);
    }
}
