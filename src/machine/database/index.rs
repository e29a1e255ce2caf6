//! Keys and hash indexes on a predicate's arguments.
//!
//! A key is 0 where a variable leaves it open; two terms whose keys are different and not 0 do not
//! unify. A deep key sums up the first [`DEEP_NODES`] nodes of a compound. [`may_match`] rejects
//! whatever any key would.
//!
//! The index on the first argument of a long list that starts with these clauses:
//!
//! ```text
//! 0  edge(a, b).       buckets   a -> SHARED + 0     shared[0] = [0, 1]
//! 1  edge(a, c).                 b -> 2
//! 2  edge(b, c).       open      [3]
//! 3  edge(_, d).
//! ```
//!
//! The candidates for `edge(a, X)` are its bucket merged with `open`: 0, 1 and 3.

use std::collections::VecDeque;
use std::rc::Rc;

use super::cursor::Cursor;
use super::key_table::KeyTable;
use crate::machine::code::Clause;
use crate::term::{Cell, Heap};

/// It also bounds the recursion here.
const DEEP_NODES: usize = 48;

/// Either a call's argument on the heap or a clause's template.
#[derive(Clone, Copy)]
struct Terms<'cells> {
    cells: &'cells [Cell],
    heap: Option<&'cells Heap>,
}

impl Terms<'_> {
    #[inline]
    fn argument(self, compound: Cell, position: usize) -> Cell {
        let cell = self.cells[compound.index() + position];
        self.heap.map_or(cell, |heap| heap.deref(cell))
    }

    #[inline]
    fn key(self, term: Cell, deep: bool) -> u64 {
        match deep {
            false => term.key(),
            true if term.is_compound() => self
                .deep_key(term, 0, &mut { DEEP_NODES })
                .map_or(0, |hash| hash | 1),
            true if term.is_variable() => 0,
            true => term.key(),
        }
    }

    fn deep_key(self, term: Cell, hash: u64, budget: &mut usize) -> Option<u64> {
        *budget -= 1;
        let mut hash = (hash.rotate_left(23) ^ Some(term.key()).filter(|key| *key != 0)?)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        for position in 0..if term.is_compound() {
            term.narrow_arity()
        } else {
            0
        } {
            if *budget > 0 {
                hash = self.deep_key(self.argument(term, position), hash, budget)?;
            }
        }
        Some(hash)
    }
}

#[inline]
pub fn key_of_value(heap: &Heap, value: Cell, deep: bool) -> u64 {
    let value = heap.deref(value);
    if deep && !value.is_compound() {
        0
    } else {
        Terms {
            cells: &heap.cells,
            heap: Some(heap),
        }
        .key(value, deep)
    }
}

/// False only if the head cannot match.
#[inline]
pub fn may_match(clause: &Clause, heap: &Heap, arguments: &[Cell]) -> bool {
    fn compatible(
        clause: &Clause,
        heap: &Heap,
        template: Cell,
        value: Cell,
        budget: &mut usize,
    ) -> bool {
        *budget -= 1;
        let value = heap.deref(value);
        if template.is_variable() || value.is_variable() {
            return true;
        }
        let arity = if template.is_compound() {
            template.narrow_arity()
        } else {
            0
        };
        template.key() == value.key()
            && (0..arity).all(|position| {
                let (template, value) = (
                    clause.templates[template.index() + position],
                    heap.cells[value.index() + position],
                );
                *budget == 0 || compatible(clause, heap, template, value, budget)
            })
    }
    let mut pairs = arguments.iter().enumerate();
    pairs.all(|(position, value)| {
        compatible(clause, heap, clause.pattern(position), *value, &mut {
            DEEP_NODES
        })
    })
}

/// The position of a key's only clause, or, with [`SHARED`] set, the number of the list of its
/// positions.
type Bucket = u32;
const SHARED: Bucket = 1 << 30;

/// What of a head an index goes by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    Argument {
        position: usize,
        deep: bool,
    },
    /// One bit for each argument. Their deep keys are combined, as for the `X` and `Y` of a grid's
    /// cells.
    Several(u64),
}

fn combine(combined: u64, key: u64) -> u64 {
    (combined.rotate_left(23) ^ key).wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1
}

/// The arguments of a call that have keys, with their combined key, if there are several.
pub fn key_of_several(heap: &Heap, arguments: &[Cell]) -> Option<(Coverage, u64)> {
    let terms = Terms {
        cells: &heap.cells,
        heap: Some(heap),
    };
    let keys = arguments
        .iter()
        .zip(0..u64::BITS)
        .map(|(value, at)| (terms.key(heap.deref(*value), true), at));
    let (bits, key) = keys
        .filter(|(key, _)| *key != 0)
        .fold((0_u64, 0), |(bits, combined), (key, at)| {
            (bits | 1 << at, combine(combined, key))
        });
    (bits.count_ones() > 1).then_some((Coverage::Several(bits), key))
}

#[derive(Clone)]
pub struct HashIndex {
    pub coverage: Coverage,
    buckets: KeyTable,
    /// Positions in increasing order, like `open`.
    shared: Vec<VecDeque<u32>>,
    /// The clauses whose key is 0.
    open: VecDeque<u32>,
}

pub struct Candidates<'index> {
    single: Option<u32>,
    shared: Option<&'index VecDeque<u32>>,
    open: &'index VecDeque<u32>,
}

impl Candidates<'_> {
    #[inline]
    pub fn len(&self) -> usize {
        self.open.len()
            + self
                .shared
                .map_or(usize::from(self.single.is_some()), VecDeque::len)
    }

    #[inline]
    pub fn only(&self) -> Option<u32> {
        self.single.filter(|_| self.open.is_empty())
    }

    pub fn first_from(&self, from: u32) -> u32 {
        let first = |positions: &VecDeque<u32>| {
            positions
                .get(positions.partition_point(|position| *position < from))
                .copied()
                .unwrap_or(Cursor::END)
        };
        let single = self
            .single
            .filter(|position| *position >= from)
            .unwrap_or(Cursor::END);
        first(self.open).min(self.shared.map_or(single, first))
    }
}

impl HashIndex {
    pub fn new<'list>(
        coverage: Coverage,
        clauses: impl Iterator<Item = (u32, &'list Clause)>,
    ) -> HashIndex {
        let mut index = HashIndex {
            coverage,
            buckets: KeyTable::default(),
            shared: Vec::new(),
            open: VecDeque::new(),
        };
        clauses.for_each(|(position, clause)| index.insert(position, clause));
        index
    }

    fn key(&self, clause: &Clause) -> u64 {
        let key_at = |at, deep| {
            Terms {
                cells: &clause.templates,
                heap: None,
            }
            .key(clause.pattern(at), deep)
        };
        match self.coverage {
            Coverage::Argument { position, deep } => key_at(position, deep),
            Coverage::Several(bits) => (0..=bits.ilog2() as usize)
                .filter(|at| bits >> at & 1 == 1)
                .map(|at| key_at(at, true))
                .try_fold(0, |combined, key| {
                    (key != 0).then(|| combine(combined, key))
                })
                .unwrap_or(0),
        }
    }

    #[inline]
    pub fn candidates(&self, key: u64) -> Candidates<'_> {
        let bucket = self.buckets.get(key);
        let shared =
            bucket.and_then(|bucket| self.shared.get(bucket.checked_sub(SHARED)? as usize));
        Candidates {
            single: bucket.filter(|bucket| *bucket < SHARED),
            shared,
            open: &self.open,
        }
    }

    /// The position is before or after all others.
    pub fn insert(&mut self, position: u32, clause: &Clause) {
        let add = |positions: &mut VecDeque<u32>| match positions.front() {
            Some(first) if position < *first => positions.push_front(position),
            _ => positions.push_back(position),
        };
        match self.key(clause) {
            0 => add(&mut self.open),
            key => match self.buckets.get(key) {
                None => self.buckets.set(key, position),
                Some(bucket @ SHARED..) => add(&mut self.shared[(bucket - SHARED) as usize]),
                Some(other) => {
                    self.buckets.set(key, SHARED + self.shared.len() as u32);
                    self.shared
                        .push([other.min(position), other.max(position)].into());
                }
            },
        }
    }

    pub fn remove(&mut self, position: u32, clause: &Clause) {
        let key = self.key(clause);
        let positions = match self.buckets.get(key).filter(|_| key != 0) {
            Some(bucket @ SHARED..) => &mut self.shared[(bucket - SHARED) as usize],
            Some(_) => return self.buckets.remove(key),
            None => &mut self.open,
        };
        if let Ok(found) = positions.binary_search(&position) {
            positions.remove(found);
        }
    }
}

/// An argument, or an argument of it where all clauses have the same functor there.
#[derive(Clone, Copy)]
pub struct Discriminator {
    argument: usize,
    inner: Option<(Cell, usize)>,
}

impl Discriminator {
    #[inline]
    fn key(&self, terms: Terms, argument: Cell) -> u64 {
        match self.inner {
            None => argument.key(),
            Some((functor, position)) if argument.same_functor(functor) => {
                terms.argument(argument, position).key()
            }
            Some(_) => 0,
        }
    }

    #[inline]
    pub fn key_of_call(&self, heap: &Heap, arguments: &[Cell]) -> u64 {
        self.key(
            Terms {
                cells: &heap.cells,
                heap: Some(heap),
            },
            heap.deref(arguments[self.argument]),
        )
    }

    #[inline]
    pub fn key_of_clause(&self, clause: &Clause) -> u64 {
        self.key(
            Terms {
                cells: &clause.templates,
                heap: None,
            },
            clause.pattern(self.argument),
        )
    }

    /// How many times fewer clauses a call has to try, on average, when it knows this key.
    fn speedup(&self, clauses: &[&Rc<Clause>]) -> f32 {
        let mut keys: Vec<u64> = clauses
            .iter()
            .map(|clause| self.key_of_clause(clause))
            .filter(|key| *key != 0)
            .collect();
        let keyed = keys.len();
        keys.sort_unstable();
        keys.dedup();
        (clauses.len() * keys.len()) as f32
            / (keyed + (clauses.len() - keyed) * keys.len()).max(1) as f32
    }
}

/// The places that are worth looking at in a short list of clauses, best first.
pub fn discriminators(clauses: &[&Rc<Clause>]) -> Vec<Discriminator> {
    const WORTHWHILE: f32 = 1.5;
    let Some(first) = clauses.first() else {
        return Vec::new();
    };
    let mut places = Vec::new();
    for argument in 0..first.arity as usize {
        let functor = first.pattern(argument);
        if functor.is_compound()
            && clauses
                .iter()
                .all(|clause| clause.pattern(argument).same_functor(functor))
        {
            places.extend((0..functor.narrow_arity()).map(|inner| Discriminator {
                argument,
                inner: Some((functor, inner)),
            }));
        } else {
            places.push(Discriminator {
                argument,
                inner: None,
            });
        }
    }
    let mut ranked: Vec<_> = places
        .into_iter()
        .map(|place| (place.speedup(clauses), place))
        .collect();
    ranked.retain(|(speedup, _)| *speedup >= WORTHWHILE);
    ranked.sort_by(|left, right| right.0.total_cmp(&left.0));
    ranked.into_iter().map(|(_, place)| place).collect()
}
