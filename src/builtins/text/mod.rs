//! Atoms, strings and characters: what counts as text, and how a result is handed back.
//!
//! As in SWI-Prolog, a bound output argument is compared as text, so `atom_concat(a, b, "ab")`
//! holds.

pub mod classes;
pub mod conversions;
pub mod digests;
pub mod encodings;
mod indexed;
pub mod joining;
pub mod patterns;
pub mod slices;

use std::borrow::Cow;

use crate::machine::{Error, Machine, Solved};
use crate::syntax::{QuoteStyle, format_number};
use crate::term::{Atom, Cell, Heap};

pub type Text = Cow<'static, str>;

/// The text of an atom other than `[]`, a string or a number.
#[inline]
pub fn atomic(heap: &Heap, cell: Cell) -> Option<Text> {
    let cell = heap.deref(cell);
    if cell.is_text_atom() {
        Some(cell.name().text().into())
    } else if let Some(handle) = cell.as_handle() {
        Some(format!("<{}>({:#x})", handle.kind.name(), handle.number).into())
    } else {
        heap.as_string(cell)
            .or_else(|| heap.as_number(cell).as_ref().map(format_number))
            .map(Cow::Owned)
    }
}

/// [`atomic`], or an error that names the expected type.
pub fn atomic_argument(heap: &Heap, cell: Cell, expected: &str) -> Result<Text, Error> {
    atomic(heap, cell).ok_or_else(|| Error::expected(expected, heap.deref(cell)))
}

pub fn from_code(cell: Cell) -> Option<char> {
    char::from_u32(cell.as_small()?.try_into().ok()?)
}

/// The text of a list of codes or of characters.
pub fn list(heap: &Heap, list: Cell) -> Result<String, Error> {
    let (mut items, mut text, mut of_codes) = (heap.list_items(list), String::new(), None);
    for item in items.by_ref() {
        let as_character = || item.as_atom().and_then(Atom::as_char);
        let of_codes = *of_codes.get_or_insert_with(|| as_character().is_none());
        let character = if of_codes {
            from_code(item)
        } else {
            as_character()
        };
        text.push(character.ok_or_else(|| {
            Error::expected(
                if of_codes {
                    "character_code"
                } else {
                    "character"
                },
                item,
            )
        })?);
    }
    match items.rest() {
        Cell::NIL => Ok(text),
        rest if rest.is_variable() => Err(Error::instantiation()),
        _ => Err(Error::type_error("list", heap.deref(list))),
    }
}

/// [`list`], which may also be given as a string.
pub fn list_or_string(heap: &Heap, cell: Cell) -> Result<String, Error> {
    heap.as_string(cell).map_or_else(|| list(heap, cell), Ok)
}

/// The text of anything atomic, or of a list.
pub fn any(heap: &Heap, cell: Cell) -> Option<Text> {
    atomic(heap, cell).or_else(|| list(heap, cell).ok().map(Cow::Owned))
}

/// The error for what [`any`] refused.
pub fn not_text(heap: &Heap, cell: Cell) -> Error {
    let is_open =
        heap.skip_list(cell).1.is_variable() || heap.list_items(cell).any(Cell::is_variable);
    if is_open {
        Error::instantiation()
    } else {
        Error::type_error("text", cell)
    }
}

/// The text of an atom, a string or a list. A number is not text.
pub fn required(heap: &Heap, cell: Cell) -> Result<Text, Error> {
    let cell = heap.deref(cell);
    match atomic(heap, cell).filter(|_| !cell.is_number()) {
        Some(text) => Ok(text),
        None if cell.is_cons() || cell == Cell::NIL => list(heap, cell).map(Cow::Owned),
        None => Err(Error::expected("text", cell)),
    }
}

/// A character, given as a code or as a text of length one.
pub fn character(heap: &Heap, cell: Cell) -> Result<char, Error> {
    let from_text = || required(heap, cell).ok()?.parse().ok();
    let found = from_code(cell)
        .or_else(|| cell.as_atom()?.as_char())
        .or_else(from_text);
    found.ok_or_else(|| Error::expected("character", cell))
}

/// A resource error unless a text of this many bytes is within the stack limit.
pub fn reserve(machine: &Machine, bytes: usize) -> Result<(), Error> {
    machine.reserve(bytes / size_of::<Cell>())
}

/// Atoms are never freed, so a loop that makes them must meet a limit. A replay makes none, and
/// must not meet it.
pub fn reserve_atoms(text: Option<&str>) -> Result<(), Error> {
    let message = || format!("atoms take more than {} GiB", Atom::MEMORY_LIMIT >> 30);
    let has_room = Atom::has_room(text.map_or(0, str::len)) || text.is_some_and(Atom::exists);
    if has_room {
        Ok(())
    } else {
        Err(Error::resource("atoms").with_message(message()))
    }
}

pub fn build(machine: &mut Machine, style: QuoteStyle, text: &str) -> Result<Cell, Error> {
    if style == QuoteStyle::Atom {
        reserve_atoms(Some(text))?;
    }
    let is_list = matches!(style, QuoteStyle::Codes | QuoteStyle::Chars);
    reserve(
        machine,
        text.len() * if is_list { 2 * size_of::<Cell>() } else { 1 },
    )?;
    Ok(style.build(&mut machine.heap, text))
}

pub fn unify(machine: &mut Machine, target: Cell, style: QuoteStyle, text: &str) -> Solved {
    build(machine, style, text).and_then(|built| machine.unify(target, built))
}

/// [`unify`], but a target that is a text already is compared as text.
pub fn unify_loosely(machine: &mut Machine, target: Cell, style: QuoteStyle, text: &str) -> Solved {
    match (!target.is_variable())
        .then(|| any(&machine.heap, target))
        .flatten()
    {
        Some(given) => Ok(given == text),
        None => unify(machine, target, style, text),
    }
}
