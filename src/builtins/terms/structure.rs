//! Taking terms apart, building them, copying them and changing them in place.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;

use crate::atom;
use crate::builtins::arguments;
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::term::{Atom, Attributes, Cell, Heap, Tag};

pub const BUILTINS: BuiltinTable = &[
    ("functor", 3, functor),
    ("arg", 3, arg),
    ("=..", 2, univ),
    ("compound_name_arity", 3, compound_name_arity),
    ("compound_name_arguments", 3, compound_name_arguments),
    ("copy_term", 2, |machine, terms| {
        copy(machine, terms, Attributes::Keep)
    }),
    ("copy_term_nat", 2, |machine, terms| {
        copy(machine, terms, Attributes::Drop)
    }),
    ("$copy_renaming", 3, |machine, terms| {
        let copy = machine
            .heap
            .copy_renaming(terms[1], &machine.heap.variables(terms[0]));
        machine.unify(terms[2], copy)
    }),
    ("$shared_compounds", 2, |machine, terms| {
        let list = machine
            .heap
            .list_with_tail(machine.heap.shared_compounds(terms[0]), Cell::NIL);
        machine.unify(terms[1], list)
    }),
    ("duplicate_term", 2, duplicate_term),
    ("setarg", 3, setarg),
    ("nb_setarg", 3, |machine, terms| {
        set_non_backtrackable(machine, terms, true)
    }),
    ("nb_linkarg", 3, |machine, terms| {
        set_non_backtrackable(machine, terms, false)
    }),
    ("term_variables", 2, term_variables),
    ("term_variables", 3, term_variables),
    ("term_singletons", 2, term_singletons),
    ("nonground", 2, nonground),
    ("numbervars", 3, numbervars),
    ("numbervars", 4, numbervars),
    ("term_hash", 2, term_hash),
    ("variant_hash", 2, |machine, terms| {
        variant_hash(machine, terms, 20)
    }),
    ("variant_sha1", 2, |machine, terms| {
        variant_hash(machine, terms, 40)
    }),
];

fn functor(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let [term, name, arity] = [terms[0], terms[1], terms[2]];
    let heap = &mut machine.heap;
    if term.is_compound() {
        let count = heap.arity(term);
        if count == 0 {
            return Err(Error::domain("compound_non_zero_arity", term));
        }
        return Ok(heap.unify(name, term.name().into()) && heap.unify(arity, Cell::count(count)));
    }
    if term.is_atomic() {
        return Ok(heap.unify(name, term) && heap.unify(arity, Cell::count(0)));
    }
    if !name.is_atomic() {
        return Err(Error::expected("atomic", name));
    }
    match arguments::length(heap, arity)? {
        0 => machine.unify(term, name),
        _ if !name.is_atom() => Err(Error::type_error("atom", name)),
        count => build(machine, term, name.name(), count),
    }
}

fn build(machine: &mut Machine, target: Cell, name: Atom, arity: usize) -> Solved {
    machine.reserve(arity)?;
    let compound = machine.heap.fresh_compound(name, arity);
    machine.unify(target, compound)
}

fn compound_arity(heap: &Heap, term: Cell) -> Result<usize, Error> {
    if term.is_compound() {
        Ok(heap.arity(term))
    } else {
        Err(Error::expected("compound", term))
    }
}

fn arg(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let [position, term, value] = [terms[0], terms[1], terms[2]];
    let arity = compound_arity(&machine.heap, term)?;
    if position.is_integer() {
        let index = position
            .as_small()
            .filter(|position| (1..=arity as i64).contains(position));
        if index.is_none()
            && machine
                .heap
                .as_number(position)
                .is_some_and(|number| number.to_float() < 0.0)
        {
            return Err(Error::domain("not_less_than_zero", position));
        }
        return Ok(index.is_some_and(|index| {
            machine
                .heap
                .unify(value, machine.heap.arg(term, index as usize - 1))
        }));
    }
    if !position.is_variable() {
        return Err(Error::type_error("integer", position));
    }
    let from = machine.retry_state().map_or(0, |[next, _]| next as usize);
    let heap = &mut machine.heap;
    let Some(index) = (from..arity).find(|index| heap.can_unify(value, heap.arg(term, *index)))
    else {
        return Ok(false);
    };
    if index + 1 < arity {
        machine.retry_later([index as u64 + 1, 0]);
    }
    Ok(machine.heap.unify(value, machine.heap.arg(term, index))
        && machine.heap.unify(position, Cell::count(index + 1)))
}

fn univ(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let ([term, list], heap) = ([terms[0], terms[1]], &mut machine.heap);
    if !(list.is_variable() || list.is_cons() || list == Cell::NIL) {
        return Err(Error::type_error("list", list));
    }
    if !term.is_variable() {
        if term.is_compound() && heap.arity(term) == 0 {
            return Err(Error::domain("compound_non_zero_arity", term));
        }
        let name = if term.is_compound() {
            term.name().into()
        } else {
            term
        };
        let parts = heap.list_with_tail(std::iter::once(name).chain(heap.args(term)), Cell::NIL);
        return Ok(heap.unify(list, parts));
    }
    let built = match arguments::list(heap, list)?[..] {
        [] => return Err(Error::domain("non_empty_list", list)),
        [name] if name.is_atomic() => name,
        [name] => return Err(Error::expected("atomic", name)),
        [name, ref rest @ ..] => {
            let name = arguments::atom(heap, name)?;
            heap.compound(name, rest)
        }
    };
    Ok(heap.unify(term, built))
}

fn compound_name_arity(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let heap = &mut machine.heap;
    if terms[0].is_variable() {
        let (name, arity) = (
            arguments::atom(heap, terms[1])?,
            arguments::natural(heap, terms[2])?,
        );
        return build(machine, terms[0], name, arity);
    }
    let arity = compound_arity(heap, terms[0])?;
    Ok(heap.unify(terms[1], terms[0].name().into()) && heap.unify(terms[2], Cell::count(arity)))
}

fn compound_name_arguments(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let heap = &mut machine.heap;
    if terms[0].is_variable() {
        let (name, parts) = (
            arguments::atom(heap, terms[1])?,
            arguments::list(heap, terms[2])?,
        );
        let compound = heap.compound(name, &parts);
        return Ok(heap.unify(terms[0], compound));
    }
    compound_arity(heap, terms[0])?;
    let parts = heap.list_with_tail(heap.args(terms[0]), Cell::NIL);
    Ok(heap.unify(terms[1], terms[0].name().into()) && heap.unify(terms[2], parts))
}

fn copy(machine: &mut Machine, terms: &[Cell], attributes: Attributes) -> Solved {
    let copy = machine.heap.copy(terms[0], attributes);
    machine.unify(terms[1], copy)
}

fn duplicate_term(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let copy = machine.heap.duplicate(terms[0]);
    machine.unify(terms[1], copy)
}

/// The heap index of the argument to assign to, if the term has it.
fn assigned_index(heap: &Heap, terms: &[Cell]) -> Result<Option<usize>, Error> {
    let (position, arity) = (
        arguments::natural(heap, terms[0])?,
        compound_arity(heap, terms[1])?,
    );
    Ok((1..=arity)
        .contains(&position)
        .then(|| terms[1].index() + position - 1))
}

fn setarg(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let Some(index) = assigned_index(&machine.heap, terms)? else {
        return Ok(false);
    };
    machine.heap.assign(index, terms[2]);
    Ok(true)
}

fn set_non_backtrackable(machine: &mut Machine, terms: &[Cell], duplicate: bool) -> Solved {
    let Some(index) = assigned_index(&machine.heap, terms)? else {
        return Ok(false);
    };
    assign_non_backtrackable(machine, index, terms[2], duplicate);
    Ok(true)
}

/// An assignment that backtracking does not undo.
pub(super) fn assign_non_backtrackable(
    machine: &mut Machine,
    index: usize,
    value: Cell,
    duplicate: bool,
) {
    machine.note_effect();
    if !duplicate && value.is_reference() {
        machine.keep_new_bindings(value);
    }
    let heap = &mut machine.heap;
    heap.cells[index] = if duplicate {
        heap.duplicate(value)
    } else {
        value
    };
    if value.is_reference() {
        heap.freeze();
    }
}

fn term_variables(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let heap = &mut machine.heap;
    let list = heap.list_with_tail(
        heap.variables(terms[0]),
        terms.get(2).copied().unwrap_or(Cell::NIL),
    );
    Ok(heap.unify(terms[1], list))
}

/// Visits every subterm of an acyclic term as it is written, shared or not.
fn for_each_subterm(heap: &Heap, term: Cell, mut visit: impl FnMut(Cell)) -> Result<(), Error> {
    /// Sharing lets a small term stand for one that no walk would finish.
    const MOST_SUBTERMS: usize = 1 << 26;
    let mut pending = vec![term];
    for _ in 0..MOST_SUBTERMS {
        let Some(cell) = pending.pop() else {
            return Ok(());
        };
        visit(heap.deref(cell));
        pending.extend(heap.raw_args(cell).iter().rev());
    }
    Err(Error::resource("term_size").with_message(format!("over {MOST_SUBTERMS} subterms")))
}

fn singletons(heap: &Heap, term: Cell) -> Result<Vec<Cell>, Error> {
    let mut counts: FxHashMap<Cell, usize> = FxHashMap::default();
    if !heap.is_cyclic(term) {
        for_each_subterm(heap, term, |cell| {
            if cell.is_variable() {
                *counts.entry(cell).or_default() += 1;
            }
        })?;
    }
    Ok(heap
        .variables(term)
        .into_iter()
        .filter(|variable| counts.get(variable) == Some(&1))
        .collect())
}

fn term_singletons(machine: &mut Machine, terms: &[Cell]) -> Solved {
    if machine.heap.is_cyclic(terms[0]) {
        return Err(Error::representation("acyclic_term"));
    }
    let list = machine
        .heap
        .list_with_tail(singletons(&machine.heap, terms[0])?, Cell::NIL);
    machine.unify(terms[1], list)
}

fn nonground(machine: &mut Machine, terms: &[Cell]) -> Solved {
    Ok(machine
        .heap
        .find_variable(terms[0], |_| true)
        .is_some_and(|variable| machine.heap.unify(terms[1], variable)))
}

fn numbervars(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let heap = &mut machine.heap;
    let mut next = arguments::integer(heap, terms[1])?;
    let (mut name, mut on_attributed, mut once) =
        (Atom::NUMBERED_VARIABLE, Atom::ERROR, Vec::new());
    for (option, value) in arguments::options(heap, terms.get(3).copied().unwrap_or(Cell::NIL))? {
        match option.text() {
            "functor_name" => name = arguments::atom(heap, value)?,
            "attvar" => on_attributed = arguments::atom(heap, value)?,
            "singletons" if arguments::boolean(heap, value)? => once = singletons(heap, terms[0])?,
            _ => {}
        }
    }
    let mut once = once.into_iter().peekable();
    for variable in heap.variables(terms[0]) {
        let is_singleton = once.next_if_eq(&variable).is_some();
        if variable.is_attributed() && on_attributed == Atom::ERROR {
            return Err(Error::type_error("free_of_attvar", terms[0]));
        } else if variable.is_attributed() && on_attributed == atom!("skip") {
            continue;
        }
        let number = if is_singleton {
            Atom::UNDERSCORE.into()
        } else {
            heap.integer(next)
        };
        next = next
            .checked_add(i64::from(!is_singleton))
            .ok_or_else(|| Error::representation("tagged_integer"))?;
        let numbered = heap.compound(name, &[number]);
        heap.bind(variable, numbered);
    }
    let end = heap.integer(next);
    Ok(heap.unify(terms[2], end))
}

/// A hash that is the same for variants, and in every run. A cyclic term is hashed by its outermost
/// cell.
fn hash(heap: &Heap, term: Cell) -> Result<DefaultHasher, Error> {
    let (mut hasher, mut numbers) = (DefaultHasher::new(), FxHashMap::default());
    let mut add = |cell: Cell| match cell.tag() {
        Tag::Atom | Tag::Compound => {
            (cell.name().text(), cell.is_compound(), heap.arity(cell)).hash(&mut hasher)
        }
        Tag::Blob => (cell.key(), cell.blob_in(&heap.cells)).hash(&mut hasher),
        Tag::Variable | Tag::Attributed => {
            let next = numbers.len();
            ('_', *numbers.entry(cell).or_insert(next)).hash(&mut hasher);
        }
        _ => cell.hash(&mut hasher),
    };
    if heap.is_cyclic(term) {
        add(term)
    } else {
        for_each_subterm(heap, term, add)?
    }
    Ok(hasher)
}

fn term_hash(machine: &mut Machine, terms: &[Cell]) -> Solved {
    if !machine.heap.is_ground(terms[0]) {
        return Ok(true);
    }
    machine.unify(
        terms[1],
        Cell::small((hash(&machine.heap, terms[0])?.finish() & 0xff_ffff) as i64),
    )
}

fn variant_hash(machine: &mut Machine, terms: &[Cell], digits: usize) -> Solved {
    if machine.heap.is_cyclic(terms[0]) {
        return Err(Error::type_error("acyclic_term", terms[0]));
    }
    let (mut hasher, mut text) = (hash(&machine.heap, terms[0])?, String::new());
    while text.len() < digits {
        text += &format!("{:016x}", hasher.finish());
        hasher.write_u8(0);
    }
    machine.unify(terms[1], Atom::new(&text[..digits]).into())
}
