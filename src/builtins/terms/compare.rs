//! Type tests, unification and the comparison of terms.

use std::cmp::Ordering;

use crate::builtins::arguments;
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("var", 1, |_, terms| Ok(terms[0].is_variable())),
    ("nonvar", 1, |_, terms| Ok(!terms[0].is_variable())),
    ("atom", 1, |_, terms| Ok(terms[0].is_text_atom())),
    ("atomic", 1, |_, terms| Ok(terms[0].is_atomic())),
    ("number", 1, |_, terms| Ok(terms[0].is_number())),
    ("integer", 1, |_, terms| Ok(terms[0].is_integer())),
    ("float", 1, |_, terms| Ok(terms[0].is_float())),
    ("string", 1, |_, terms| Ok(terms[0].is_string())),
    ("compound", 1, |_, terms| Ok(terms[0].is_compound())),
    ("callable", 1, |_, terms| {
        Ok(terms[0].is_compound() || terms[0].is_text_atom())
    }),
    ("is_dict", 1, |_, _| Ok(false)),
    ("is_dict", 2, |_, _| Ok(false)),
    ("blob", 2, blob),
    ("ground", 1, |machine, terms| {
        Ok(machine.heap.is_ground(terms[0]))
    }),
    ("cyclic_term", 1, |machine, terms| {
        Ok(machine.heap.is_cyclic(terms[0]))
    }),
    ("acyclic_term", 1, |machine, terms| {
        Ok(!machine.heap.is_cyclic(terms[0]))
    }),
    ("=", 2, |machine, terms| machine.unify(terms[0], terms[1])),
    ("\\=", 2, not_unifiable),
    ("unify_with_occurs_check", 2, |machine, terms| {
        Ok(machine.heap.unify_with_occurs_check(terms[0], terms[1]))
    }),
    ("unifiable", 3, unifiable),
    ("?=", 2, |machine, terms| {
        Ok(machine.heap.identical(terms[0], terms[1])
            || !machine.heap.can_unify(terms[0], terms[1]))
    }),
    ("subsumes_term", 2, |machine, terms| {
        Ok(machine.heap.subsumes(terms[0], terms[1]))
    }),
    ("==", 2, |machine, terms| {
        Ok(machine.heap.identical(terms[0], terms[1]))
    }),
    ("\\==", 2, |machine, terms| {
        Ok(!machine.heap.identical(terms[0], terms[1]))
    }),
    ("@<", 2, |machine, terms| {
        Ok(machine.heap.compare(terms[0], terms[1]).is_lt())
    }),
    ("@>", 2, |machine, terms| {
        Ok(machine.heap.compare(terms[0], terms[1]).is_gt())
    }),
    ("@=<", 2, |machine, terms| {
        Ok(machine.heap.compare(terms[0], terms[1]).is_le())
    }),
    ("@>=", 2, |machine, terms| {
        Ok(machine.heap.compare(terms[0], terms[1]).is_ge())
    }),
    ("=@=", 2, |machine, terms| {
        Ok(machine.heap.is_variant(terms[0], terms[1]))
    }),
    ("\\=@=", 2, |machine, terms| {
        Ok(!machine.heap.is_variant(terms[0], terms[1]))
    }),
    ("same_term", 2, |machine, terms| {
        Ok(terms[0] == terms[1]
            || terms[0].is_atomic() && machine.heap.identical(terms[0], terms[1]))
    }),
    ("compare", 3, compare),
];

fn blob(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let kind = match terms[0].as_handle() {
        Some(handle) => handle.kind.name(),
        None if terms[0] == Cell::NIL => "reserved_symbol",
        None if terms[0].is_atom()
            && terms[0]
                .name()
                .text()
                .chars()
                .any(|character| character > '\u{ff}') =>
        {
            "ucs_text"
        }
        None if terms[0].is_atom() => "text",
        None => return Ok(false),
    };
    machine.unify(terms[1], Atom::new(kind).into())
}

fn not_unifiable(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let waiting = machine.heap.woken.len();
    let (unifies, wakes) = machine
        .heap
        .tentatively(|heap| (heap.unify(terms[0], terms[1]), heap.woken.len() > waiting));
    if !(unifies && wakes) {
        return Ok(!unifies && machine.heap.occurs_violation.is_none());
    }
    // A constraint may still make the unification fail.
    let unification = machine.heap.compound(Atom::UNIFY, terms);
    let goal = machine.heap.compound(Atom::NOT, &[unification]);
    machine.continue_with(Atom::SYSTEM, goal)
}

/// The bindings that unifying would make, newest first.
fn unifiable(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let bindings = |heap: &mut Heap| {
        let start = heap.trail.len();
        let unifies = heap.unify(terms[0], terms[1]);
        let bound = heap.trail[start..].iter().rev();
        unifies.then(|| {
            bound
                .map(|variable| [*variable, heap.cells[variable.index()]])
                .collect::<Vec<_>>()
        })
    };
    let Some(bindings) = machine.heap.tentatively(bindings) else {
        return Ok(false);
    };
    let equations: Vec<Cell> = bindings
        .iter()
        .map(|sides| machine.heap.compound(Atom::UNIFY, sides))
        .collect();
    let list = machine.heap.list(&equations);
    machine.unify(terms[2], list)
}

fn compare(machine: &mut Machine, terms: &[Cell]) -> Solved {
    if !terms[0].is_variable()
        && !matches!(
            arguments::atom(&machine.heap, terms[0])?,
            Atom::LESS | Atom::UNIFY | Atom::GREATER
        )
    {
        return Err(Error::domain("order", terms[0]));
    }
    let order = match machine.heap.compare(terms[1], terms[2]) {
        Ordering::Less => Atom::LESS,
        Ordering::Equal => Atom::UNIFY,
        Ordering::Greater => Atom::GREATER,
    };
    machine.unify(terms[0], order.into())
}
