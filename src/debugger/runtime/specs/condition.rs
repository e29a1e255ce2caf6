//! What one condition of a spec means. Checking a new spec and evaluating it share this reading.

use super::facts::{self, Fact};
use super::values::{self, Variable};
use crate::debugger::runtime::actions::{Method, Order};
use crate::machine::Error;
use crate::term::{Atom, Cell, Heap};

/// The part of a spec in which a condition stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Tests,
    Actions,
}

pub enum Condition {
    /// It must be bound by the time that it is reached.
    Unbound,
    Constant(bool),
    And(Cell, Cell),
    Or(Cell, Cell),
    IfThen(Cell, Cell),
    Not(Cell),
    InModule(Atom, Cell),
    /// A built-in macro: both values are read or assigned.
    Macro(Method, Order),
    Goal(Cell),
    Fact(Fact),
    Port(Cell),
    Bid(Cell),
    Read(Variable, Cell),
    Assign(Variable, Cell),
    IsAdvice(bool),
}

/// `None` for a dereferenced term that is no built-in condition.
pub fn classify(heap: &Heap, term: Cell, part: Part) -> Result<Option<Condition>, Error> {
    if term.is_variable() {
        return Ok(Some(Condition::Unbound));
    }
    let Some((name, arity)) = heap.functor(term) else {
        return Ok(None);
    };
    let argument = |position| heap.arg(term, position);
    let access = |variable, value| match part {
        Part::Tests => Condition::Read(variable, value),
        Part::Actions => Condition::Assign(variable, value),
    };
    Ok(Some(match (name.text(), arity) {
        ("[]" | "true", 0) => Condition::Constant(true),
        ("false", 0) => Condition::Constant(false),
        ("[|]" | ",", 2) => Condition::And(argument(0), argument(1)),
        (";" | "|", 2) => Condition::Or(argument(0), argument(1)),
        ("->", 2) => Condition::IfThen(argument(0), argument(1)),
        ("\\+", 1) => Condition::Not(argument(0)),
        (":", 2) if argument(0).is_atom() => Condition::InModule(argument(0).name(), argument(1)),
        ("leash", 0) => Condition::Macro(Method::Print, Order::Ask),
        ("unleash", 0) => Condition::Macro(Method::Print, Order::Proceed),
        ("hide", 0) => Condition::Macro(Method::Silent, Order::Proceed),
        ("true", 1) => Condition::Goal(argument(0)),
        ("port", 1) => Condition::Port(argument(0)),
        ("bid", 1) => Condition::Bid(argument(0)),
        ("get", 1) => match Variable::of_wrapper(heap, argument(0)) {
            Some(variable) => Condition::Read(variable, heap.arg(argument(0), 0)),
            None => return Err(values::wrong("action_variable", argument(0))),
        },
        ("advice" | "debugger", 0) if part == Part::Actions => {
            return Err(Error::domain("breakpoint_action", term)
                .with_message("it belongs in the test part"));
        }
        ("advice" | "debugger", 0) => Condition::IsAdvice(name.text() == "advice"),
        ("exception", 1) if part == Part::Actions => Condition::Assign(Variable::Command, term),
        (text, _) => {
            if let Some(fact) = facts::find(text, arity) {
                Condition::Fact(fact)
            } else if values::is_port(text, arity) {
                Condition::Port(term)
            } else if let Some(variable) = Variable::of_wrapper(heap, term) {
                access(variable, argument(0))
            } else if let Some(variable) = Variable::of_value(heap, term) {
                access(variable, term)
            } else {
                return Ok(None);
            }
        }
    }))
}

pub fn unknown(term: Cell) -> Error {
    Error::domain("breakpoint_condition", term)
}
