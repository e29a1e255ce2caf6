//! The values of the three action variables, and ports, as terms. No two of these sets share a
//! value, apart from `exception(E)`, so a spec may leave out the wrapper.

use crate::atom;
use crate::builtins::arguments;
use crate::debugger::runtime::actions::{Actions, Method, Mode, Order, Show};
use crate::debugger::runtime::context::Visit;
use crate::machine::{Error, Port};
use crate::term::{Atom, Cell, Heap};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    Show,
    Command,
    Mode,
}

/// A domain error, or an instantiation error if the dereferenced culprit is a variable.
pub fn wrong(domain: &str, culprit: Cell) -> Error {
    if culprit.is_variable() {
        Error::instantiation()
    } else {
        Error::domain(domain, culprit)
    }
}

impl Variable {
    /// The variable of `show(_)`, `command(_)` or `mode(_)`.
    pub fn of_wrapper(heap: &Heap, term: Cell) -> Option<Variable> {
        match heap
            .functor(term)
            .map(|(name, arity)| (name.text(), arity))?
        {
            ("show", 1) => Some(Variable::Show),
            ("command", 1) => Some(Variable::Command),
            ("mode", 1) => Some(Variable::Mode),
            _ => None,
        }
    }

    /// The variable that can hold a value with this functor.
    pub fn of_value(heap: &Heap, term: Cell) -> Option<Variable> {
        match heap
            .functor(term)
            .map(|(name, arity)| (name.text(), arity))?
        {
            ("print" | "silent" | "display" | "write", 0) | ("write_term", 1) => {
                Some(Variable::Show)
            }
            ("-", 2)
                if heap.arg(term, 0).is_variable() || method(heap, heap.arg(term, 0)).is_some() =>
            {
                Some(Variable::Show)
            }
            ("ask" | "abort", 0)
            | ("proceed" | "flit", 0 | 2)
            | ("exception" | "raise" | "retry" | "fail" | "reexit" | "redo", 1) => {
                Some(Variable::Command)
            }
            ("trace" | "debug" | "zip" | "off", 0) | ("skip" | "qskip", 1) => Some(Variable::Mode),
            _ => None,
        }
    }

    /// Copies a dereferenced value into `actions`. A replacement goal will run in `module`.
    pub fn assign(
        self,
        heap: &mut Heap,
        module: Atom,
        value: Cell,
        actions: &mut Actions,
    ) -> Result<(), Error> {
        match self {
            Variable::Show => (actions.show, actions.has_own_show) = (show(heap, value)?, true),
            Variable::Command => {
                (actions.command, actions.has_own_command) = (command(heap, module, value)?, true)
            }
            Variable::Mode => actions.mode = mode(heap, value)?,
        }
        Ok(())
    }

    pub fn read(self, heap: &mut Heap, actions: &Actions) -> Cell {
        match self {
            Variable::Show => show_term(heap, &actions.show),
            Variable::Command => command_term(heap, &actions.command),
            Variable::Mode => match actions.mode.skipped() {
                Some(invocation) => numbered(heap, actions.mode.name(), invocation),
                None => Atom::new(actions.mode.name()).into(),
            },
        }
    }
}

fn method(heap: &Heap, term: Cell) -> Option<Method> {
    match heap
        .functor(term)
        .map(|(name, arity)| (name.text(), arity))?
    {
        ("print", 0) => Some(Method::Print),
        ("silent", 0) => Some(Method::Silent),
        ("display", 0) => Some(Method::Display),
        ("write", 0) => Some(Method::Write),
        ("write_term", 1) => Some(Method::WriteTerm(heap.store(heap.arg(term, 0)))),
        _ => None,
    }
}

fn show(heap: &Heap, value: Cell) -> Result<Show, Error> {
    let [how, selector] = heap
        .matching(value, Atom::MINUS)
        .unwrap_or([value, Cell::NIL]);
    let method = method(heap, how).ok_or_else(|| wrong("show_value", how))?;
    if let Method::WriteTerm(_) = method {
        arguments::options(heap, heap.arg(how, 0))?;
    }
    let steps = arguments::list(heap, selector)?
        .into_iter()
        .map(|step| arguments::natural(heap, step));
    Ok(Show {
        method,
        selector: steps.collect::<Result<_, _>>()?,
    })
}

fn invocation(heap: &Heap, value: Cell) -> Result<u64, Error> {
    Ok(arguments::natural(heap, heap.arg(value, 0))? as u64)
}

fn command(heap: &mut Heap, module: Atom, value: Cell) -> Result<Order, Error> {
    Ok(
        match heap
            .functor(value)
            .map(|(name, arity)| (name.text(), arity))
        {
            Some(("ask", 0)) => Order::Ask,
            Some(("proceed", 0)) => Order::Proceed,
            Some(("flit", 0)) => Order::Flit,
            Some(("abort", 0)) => Order::Abort,
            Some((name @ ("proceed" | "flit"), 2)) => {
                let pair = heap.compound(Atom::MINUS, &heap.args(value));
                Order::Replace {
                    module,
                    pair: heap.store(pair),
                    boxed: name == "proceed",
                }
            }
            Some(("exception" | "raise", 1)) if heap.arg(value, 0).is_variable() => {
                return Err(Error::instantiation());
            }
            Some(("exception" | "raise", 1)) => Order::Raise(heap.store(heap.arg(value, 0))),
            Some(("retry", 1)) => Order::Retry(invocation(heap, value)?),
            Some(("fail", 1)) => Order::Fail(invocation(heap, value)?),
            Some(("reexit", 1)) => Order::Reexit(invocation(heap, value)?),
            Some(("redo", 1)) => Order::Redo(invocation(heap, value)?),
            _ => return Err(wrong("command_value", value)),
        },
    )
}

fn mode(heap: &Heap, value: Cell) -> Result<Mode, Error> {
    Ok(
        match heap
            .functor(value)
            .map(|(name, arity)| (name.text(), arity))
        {
            Some(("trace", 0)) => Mode::Trace,
            Some(("debug", 0)) => Mode::Debug,
            Some(("zip", 0)) => Mode::Zip,
            Some(("off", 0)) => Mode::Off,
            Some(("skip", 1)) => Mode::Skip(invocation(heap, value)?),
            Some(("qskip", 1)) => Mode::QuasiSkip(invocation(heap, value)?),
            _ => return Err(wrong("mode_value", value)),
        },
    )
}

fn numbered(heap: &mut Heap, name: &str, invocation: u64) -> Cell {
    heap.compound(Atom::new(name), &[Cell::count(invocation as usize)])
}

fn show_term(heap: &mut Heap, show: &Show) -> Cell {
    let method = match &show.method {
        Method::Silent => atom!("silent").into(),
        Method::Print => atom!("print").into(),
        Method::Display => atom!("display").into(),
        Method::Write => atom!("write").into(),
        Method::WriteTerm(options) => {
            let options = heap.restore(options);
            heap.compound(atom!("write_term"), &[options])
        }
    };
    if show.selector.is_empty() {
        return method;
    }
    let selector = heap.list_with_tail(
        show.selector.iter().map(|step| Cell::count(*step)),
        Cell::NIL,
    );
    heap.compound(Atom::MINUS, &[method, selector])
}

fn command_term(heap: &mut Heap, order: &Order) -> Cell {
    match order {
        Order::Ask => atom!("ask").into(),
        Order::Flit => atom!("flit").into(),
        Order::Abort | Order::Halt(_) => atom!("abort").into(),
        Order::Replace { pair, boxed, .. } => {
            let pair = heap.restore(pair);
            heap.compound(
                if *boxed {
                    atom!("proceed")
                } else {
                    atom!("flit")
                },
                &heap.args(pair),
            )
        }
        Order::Raise(ball) => {
            let ball = heap.restore(ball);
            heap.compound(atom!("exception"), &[ball])
        }
        Order::Retry(invocation) => numbered(heap, "retry", *invocation),
        Order::Fail(invocation) => numbered(heap, "fail", *invocation),
        Order::Reexit(invocation) => numbered(heap, "reexit", *invocation),
        Order::Redo(invocation) => numbered(heap, "redo", *invocation),
        // The rest come from SWI-Prolog's hooks, and no spec is evaluated after those.
        _ => atom!("proceed").into(),
    }
}

pub fn is_port(name: &str, arity: usize) -> bool {
    matches!(
        (name, arity),
        ("call" | "redo" | "fail" | "block" | "unblock", 0) | ("exit" | "exception", 0 | 1)
    )
}

/// `None` for a port that the breakpoint language does not know.
pub fn port_term(heap: &mut Heap, visit: &Visit) -> Option<Cell> {
    Some(match visit.port {
        Port::Call => Atom::CALL.into(),
        Port::Exit { deterministic } => heap.compound(
            atom!("exit"),
            &[if deterministic {
                atom!("det")
            } else {
                atom!("nondet")
            }
            .into()],
        ),
        Port::Redo { .. } => atom!("redo").into(),
        Port::Fail => Atom::FAIL.into(),
        Port::Exception => {
            let ball = heap.restore(visit.exception.as_ref()?);
            heap.compound(atom!("exception"), &[ball])
        }
        Port::Block => atom!("block").into(),
        Port::Unblock => atom!("unblock").into(),
        _ => return None,
    })
}
