//! A goal that may be to blame for a failure, and the order among such goals.

use std::cmp::Reverse;
use std::hash::Hash;

use crate::explain::frames::is_users;
use crate::machine::{Activation, Machine, PredicateId};
use crate::protocol::EventNumber;

const SUSPECTS_PER_BOX: usize = 8;

/// How little a failure looks like ordinary control flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Significance {
    /// A condition or guard whose other branch went on.
    Ordinary,
    /// It came while a goal that had succeeded was asked for more.
    OnRedo,
    /// A call of `fail`.
    Deliberate,
    Fatal,
}

/// How the goal ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Failed,
    /// It succeeded under `\+`.
    Succeeded,
    /// It raised an exception, which was turned into failure.
    Raised,
}

/// Failures with the same key are one finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub predicate: PredicateId,
    /// The id of the calling clause, and the place in it. The calls of a user's predicate go
    /// together, under `None`.
    pub site: Option<(u64, u32)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Suspect {
    pub key: Key,
    pub ending: Ending,
    pub significance: Significance,
    pub call: EventNumber,
    pub end: EventNumber,
    /// The id of the clause that called it, or 0.
    pub caller: u64,
    /// How many calls the branch had made by then. The failure that comes furthest in is the
    /// likeliest.
    pub progress: u64,
    /// The last cut on its branch that removed something, or 0.
    pub cut: EventNumber,
    /// The id of that cut's clause.
    pub cut_clause: u64,
    /// Whether it was called by the box that holds it.
    pub is_direct: bool,
}

impl Suspect {
    /// Of two that came equally far, the later is the one that the earlier gave way to.
    pub fn rank(&self) -> impl Ord + use<> {
        (
            Reverse(self.significance),
            Reverse(self.progress),
            Reverse(self.call),
        )
    }
}

pub fn add_suspect(suspects: &mut Vec<Suspect>, suspect: Suspect) {
    match suspects.iter_mut().find(|known| known.key == suspect.key) {
        Some(known)
            if (known.significance, known.progress) >= (suspect.significance, suspect.progress) =>
        {
            return;
        }
        Some(known) => *known = suspect,
        None => suspects.push(suspect),
    }
    suspects.sort_by_key(Suspect::rank);
    suspects.truncate(SUSPECTS_PER_BOX);
}

/// The clause that made a call, be it through `call/N`.
pub fn caller_of(machine: &Machine, frame: usize) -> Option<Activation> {
    let ancestors = std::iter::successors(machine.parent_of(frame), |parent| {
        machine.parent_of(parent.frame)
    });
    let is_relay = |frame: usize| {
        machine.clause_of(frame).is_none() && machine.definition_of(frame).properties.never_boxed
    };
    ancestors.take(4).find(|parent| !is_relay(parent.frame))
}

pub fn site_of(machine: &Machine, frame: usize) -> Option<(u64, u32)> {
    let caller = caller_of(machine, frame)?;
    Some((
        machine
            .clause_of(caller.frame)
            .map_or(0, |clause| clause.id),
        caller.pc,
    ))
}

pub fn key_of(machine: &Machine, frame: usize) -> Key {
    let site = if is_users(machine, frame) {
        None
    } else {
        site_of(machine, frame)
    };
    Key {
        predicate: machine.definition_of(frame).target(),
        site,
    }
}
