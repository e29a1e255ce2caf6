//! The search for the clauses that may match a call.
//!
//! It always looks one clause ahead, so that no choicepoint is left after the last candidate. A
//! short list is scanned and a long one is hashed. Which clauses count as candidates follows
//! SWI-Prolog for short lists, since users know its choicepoints.
//!
//! A short list that has never lost a clause has its answers in a table, by the key of the first
//! argument. For `app([], L, L)` and `app([H|T], L, [H|R]) :- ...`:
//!
//! ```text
//! key        first   next
//! []         0       none       the only candidate: no choicepoint
//! [|]/2      1       none       likewise
//! unbound    0       unknown    searched for, by the other arguments
//! other      none               the call fails at once
//! ```
//!
//! Invariant: the candidates never depend on which indexes exist.

use std::cell::OnceCell;

use super::{ALIVE, ClauseList, Entry, Found, Start, Starts};
use crate::machine::database::cursor::Cursor;
use crate::machine::database::index::{self, Coverage, Discriminator, HashIndex};
use crate::machine::database::rows::Rows;
use crate::term::{Cell, Heap};

/// Up to this many clauses are scanned, and more are hashed.
const SHORT: usize = 10;

impl ClauseList {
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
}

#[inline(always)]
fn first_key(heap: &Heap, arguments: &[Cell]) -> u64 {
    arguments
        .first()
        .map_or(0, |first| heap.deref(*first).key())
}
