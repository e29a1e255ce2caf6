//! Numbers outside the heap.
//!
//! A number is always in its smallest form: `Big` never fits an `i64`, and `Rational` is never
//! whole. The `From` conversions keep it so.

use std::cmp::Ordering;

use dashu::integer::IBig;
use dashu::rational::RBig;

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Integer(i64),
    Big(IBig),
    Rational(Box<RBig>),
    Float(f64),
}

impl From<IBig> for Number {
    fn from(value: IBig) -> Number {
        i64::try_from(&value).map_or(Number::Big(value), Number::Integer)
    }
}

impl From<RBig> for Number {
    fn from(value: RBig) -> Number {
        if value.denominator().is_one() {
            value.into_parts().0.into()
        } else {
            Number::Rational(Box::new(value))
        }
    }
}

impl Number {
    /// The value of an integer.
    pub fn to_big(&self) -> Option<IBig> {
        match self {
            Number::Integer(value) => Some(IBig::from(*value)),
            Number::Big(value) => Some(value.clone()),
            Number::Rational(_) | Number::Float(_) => None,
        }
    }

    /// [`Number::to_big`] without a copy.
    pub fn into_big(self) -> Option<IBig> {
        if let Number::Big(value) = self {
            Some(value)
        } else {
            self.to_big()
        }
    }

    /// The exact value of anything but an infinity or NaN.
    pub fn to_rational(&self) -> Option<RBig> {
        match self {
            Number::Rational(value) => Some((**value).clone()),
            Number::Float(value) => RBig::try_from(*value).ok(),
            integer => integer.to_big().map(RBig::from),
        }
    }

    /// The nearest float, which may be infinite.
    pub fn to_float(&self) -> f64 {
        match self {
            Number::Integer(value) => *value as f64,
            Number::Big(value) => value.to_f64().value(),
            Number::Rational(value) => value.to_f64().value(),
            Number::Float(value) => *value,
        }
    }

    /// Compares exact values; `None` when one is NaN.
    pub fn compare_exactly(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Integer(left), Number::Integer(right)) => Some(left.cmp(right)),
            (Number::Big(left), Number::Big(right)) => Some(left.cmp(right)),
            (Number::Float(left), Number::Float(right)) => left.partial_cmp(right),
            (Number::Float(left), _) if !left.is_finite() => left.partial_cmp(&0.0),
            (_, Number::Float(right)) if !right.is_finite() => 0.0.partial_cmp(right),
            // Rounding keeps order, so floats that differ decide without exact arithmetic.
            _ => match self.to_float().partial_cmp(&other.to_float())? {
                Ordering::Equal => Some(self.to_rational()?.cmp(&other.to_rational()?)),
                decided => Some(decided),
            },
        }
    }

    /// The standard order of terms: by value, NaN first, and a float before an equal integer.
    pub fn standard_order(&self, other: &Number) -> Ordering {
        let is_nan = |number: &Number| matches!(number, Number::Float(value) if value.is_nan());
        let by_value = self
            .compare_exactly(other)
            .unwrap_or_else(|| is_nan(other).cmp(&is_nan(self)));
        by_value.then_with(|| match (self, other) {
            (Number::Float(left), Number::Float(right)) => left.total_cmp(right),
            (Number::Float(_), _) => Ordering::Less,
            (_, Number::Float(_)) => Ordering::Greater,
            _ => Ordering::Equal,
        })
    }
}
