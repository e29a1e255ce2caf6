//! Sets of integers, and their two forms as terms.
//!
//! A domain is a list of intervals that ascend, are not empty and do not touch. On the heap it is
//! an *FD set*, `fdset(Low1, High1, Low2, High2, ...)` or `empty`. The user writes a *range*, such
//! as `1..4\/7`.
//!
//! ```text
//! values   1, 2, 3, 4, 7
//! range    1..4\/7
//! Domain   [(1, 4), (7, 7)]
//! FD set   fdset(1, 4, 7, 7)
//! ```
//!
//! Adding 5 and 6 gives `[(1, 7)]`, since intervals that touch are joined. An end may be `inf` or
//! `sup`: all integers are `fdset(inf, sup)`.

use std::fmt;

use super::int::{Int, ZERO};
use super::{CycleGuard, Outcome};
use crate::atom;
use crate::machine::Error;
use crate::term::{Atom, Cell, Heap};

pub type Interval = (Int, Int);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Domain(Vec<Interval>);

fn is_inhabited((low, high): &Interval) -> bool {
    low <= high && *low != Int::Sup && *high != Int::Inf
}

/// The union of any intervals.
impl FromIterator<Interval> for Domain {
    fn from_iter<Intervals: IntoIterator<Item = Interval>>(intervals: Intervals) -> Domain {
        let mut intervals: Vec<Interval> = intervals.into_iter().filter(is_inhabited).collect();
        intervals.sort_unstable();
        intervals.dedup_by(|(low, high), (_, earlier_high)| {
            let touches = *low <= earlier_high.next();
            if touches && high > earlier_high {
                std::mem::swap(high, earlier_high);
            }
            touches
        });
        Domain(intervals)
    }
}

impl FromIterator<Int> for Domain {
    fn from_iter<Values: IntoIterator<Item = Int>>(values: Values) -> Domain {
        values
            .into_iter()
            .map(|value| (value.clone(), value))
            .collect()
    }
}

impl Domain {
    pub fn all() -> Domain {
        Domain::between(Int::Inf, Int::Sup)
    }

    pub fn between(low: Int, high: Int) -> Domain {
        Domain(Some((low, high)).filter(is_inhabited).into_iter().collect())
    }

    pub fn only(value: Int) -> Domain {
        Domain::between(value.clone(), value)
    }

    pub fn intervals(&self) -> &[Interval] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The least and the greatest value; of the empty domain, `sup` and `inf`.
    pub fn bounds(&self) -> Interval {
        match (self.0.first(), self.0.last()) {
            (Some((low, _)), Some((_, high))) => (low.clone(), high.clone()),
            _ => (Int::Sup, Int::Inf),
        }
    }

    pub fn size(&self) -> Int {
        self.0
            .iter()
            .fold(ZERO, |size, (low, high)| (&size + &(high - low)).next())
    }

    /// The values in ascending order. The domain has a least one.
    pub fn values(&self) -> impl Iterator<Item = Int> + '_ {
        self.0.iter().flat_map(|(low, high)| {
            std::iter::successors(Some(low.clone()), move |value| {
                (value < high).then(|| value.next())
            })
        })
    }

    /// The least value that is not below `value`.
    pub fn first_from(&self, value: &Int) -> Option<Int> {
        self.0
            .get(self.0.partition_point(|(_, high)| high < value))
            .map(|(low, _)| low.max(value).clone())
    }

    pub fn contains(&self, value: &Int) -> bool {
        self.first_from(value).as_ref() == Some(value)
    }

    pub fn clamped(mut self, least: &Int, greatest: &Int) -> Domain {
        self.0.retain_mut(|interval| {
            *interval = (
                (&interval.0).max(least).clone(),
                (&interval.1).min(greatest).clone(),
            );
            is_inhabited(interval)
        });
        self
    }

    pub fn without(mut self, value: &Int) -> Domain {
        let position = self.0.partition_point(|(_, high)| high < value);
        if let Some((low, high)) = self
            .0
            .get(position)
            .filter(|(low, _)| low <= value)
            .cloned()
        {
            let halves = [(low, value.previous()), (value.next(), high)];
            self.0
                .splice(position..=position, halves.into_iter().filter(is_inhabited));
        }
        self
    }

    pub fn intersection(&self, other: &Domain) -> Domain {
        let (mut common, mut left, mut right) = (Vec::new(), self.intervals(), other.intervals());
        while let (
            [(left_low, left_high), left_rest @ ..],
            [(right_low, right_high), right_rest @ ..],
        ) = (left, right)
        {
            let (low, high) = (left_low.max(right_low), left_high.min(right_high));
            if low <= high {
                common.push((low.clone(), high.clone()));
            }
            (left, right) = if left_high < right_high {
                (left_rest, right)
            } else {
                (left, right_rest)
            };
        }
        Domain(common)
    }

    pub fn union(&self, other: &Domain) -> Domain {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub fn complement(&self) -> Domain {
        let lows = [Int::Inf]
            .into_iter()
            .chain(self.0.iter().map(|(_, high)| high.next()));
        let highs = self
            .0
            .iter()
            .map(|(low, _)| low.previous())
            .chain([Int::Sup]);
        Domain(lows.zip(highs).filter(is_inhabited).collect())
    }

    pub fn negated(&self) -> Domain {
        Domain(
            self.0
                .iter()
                .rev()
                .map(|(low, high)| (-high, -low))
                .collect(),
        )
    }

    pub fn shifted(&self, offset: &Int) -> Domain {
        Domain(
            self.0
                .iter()
                .map(|(low, high)| (low + offset, high + offset))
                .collect(),
        )
    }

    /// Reads an FD set that the solver made.
    pub fn from_set(heap: &Heap, set: Cell) -> Domain {
        let bounds = heap.raw_args(set);
        // Room for the interval that removing a value adds.
        let mut intervals = Vec::with_capacity(bounds.len() / 2 + 1);
        intervals.extend(
            bounds
                .chunks_exact(2)
                .map(|pair| (bound(heap, pair[0]), bound(heap, pair[1]))),
        );
        Domain(intervals)
    }

    /// Reads an FD set that comes from the user.
    pub fn from_checked_set(heap: &Heap, set: Cell) -> Outcome<Domain> {
        let set = heap.deref(set);
        if !heap.is_ground(set) {
            return Err(Error::instantiation().into());
        }
        let bounds = heap.args(set);
        let well_formed = set == atom!("empty").into()
            || set.is_compound()
                && set.name() == atom!("fdset")
                && bounds
                    .iter()
                    .all(|cell| Int::of_bound(heap, *cell).is_some());
        let domain: Domain = Domain::from_set(heap, set).0.into_iter().collect();
        if well_formed && domain.0.len() * 2 == bounds.len() {
            Ok(domain)
        } else {
            Err(Error::type_error("fdset", set).into())
        }
    }

    pub fn to_set(&self, heap: &mut Heap) -> Cell {
        if self.is_empty() {
            return atom!("empty").into();
        }
        let set = heap.begin_compound(atom!("fdset"), self.0.len() * 2);
        heap.cells.resize(set.index() + self.0.len() * 2, Cell::NIL);
        self.overwrite(heap, set);
        set
    }

    /// Writes the bounds into a set of the same length, without trailing.
    pub fn overwrite(&self, heap: &mut Heap, set: Cell) {
        for (position, bound) in self
            .0
            .iter()
            .flat_map(|(low, high)| [low, high])
            .enumerate()
        {
            heap.cells[set.index() + position] = bound.to_cell(heap);
        }
    }

    pub fn from_range(heap: &Heap, range: Cell) -> Outcome<Domain> {
        let (mut intervals, mut pending, mut cycle_guard) =
            (Vec::new(), vec![heap.deref(range)], CycleGuard::default());
        while let Some(part) = pending.pop() {
            cycle_guard.check(heap, range, "clpfd_domain")?;
            if let Some([left, right]) = heap.matching(part, Atom::BIT_OR) {
                pending.extend([right, left]);
                continue;
            }
            let [low, high] = heap.matching(part, atom!("..")).unwrap_or([part, part]);
            if low.is_variable() || high.is_variable() {
                return Err(Error::instantiation().into());
            }
            match (Int::of_bound(heap, low), Int::of_bound(heap, high)) {
                (Some(low), Some(high)) if low != Int::Sup && high != Int::Inf => {
                    intervals.push((low, high))
                }
                _ => return Err(Error::domain("clpfd_domain", range).into()),
            }
        }
        Ok(intervals.into_iter().collect())
    }

    pub fn to_range(&self, heap: &mut Heap) -> Cell {
        let mut range = None;
        for (low, high) in &self.0 {
            let bounds = [low.to_cell(heap), high.to_cell(heap)];
            let part = if low == high {
                bounds[0]
            } else {
                heap.compound(atom!(".."), &bounds)
            };
            range = Some(range.map_or(part, |earlier| {
                heap.compound(Atom::BIT_OR, &[earlier, part])
            }));
        }
        range.unwrap_or_else(|| heap.compound(atom!(".."), &[Cell::small(1), Cell::small(0)]))
    }
}

/// An argument of an FD set.
#[inline]
pub fn bound(heap: &Heap, cell: Cell) -> Int {
    Int::of_bound(heap, heap.deref(cell)).unwrap_or(ZERO)
}

/// The range, in text that reads back.
impl fmt::Display for Domain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let gap = |value: &Int| {
            if value.is_finite() && value.signum() < 0 {
                " "
            } else {
                ""
            }
        };
        for (position, (low, high)) in self.0.iter().enumerate() {
            if position > 0 {
                write!(formatter, "\\/{}", gap(low))?;
            }
            write!(formatter, "{low}")?;
            if low != high {
                write!(formatter, "..{}{high}", gap(high))?;
            }
        }
        Ok(())
    }
}
