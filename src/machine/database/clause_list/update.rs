//! Adding and erasing clauses, and dropping the dead ones.
//!
//! Invariant: each change updates the indexes and rows that exist, or discards them.

use std::cell::OnceCell;
use std::rc::Rc;

use super::{ALIVE, ClauseList, Entry, Place};
use crate::machine::code::Clause;
use crate::machine::database::cursor::Cursor;
use crate::machine::database::index::HashIndex;

impl ClauseList {
    pub(in crate::machine) fn has_room_in_front(&self) -> bool {
        self.start > 0 || self.entries.is_empty()
    }

    pub(in crate::machine) fn add(&mut self, clause: Rc<Clause>, place: Place) {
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
    pub(in crate::machine) fn replace(&mut self, clause: Rc<Clause>) {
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
    pub(in crate::machine) fn erase(&mut self, position: u32, generation: u64, unreachable: bool) {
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
    pub(in crate::machine) fn is_mostly_dead(&self, choice_count: usize) -> bool {
        let dead = self.entries.len() - self.start - self.alive;
        dead > self.alive + self.kept_dead * 2 + 16 + choice_count / 8
    }

    /// Drops the dead clauses that none of the cursors can see, and moves the cursors along. With a
    /// `choice_count`, it makes room in front.
    pub(in crate::machine) fn rebuild(&mut self, choice_count: usize, cursors: Vec<&mut Cursor>) {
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

    fn built_indexes(&mut self) -> impl Iterator<Item = &mut HashIndex> {
        self.indexes
            .get_mut()
            .into_iter()
            .flatten()
            .filter_map(OnceCell::get_mut)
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
}
