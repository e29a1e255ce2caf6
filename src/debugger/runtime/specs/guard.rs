//! As much of a spypoint's tests as the machine can try by itself, as a clause.
//!
//! Invariant: the clause fails only for goals for which the tests would, and would have had no
//! effect on the way.

use std::rc::Rc;

use super::condition::{Condition, Part, classify};
use crate::atom;
use crate::machine::compiler::{ClauseTerm, compile};
use crate::machine::{Clause, Machine, Predicate, PredicateId};
use crate::term::{Atom, Cell};

/// The built-ins that only look at their arguments and bind them. Arithmetic can draw a random
/// number, so it is left to its shortcuts.
const PURE: &str = "true fail false = \\= == \\== @< @> @=< @>= compare =@= \\=@= subsumes_term \
    var nonvar atom number atomic integer float compound callable is_list string ground functor arg =.. length \
    memberchk between succ atom_length string_length atom_codes atom_chars sub_atom sub_string msort sort keysort";

/// `tests` run in `context`.
pub fn compile_guard(
    machine: &mut Machine,
    predicate: PredicateId,
    context: Atom,
    tests: &[Cell],
) -> Option<Rc<Clause>> {
    let Predicate {
        module,
        name,
        arity,
        ..
    } = machine.database[predicate];
    let heap = &mut machine.heap;
    let pattern = heap
        .matching(*tests.first()?, atom!("goal"))
        .map(|[goal]| heap.strip_module(goal, module).1);
    let pattern = pattern.filter(|pattern| heap.functor(*pattern) == Some((name, arity)));
    let (depth, invocation, mut goals) = (heap.variable(), heap.variable(), Vec::new());
    for test in &tests[usize::from(pattern.is_some())..] {
        let counted = [(atom!("depth"), depth), (atom!("inv"), invocation)]
            .into_iter()
            .find_map(|(name, count)| heap.matching(*test, name).map(|[wanted]| [wanted, count]));
        match (
            classify(heap, *test, Part::Tests)
                .ok()
                .flatten()
                .unwrap_or(Condition::Unbound),
            counted,
        ) {
            (_, Some(sides)) => goals.push(heap.compound(Atom::UNIFY, &sides)),
            (Condition::Goal(goal), _) => goals.push(goal),
            (Condition::Constant(holds), _) => goals.push(Cell::boolean(holds)),
            (Condition::Port(_) | Condition::Read(..), _) if heap.is_ground(*test) => {}
            _ => break,
        }
    }
    let mut arguments = match pattern {
        Some(pattern) => heap.args(pattern),
        None => (0..arity).map(|_| heap.variable()).collect(),
    };
    arguments.extend([depth, invocation]);
    // It has no definition, so it ends the speculative evaluation.
    let passes = heap.qualified(Atom::SYSTEM, atom!("$guard_passes").into());
    let body = goals.into_iter().rev().fold(passes, |rest, goal| {
        heap.compound(Atom::COMMA, &[goal, rest])
    });
    let mut clause = ClauseTerm::rule(module, heap.compound(name, &arguments), body);
    clause.body_module = context;
    mark_pure_builtins(machine);
    compile(machine, predicate, &clause, None).ok().map(Rc::new)
}

fn mark_pure_builtins(machine: &mut Machine) {
    let database = &mut machine.database;
    for name in PURE.split_whitespace().map(Atom::new) {
        for id in (0..=5)
            .filter_map(|arity| database.find(Atom::SYSTEM, name, arity))
            .collect::<Vec<_>>()
        {
            database[id].properties.pure = true;
        }
    }
}
