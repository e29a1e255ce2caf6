//! Reading a built-in's arguments, with the errors that SWI-Prolog gives for the wrong kind.

use crate::machine::{Error, Machine, Predicate};
use crate::term::{Atom, Cell, Heap, Number};

pub fn atom(heap: &Heap, cell: Cell) -> Result<Atom, Error> {
    let cell = heap.deref(cell);
    cell.as_atom().ok_or_else(|| Error::expected("atom", cell))
}

/// An integer that fits an `i64`.
pub fn integer(heap: &Heap, cell: Cell) -> Result<i64, Error> {
    match heap.as_number(cell) {
        Some(Number::Integer(value)) => Ok(value),
        Some(Number::Big(_)) => Err(Error::representation("int64_t")),
        _ => Err(Error::expected("integer", heap.deref(cell))),
    }
}

/// As [`natural`], for the built-ins in which SWI-Prolog gives a domain error for a negative one.
pub fn length(heap: &Heap, cell: Cell) -> Result<usize, Error> {
    usize::try_from(integer(heap, cell)?).map_err(|_| Error::domain("not_less_than_zero", cell))
}

/// An integer that is not negative. A negative one gives a type error.
pub fn natural(heap: &Heap, cell: Cell) -> Result<usize, Error> {
    usize::try_from(integer(heap, cell)?)
        .map_err(|_| Error::type_error("not_less_than_zero", heap.deref(cell)))
}

pub fn boolean(heap: &Heap, cell: Cell) -> Result<bool, Error> {
    let cell = heap.deref(cell);
    match cell.as_atom().map(Atom::text) {
        Some("true" | "on") => Ok(true),
        Some("false" | "off") => Ok(false),
        _ => Err(Error::expected("bool", cell)),
    }
}

/// The dereferenced elements of a proper list.
pub fn list(heap: &Heap, cell: Cell) -> Result<Vec<Cell>, Error> {
    heap.as_list(cell)
        .ok_or_else(|| match heap.skip_list(cell).1.is_variable() {
            true => Error::instantiation(),
            false => Error::type_error("list", heap.deref(cell)),
        })
}

/// An option list's `Name(Value)` and `Name = Value` elements. The bare name of a switch has the
/// value `true`.
pub fn options(heap: &Heap, cell: Cell) -> Result<Vec<(Atom, Cell)>, Error> {
    const SWITCHES: &str = "quoted ignore_ops numbervars portray portrayed cycles fullstop nl partial dotlists no_lists \
        brace_terms character_escapes var_prefix force reposition bom close_on_abort wait keep singletons";
    let option = |element: Cell| match heap.functor(element) {
        Some((Atom::UNIFY, 2)) => Ok((atom(heap, heap.arg(element, 0))?, heap.arg(element, 1))),
        Some((name, 1)) => Ok((name, heap.arg(element, 0))),
        Some((name, 0)) if SWITCHES.split(' ').any(|switch| switch == name.text()) => {
            Ok((name, Cell::TRUE))
        }
        _ => Err(Error::expected("option", element)),
    };
    let options = heap
        .list_items(cell)
        .map(option)
        .collect::<Result<_, _>>()?;
    list(heap, cell).map(|_| options)
}

/// An atom or compound without its qualifiers, and its module: the caller's, unless it names one.
pub fn callable(machine: &Machine, cell: Cell) -> Result<(Atom, Cell), Error> {
    let (module, term) = machine.heap.strip_module(cell, machine.context());
    match machine.heap.matching(term, Atom::COLON) {
        Some([qualifier, _]) => Err(Error::expected("module", qualifier)),
        None if term.is_callable() => Ok((module, term)),
        None => Err(Error::expected("callable", term)),
    }
}

/// The module, name and arity of `Name/Arity` or `Name//Arity`, perhaps qualified.
pub fn indicator(heap: &Heap, cell: Cell, context: Atom) -> Result<(Atom, Atom, usize), Error> {
    let (module, term) = heap.strip_module(cell, context);
    let parts = |slash, extra| {
        heap.matching(term, slash)
            .map(|[name, arity]| (name, arity, extra))
    };
    let (name, arity, extra) = parts(Atom::SLASH, 0)
        .or_else(|| parts(Atom::DOUBLE_SLASH, 2))
        .ok_or_else(|| Error::expected("predicate_indicator", term))?;
    let (module, name) = heap.strip_module(name, module);
    let name = atom(heap, name)?;
    match usize::try_from(integer(heap, arity)?) {
        Ok(count) if count <= Predicate::MAX_ARITY => Ok((module, name, count + extra)),
        Ok(_) => Err(Error::representation("max_procedure_arity")),
        Err(_) => Err(Error::domain("not_less_than_zero", arity)),
    }
}

/// An atom that is one of a few words.
pub fn choice(
    heap: &Heap,
    value: Cell,
    domain: &str,
    words: &[&str],
) -> Result<&'static str, Error> {
    let word = atom(heap, value)?.text();
    if words.contains(&word) {
        Ok(word)
    } else {
        Err(Error::domain(domain, value))
    }
}

pub fn operator_priority(heap: &Heap, cell: Cell) -> Result<u16, Error> {
    match integer(heap, cell)? {
        priority @ 0..=1200 => Ok(priority as u16),
        _ => Err(Error::domain("operator_priority", cell)),
    }
}
