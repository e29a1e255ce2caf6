//! The clauses and branches that choicepoints lead to, for the gutter.
//!
//! Of a long list of clauses it has the first matches, and those near the cursor in Source, which
//! is always in sight.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::debugger::inspect::Inspector;
use crate::machine::{Choice, ChoiceKind, Clause, PredicateId, Untried};
use crate::protocol::{Cursor, Place};

/// No screen shows more lines or bytes to one side of the cursor.
const LINES_IN_SIGHT: usize = 200;
const BYTES_IN_SIGHT: usize = 40_000;
/// A recursion leaves the same choicepoint again and again. So many clauses are tested for all of
/// those together.
const WORK_PER_ALTERNATIVE: usize = 4_000;
/// So many of the choicepoints under one goal are located, as it may hold several goals of the
/// user's.
const GOALS_UNDER_ONE: usize = 20;
/// An asserted clause has no place until it is written out.
const MOST_WRITTEN_OUT: usize = 64;

#[derive(Clone)]
pub enum Mark {
    Clause(Rc<Clause>),
    Goal(Place),
}

impl Mark {
    pub fn place(&self, inspector: &mut Inspector) -> Place {
        match self {
            Mark::Clause(clause) => inspector.head_place(clause),
            Mark::Goal(place) => place.clone(),
        }
    }
}

/// What like choicepoints have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Clauses(PredicateId, u32),
    /// The id of a clause of the user's, and a place in it.
    Branch(u64, u32),
    /// The same for the goal under which a built-in, a library or a meta-call left it, and then its
    /// own branch.
    Under(u64, u32, u32),
}

#[derive(Default)]
pub struct Gutter<'a> {
    /// Each with the index of the newest choicepoint that leads to it.
    pub marks: Vec<(usize, Mark)>,
    cursor: Option<&'a Cursor>,
    /// The ids of the clauses that have a mark.
    marked: FxHashSet<u64>,
    written_out: usize,
    /// The source and the start of each goal that has one.
    goals: FxHashSet<(usize, usize)>,
    work: FxHashMap<Key, usize>,
    /// The positions of each long predicate's clauses near the cursor.
    in_sight: FxHashMap<PredicateId, Vec<u32>>,
}

impl<'a> Gutter<'a> {
    pub fn near(cursor: Option<&'a Cursor>) -> Gutter<'a> {
        Gutter {
            cursor,
            ..Gutter::default()
        }
    }

    fn key(inspector: &Inspector, choice: &Choice) -> Key {
        let frame = choice.frame as usize;
        match (
            choice.kind,
            inspector.shown_clauses(choice),
            inspector.shown_clause(frame),
        ) {
            (_, Some((_, cursor)), _) => Key::Clauses(cursor.predicate, cursor.position),
            (ChoiceKind::Branch { pc }, _, Some(clause)) => Key::Branch(clause.id, pc),
            _ => {
                let caller = inspector
                    .caller_of(frame)
                    .map_or(inspector.machine.current(), |(caller, _)| caller);
                let id = inspector
                    .machine
                    .clause_of(caller.frame)
                    .map_or(0, |clause| clause.id);
                Key::Under(id, caller.pc, inspector.machine.owner_of(choice).pc)
            }
        }
    }

    /// Whether a choicepoint may lead to something that has no mark yet.
    pub fn wants(&self, inspector: &Inspector, choice: &Choice) -> bool {
        self.work
            .get(&Gutter::key(inspector, choice))
            .is_none_or(|work| *work < WORK_PER_ALTERNATIVE)
    }

    /// The bindings must be those that the choicepoint restores.
    pub fn add(&mut self, inspector: &mut Inspector, index: usize, untried: &Untried) {
        let choice = inspector.machine.choices()[index];
        let key = Gutter::key(inspector, &choice);
        let work = match key {
            Key::Clauses(predicate, _) => {
                let positions = match untried.rest.and(self.cursor) {
                    Some(cursor) => &self
                        .in_sight
                        .entry(predicate)
                        .or_insert_with(|| in_sight(inspector, predicate, cursor))[..],
                    None => &[],
                };
                let work = 1 + untried.work + positions.len();
                let far = inspector.machine.untried_at(&choice, positions);
                untried
                    .clauses
                    .iter()
                    .map(|(_, clause)| clause)
                    .chain(&far)
                    .for_each(|clause| self.mark(index, clause));
                work
            }
            _ => {
                let places = inspector.untried_goals(&choice).into_iter();
                let new =
                    places.filter(|place| self.goals.insert((place.source.id, place.span.start)));
                self.marks
                    .extend(new.map(|place| (index, Mark::Goal(place))));
                WORK_PER_ALTERNATIVE
                    / if matches!(key, Key::Under(..)) {
                        GOALS_UNDER_ONE
                    } else {
                        1
                    }
            }
        };
        *self.work.entry(key).or_default() += work;
    }

    fn mark(&mut self, index: usize, clause: &Rc<Clause>) {
        if (clause.origin.is_some() || self.written_out < MOST_WRITTEN_OUT)
            && self.marked.insert(clause.id)
        {
            self.written_out += usize::from(clause.origin.is_none());
            self.marks.push((index, Mark::Clause(clause.clone())));
        }
    }
}

fn in_sight(inspector: &mut Inspector, predicate: PredicateId, cursor: &Cursor) -> Vec<u32> {
    let Some(list) = inspector.machine.database[predicate].clause_list() else {
        return Vec::new();
    };
    let (Cursor { source, offset }, line) = (cursor, cursor.source.line_of(cursor.offset));
    let start = source
        .line_span(line.saturating_sub(LINES_IN_SIGHT))
        .start
        .max(offset.saturating_sub(BYTES_IN_SIGHT));
    let near: Range<usize> = start
        ..source
            .line_span(line + LINES_IN_SIGHT)
            .end
            .min(offset + BYTES_IN_SIGHT);
    let is_near = |position: &u32| {
        list.at(*position)
            .and_then(|clause| clause.origin.as_ref())
            .is_some_and(|origin| {
                near.contains(&(origin.head.start as usize))
                    && inspector.cache.sources.id_of(&origin.source) == source.id
            })
    };
    list.positions().filter(is_near).collect()
}
