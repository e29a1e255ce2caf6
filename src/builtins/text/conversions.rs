//! Between atoms, strings, numbers, and lists of characters, codes or bytes.

use super::classes::{lower, upper};
use super::encodings::encoding_argument;
use super::{
    any, atomic, atomic_argument, from_code, list_or_string, required, unify, unify_loosely,
};
use crate::atom;
use crate::builtins::arguments;
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::syntax::QuoteStyle::{self, Chars, Codes};
use crate::syntax::{Encoding, parse_number};
use crate::term::{Atom, Cell, Number};

const ATOM: QuoteStyle = QuoteStyle::Atom;
const STRING: QuoteStyle = QuoteStyle::String;

pub const BUILTINS: BuiltinTable = &[
    ("atom_codes", 2, |machine, arguments| {
        spell(machine, arguments, ATOM, Codes)
    }),
    ("atom_chars", 2, |machine, arguments| {
        spell(machine, arguments, ATOM, Chars)
    }),
    ("string_codes", 2, |machine, arguments| {
        spell(machine, arguments, STRING, Codes)
    }),
    ("string_chars", 2, |machine, arguments| {
        spell(machine, arguments, STRING, Chars)
    }),
    ("number_codes", 2, |machine, arguments| {
        spell_number(machine, arguments, Codes)
    }),
    ("number_chars", 2, |machine, arguments| {
        spell_number(machine, arguments, Chars)
    }),
    ("number_string", 2, |machine, arguments| {
        spell_number(machine, arguments, STRING)
    }),
    ("name", 2, name),
    ("char_code", 2, char_code),
    ("atom_number", 2, atom_number),
    ("atom_string", 2, atom_string),
    ("text_to_string", 2, text_to_string),
    ("collation_key", 2, text_to_string),
    ("string_bytes", 3, string_bytes),
    ("upcase_atom", 2, |machine, arguments| {
        change_case(machine, arguments, ATOM, upper)
    }),
    ("downcase_atom", 2, |machine, arguments| {
        change_case(machine, arguments, ATOM, lower)
    }),
    ("string_upper", 2, |machine, arguments| {
        change_case(machine, arguments, STRING, upper)
    }),
    ("string_lower", 2, |machine, arguments| {
        change_case(machine, arguments, STRING, lower)
    }),
];

/// Relates an atom or a string to the list that spells it.
fn spell(
    machine: &mut Machine,
    arguments: &[Cell],
    whole: QuoteStyle,
    spelling: QuoteStyle,
) -> Solved {
    let heap = &machine.heap;
    if arguments[0].is_variable() {
        let text = list_or_string(heap, arguments[1])?;
        return unify(machine, arguments[0], whole, &text);
    }
    let text = match whole {
        ATOM => atomic_argument(heap, arguments[0], "atom")?,
        _ => any(heap, arguments[0]).ok_or_else(|| super::not_text(heap, arguments[0]))?,
    };
    if whole == STRING {
        return unify_loosely(machine, arguments[1], spelling, &text);
    }
    if !arguments[1].is_variable() && heap.is_ground(arguments[1]) {
        return Ok(list_or_string(heap, arguments[1])? == text);
    }
    unify(machine, arguments[1], spelling, &text)
}

fn unify_number(machine: &mut Machine, target: Cell, number: Option<Number>) -> Solved {
    let number = number.map(|number| machine.heap.number(&number));
    Ok(number.is_some_and(|number| machine.heap.unify(target, number)))
}

fn spell_number(machine: &mut Machine, arguments: &[Cell], spelling: QuoteStyle) -> Solved {
    let (heap, number) = (&machine.heap, arguments[0]);
    if !number.is_variable() && !number.is_number() {
        return Err(Error::type_error("number", number));
    }
    if !heap.is_ground(arguments[1]) {
        let text = atomic_argument(heap, number, "number")?;
        return unify(machine, arguments[1], spelling, &text);
    }
    let text = list_or_string(heap, arguments[1])?;
    if spelling == STRING {
        return unify_number(machine, number, parse_number(&text));
    }
    let parsed = parse_number(text.trim_start());
    if parsed.is_none() {
        return Err(Error::formal(
            "syntax_error",
            &[atom!("illegal_number").into()],
        ));
    }
    unify_number(machine, number, parsed)
}

fn name(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    if !arguments[0].is_variable() {
        atomic_argument(&machine.heap, arguments[0], "atomic")?;
        return spell(machine, arguments, ATOM, Codes);
    }
    let text = list_or_string(&machine.heap, arguments[1])?;
    match parse_number(&text) {
        None => unify(machine, arguments[0], ATOM, &text),
        number => unify_number(machine, arguments[0], number),
    }
}

fn char_code(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let &[character, code] = arguments else {
        return Ok(false);
    };
    let given = character.as_atom().and_then(Atom::as_char);
    if given.is_none() && !character.is_variable() {
        return Err(Error::type_error("character", character));
    }
    match (given, from_code(code)) {
        (_, Some(coded)) => machine.unify(character, Atom::from_char(coded).into()),
        (Some(given), None) if code.is_variable() => {
            machine.unify(code, Cell::count(given as usize))
        }
        _ => Err(Error::expected(
            if code.is_integer() {
                "character_code"
            } else {
                "integer"
            },
            code,
        )),
    }
}

fn atom_number(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    match (
        atomic(&machine.heap, arguments[0]).filter(|_| !arguments[0].is_number()),
        arguments[1],
    ) {
        (Some(text), number) => unify_number(machine, number, parse_number(&text)),
        (None, number) if number.is_number() => {
            Ok(arguments[0].is_variable() && atom_string(machine, arguments)?)
        }
        (None, number) if !number.is_variable() => Err(Error::type_error("number", number)),
        (None, _) => Err(Error::expected("atom", arguments[0])),
    }
}

fn atom_string(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (source, target, style) = if arguments[0].is_variable() {
        (1, 0, ATOM)
    } else {
        (0, 1, STRING)
    };
    let text = any(&machine.heap, arguments[source])
        .ok_or_else(|| Error::expected("atom", arguments[source]))?;
    unify_loosely(machine, arguments[target], style, &text)
}

fn text_to_string(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    required(&machine.heap, arguments[0])
        .and_then(|text| unify(machine, arguments[1], STRING, &text))
}

fn change_case(
    machine: &mut Machine,
    arguments: &[Cell],
    style: QuoteStyle,
    change: fn(char) -> char,
) -> Solved {
    let changed: String = atomic_argument(&machine.heap, arguments[0], "atomic")?
        .chars()
        .map(change)
        .collect();
    unify_loosely(machine, arguments[1], style, &changed)
}

fn string_bytes(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let form = encoding_argument(&machine.heap, arguments[2])?.form;
    if !arguments[0].is_variable() {
        let bytes = form
            .encode(&required(&machine.heap, arguments[0])?)
            .map_err(|_| Error::representation("encoding"))?;
        return unify(
            machine,
            arguments[1],
            Codes,
            &Encoding::Latin1.decode(&bytes),
        );
    }
    let byte = |cell: Cell| {
        cell.as_small()
            .and_then(|byte| u8::try_from(byte).ok())
            .ok_or(Error::expected("byte", cell))
    };
    let bytes = arguments::list(&machine.heap, arguments[1])?
        .into_iter()
        .map(byte)
        .collect::<Result<Vec<u8>, _>>()?;
    if matches!(form, Encoding::Utf16Le | Encoding::Utf16Be) && bytes.len() % 2 == 1 {
        return Err(Error::formal(
            "syntax_error",
            &[atom!("incomplete_multibyte_sequence").into()],
        ));
    }
    unify(machine, arguments[0], STRING, &form.decode(&bytes))
}
