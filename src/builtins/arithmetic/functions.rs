//! The table of evaluable functions.

use std::cmp::Ordering;
use std::f64::consts;
use std::sync::LazyLock;

use dashu::rational::RBig;
use rustc_hash::FxHashMap;

use super::fault::Calculated;
use super::floats::{self, Settings};
use super::{general, integers};
use crate::term::Number::{self, Float, Integer};
use crate::term::{Atom, Cell};

#[derive(Clone, Copy)]
pub enum Function {
    Constant(fn(Settings) -> Calculated),
    Unary(fn(Settings, Number) -> Calculated),
    Binary(fn(Settings, Number, Number) -> Calculated),
    /// A function of the C library, from a float to a float.
    Real(fn(f64) -> f64),
    PowerModulo,
    RoundToward,
    Random,
    RandomFloat,
    ProcessorTime,
    RealTime,
}

use Function::{Binary, Constant, Real, Unary};

impl Function {
    pub fn arity(self) -> usize {
        match self {
            Constant(_) | Function::RandomFloat | Function::ProcessorTime | Function::RealTime => 0,
            Unary(_) | Real(_) | Function::Random => 1,
            Binary(_) | Function::RoundToward => 2,
            Function::PowerModulo => 3,
        }
    }

    /// The function that a dereferenced atom or compound names.
    #[inline]
    pub fn of(term: Cell) -> Option<Function> {
        static BY_KEY: LazyLock<FxHashMap<u64, Function>> = LazyLock::new(|| {
            let key = |name, arity| {
                if arity == 0 {
                    Cell::atom(name)
                } else {
                    Cell::compound(name, arity, 0)
                }
                .key()
            };
            FUNCTIONS
                .iter()
                .map(|(name, function)| (key(Atom::new(name), function.arity()), *function))
                .collect()
        });
        BY_KEY.get(&term.key()).copied()
    }
}

const ROUND: Function = Unary(|_, number| floats::to_integer(number, f64::round, RBig::round));
const TRUNCATE: Function = Unary(|_, number| floats::to_integer(number, f64::trunc, RBig::trunc));
const CEILING: Function = Unary(|_, number| floats::to_integer(number, f64::ceil, RBig::ceil));
const ARC_TANGENT: Function =
    Binary(|settings, y, x| settings.inexact(settings.float(&y)?.atan2(settings.float(&x)?)));

pub static FUNCTIONS: &[(&str, Function)] = &[
    ("+", Binary(general::add)),
    ("-", Binary(general::subtract)),
    ("*", Binary(general::multiply)),
    ("/", Binary(general::divide)),
    ("**", Binary(general::power)),
    ("^", Binary(general::power)),
    (
        "rdiv",
        Binary(|_, left, right| general::divide_exactly(left, right)),
    ),
    ("-", Unary(|_, number| Ok(general::negate(number)))),
    ("+", Unary(|_, number| Ok(number))),
    ("eval", Unary(|_, number| Ok(number))),
    (
        "abs",
        Unary(|_, number| Ok(general::copy_sign(number, &Integer(1)))),
    ),
    ("sign", Unary(|_, number| Ok(general::sign(number)))),
    (
        "copysign",
        Binary(|_, number, sign| Ok(general::copy_sign(number, &sign))),
    ),
    (
        "max",
        Binary(|_, left, right| Ok(general::extreme(Ordering::Greater, left, right))),
    ),
    (
        "min",
        Binary(|_, left, right| Ok(general::extreme(Ordering::Less, left, right))),
    ),
    // Integers.
    (
        "//",
        Binary(|_, left, right| integers::truncating_quotient(left, right)),
    ),
    (
        "div",
        Binary(|_, left, right| integers::flooring_quotient(left, right)),
    ),
    (
        "mod",
        Binary(|_, left, right| integers::modulo(left, right)),
    ),
    (
        "rem",
        Binary(|_, left, right| integers::remainder(left, right)),
    ),
    ("gcd", Binary(|_, left, right| integers::gcd(left, right))),
    ("lcm", Binary(|_, left, right| integers::lcm(left, right))),
    (
        "<<",
        Binary(|_, value, places| integers::shift_left(value, places)),
    ),
    (
        ">>",
        Binary(|_, value, places| integers::shift_right(value, places)),
    ),
    (
        "/\\",
        Binary(|_, left, right| {
            integers::binary("/\\", (left, right), |a, b| Some(a & b), |a, b| Ok(a & b))
        }),
    ),
    (
        "\\/",
        Binary(|_, left, right| {
            integers::binary("\\/", (left, right), |a, b| Some(a | b), |a, b| Ok(a | b))
        }),
    ),
    (
        "xor",
        Binary(|_, left, right| {
            integers::binary("xor", (left, right), |a, b| Some(a ^ b), |a, b| Ok(a ^ b))
        }),
    ),
    (
        "\\",
        Unary(|_, number| Ok((!integers::integer(number, ("\\", 1))?).into())),
    ),
    (
        "msb",
        Unary(|_, number| integers::most_significant_bit(number)),
    ),
    (
        "lsb",
        Unary(|_, number| integers::least_significant_bit(number)),
    ),
    (
        "popcount",
        Unary(|_, number| integers::population_count(number)),
    ),
    (
        "getbit",
        Binary(|_, vector, position| integers::get_bit(vector, position)),
    ),
    ("powm", Function::PowerModulo),
    // Conversions.
    (
        "float",
        Unary(|settings, number| settings.checked(settings.float(&number)?)),
    ),
    ("integer", ROUND),
    ("round", ROUND),
    ("truncate", TRUNCATE),
    ("ceiling", CEILING),
    ("ceil", CEILING),
    (
        "floor",
        Unary(|_, number| floats::to_integer(number, f64::floor, RBig::floor)),
    ),
    ("float_integer_part", Unary(floats::integer_part)),
    ("float_fractional_part", Unary(floats::fractional_part)),
    (
        "rational",
        Unary(|_, number| floats::to_rational(number, |value| value.try_into().ok())),
    ),
    (
        "rationalize",
        Unary(|_, number| floats::to_rational(number, floats::simplest_rational)),
    ),
    (
        "numerator",
        Unary(|_, number| {
            Ok(general::rational(number, ("numerator", 1))?
                .into_parts()
                .0
                .into())
        }),
    ),
    (
        "denominator",
        Unary(|_, number| {
            Ok(integers::from_natural(
                general::rational(number, ("denominator", 1))?
                    .into_parts()
                    .1,
            ))
        }),
    ),
    // Floats.
    (
        "sqrt",
        Unary(|settings, number| settings.square_root(&number)),
    ),
    ("sin", Real(f64::sin)),
    ("cos", Real(f64::cos)),
    ("tan", Real(f64::tan)),
    ("asin", Real(f64::asin)),
    ("acos", Real(f64::acos)),
    ("atan", Real(f64::atan)),
    ("atan", ARC_TANGENT),
    ("atan2", ARC_TANGENT),
    ("sinh", Real(f64::sinh)),
    ("cosh", Real(f64::cosh)),
    ("tanh", Real(f64::tanh)),
    ("asinh", Real(libm::asinh)),
    ("acosh", Real(libm::acosh)),
    ("atanh", Real(libm::atanh)),
    ("exp", Real(f64::exp)),
    ("log", Real(f64::ln)),
    ("log10", Real(f64::log10)),
    ("lgamma", Real(libm::lgamma)),
    ("erf", Real(libm::erf)),
    ("erfc", Real(libm::erfc)),
    (
        "nexttoward",
        Binary(|settings, from, to| {
            settings.checked(libm::nextafter(
                settings.check(settings.float(&from)?)?,
                settings.float(&to)?,
            ))
        }),
    ),
    ("roundtoward", Function::RoundToward),
    ("pi", Constant(|settings| settings.constant(consts::PI))),
    ("e", Constant(|settings| settings.constant(consts::E))),
    ("epsilon", Constant(|_| Ok(Float(f64::EPSILON)))),
    ("inf", Constant(|_| Ok(Float(f64::INFINITY)))),
    ("nan", Constant(|_| Ok(Float(f64::NAN)))),
    // The outside.
    ("random", Function::Random),
    ("random_float", Function::RandomFloat),
    ("cputime", Function::ProcessorTime),
    // Not in every build of SWI-Prolog 9, but common in programs.
    ("realtime", Function::RealTime),
    ("trunc", TRUNCATE),
    ("cot", Real(|angle| angle.tan().recip())),
    ("acot", Real(|value| value.recip().atan())),
    ("acoth", Real(|value| libm::atanh(value.recip()))),
    ("log2", Real(f64::log2)),
    (
        "log",
        Binary(|settings, base, value| {
            settings.inexact(settings.float(&value)?.ln() / settings.float(&base)?.ln())
        }),
    ),
    (
        "succ",
        Unary(|_, number| Ok((integers::integer(number, ("succ", 1))? + 1u8).into())),
    ),
    ("plus", Binary(general::add)),
    ("max_integer", Constant(|_| Ok(Integer(i64::MAX)))),
    ("min_integer", Constant(|_| Ok(Integer(i64::MIN)))),
    (
        "max_tagged_integer",
        Constant(|_| Ok(Integer(Cell::MAX_INTEGER))),
    ),
    (
        "min_tagged_integer",
        Constant(|_| Ok(Integer(Cell::MIN_INTEGER))),
    ),
];
