//! The clauses of one predicate, each with the generations that see it.
//!
//! Invariant: an erased clause stays in place, for the calls that began before, until the list is
//! rebuilt.

mod search;
mod update;

use std::cell::OnceCell;
use std::rc::Rc;

use super::index::{self, Discriminator, HashIndex};
use super::rows::{Row, Rows};
use crate::machine::code::Clause;
use crate::term::{Cell, Heap};

const ALIVE: u64 = u64::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Place {
    First,
    Last,
}

/// A call's first candidate, and the one after it or [`Start::UNKNOWN`].
#[derive(Clone)]
pub struct Start {
    key: u64,
    /// The first candidate, if there is no other.
    pub only: Option<Rc<Clause>>,
    pub first: u32,
    pub next: u32,
}

impl Start {
    pub const UNKNOWN: u32 = u32::MAX - 1;
}

/// What a search has found for a call that starts now.
pub enum Found<'list> {
    /// The only candidate, and its position.
    Fact(Row<'list>, u32),
    /// As in [`Start`].
    Clauses { first: u32, next: u32 },
}

#[derive(Clone)]
struct Starts {
    keyed: Box<[Start]>,
    other: Start,
}

#[derive(Clone)]
struct Entry {
    /// The first argument's key.
    key: u64,
    birth: u64,
    death: u64,
    clause: Rc<Clause>,
    /// Once dead: a later position, such that all before it died earlier.
    skip: u32,
    in_front: bool,
}

impl Entry {
    #[inline(always)]
    fn is_seen_in(&self, generation: u64) -> bool {
        self.birth <= generation && generation < self.death
    }

    /// Increases along the list.
    fn order(&self) -> i64 {
        if self.in_front {
            -(self.birth as i64)
        } else {
            self.birth as i64
        }
    }
}

#[derive(Clone, Default)]
pub struct ClauseList {
    /// Those before `start` are filler, making room for `asserta/1`.
    entries: Vec<Entry>,
    start: usize,
    /// No clause before this is alive.
    first_alive: usize,
    alive: usize,
    /// How many dead clauses the last rebuild had to keep.
    kept_dead: usize,
    single_sided: bool,
    /// For a short list: what tells its clauses apart, best first.
    discriminators: OnceCell<Vec<Discriminator>>,
    /// For a short list that has never lost a clause: where a call starts, by its first argument's
    /// key.
    starts: OnceCell<Starts>,
    /// For a long list: two per argument, on its outermost layer and on more of it, and then a few
    /// on several arguments at once. Each is built when first needed.
    indexes: OnceCell<Vec<OnceCell<HashIndex>>>,
    /// For a long list, once a call has had only one candidate.
    rows: OnceCell<Box<Rows>>,
}

impl ClauseList {
    pub fn len(&self) -> usize {
        self.alive
    }

    pub fn is_empty(&self) -> bool {
        self.alive == 0
    }

    pub fn is_single_sided(&self) -> bool {
        self.single_sided && self.alive > 0
    }

    pub fn iter(&self) -> impl Iterator<Item = &Rc<Clause>> {
        self.entries[self.first_alive..]
            .iter()
            .filter(|entry| entry.death == ALIVE)
            .map(|entry| &entry.clause)
    }

    #[inline(always)]
    pub fn at(&self, position: u32) -> Option<&Rc<Clause>> {
        self.entries
            .get(position as usize)
            .map(|entry| &entry.clause)
    }

    /// Where a clause stands, if it is alive.
    pub fn position_of(&self, clause: &Clause) -> Option<u32> {
        let entries = &self.entries[self.first_alive..];
        let find = |order: i64| entries.binary_search_by_key(&order, Entry::order).ok();
        let found = find(clause.id as i64).or_else(|| find(-(clause.id as i64)))?;
        (entries[found].death == ALIVE).then_some((self.first_alive + found) as u32)
    }

    /// The living clause after this many others.
    pub fn nth(&self, skipped: usize) -> Option<&Rc<Clause>> {
        if self.has_no_gaps() {
            self.entries[self.first_alive..]
                .get(skipped)
                .map(|entry| &entry.clause)
        } else {
            self.iter().nth(skipped)
        }
    }

    fn has_no_gaps(&self) -> bool {
        self.entries.len() - self.first_alive == self.alive
    }

    /// A living clause's number, counted from 1.
    pub fn number_of(&self, clause: &Clause) -> Option<usize> {
        let before = &self.entries[self.first_alive..self.position_of(clause)? as usize];
        Some(
            1 + if self.has_no_gaps() {
                before.len()
            } else {
                before.iter().filter(|entry| entry.death == ALIVE).count()
            },
        )
    }

    /// The positions of the clauses, dead or alive.
    pub fn positions(&self) -> std::ops::Range<u32> {
        self.start as u32..self.entries.len() as u32
    }

    /// Whether a call of this generation has the clause at a position among its candidates, as far
    /// as keys tell.
    pub fn is_candidate(
        &self,
        position: u32,
        heap: &Heap,
        arguments: &[Cell],
        generation: u64,
    ) -> bool {
        let entry = self
            .entries
            .get(position as usize)
            .filter(|entry| entry.is_seen_in(generation));
        entry.is_some_and(|entry| index::may_match(&entry.clause, heap, arguments))
    }

    /// How many clauses a call of this generation sees at these positions.
    pub fn count_seen(&self, positions: std::ops::Range<u32>, generation: u64) -> usize {
        let entries = self
            .entries
            .get(positions.start as usize..positions.end as usize)
            .unwrap_or_default();
        let mut ends = entries.first().into_iter().chain(entries.last());
        if self.entries.len() - self.start == self.alive
            && ends.all(|entry| entry.birth <= generation)
        {
            return entries.len();
        }
        entries
            .iter()
            .filter(|entry| entry.is_seen_in(generation))
            .count()
    }
}
