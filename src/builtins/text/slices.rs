//! Lengths and parts of texts.

use super::indexed::Indexed;
use super::{atomic_argument, not_text, required, unify};
use crate::atom;
use crate::builtins::{arguments, flags};
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::syntax::QuoteStyle;
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("atom_length", 2, atom_length),
    ("string_length", 2, length),
    ("string_code", 3, |machine, arguments| {
        code_at(machine, arguments, false)
    }),
    ("get_string_code", 3, |machine, arguments| {
        code_at(machine, arguments, true)
    }),
    ("sub_atom", 5, |machine, arguments| {
        sub_text(machine, arguments, QuoteStyle::Atom)
    }),
    ("sub_string", 5, |machine, arguments| {
        sub_text(machine, arguments, QuoteStyle::String)
    }),
    ("sub_atom_icasechk", 3, sub_atom_ignoring_case),
    ("atom_prefix", 2, atom_prefix),
];

fn atom_length(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    if !arguments[0].is_atom() && !arguments[0].is_string() && flags::is_true(machine, atom!("iso"))
    {
        return Err(Error::expected("atom", arguments[0]));
    }
    length(machine, arguments)
}

fn length(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let text = Indexed::new(&machine.heap, arguments[0])
        .ok_or_else(|| not_text(&machine.heap, arguments[0]))?;
    if !arguments[1].is_variable() && !arguments[1].is_integer() {
        return Err(Error::type_error("integer", arguments[1]));
    }
    machine.unify(arguments[1], Cell::count(text.characters))
}

fn code_at(machine: &mut Machine, arguments: &[Cell], must_exist: bool) -> Solved {
    let text = Indexed::new(&machine.heap, arguments[1]).filter(|_| !arguments[1].is_number());
    let text = text.ok_or_else(|| not_text(&machine.heap, arguments[1]))?;
    if arguments[0].is_variable() && !must_exist {
        let [index, start] = machine
            .retry_state()
            .unwrap_or([1, 0])
            .map(|number| number as usize);
        if index > text.characters {
            return Ok(false);
        }
        let (code, end) = (text.code_at(start), text.advance(start, 1));
        if index < text.characters {
            machine.retry_later([index as u64 + 1, end as u64]);
        }
        return Ok(machine.heap.unify(arguments[0], Cell::count(index))
            && machine.heap.unify(arguments[2], code));
    }
    let (index, length) = (
        arguments::length(&machine.heap, arguments[0])?,
        text.characters,
    );
    if (1..=length).contains(&index) {
        let code = text.code_at(text.offset_of(index - 1));
        return machine.unify(arguments[2], code);
    }
    if !must_exist {
        return Ok(false);
    }
    let range = machine
        .heap
        .compound(Atom::new("range"), &[Cell::small(1), Cell::count(length)]);
    Err(Error::formal("domain_error", &[range, arguments[0]]))
}

/// A part of a text: the characters before it, the offset in bytes at which it starts, and its
/// length.
#[derive(Clone, Copy)]
struct Part {
    before: usize,
    offset: usize,
    length: usize,
}

/// What the caller has fixed about the part.
struct Search<'a> {
    text: Indexed<'a>,
    before: Option<usize>,
    length: Option<usize>,
    after: Option<usize>,
    content: Option<&'a str>,
}

impl Search<'_> {
    fn first(&self) -> Option<Part> {
        let before = match (self.before, self.length, self.after) {
            (Some(before), ..) => before,
            (None, Some(length), Some(after)) => self
                .text
                .characters
                .checked_sub(length)?
                .checked_sub(after)?,
            _ => 0,
        };
        (before <= self.text.characters)
            .then(|| self.starting_from(before, self.text.offset_of(before)))?
    }

    fn start_is_fixed(&self) -> bool {
        self.before.is_some() || self.length.is_some() && self.after.is_some()
    }

    /// The first part that starts here or later.
    fn starting_from(&self, mut before: usize, mut offset: usize) -> Option<Part> {
        loop {
            let room = self.text.characters - before;
            let length = self
                .length
                .or(self.after.map(|after| room.saturating_sub(after)))
                .unwrap_or(0);
            if length > room || self.after.is_some_and(|after| after != room - length) {
                return None;
            }
            if self
                .content
                .is_none_or(|content| self.text.has_at(offset, content))
            {
                return Some(Part {
                    before,
                    offset,
                    length,
                });
            }
            if self.start_is_fixed() || room == 0 {
                return None;
            }
            (before, offset) = (before + 1, self.text.advance(offset, 1));
        }
    }

    fn next(&self, part: Part) -> Option<Part> {
        let room = self.text.characters - part.before;
        if self.length.is_none() && self.after.is_none() && part.length < room {
            return Some(Part {
                length: part.length + 1,
                ..part
            });
        }
        let may_move = !self.start_is_fixed() && room > 0;
        may_move.then(|| self.starting_from(part.before + 1, self.text.advance(part.offset, 1)))?
    }
}

fn optional_length(heap: &Heap, cell: Cell) -> Result<Option<usize>, Error> {
    (!cell.is_variable())
        .then(|| arguments::length(heap, cell))
        .transpose()
}

fn sub_text(machine: &mut Machine, arguments: &[Cell], style: QuoteStyle) -> Solved {
    let (heap, whole) = (&machine.heap, arguments[0]);
    let text = Indexed::new(heap, whole).filter(|_| whole.is_atomic() && whole != Cell::NIL);
    let text = text.ok_or_else(|| Error::expected(style.name(), whole))?;
    let (before, length) = (
        optional_length(heap, arguments[1])?,
        optional_length(heap, arguments[2])?,
    );
    let after = optional_length(heap, arguments[3])?;
    let content = (!arguments[4].is_variable())
        .then(|| atomic_argument(heap, arguments[4], style.name()))
        .transpose()?;
    let length = content
        .as_ref()
        .map(|content| content.chars().count())
        .or(length);
    let search = Search {
        text,
        before,
        length,
        after,
        content: content.as_deref(),
    };
    let part = match machine.retry_state() {
        Some([start, length]) => Some(Part {
            before: (start >> 32) as usize,
            offset: start as u32 as usize,
            length: length as usize,
        }),
        None => search.first(),
    };
    let Some(part) = part else { return Ok(false) };
    let counts = [
        part.before,
        part.length,
        search.text.characters - part.before - part.length,
    ];
    let found = content.is_none().then(|| {
        search
            .text
            .slice(part.offset..search.text.advance(part.offset, part.length))
    });
    if let Some(next) = search.next(part) {
        machine.retry_later([
            (next.before as u64) << 32 | next.offset as u64,
            next.length as u64,
        ]);
    }
    let counted = arguments[1..]
        .iter()
        .zip(counts)
        .all(|(cell, count)| machine.heap.unify(*cell, Cell::count(count)));
    Ok(counted
        && found.map_or(Ok(true), |found| {
            unify(machine, arguments[4], style, &found)
        })?)
}

fn sub_atom_ignoring_case(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let folded = |cell| -> Result<String, Error> {
        Ok(atomic_argument(&machine.heap, cell, "text")?
            .chars()
            .map(super::classes::lower)
            .collect())
    };
    let (whole, part) = (folded(arguments[0])?, folded(arguments[2])?);
    if let Some(start) = optional_length(&machine.heap, arguments[1])? {
        return Ok(whole
            .chars()
            .skip(start)
            .collect::<String>()
            .starts_with(&part));
    }
    let start = whole
        .find(&part)
        .map(|offset| Cell::count(whole[..offset].chars().count()));
    Ok(start.is_some_and(|start| machine.heap.unify(arguments[1], start)))
}

fn atom_prefix(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let prefix = required(&machine.heap, arguments[1])?;
    Ok(arguments::atom(&machine.heap, arguments[0])?
        .text()
        .starts_with(&*prefix))
}
