//! One pass over the events of a failure, which finds the goals that may be to blame.
//!
//! A goal is blamed when it fails without ever having succeeded, and nothing inside it is blamed.
//! Blame passes from a box that fails to the box around it, and ends at one that exits. Each box
//! keeps its few worst suspects, so memory grows with the depth of the stack and the size of the
//! program, never with the number of events.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::suspect::{Ending, Key, Significance, Suspect, add_suspect, caller_of, key_of, site_of};
use crate::debugger::inspect::branch::Branch;
use crate::explain::fingerprint::fingerprint;
use crate::explain::frames::{is_grammar, is_users};
use crate::machine::{Activation, ChoiceKind, Machine, Port, PredicateId, Privacy};
use crate::protocol::EventNumber;
use crate::term::{Atom, Cell};

/// Asserted clauses can be without number, so the tables stop growing here.
const MOST_NOTED: usize = 50_000;
/// How many Exit ports have their goal noted, and how many of its subterms count.
const MOST_RESULTS: u64 = 20_000;
/// Up to this many Exit ports, the kinds of the arguments are noted.
const MOST_TYPED: u64 = 3_000;

#[derive(Clone, Copy, Default)]
struct BranchState {
    progress: u64,
    cut: EventNumber,
    cut_clause: u64,
    event: EventNumber,
}

#[derive(Default)]
struct OpenBox {
    invocation: u64,
    has_exited: bool,
    is_on_redo: bool,
    /// Whether some clause got beyond its head and the built-in tests after it.
    passed_guards: bool,
    /// The worst first.
    suspects: Vec<Suspect>,
}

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
pub struct BlameAnalysis {
    branch: Branch<BranchState>,
    /// Indexed by frame. Entry 0 stands for all that was open before the first event.
    boxes: Vec<OpenBox>,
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

impl BlameAnalysis {
    /// The suspects that nothing recovered from, the worst first.
    pub fn suspects(&self) -> &[Suspect] {
        self.boxes.first().map_or(&[], |outside| &outside.suspects)
    }

    /// Forgets the suspects so far, since the query or a box around them has succeeded.
    pub fn clear_suspects(&mut self) {
        self.boxes
            .iter_mut()
            .take(1)
            .for_each(|outside| outside.suspects.clear());
    }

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
    pub fn share_not_in(&self, other: &BlameAnalysis, end: EventNumber) -> f64 {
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
    pub fn has_new_ill_typed_call(&self, before: &BlameAnalysis, name: Atom) -> bool {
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

    fn note_arguments(&mut self, machine: &Machine, frame: usize, fits: bool) {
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

    pub fn observe(&mut self, machine: &Machine, port: Port) {
        self.branch.follow(machine, port);
        let (frame, event) = (machine.current_frame(), machine.counters.event);
        if self.boxes.len() <= frame {
            self.boxes.resize_with(frame + 1, OpenBox::default);
        }
        let own = self.known(machine, machine.frames()[frame].nearest_box as usize);
        match port {
            Port::Call => self.open(machine, frame),
            Port::Unify => _ = self.clause_use(machine, frame),
            Port::Exit { deterministic } => self.exit(machine, own, deterministic),
            Port::Fail => self.close(machine, own, Ending::Failed),
            Port::Exception => self.close(machine, own, Ending::Raised),
            Port::Next { .. } => self.take_choice(machine, own),
            Port::Cut { keep } if machine.choices().len() > keep as usize => {
                (self.branch.value.cut, self.boxes[own].passed_guards) = (event, true);
                self.branch.value.cut_clause =
                    machine.clause_of(frame).map_or(0, |clause| clause.id);
                self.clause_use(machine, frame)
                    .filter(|used| used.cut == 0)
                    .into_iter()
                    .for_each(|used| used.cut = event);
            }
            _ => {}
        }
        self.branch.value.event = event;
    }

    /// The entry for a boxed frame.
    fn known(&self, machine: &Machine, frame: usize) -> usize {
        let is_known = machine
            .box_of(frame)
            .is_some_and(|record| record.invocation == self.boxes[frame].invocation);
        if is_known { frame } else { 0 }
    }

    fn clause_use(&mut self, machine: &Machine, frame: usize) -> Option<&mut ClauseUse> {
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

    fn counts(&mut self, key: Key) -> Option<&mut CallCounts> {
        if self.call_counts.len() < MOST_NOTED {
            Some(self.call_counts.entry(key).or_default())
        } else {
            None
        }
    }

    fn open(&mut self, machine: &Machine, frame: usize) {
        self.branch.value.progress += 1;
        self.note_arguments(machine, frame, false);
        let around = machine.outer_box(frame);
        let outer = &self.boxes[self.known(machine, around)];
        // A grammar rule often succeeds on a prefix before it gets to the real work.
        let is_on_redo = outer.is_on_redo || outer.has_exited && !is_grammar(machine, around);
        let opened = &mut self.boxes[frame];
        opened.invocation = machine.box_of(frame).map_or(0, |record| record.invocation);
        (opened.has_exited, opened.is_on_redo, opened.passed_guards) = (false, is_on_redo, false);
        opened.suspects.clear();
    }

    fn exit(&mut self, machine: &Machine, frame: usize, deterministic: bool) {
        if frame == 0 {
            // A box from before the first event has recovered from all that failed since.
            return self.clear_suspects();
        }
        let outer = self.known(machine, machine.outer_box(frame));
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
        self.boxes[frame].has_exited = true;
        self.boxes[outer].passed_guards |= !deterministic || is_users(machine, frame);
        if is_grammar(machine, frame) {
            // A parser gives up on a bad item by ending its list early: the failure furthest in
            // still counts.
            let progress = self.branch.value.progress;
            self.boxes[frame]
                .suspects
                .retain(|suspect| suspect.progress > progress + 2);
            self.pass_on(frame, outer);
        } else {
            self.boxes[frame].suspects.clear();
        }
        let negates = |caller: Activation| {
            machine
                .clause_of(caller.frame)
                .is_some_and(|clause| clause.negates_at(caller.pc))
        };
        if caller_of(machine, frame).is_some_and(negates) {
            let suspect = self.suspect(machine, frame, Ending::Succeeded);
            self.boxes[outer].passed_guards = true;
            add_suspect(&mut self.boxes[outer].suspects, suspect);
        }
    }

    fn close(&mut self, machine: &Machine, frame: usize, ending: Ending) {
        if frame == 0 {
            return;
        }
        let (outer, closed) = (
            self.known(machine, machine.outer_box(frame)),
            &self.boxes[frame],
        );
        let (is_users, has_exited) = (is_users(machine, frame), closed.has_exited);
        // When every clause turns a goal away at the door, the goal is the suspect and the guards
        // are its reasons.
        let no_clause_applies =
            is_users && !closed.passed_guards && machine.definition_of(frame).clause_count() > 1;
        let is_innermost = match ending {
            Ending::Raised => !closed
                .suspects
                .iter()
                .any(|suspect| suspect.ending == Ending::Raised),
            _ => !has_exited && (no_clause_applies || closed.suspects.is_empty()),
        };
        self.boxes[outer].passed_guards |= is_users || !is_innermost || ending == Ending::Raised;
        if is_innermost {
            let suspect = self.suspect(machine, frame, ending);
            if let Some(counts) = self.counts(suspect.key) {
                counts.failures += 1;
                counts.first.get_or_insert(suspect);
            }
            self.boxes[frame].suspects.clear();
            return add_suspect(&mut self.boxes[outer].suspects, suspect);
        }
        if is_users {
            self.demote_guards(frame);
        }
        self.pass_on(frame, outer);
    }

    /// Excuses the goals at which a clause stopped early, when another clause or branch got well
    /// beyond that.
    fn demote_guards(&mut self, frame: usize) {
        let (start, suspects) = (self.branch.value.progress, &mut self.boxes[frame].suspects);
        let Some(worst) = suspects
            .first()
            .copied()
            .filter(|worst| worst.significance == Significance::Fatal)
        else {
            return;
        };
        let is_guard = |suspect: &&mut Suspect| {
            suspect.is_direct
                && suspect.progress <= start + 3
                && suspect.progress <= worst.progress
                && suspect.call != worst.call
        };
        suspects
            .iter_mut()
            .filter(is_guard)
            .for_each(|guard| guard.significance = Significance::Ordinary);
    }

    fn pass_on(&mut self, frame: usize, outer: usize) {
        while let Some(suspect) = self.boxes[frame].suspects.pop() {
            add_suspect(
                &mut self.boxes[outer].suspects,
                Suspect {
                    is_direct: false,
                    ..suspect
                },
            );
        }
    }

    /// Excuses what failed in a condition whose other branch now starts.
    fn take_choice(&mut self, machine: &Machine, own: usize) {
        let Some(ChoiceKind::Branch { pc }) = machine.choices().last().map(|choice| choice.kind)
        else {
            return;
        };
        if machine
            .clause_of(machine.current_frame())
            .is_some_and(|clause| clause.recovers_at(pc))
        {
            let (since, suspects) = (self.branch.value.event, &mut self.boxes[own].suspects);
            suspects
                .iter_mut()
                .filter(|inner| inner.call > since)
                .for_each(|inner| inner.significance = Significance::Ordinary);
            suspects.sort_by_key(Suspect::rank);
        }
    }

    fn suspect(&self, machine: &Machine, frame: usize, ending: Ending) -> Suspect {
        let (called, state) = (machine.definition_of(frame), self.branch.value);
        let significance = match called.name {
            _ if self.boxes[frame].is_on_redo => Significance::OnRedo,
            Atom::FAIL | Atom::FALSE if called.arity == 0 => Significance::Deliberate,
            _ => Significance::Fatal,
        };
        let (site, key) = (site_of(machine, frame), key_of(machine, frame));
        Suspect {
            key: if ending == Ending::Failed {
                key
            } else {
                Key { site, ..key }
            },
            ending,
            significance,
            call: machine.box_of(frame).map_or(0, |record| record.call_event),
            end: machine.counters.event,
            caller: site.map_or(0, |(clause, _)| clause),
            progress: state.progress + 1,
            cut: state.cut,
            cut_clause: state.cut_clause,
            is_direct: true,
        }
    }
}
