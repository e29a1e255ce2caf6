//! `char_type/2` and `code_type/2`.

use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::syntax::characters::{is_identifier, is_symbol, starts_name, starts_variable};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("char_type", 2, |machine, arguments| {
        classify(machine, arguments, |character| {
            Atom::from_char(character).into()
        })
    }),
    ("code_type", 2, |machine, arguments| {
        classify(machine, arguments, |character| {
            Cell::count(character as usize)
        })
    }),
];

/// How a character is given back: as an atom or as a code.
type Spelling = fn(char) -> Cell;

#[derive(Clone, Copy)]
enum Class {
    Plain(fn(char) -> bool),
    Weighted(fn(char) -> Option<u32>),
    /// From the character to the argument, and back.
    Paired(fn(char) -> Option<char>, fn(char) -> Option<char>),
}

use Class::{Paired, Plain, Weighted};

const CLASSES: &[(&str, Class)] = &[
    ("alnum", Plain(char::is_alphanumeric)),
    ("alpha", Plain(char::is_alphabetic)),
    (
        "csym",
        Plain(|character| character == '_' || character.is_alphanumeric()),
    ),
    (
        "csymf",
        Plain(|character| character == '_' || character.is_alphabetic()),
    ),
    ("prolog_var_start", Plain(starts_variable)),
    ("prolog_atom_start", Plain(starts_name)),
    ("prolog_identifier_continue", Plain(is_identifier)),
    ("prolog_symbol", Plain(is_symbol)),
    ("decimal", Plain(|character| character.is_ascii_digit())),
    ("decimal", Weighted(|character| character.to_digit(10))),
    ("ascii", Plain(|character| character.is_ascii())),
    ("white", Plain(|character| matches!(character, ' ' | '\t'))),
    ("cntrl", Plain(char::is_control)),
    ("digit", Plain(|character| character.is_ascii_digit())),
    ("print", Plain(|character| !character.is_control())),
    ("space", Plain(is_space)),
    ("graph", Plain(is_graphic)),
    ("lower", Plain(char::is_lowercase)),
    ("upper", Plain(char::is_uppercase)),
    (
        "punct",
        Plain(|character| is_graphic(character) && !character.is_alphanumeric()),
    ),
    ("end_of_file", Plain(|_| false)),
    (
        "end_of_line",
        Plain(|character| matches!(character, '\n'..='\r')),
    ),
    ("newline", Plain(|character| character == '\n')),
    (
        "period",
        Plain(|character| matches!(character, '.' | '!' | '?')),
    ),
    (
        "quote",
        Plain(|character| matches!(character, '\'' | '"' | '`')),
    ),
    ("lower", Paired(upper_of_lower, lower_of_upper)),
    ("upper", Paired(lower_of_upper, upper_of_lower)),
    (
        "to_lower",
        Paired(
            |character| Some(upper(character)),
            |character| Some(lower(character)),
        ),
    ),
    (
        "to_upper",
        Paired(
            |character| Some(lower(character)),
            |character| Some(upper(character)),
        ),
    ),
    (
        "paren",
        Paired(
            |open| partner(open, "([{", ")]}"),
            |close| partner(close, ")]}", "([{"),
        ),
    ),
    ("digit", Weighted(|character| character.to_digit(10))),
    ("xdigit", Weighted(|character| character.to_digit(16))),
];

/// White space at which a line may break.
pub fn is_space(character: char) -> bool {
    character.is_whitespace() && !matches!(character, '\u{85}' | '\u{a0}' | '\u{2007}' | '\u{202f}')
}

fn is_graphic(character: char) -> bool {
    !character.is_control() && !is_space(character)
}

/// A character whose other case is several characters, such as `ß`, stays as it is.
fn single(character: char, mut changed: impl ExactSizeIterator<Item = char>) -> char {
    if changed.len() == 1 {
        changed.next().unwrap_or(character)
    } else {
        character
    }
}

pub fn upper(character: char) -> char {
    single(character, character.to_uppercase())
}

pub fn lower(character: char) -> char {
    single(character, character.to_lowercase())
}

fn upper_of_lower(character: char) -> Option<char> {
    character.is_lowercase().then(|| upper(character))
}

fn lower_of_upper(character: char) -> Option<char> {
    character.is_uppercase().then(|| lower(character))
}

fn partner(bracket: char, these: &str, those: &str) -> Option<char> {
    those.chars().nth(these.find(bracket)?)
}

impl Class {
    fn arity(self) -> usize {
        usize::from(!matches!(self, Plain(_)))
    }

    /// The argument that goes with a member of the class; `[]` if the class takes none.
    fn argument(self, character: char, spelling: Spelling) -> Option<Cell> {
        match self {
            Plain(test) => test(character).then_some(Cell::NIL),
            Weighted(weight) => weight(character).map(|weight| Cell::count(weight as usize)),
            Paired(forward, _) => forward(character).map(spelling),
        }
    }
}

fn classify(machine: &mut Machine, arguments: &[Cell], spelling: Spelling) -> Solved {
    let &[subject, kind] = arguments else {
        return Ok(false);
    };
    let end_of_file = if spelling(' ').is_atom() {
        Atom::END_OF_FILE.into()
    } else {
        Cell::small(-1)
    };
    let is_end = subject == Atom::END_OF_FILE.into() || subject == Cell::small(-1);
    let given = (!subject.is_variable() && !is_end)
        .then(|| super::character(&machine.heap, subject))
        .transpose()?;
    if kind.is_variable() {
        let kinds = match given {
            Some(character) => kinds_of(&mut machine.heap, character, spelling),
            None if is_end => vec![Atom::END_OF_FILE.into()],
            None => return Err(Error::instantiation()),
        };
        return machine.unify_each(kind, &kinds);
    }
    let class = class_of(&machine.heap, kind)?;
    if is_end || kind == Atom::END_OF_FILE.into() {
        return Ok(kind == Atom::END_OF_FILE.into()
            && (is_end || machine.heap.unify(subject, end_of_file)));
    }
    let argument = if class.arity() == 1 {
        machine.heap.arg(kind, 0)
    } else {
        Cell::NIL
    };
    match (class, given) {
        (Paired(forward, backward), _) if !argument.is_variable() => {
            let other = super::character(&machine.heap, argument)?;
            Ok(match given {
                Some(character) => {
                    forward(character) == Some(other) || backward(other) == Some(character)
                }
                None => backward(other)
                    .is_some_and(|character| machine.heap.unify(subject, spelling(character))),
            })
        }
        (_, Some(character)) => Ok(class
            .argument(character, spelling)
            .is_some_and(|found| machine.heap.unify(argument, found))),
        (Weighted(weight), None) if !argument.is_variable() => {
            let digit = argument
                .as_small()
                .and_then(|value| char::from_digit(value.try_into().ok()?, 16));
            let digit = digit.filter(|digit| weight(*digit).is_some());
            Ok(digit.is_some_and(|digit| machine.heap.unify(subject, spelling(digit))))
        }
        _ => {
            let Some((character, found)) = next_member(machine, class, kind.name(), spelling)
            else {
                return Ok(false);
            };
            Ok(machine.heap.unify(subject, spelling(character))
                && machine.heap.unify(argument, found))
        }
    }
}

fn class_of(heap: &Heap, kind: Cell) -> Result<Class, Error> {
    let functor = heap.functor(kind).map(|(name, arity)| (name.text(), arity));
    let found = CLASSES
        .iter()
        .find(|(name, class)| Some((*name, class.arity())) == functor);
    Ok(found.ok_or_else(|| Error::type_error("char_type", kind))?.1)
}

/// The next character of a class with its argument. Asks for a retry if another follows.
fn next_member(
    machine: &mut Machine,
    class: Class,
    name: Atom,
    spelling: Spelling,
) -> Option<(char, Cell)> {
    let from = machine
        .retry_state()
        .and_then(|[code, _]| char::from_u32(code as u32))
        .unwrap_or('\0');
    let is_small =
        matches!(class, Weighted(_)) || matches!(name.text(), "digit" | "decimal" | "ascii");
    let mut members = (from..=if is_small { '\x7f' } else { char::MAX })
        .filter_map(|character| Some((character, class.argument(character, spelling)?)));
    let member = members.next()?;
    if let Some((next, _)) = members.next() {
        machine.retry_later([next as u64, 0]);
    }
    Some(member)
}

fn kinds_of(heap: &mut Heap, character: char, spelling: Spelling) -> Vec<Cell> {
    let kind = |(name, class): &(&str, Class)| {
        Some(heap.callable(
            Atom::new(name),
            &[class.argument(character, spelling)?][..class.arity()],
        ))
    };
    CLASSES.iter().filter_map(kind).collect()
}
