//! Joining texts and splitting them.

use super::{Text, atomic_argument, required, reserve, unify, unify_loosely};
use crate::builtins::arguments;
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::syntax::QuoteStyle;
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("atom_concat", 3, |machine, arguments| {
        concatenate(machine, arguments, QuoteStyle::Atom)
    }),
    ("string_concat", 3, |machine, arguments| {
        concatenate(machine, arguments, QuoteStyle::String)
    }),
    ("atomic_concat", 3, atomic_concat),
    ("atomic_list_concat", 2, |machine, arguments| {
        list_concat(machine, arguments, QuoteStyle::Atom)
    }),
    ("atomic_list_concat", 3, |machine, arguments| {
        list_concat(machine, arguments, QuoteStyle::Atom)
    }),
    ("atomics_to_string", 2, |machine, arguments| {
        list_concat(machine, arguments, QuoteStyle::String)
    }),
    ("atomics_to_string", 3, |machine, arguments| {
        list_concat(machine, arguments, QuoteStyle::String)
    }),
    ("split_string", 4, split_string),
];

fn optional_text(heap: &Heap, cell: Cell) -> Result<Option<Text>, Error> {
    let expected = if cell == Cell::NIL { "atom" } else { "atomic" };
    (!cell.is_variable())
        .then(|| atomic_argument(heap, cell, expected))
        .transpose()
}

fn concatenate(machine: &mut Machine, arguments: &[Cell], style: QuoteStyle) -> Solved {
    let given = |position: usize| optional_text(&machine.heap, arguments[position]);
    match (given(0)?, given(1)?, given(2)?) {
        (Some(left), Some(right), _) => {
            reserve(machine, left.len() + right.len())?;
            unify_loosely(machine, arguments[2], style, &[left, right].concat())
        }
        (Some(left), None, Some(whole)) => whole.strip_prefix(&*left).map_or(Ok(false), |right| {
            unify(machine, arguments[1], style, right)
        }),
        (None, Some(right), Some(whole)) => whole
            .strip_suffix(&*right)
            .map_or(Ok(false), |left| unify(machine, arguments[0], style, left)),
        (None, None, Some(whole)) if arguments[0] == arguments[1] => {
            match whole.split_at_checked(whole.len() / 2) {
                Some((left, right)) if left == right => unify(machine, arguments[0], style, left),
                _ => Ok(false),
            }
        }
        (None, None, Some(whole)) => {
            let (left, right) = whole.split_at(
                machine
                    .retry_state()
                    .map_or(0, |[offset, _]| offset as usize),
            );
            if let Some(next) = right.chars().next() {
                machine.retry_later([(left.len() + next.len_utf8()) as u64, 0]);
            }
            Ok(unify(machine, arguments[0], style, left)?
                && unify(machine, arguments[1], style, right)?)
        }
        _ => Err(Error::instantiation()),
    }
}

fn atomic_concat(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let part = |cell| atomic_argument(&machine.heap, cell, "atomic");
    let whole = [part(arguments[0])?, part(arguments[1])?].concat();
    unify(machine, arguments[2], QuoteStyle::Atom, &whole)
}

/// The joined text, or `None` if the list or one of its items is unbound.
fn join(machine: &Machine, list: Cell, separator: &str) -> Result<Option<String>, Error> {
    let (mut items, mut joined) = (machine.heap.list_items(list), String::new());
    for (index, item) in items.by_ref().enumerate() {
        if item.is_variable() {
            return Ok(None);
        }
        joined.push_str(if index > 0 { separator } else { "" });
        joined.push_str(&atomic_argument(&machine.heap, item, "text")?);
        reserve(machine, joined.len())?;
    }
    if items.rest().is_variable() {
        Ok(None)
    } else {
        arguments::list(&machine.heap, items.rest()).map(|_| Some(joined))
    }
}

fn list_concat(machine: &mut Machine, arguments: &[Cell], style: QuoteStyle) -> Solved {
    let (list, whole) = (arguments[0], arguments[arguments.len() - 1]);
    let separator = (arguments.len() == 3)
        .then(|| atomic_argument(&machine.heap, arguments[1], "text"))
        .transpose()?;
    if let Some(joined) = join(machine, list, separator.as_deref().unwrap_or(""))? {
        return unify(machine, whole, style, &joined);
    }
    let separator = separator.ok_or_else(Error::instantiation)?;
    let whole = atomic_argument(&machine.heap, whole, "text")?;
    if separator.is_empty() {
        return Err(Error::domain("non_empty_atom", arguments[1]));
    }
    super::reserve_atoms(Some(&whole))?;
    machine.reserve(2 * whole.matches(&*separator).count())?;
    let parts = machine.heap.list_with_tail(
        whole.split(&*separator).map(|part| Atom::new(part).into()),
        Cell::NIL,
    );
    machine.unify(list, parts)
}

fn split_string(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let given = |position: usize| required(&machine.heap, arguments[position]);
    let (whole, separators, padding) = (given(0)?, given(1)?, given(2)?);
    let is_padding = |character| padding.contains(character);
    let (mut rest, mut parts) = (whole.trim_matches(is_padding), Vec::new());
    let start = machine.heap.cells.len();
    loop {
        let (field, after) = rest.split_at(
            rest.find(|character| separators.contains(character))
                .unwrap_or(rest.len()),
        );
        parts.push(machine.heap.string(field.trim_matches(is_padding)));
        machine.reserve(machine.heap.cells.len() - start + 2 * parts.len())?;
        rest = match after.chars().next() {
            // A separator that is padding too takes the padding after it along, so a run of them
            // counts as one.
            Some(separator) if is_padding(separator) => after.trim_start_matches(is_padding),
            Some(separator) => &after[separator.len_utf8()..],
            None => break,
        };
    }
    let parts = machine.heap.list(&parts);
    machine.unify(arguments[3], parts)
}
