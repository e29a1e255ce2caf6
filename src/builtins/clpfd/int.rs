//! The integers of any size with `inf` and `sup`, in which bounds are calculated.
//!
//! `Big` never fits an `i64`. An infinity absorbs what is added to it, and zero times an infinity
//! is zero.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use dashu::base::{BitTest, Signed, UnsignedAbs};
use dashu::integer::IBig;

use crate::atom;
use crate::builtins::arithmetic::integers;
use crate::term::{Cell, Heap, Number};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Int {
    Inf,
    Small(i64),
    Big(Rc<IBig>),
    Sup,
}

use Int::{Big, Inf, Small, Sup};

pub const ZERO: Int = Small(0);
pub const ONE: Int = Small(1);
pub const MINUS_ONE: Int = Small(-1);

impl From<IBig> for Int {
    fn from(value: IBig) -> Int {
        i64::try_from(&value).map_or_else(|_| Big(Rc::new(value)), Small)
    }
}

impl From<usize> for Int {
    fn from(count: usize) -> Int {
        Small(count as i64)
    }
}

impl Int {
    /// The value of a dereferenced integer.
    #[inline]
    pub fn of(heap: &Heap, cell: Cell) -> Option<Int> {
        match cell.as_small() {
            Some(value) => Some(Small(value)),
            None if cell.is_integer() => heap.as_number(cell).and_then(Int::from_number),
            None => None,
        }
    }

    /// The value of a dereferenced integer, `inf` or `sup`.
    #[inline]
    pub fn of_bound(heap: &Heap, cell: Cell) -> Option<Int> {
        match cell.as_atom() {
            None => Int::of(heap, cell),
            Some(name) if name == atom!("inf") => Some(Inf),
            Some(name) => (name == atom!("sup")).then_some(Sup),
        }
    }

    #[inline]
    pub fn to_cell(&self, heap: &mut Heap) -> Cell {
        match self {
            Small(value) => heap.integer(*value),
            Big(_) => heap.number(&self.to_number()),
            Inf => atom!("inf").into(),
            Sup => atom!("sup").into(),
        }
    }

    pub fn from_number(number: Number) -> Option<Int> {
        match number {
            Number::Integer(value) => Some(Small(value)),
            Number::Big(value) => Some(value.into()),
            Number::Rational(_) | Number::Float(_) => None,
        }
    }

    pub fn to_number(&self) -> Number {
        match self {
            Small(value) => Number::Integer(*value),
            Big(value) => Number::Big((**value).clone()),
            Inf => Number::Float(f64::NEG_INFINITY),
            Sup => Number::Float(f64::INFINITY),
        }
    }

    pub fn to_index(&self) -> Option<usize> {
        if let Small(value) = self {
            usize::try_from(*value).ok()
        } else {
            None
        }
    }

    fn to_big(&self) -> Option<IBig> {
        self.to_number().to_big()
    }

    #[inline]
    pub fn is_finite(&self) -> bool {
        !matches!(self, Inf | Sup)
    }

    #[inline]
    pub fn signum(&self) -> i64 {
        match self {
            Small(value) => value.signum(),
            Big(value) if value.is_negative() => -1,
            Inf => -1,
            Big(_) | Sup => 1,
        }
    }

    fn infinity(sign: i64) -> Int {
        [Inf, ZERO, Sup][(sign + 1) as usize].clone()
    }

    pub fn abs(&self) -> Int {
        if self.signum() < 0 {
            -self
        } else {
            self.clone()
        }
    }

    /// The length of a finite magnitude.
    pub fn bits(&self) -> usize {
        match self {
            Small(value) => value.unsigned_abs().bit_len(),
            Big(value) => value.bit_len(),
            Inf | Sup => 0,
        }
    }

    #[inline]
    pub fn next(&self) -> Int {
        self + &ONE
    }

    #[inline]
    pub fn previous(&self) -> Int {
        self + &MINUS_ONE
    }

    /// The quotient rounded down; the divisor is not zero. An infinite divisor stands for a very
    /// large one.
    #[inline]
    pub fn floor_div(&self, divisor: &Int) -> Int {
        if let (Small(dividend), Small(divisor)) = (self, divisor)
            && let Some(quotient) = integers::small_flooring_quotient(*dividend, *divisor)
        {
            return Small(quotient);
        }
        let sign = self.signum() * divisor.signum();
        match (self.to_big(), divisor.to_big()) {
            (Some(dividend), Some(divisor)) => integers::floor_divide(dividend, &divisor).0.into(),
            (None, _) => Int::infinity(sign),
            (Some(_), None) => Small(sign.min(0)),
        }
    }

    #[inline]
    pub fn ceil_div(&self, divisor: &Int) -> Int {
        -&(-self).floor_div(divisor)
    }

    /// The quotient of two finite values, if it is whole.
    #[inline]
    pub fn exact_div(&self, divisor: &Int) -> Option<Int> {
        match divisor {
            Small(1) => Some(self.clone()),
            Small(-1) => Some(-self),
            _ => Some(self.floor_div(divisor)).filter(|quotient| quotient * divisor == *self),
        }
    }

    /// `mod/2` of two finite values.
    pub fn modulo(&self, divisor: &Int) -> Int {
        self - &(&self.floor_div(divisor) * divisor)
    }

    pub fn gcd(&self, other: &Int) -> Int {
        integers::gcd(self.to_number(), other.to_number())
            .ok()
            .and_then(Int::from_number)
            .unwrap_or(ONE)
    }

    /// A power of a base that is not negative; `None` when it is too large to be worth having as a
    /// bound.
    pub fn bounded_power(&self, exponent: &Int) -> Option<Int> {
        const MOST_BITS: usize = 1 << 16;
        match (self, exponent) {
            (_, Small(0)) => Some(ONE),
            (Small(0 | 1), _) | (_, Small(1)) => Some(self.clone()),
            _ => {
                let times = exponent
                    .to_index()
                    .filter(|times| times.saturating_mul(self.bits()) <= MOST_BITS)?;
                Some(self.to_big()?.pow(times).into())
            }
        }
    }

    /// The root, rounded down, of a value that is not negative. The degree is positive.
    pub fn floor_root(&self, degree: &Int) -> Int {
        let degree = degree.to_index().unwrap_or(usize::MAX);
        self.to_big().map_or(Sup, |value| {
            IBig::from(integers::root(&value.unsigned_abs(), degree)).into()
        })
    }

    pub fn ceil_root(&self, degree: &Int) -> Int {
        if *self == ZERO {
            ZERO
        } else {
            self.previous().floor_root(degree).next()
        }
    }

    /// The largest exponent at which a finite base of 2 or more does not exceed this positive
    /// value.
    pub fn floor_log(&self, base: &Int) -> Int {
        match (self.to_big(), base.to_big()) {
            (Some(value), Some(base)) => value.ilog(&base.unsigned_abs()).into(),
            _ => Sup,
        }
    }

    #[inline(never)]
    fn add_slowly(&self, other: &Int) -> Int {
        match (self.to_big(), other.to_big()) {
            (Some(left), Some(right)) => (left + right).into(),
            (None, _) => self.clone(),
            (_, None) => other.clone(),
        }
    }

    #[inline(never)]
    fn multiply_slowly(&self, other: &Int) -> Int {
        match (self.to_big(), other.to_big()) {
            (Some(left), Some(right)) => (left * right).into(),
            _ => Int::infinity(self.signum() * other.signum()),
        }
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        let rank = |value: &Int| match value {
            Small(_) => 0,
            Big(_) => value.signum(),
            Inf | Sup => 2 * value.signum(),
        };
        match (self, other) {
            (Small(left), Small(right)) => left.cmp(right),
            (Big(left), Big(right)) => left.cmp(right),
            _ => rank(self).cmp(&rank(other)),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add for &Int {
    type Output = Int;

    #[inline]
    fn add(self, other: &Int) -> Int {
        let quick = if let (Small(left), Small(right)) = (self, other) {
            left.checked_add(*right)
        } else {
            None
        };
        quick.map_or_else(|| self.add_slowly(other), Small)
    }
}

impl Mul for &Int {
    type Output = Int;

    #[inline]
    fn mul(self, other: &Int) -> Int {
        let quick = if let (Small(left), Small(right)) = (self, other) {
            left.checked_mul(*right)
        } else {
            None
        };
        quick.map_or_else(|| self.multiply_slowly(other), Small)
    }
}

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        self * &MINUS_ONE
    }
}

impl Sub for &Int {
    type Output = Int;

    #[inline]
    fn sub(self, other: &Int) -> Int {
        self.add(&other.neg())
    }
}

impl std::fmt::Display for Int {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Inf => formatter.write_str("inf"),
            Small(value) => value.fmt(formatter),
            Big(value) => value.fmt(formatter),
            Sup => formatter.write_str("sup"),
        }
    }
}
