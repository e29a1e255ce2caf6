//! Evaluating an expression, with stacks of its own in place of recursion.
//!
//! As in SWI-Prolog, arguments are evaluated from right to left, and before their function is
//! looked up. The order decides which error is raised, and which `random/1` gets which number.

use std::cell::RefCell;

use super::fault::Calculated;
use super::floats::{Rounding, Settings};
use super::functions::Function;
use super::{impure, integers, raise, settings};
use crate::atom;
use crate::machine::{Error, Machine, small_integer_value};
use crate::term::{Atom, Cell, Heap, Number};

/// The depth at which an expression is checked, once, for a cycle.
const SUSPICIOUS_DEPTH: usize = 1000;
/// A result with more bits than this took long enough for the machine to look for an interrupt.
const SLOW_BITS: usize = 1 << 14;

/// A compound whose arguments are being evaluated.
struct Open {
    term: Cell,
    arguments_left: usize,
    /// The rounding to go back to afterwards.
    rounding: Rounding,
}

#[derive(Default)]
struct Stacks {
    open: Vec<Open>,
    values: Vec<Number>,
}

thread_local! {
    /// Empty between evaluations; kept only for their capacity.
    static STACKS: RefCell<Stacks> = RefCell::default();
}

#[inline]
pub fn evaluate(machine: &mut Machine, expression: Cell) -> Result<Number, Error> {
    if let Some(value) = small_integer_value(&machine.heap, expression) {
        return Ok(Number::Integer(value));
    }
    if let Some(number) = machine.heap.as_number(expression) {
        return Ok(number);
    }
    let result = STACKS.with_borrow_mut(|stacks| {
        let result = stacks.evaluate(machine, machine.heap.deref(expression));
        stacks.open.clear();
        stacks.values.clear();
        result
    });
    if matches!(&result, Ok(number @ (Number::Big(_) | Number::Rational(_))) if integers::bits(number) > SLOW_BITS)
    {
        machine.bring_safepoint_forward();
    }
    result
}

impl Stacks {
    fn evaluate(&mut self, machine: &mut Machine, expression: Cell) -> Result<Number, Error> {
        let (mut settings, mut term, mut checked) = (settings(machine), expression, false);
        for _ in 0..machine.limits.expression_size {
            let heap = &machine.heap;
            match heap.as_number(term) {
                Some(number) => self.values.push(number),
                None if term.is_variable() => return Err(Error::instantiation()),
                None if term.is_cons() || term.is_string() => {
                    self.values.push(character_code(heap, term)?)
                }
                None if term.is_callable() && term != Cell::NIL => {
                    let mut open = Open {
                        term,
                        arguments_left: heap.arity(term),
                        rounding: settings.rounding,
                    };
                    if open.arguments_left == 2 && term.name() == atom!("roundtoward") {
                        (settings.rounding, open.arguments_left) =
                            (rounding(heap.arg(term, 1))?, 1);
                    }
                    self.open.push(open);
                }
                None => return Err(Error::type_error("evaluable", term)),
            }
            if self.open.len() == SUSPICIOUS_DEPTH
                && !std::mem::replace(&mut checked, true)
                && heap.is_cyclic(expression)
            {
                return Err(Error::type_error("expression", expression).with_message("cyclic term"));
            }
            term = loop {
                let Some(open) = self.open.last_mut() else {
                    return Ok(self.pop());
                };
                if open.arguments_left > 0 {
                    open.arguments_left -= 1;
                    break machine.heap.arg(open.term, open.arguments_left);
                }
                let (term, outer_rounding) = (open.term, open.rounding);
                self.open.pop();
                let value = self
                    .apply(machine, term, settings)?
                    .map_err(|fault| raise(&mut machine.heap, *fault))?;
                self.values.push(value);
                settings.rounding = outer_rounding;
            };
        }
        Err(Error::resource("expression_size"))
    }

    #[inline]
    fn pop(&mut self) -> Number {
        self.values.pop().unwrap_or(Number::Integer(0))
    }

    /// Applies a term's function to the values of its arguments, of which the first is on top.
    #[inline]
    fn apply(
        &mut self,
        machine: &mut Machine,
        term: Cell,
        settings: Settings,
    ) -> Result<Calculated, Error> {
        let is_empty_compound = term.is_compound() && machine.heap.arity(term) == 0;
        let Some(function) = Function::of(if is_empty_compound {
            term.name().into()
        } else {
            term
        }) else {
            let indicator = machine
                .heap
                .indicator(term.name(), machine.heap.arity(term));
            return Err(Error::type_error("evaluable", indicator));
        };
        Ok(match function {
            Function::Constant(constant) => constant(settings),
            Function::Unary(function) => function(settings, self.pop()),
            Function::Binary(function) => function(settings, self.pop(), self.pop()),
            Function::Real(function) => settings.real(&self.pop(), function),
            Function::PowerModulo => integers::power_modulo(self.pop(), self.pop(), self.pop()),
            Function::RoundToward => Ok(self.pop()),
            Function::Random => impure::random_integer(machine, self.pop()),
            Function::RandomFloat => Ok(impure::random_float(machine)),
            Function::ProcessorTime => Ok(impure::processor_time(machine)),
            Function::RealTime => Ok(impure::real_time(machine)),
        })
    }
}

fn rounding(mode: Cell) -> Result<Rounding, Error> {
    let name = mode
        .as_atom()
        .ok_or_else(|| Error::expected("atom", mode))?;
    Rounding::named(name.text()).ok_or_else(|| Error::domain("round", mode))
}

/// The value of `[X]` or of a string, which must hold one character.
fn character_code(heap: &Heap, text: Cell) -> Result<Number, Error> {
    let not_single = || {
        Error::formal("type_error", &[Cell::NIL, text])
            .with_message("\"x\" must hold one character")
    };
    let character = match heap.matching(text, Atom::CONS) {
        Some([item, Cell::NIL]) => {
            let code = item
                .as_small()
                .and_then(|code| u32::try_from(code).ok())
                .and_then(char::from_u32);
            code.or_else(|| item.as_atom()?.as_char())
                .ok_or_else(|| Error::expected("character", item))?
        }
        Some(_) => return Err(not_single()),
        None => heap
            .as_string(text)
            .and_then(|string| string.parse().ok())
            .ok_or_else(not_single)?,
    };
    Ok(Number::Integer(i64::from(u32::from(character))))
}
