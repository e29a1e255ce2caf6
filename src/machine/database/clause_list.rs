//! The clauses of one predicate, and the search for those that may match a call.
//!
//! An erased clause stays in place, for the calls that began before, until the list is rebuilt. A
//! search always looks one clause ahead, so that no choicepoint is left after the last candidate.
//! Which clauses count as candidates follows SWI-Prolog for short lists, since users know its
//! choicepoints; it never depends on which indexes exist.

use std::cell::OnceCell;
use std::rc::Rc;

use super::PredicateId;
use super::index::{self, Coverage, Discriminator, HashIndex};
use super::rows::{Row, Rows};
use crate::machine::Clause;
use crate::term::{Cell, Heap};

/// Up to this many clauses are scanned, and more are hashed.
const SHORT: usize = 10;
const ALIVE: u64 = u64::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Place {
    First,
    Last,
}

/// A place in a walk over the clauses that a predicate had in one generation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cursor {
    pub predicate: PredicateId,
    /// The next candidate, or [`Cursor::END`].
    pub position: u32,
    pub generation: u64,
}

impl Cursor {
    pub const END: u32 = u32::MAX;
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

    /// Where a call starts whose first argument has this key, if that is known in advance.
    #[inline(always)]
    pub(in crate::machine) fn tabulated_start(&self, key: u64) -> Option<&Start> {
        let starts = self.starts.get()?;
        Some(
            starts
                .keyed
                .iter()
                .find(|start| start.key == key)
                .unwrap_or(&starts.other),
        )
    }

    #[inline]
    pub(in crate::machine) fn start(
        &self,
        heap: &Heap,
        arguments: &[Cell],
        generation: u64,
    ) -> Found<'_> {
        if self.alive <= SHORT {
            if self.entries.len() == self.alive {
                self.starts.get_or_init(|| self.tabulate(generation));
            }
            return Found::Clauses {
                first: self.first_match(heap, arguments, generation),
                next: Start::UNKNOWN,
            };
        }
        let best = self.best_index(heap, arguments);
        // Matching the head tells all that there is to know of an only candidate.
        if let Some(only) = best
            .as_ref()
            .and_then(index::Candidates::only)
            .filter(|_| !self.single_sided)
        {
            if let Some(row) = self
                .rows
                .get_or_init(|| self.new_rows(arguments.len()))
                .at(only)
            {
                return Found::Fact(row, only);
            } else if self.entries[only as usize].death == ALIVE {
                return Found::Clauses {
                    first: only,
                    next: Cursor::END,
                };
            }
        }
        let search = |from| self.search_among(best.as_ref(), heap, arguments, from, generation);
        let first = search(self.first_alive);
        let next = if first == Cursor::END {
            first
        } else {
            search(first as usize + 1)
        };
        Found::Clauses {
            first,
            next: if self.single_sided {
                Start::UNKNOWN
            } else {
                next
            },
        }
    }

    #[cold]
    fn new_rows(&self, arity: usize) -> Box<Rows> {
        let living = self
            .entries
            .iter()
            .zip(0..)
            .skip(self.start)
            .filter(|(entry, _)| entry.death == ALIVE);
        Box::new(Rows::new(
            arity,
            living.map(|(entry, position)| (position, &*entry.clause)),
        ))
    }

    fn tabulate(&self, generation: u64) -> Starts {
        /// No term has this key.
        const OTHER: u64 = u64::MAX;
        let start = |key: u64| {
            let first = self.scan(key, 0, generation);
            let next = if first == Cursor::END {
                first
            } else {
                self.scan(key, first as usize + 1, generation)
            };
            let is_open = self.single_sided
                || self.is_ambiguous(key, first, next) && !self.discriminators().is_empty();
            let next = if is_open { Start::UNKNOWN } else { next };
            Start {
                key,
                only: self.at(first).filter(|_| next == Cursor::END).cloned(),
                first,
                next,
            }
        };
        let mut keys: Vec<u64> = Vec::new();
        for key in self
            .entries
            .iter()
            .rev()
            .map(|entry| entry.key)
            .filter(|key| *key != 0)
            .chain([0])
        {
            keys.extend((!keys.contains(&key)).then_some(key));
        }
        Starts {
            keyed: keys.into_iter().map(start).collect(),
            other: start(OTHER),
        }
    }

    /// Whether the first argument fails to tell two successive candidates apart.
    #[inline(always)]
    fn is_ambiguous(&self, key: u64, position: u32, next: u32) -> bool {
        let is_same = |entry: &Entry| {
            key == 0 || entry.key == key && self.entries[position as usize].key == key
        };
        self.entries.get(next as usize).is_some_and(is_same)
    }

    #[inline(always)]
    fn discriminators(&self) -> &[Discriminator] {
        self.discriminators
            .get_or_init(|| index::discriminators(&self.iter().collect::<Vec<_>>()))
    }

    fn forget_summaries(&mut self) {
        self.discriminators.take();
        self.starts.take();
    }

    fn forget_positions(&mut self) {
        self.indexes.take();
        self.rows.take();
        self.forget_summaries();
    }

    /// The first clause that may match a call that starts now, or [`Cursor::END`].
    #[inline(always)]
    pub fn first_match(&self, heap: &Heap, arguments: &[Cell], generation: u64) -> u32 {
        if self.alive > SHORT {
            return self.search(heap, arguments, self.first_alive, generation);
        }
        self.scan(first_key(heap, arguments), self.first_alive, generation)
    }

    /// The next one after `position`.
    #[inline(always)]
    pub fn next_match(
        &self,
        heap: &Heap,
        arguments: &[Cell],
        position: u32,
        generation: u64,
    ) -> u32 {
        let from = position as usize + 1;
        if from >= self.entries.len() {
            return Cursor::END;
        }
        if self.alive > SHORT {
            return self.search(heap, arguments, from, generation);
        }
        let key = first_key(heap, arguments);
        let next = self.scan(key, from, generation);
        if self.is_ambiguous(key, position, next) && !self.discriminators().is_empty() {
            return self.discriminate(heap, arguments, next, generation);
        }
        next
    }

    #[inline(always)]
    fn scan(&self, key: u64, mut position: usize, generation: u64) -> u32 {
        while let Some(entry) = self.entries.get(position) {
            if entry.death <= generation {
                position = entry.skip as usize;
            } else if (entry.key == key || entry.key == 0 || key == 0) && entry.birth <= generation
            {
                return position as u32;
            } else {
                position += 1;
            }
        }
        Cursor::END
    }

    /// When the first argument does not tell the candidates apart, the best other bound place gets
    /// its turn.
    #[inline(never)]
    fn discriminate(
        &self,
        heap: &Heap,
        arguments: &[Cell],
        mut position: u32,
        generation: u64,
    ) -> u32 {
        let keys = self
            .discriminators()
            .iter()
            .map(|place| (place, place.key_of_call(heap, arguments)));
        let Some((place, key)) = keys.into_iter().find(|(_, key)| *key != 0) else {
            return position;
        };
        while let Some(clause) = self.at(position)
            && ![0, key].contains(&place.key_of_clause(clause))
        {
            position = self.scan(
                first_key(heap, arguments),
                position as usize + 1,
                generation,
            );
        }
        position
    }

    /// The search in a long list.
    #[inline(never)]
    fn search(&self, heap: &Heap, arguments: &[Cell], from: usize, generation: u64) -> u32 {
        self.search_among(
            self.best_index(heap, arguments).as_ref(),
            heap,
            arguments,
            from,
            generation,
        )
    }

    #[inline]
    fn search_among(
        &self,
        best: Option<&index::Candidates>,
        heap: &Heap,
        arguments: &[Cell],
        mut from: usize,
        generation: u64,
    ) -> u32 {
        let first = first_key(heap, arguments);
        loop {
            let position = match best {
                Some(candidates) => candidates.first_from(from as u32),
                None => self.scan(first, from, generation),
            };
            let Some(entry) = self.entries.get(position as usize) else {
                return Cursor::END;
            };
            if entry.is_seen_in(generation) && index::may_match(&entry.clause, heap, arguments) {
                return position;
            }
            from = if entry.death <= generation {
                entry.skip as usize
            } else {
                position as usize + 1
            };
        }
    }

    fn best_index(&self, heap: &Heap, arguments: &[Cell]) -> Option<index::Candidates<'_>> {
        const GOOD_ENOUGH: usize = 8;
        const COMBINED: usize = 4;
        let indexes = self
            .indexes
            .get_or_init(|| vec![OnceCell::new(); 2 * arguments.len() + COMBINED]);
        let (single, combined) = indexes.split_at(2 * arguments.len());
        let mut best: Option<index::Candidates> = None;
        for (number, slot) in single.iter().enumerate() {
            let (position, deep) = (number / 2, number % 2 == 1);
            let key = index::key_of_value(heap, arguments[position], deep);
            if key == 0 {
                continue;
            }
            let candidates = slot
                .get_or_init(|| self.new_index(Coverage::Argument { position, deep }))
                .candidates(key);
            if candidates.len() <= GOOD_ENOUGH {
                return Some(candidates);
            }
            if best
                .as_ref()
                .is_none_or(|best| candidates.len() < best.len())
            {
                best = Some(candidates);
            }
        }
        let several = index::key_of_several(heap, arguments).and_then(|(coverage, key)| {
            let mut indexes = combined
                .iter()
                .map(|slot| slot.get_or_init(|| self.new_index(coverage)));
            Some(
                indexes
                    .find(|index| index.coverage == coverage)?
                    .candidates(key),
            )
        });
        best.into_iter()
            .chain(several)
            .min_by_key(index::Candidates::len)
    }

    #[cold]
    fn new_index(&self, coverage: Coverage) -> HashIndex {
        let entries = self.entries.iter().zip(0..).skip(self.start);
        HashIndex::new(
            coverage,
            entries.map(|(entry, position)| (position, &*entry.clause)),
        )
    }

    fn built_indexes(&mut self) -> impl Iterator<Item = &mut HashIndex> {
        self.indexes
            .get_mut()
            .into_iter()
            .flatten()
            .filter_map(OnceCell::get_mut)
    }

    pub(super) fn has_room_in_front(&self) -> bool {
        self.start > 0 || self.entries.is_empty()
    }

    pub(super) fn add(&mut self, clause: Rc<Clause>, place: Place) {
        let in_front = place == Place::First && self.start > 0;
        let position = if in_front {
            self.start - 1
        } else {
            self.entries.len()
        };
        self.built_indexes()
            .for_each(|index| index.insert(position as u32, &clause));
        self.rows
            .get_mut()
            .into_iter()
            .for_each(|rows| rows.insert(position as u32, &clause));
        self.forget_summaries();
        self.single_sided = clause.single_sided;
        self.alive += 1;
        let key = if clause.arity == 0 {
            0
        } else {
            clause.pattern(0).key()
        };
        let entry = Entry {
            key,
            birth: clause.id,
            death: ALIVE,
            clause,
            skip: 0,
            in_front,
        };
        if in_front {
            (self.entries[position], self.start, self.first_alive) = (entry, position, position);
        } else {
            self.entries.push(entry);
        }
    }

    /// Puts a clause in the place of the living one with the same id.
    pub(super) fn replace(&mut self, clause: Rc<Clause>) {
        let Some(position) = self.position_of(&clause) else {
            return;
        };
        let entry = &mut self.entries[position as usize];
        entry.key = if clause.arity == 0 {
            0
        } else {
            clause.pattern(0).key()
        };
        entry.clause = clause;
        self.forget_positions();
    }

    /// `unreachable` promises that no running call will come to this position.
    pub(super) fn erase(&mut self, position: u32, generation: u64, unreachable: bool) {
        let mut next = position as usize + 1;
        while let Some(dead) = self.entries.get(next).filter(|entry| entry.death != ALIVE) {
            next = dead.skip as usize;
        }
        let entry = &mut self.entries[position as usize];
        (entry.death, entry.skip) = (generation, next as u32);
        if unreachable {
            let clause = entry.clause.clone();
            self.built_indexes()
                .for_each(|index| index.remove(position, &clause));
        }
        self.rows
            .get_mut()
            .into_iter()
            .for_each(|rows| rows.remove(position));
        if self.first_alive == position as usize {
            self.first_alive = next;
        }
        self.forget_summaries();
        self.alive -= 1;
    }

    /// Rebuilding costs a look at every choicepoint, so their number raises the bar.
    pub(super) fn is_mostly_dead(&self, choice_count: usize) -> bool {
        let dead = self.entries.len() - self.start - self.alive;
        dead > self.alive + self.kept_dead * 2 + 16 + choice_count / 8
    }

    /// Drops the dead clauses that none of the cursors can see, and moves the cursors along. With a
    /// `choice_count`, it makes room in front.
    pub(super) fn rebuild(&mut self, choice_count: usize, cursors: Vec<&mut Cursor>) {
        let mut generations: Vec<u64> = cursors.iter().map(|cursor| cursor.generation).collect();
        generations.sort_unstable();
        let is_seen = |entry: &Entry| {
            let oldest = generations
                .get(generations.partition_point(|generation| *generation < entry.birth));
            entry.death == ALIVE || oldest.is_some_and(|generation| *generation < entry.death)
        };
        let orders: Vec<Option<i64>> = cursors
            .iter()
            .map(|cursor| self.entries.get(cursor.position as usize).map(Entry::order))
            .collect();
        let old = std::mem::take(&mut self.entries).split_off(self.start);
        self.start = if choice_count > 0 {
            self.alive + 8 + choice_count / 8
        } else {
            0
        };
        match old.first() {
            Some(filler) => self.entries.resize(self.start, filler.clone()),
            None => self.start = 0,
        }
        self.entries.extend(old.into_iter().filter(is_seen));
        self.entries
            .iter_mut()
            .zip(1..)
            .for_each(|(entry, next)| entry.skip = next);
        for (cursor, order) in cursors.into_iter().zip(orders) {
            let before =
                |order| self.entries[self.start..].partition_point(|entry| entry.order() < order);
            cursor.position =
                order.map_or(Cursor::END, |order| (self.start + before(order)) as u32);
        }
        let leading_dead = self.entries[self.start..]
            .iter()
            .take_while(|entry| entry.death != ALIVE)
            .count();
        self.first_alive = self.start + leading_dead;
        self.kept_dead = self.entries.len() - self.start - self.alive;
        self.forget_positions();
    }
}

#[inline(always)]
fn first_key(heap: &Heap, arguments: &[Cell]) -> u64 {
    arguments
        .first()
        .map_or(0, |first| heap.deref(*first).key())
}
