//! From a spec as the user wrote it to a [`Spec`]: macros expanded, every condition checked, the
//! kind worked out.
//!
//! An error names the smallest part that is wrong. Nothing here recurses, and no expansion runs for
//! ever.

use super::condition::{self, Condition, Part, classify};
use super::guard::compile_guard;
use super::values::{self, Variable};
use super::{Kind, Spec, facts};
use crate::atom;
use crate::debugger::runtime::actions::{Actions, Mode};
use crate::debugger::runtime::callback;
use crate::debugger::runtime::context::BreakpointContext;
use crate::machine::{Error, ErrorKind, Machine, PredicateId};
use crate::term::{Atom, Attributes, Cell, Heap};

/// How many conditions a spec may have once it is expanded.
const SIZE_LIMIT: usize = 20_000;

/// The tests and the actions of `Tests-Actions`, `Tests` or `-Actions`.
pub fn parts(heap: &Heap, spec: Cell) -> [Cell; 2] {
    let only_actions = || {
        heap.matching(spec, Atom::MINUS)
            .map(|[actions]| [Cell::NIL, actions])
    };
    heap.matching(spec, Atom::MINUS)
        .or_else(only_actions)
        .unwrap_or([heap.deref(spec), Cell::NIL])
}

pub fn parse(machine: &mut Machine, context: Atom, spec: Cell) -> Result<Spec, Error> {
    let (module, spec) = machine.heap.strip_module(spec, context);
    if spec.is_variable() {
        return Err(Error::instantiation());
    }
    let source = machine.heap.store_with(spec, Attributes::Drop);
    let copy = machine.heap.restore(&source);
    let [tests, actions] = parts(&machine.heap, copy);
    let (tests, actions) = (
        expand(machine, tests, Part::Tests)?,
        expand(machine, actions, Part::Actions)?,
    );
    let actions = (!conjuncts(&machine.heap, module, actions).is_empty())
        .then(|| machine.heap.store(actions));

    let mut subject = Subject::default();
    let (mut first, mut others) = (Vec::new(), Vec::new());
    for (inner, test) in conjuncts(&machine.heap, module, tests) {
        let qualified = if inner == module {
            test
        } else {
            machine.heap.qualified(inner, test)
        };
        match subject.learn_from(machine, inner, test)? {
            Role::Implied => {}
            Role::First => first.push(qualified),
            Role::Other => others.push(qualified),
        }
    }
    first.extend(others);
    let kind = match subject.predicate {
        Some((predicate, _)) if first.is_empty() && actions.is_none() => Kind::Plain(predicate),
        Some((predicate, _)) => Kind::Conditional(predicate),
        None => Kind::Generic,
    };
    let guard = kind
        .predicate()
        .and_then(|predicate| compile_guard(machine, predicate, module, &first));
    let tests = first
        .into_iter()
        .rev()
        .reduce(|rest, test| machine.heap.compound(Atom::COMMA, &[test, rest]));
    let (tests, is_advice) = (
        tests.map(|tests| machine.heap.store(tests)),
        subject.is_advice.is_some_and(|(is, _)| is),
    );
    Ok(Spec {
        kind,
        is_advice,
        module,
        source,
        tests,
        actions,
        guard,
    })
}

/// A copy of some conditions with the user's macros expanded, or the first error in them.
pub fn expand(machine: &mut Machine, conditions: Cell, part: Part) -> Result<Cell, Error> {
    let holder = machine.heap.compound(Atom::CALL, &[conditions]);
    // Heap indices of the cells that hold a condition. All are in terms made here, so they may be
    // overwritten.
    let mut pending = vec![holder.index()];
    for _ in 0..SIZE_LIMIT {
        let Some(index) = pending.pop() else {
            return Ok(machine.heap.arg(holder, 0));
        };
        let term = machine.heap.deref(machine.heap.cells[index]);
        let skipped = match classify(&machine.heap, term, part)? {
            Some(
                Condition::And(..) | Condition::Or(..) | Condition::IfThen(..) | Condition::Not(_),
            ) => 0,
            Some(Condition::InModule(..)) => 1,
            Some(simple) => {
                check(&mut machine.heap, term, simple)?;
                continue;
            }
            None => {
                machine.heap.cells[index] = expand_macro(machine, term)?;
                pending.push(index);
                continue;
            }
        };
        let arguments = machine.heap.args(term);
        let copy = machine.heap.compound(term.name(), &arguments);
        machine.heap.cells[index] = copy;
        pending.extend((copy.index() + skipped..copy.index() + arguments.len()).rev());
    }
    Err(Error::resource("breakpoint_conditions")
        .with_message("the spec is cyclic, or a macro expands without end"))
}

fn expand_macro(machine: &mut Machine, term: Cell) -> Result<Cell, Error> {
    let (hook, body) = (atom!("breakpoint_expansion"), machine.heap.variable());
    let goal = machine.heap.compound(hook, &[term, body]);
    let expanded = callback::has_clauses(machine, Atom::USER, hook, 2)
        && callback::call(
            machine,
            &BreakpointContext::of_caller(machine),
            Atom::USER,
            goal,
        )?;
    if expanded {
        Ok(body)
    } else {
        Err(condition::unknown(term))
    }
}

/// Checks a simple condition as far as it is bound by now.
fn check(heap: &mut Heap, term: Cell, condition: Condition) -> Result<(), Error> {
    let checked = match condition {
        Condition::Goal(goal) if !goal.is_callable() => Err(Error::expected("callable", goal)),
        Condition::Fact(_) => facts::check(heap, term),
        Condition::Port(port) => check_port(heap, port),
        Condition::Bid(id) if !id.is_integer() && id != atom!("off").into() => {
            Err(Error::expected("integer", id))
        }
        Condition::Read(variable, value) | Condition::Assign(variable, value) => Variable::assign(
            variable,
            heap,
            Atom::USER,
            value,
            &mut Actions::silent(Mode::Off),
        ),
        _ => Ok(()),
    };
    checked.or_else(|error| match error.kind() {
        ErrorKind::Formal { name, .. } if *name == atom!("instantiation_error") => Ok(()),
        _ => Err(error),
    })
}

fn check_port(heap: &Heap, port: Cell) -> Result<(), Error> {
    if let Some([how]) = heap.matching(port, atom!("exit"))
        && how != atom!("det").into()
        && how != atom!("nondet").into()
    {
        return Err(values::wrong("exit_determinism", how));
    }
    let is_known = heap
        .functor(port)
        .is_some_and(|(name, arity)| values::is_port(name.text(), arity));
    if is_known {
        Ok(())
    } else {
        Err(values::wrong("port", port))
    }
}

/// The members of nested lists and conjunctions, each with its module.
fn conjuncts(heap: &Heap, module: Atom, conditions: Cell) -> Vec<(Atom, Cell)> {
    let (mut pending, mut found) = (vec![(module, conditions)], Vec::new());
    while let Some((module, term)) = pending.pop() {
        match classify(heap, term, Part::Tests) {
            Ok(Some(Condition::And(left, right))) => {
                pending.extend([(module, right), (module, left)])
            }
            Ok(Some(Condition::InModule(inner, term))) => pending.push((inner, term)),
            _ if term == Cell::NIL => {}
            _ => found.push((module, term)),
        }
    }
    found
}

/// What becomes of a test of the outermost conjunction.
enum Role {
    /// The breakpoint's kind and type say all that it does.
    Implied,
    First,
    Other,
}

/// What the tests of the outermost conjunction fix, each with the test that did.
#[derive(Default)]
struct Subject {
    name: Option<((Atom, usize), Cell)>,
    predicate: Option<(PredicateId, Cell)>,
    is_advice: Option<(bool, Cell)>,
}

impl Subject {
    fn learn_from(
        &mut self,
        machine: &mut Machine,
        context: Atom,
        test: Cell,
    ) -> Result<Role, Error> {
        if let Some(Condition::IsAdvice(is_advice)) = classify(&machine.heap, test, Part::Tests)? {
            return agree(&mut self.is_advice, is_advice, test).map(|()| Role::Implied);
        }
        let (module, name, is_goal) = if let Some([goal]) =
            machine.heap.matching(test, atom!("goal"))
        {
            let (module, goal) = facts::split_module(&machine.heap, goal, context);
            (module, machine.heap.functor(goal), true)
        } else if let Some([indicator]) = machine.heap.matching(test, atom!("pred")) {
            let (module, indicator) = facts::split_indicator(&mut machine.heap, indicator, context);
            let name = machine
                .heap
                .matching(indicator, Atom::SLASH)
                .and_then(|[name, arity]| {
                    Some((name.as_atom()?, usize::try_from(arity.as_small()?).ok()?))
                });
            (module, name, false)
        } else {
            return Ok(Role::Other);
        };
        let Some((name, arity)) = name else {
            return Ok(Role::First);
        };
        agree(&mut self.name, (name, arity), test)?;
        let Some(module) = module.as_atom() else {
            return Ok(Role::First);
        };
        let named = machine.database.intern(module, name, arity);
        machine.link(named)?;
        agree(&mut self.predicate, machine.database[named].target(), test)?;
        Ok(if is_goal { Role::First } else { Role::Implied })
    }
}

fn agree<T: PartialEq + Copy>(
    known: &mut Option<(T, Cell)>,
    value: T,
    test: Cell,
) -> Result<(), Error> {
    match *known.get_or_insert((value, test)) {
        (earlier, _) if earlier == value => Ok(()),
        (_, other) => Err(Error::formal("consistency_error", &[other, test])),
    }
}
