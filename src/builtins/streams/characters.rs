//! Reading and writing characters, bytes and strings.

use super::{
    Device, fetch_line, flush, get_character, has_input, input, input_and, output_and, pass_end,
    put, table,
};
use super::{FILE_BUFFER, STANDARD_INPUT, STANDARD_OUTPUT, Stream};
use crate::builtins::arithmetic::evaluate;
use crate::builtins::{arguments, text};
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::syntax::{Encoding, QuoteStyle};
use crate::term::{Atom, Cell};

pub const BUILTINS: BuiltinTable = &[
    ("nl", 0, nl),
    ("nl", 1, nl),
    ("put_char", 1, put_char),
    ("put_char", 2, put_char),
    ("put_code", 1, put_char),
    ("put_code", 2, put_char),
    ("put", 1, put_char),
    ("put", 2, put_char),
    ("put_byte", 1, put_byte),
    ("put_byte", 2, put_byte),
    ("tab", 1, tab),
    ("tab", 2, tab),
    ("flush_output", 0, flush_output),
    ("flush_output", 1, flush_output),
    ("ttyflush", 0, |machine, _| {
        flush(machine, STANDARD_OUTPUT).map(|()| true)
    }),
    ("get_char", 1, get_char),
    ("get_char", 2, get_char),
    ("get_code", 1, get_code),
    ("get_code", 2, get_code),
    ("get0", 1, get_code),
    ("get0", 2, get_code),
    ("get", 1, get_visible),
    ("get", 2, get_visible),
    ("get_byte", 1, get_byte),
    ("get_byte", 2, get_byte),
    ("peek_char", 1, peek_char),
    ("peek_char", 2, peek_char),
    ("peek_code", 1, peek_code),
    ("peek_code", 2, peek_code),
    ("peek_byte", 1, peek_byte),
    ("peek_byte", 2, peek_byte),
    ("peek_string", 3, peek_string),
    ("skip", 1, skip),
    ("skip", 2, skip),
    ("get_single_char", 1, get_single_char),
    ("at_end_of_stream", 0, at_end_of_stream),
    ("at_end_of_stream", 1, at_end_of_stream),
    ("fill_buffer", 1, |machine, arguments| {
        at_end_of_stream(machine, arguments).map(|_| true)
    }),
    ("read_pending_codes", 3, |machine, arguments| {
        read_pending(machine, arguments, QuoteStyle::Codes)
    }),
    ("read_pending_chars", 3, |machine, arguments| {
        read_pending(machine, arguments, QuoteStyle::Chars)
    }),
    ("read_string", 3, read_counted),
    ("read_string", 5, read_delimited),
    ("copy_stream_data", 2, copy_stream_data),
    ("copy_stream_data", 3, copy_stream_data),
    ("prompt", 2, prompt),
    ("prompt1", 1, prompt1),
];

fn nl(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, []) = output_and(machine, arguments)?;
    put(machine, stream, "\n").map(|()| true)
}

fn put_char(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [character]) = output_and(machine, arguments)?;
    let character = text::character(&machine.heap, character)?;
    put(machine, stream, character.encode_utf8(&mut [0; 4])).map(|()| true)
}

/// Bytes can be moved only where each is a character.
fn check_bytes(
    machine: &mut Machine,
    stream: u32,
    action: &str,
    arguments: &[Cell],
) -> Result<(), Error> {
    if table(machine)[stream].encoding.form == Encoding::Latin1 {
        return Ok(());
    }
    let name = if arguments.len() > 1 {
        arguments[0]
    } else {
        Atom::new(&format!("current_{action}")).into()
    };
    Err(Error::permission(action, "text_stream", name))
}

fn put_byte(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let value = arguments[arguments.len() - 1];
    let byte = value
        .as_small()
        .and_then(|byte| u8::try_from(byte).ok())
        .ok_or_else(|| Error::expected("byte", value))?;
    let (stream, [_]) = output_and(machine, arguments)?;
    check_bytes(machine, stream, "output", arguments)?;
    put(machine, stream, char::from(byte).encode_utf8(&mut [0; 4])).map(|()| true)
}

fn tab(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [amount]) = output_and(machine, arguments)?;
    let amount = evaluate(machine, amount)?;
    let amount = machine.heap.number(&amount);
    let amount = arguments::integer(&machine.heap, amount)?.max(0) as usize;
    text::reserve(machine, amount)?;
    put(machine, stream, &" ".repeat(amount)).map(|()| true)
}

fn flush_output(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, []) = output_and(machine, arguments)?;
    flush(machine, stream).map(|()| true)
}

fn code_of(character: Option<char>) -> Cell {
    Cell::small(character.map_or(-1, |character| character as i64))
}

/// Unifies with a character as an atom or as a code, and accepts either spelling from the caller.
fn give(machine: &mut Machine, target: Cell, character: Option<char>, as_atom: bool) -> Solved {
    let atom = || Cell::atom(character.map_or(Atom::END_OF_FILE, Atom::from_char));
    if target.is_variable() {
        return machine.unify(target, if as_atom { atom() } else { code_of(character) });
    }
    if target == Atom::END_OF_FILE.into() || target == Cell::small(-1) {
        return Ok(character.is_none());
    }
    Ok(Some(text::character(&machine.heap, target)?) == character)
}

fn get_char(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [target]) = input_and(machine, arguments)?;
    get_character(machine, stream).and_then(|character| give(machine, target, character, true))
}

fn get_code(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [target]) = input_and(machine, arguments)?;
    get_character(machine, stream).and_then(|character| give(machine, target, character, false))
}

fn get_byte(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [_]) = input_and(machine, arguments)?;
    check_bytes(machine, stream, "input", arguments)?;
    get_code(machine, arguments)
}

/// Reads on until a character is accepted or the input ends. If a line cannot be had, nothing is
/// consumed.
fn find(
    machine: &mut Machine,
    stream: u32,
    mut accept: impl FnMut(char) -> bool,
) -> Result<Option<char>, Error> {
    let (position, mut passed) = (table(machine)[stream].position, Vec::new());
    loop {
        let found = &mut table(machine)[stream];
        let unread = found.unread().len();
        if let Some(character) =
            std::iter::from_fn(|| found.next_character()).find(|character| accept(*character))
        {
            return Ok(Some(character));
        }
        if let (Device::Input(input), STANDARD_INPUT) = (&found.device, stream) {
            passed.extend_from_slice(&input.bytes[input.bytes.len() - unread..]);
        }
        match fetch_line(machine, stream) {
            Ok(true) => {}
            Ok(false) => return pass_end(machine, stream).map(|()| None),
            Err(error) => {
                let input = &mut table(machine)[stream];
                (input.device, input.position) = (Stream::reading(passed.into()).device, position);
                return Err(error);
            }
        }
    }
}

/// Fetches lines until this many characters are unread, or the input ends.
fn fetch_characters(machine: &mut Machine, stream: u32, count: usize) -> Result<(), Error> {
    while table(machine)[stream].upcoming().take(count).count() < count
        && fetch_line(machine, stream)?
    {}
    Ok(())
}

fn get_visible(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [target]) = input_and(machine, arguments)?;
    let character = find(machine, stream, |character| {
        character > ' ' && !character.is_whitespace()
    })?;
    give(machine, target, character, false)
}

fn skip(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [wanted]) = input_and(machine, arguments)?;
    let wanted = text::character(&machine.heap, wanted)?;
    find(machine, stream, |character| character == wanted).map(|_| true)
}

/// Input comes by lines, so this is a line's first character that is not blank.
fn get_single_char(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let stream = table(machine).standard(STANDARD_INPUT);
    let character = find(machine, stream, |character| {
        !matches!(character, ' ' | '\t')
    })?;
    if character.is_some_and(|character| character != '\n') {
        find(machine, stream, |character| character == '\n')?;
    }
    give(machine, arguments[0], character, false)
}

fn peek(machine: &mut Machine, arguments: &[Cell], as_atom: bool) -> Solved {
    let (stream, [target]) = input_and(machine, arguments)?;
    if !has_input(machine, stream)? && table(machine)[stream].past_end {
        pass_end(machine, stream)?;
    }
    let character = table(machine)[stream]
        .upcoming()
        .next()
        .map(|(character, _)| character);
    give(machine, target, character, as_atom)
}

fn peek_char(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    peek(machine, arguments, true)
}

fn peek_code(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    peek(machine, arguments, false)
}

fn peek_byte(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [_]) = input_and(machine, arguments)?;
    check_bytes(machine, stream, "input", arguments)?;
    peek(machine, arguments, false)
}

fn peek_string(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [count, target]) = input_and(machine, arguments)?;
    let count = arguments::length(&machine.heap, count)?;
    fetch_characters(machine, stream, count)?;
    let peeked: String = table(machine)[stream]
        .upcoming()
        .take(count)
        .map(|(character, _)| character)
        .collect();
    text::unify(machine, target, QuoteStyle::String, &peeked)
}

fn at_end_of_stream(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, []) = input_and(machine, arguments)?;
    Ok(!has_input(machine, stream)?)
}

fn take(stream: &mut Stream, count: usize) -> String {
    std::iter::from_fn(|| stream.next_character())
        .take(count)
        .collect()
}

fn read_pending(machine: &mut Machine, arguments: &[Cell], style: QuoteStyle) -> Solved {
    const BLOCK: usize = 4096;
    let (stream, [target, tail]) = input_and(machine, arguments)?;
    let block = take(&mut table(machine)[stream], BLOCK);
    let closed = !block.is_empty() || machine.heap.unify(tail, Cell::NIL);
    Ok(closed
        && super::sink::Sink::Term {
            style,
            target,
            tail: Some(tail),
        }
        .deliver(machine, &block)?)
}

/// Up to `count` characters.
fn read_up_to(machine: &mut Machine, stream: u32, count: usize) -> Result<String, Error> {
    let (mut read, mut left) = (String::new(), count);
    if count > 0 {
        find(machine, stream, |character| {
            read.push(character);
            left -= 1;
            left == 0
        })?;
    }
    Ok(read)
}

fn read_counted(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [length, target]) = input_and(machine, arguments)?;
    let count = if length.is_variable() {
        usize::MAX
    } else {
        arguments::length(&machine.heap, length)?
    };
    let read = read_up_to(machine, stream, count)?;
    let counted = !length.is_variable()
        || machine
            .heap
            .unify(length, Cell::count(read.chars().count()));
    Ok(counted && text::unify(machine, target, QuoteStyle::String, &read)?)
}

fn read_delimited(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [separators, padding, separator, target]) = input_and(machine, arguments)?;
    let (separators, padding) = (
        text::required(&machine.heap, separators)?,
        text::required(&machine.heap, padding)?,
    );
    let mut read = String::new();
    let ending = find(machine, stream, |character| {
        let is_leading_padding = read.is_empty() && padding.contains(character);
        let ends = !is_leading_padding && separators.contains(character);
        read.extend((!ends && !is_leading_padding).then_some(character));
        ends
    })?;
    let read = read.trim_end_matches(|character| padding.contains(character));
    Ok(machine.heap.unify(separator, code_of(ending))
        && text::unify(machine, target, QuoteStyle::String, read)?)
}

fn copy_stream_data(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (source, target) = (
        input(machine, arguments[0])?,
        super::output(machine, arguments[1])?,
    );
    let mut left = arguments.get(2).map_or(Ok(usize::MAX), |count| {
        arguments::length(&machine.heap, *count)
    })?;
    // A count would start again from the beginning after a pause for input.
    let is_counted = arguments.len() > 2;
    if is_counted {
        fetch_characters(machine, source, left)?;
    }
    while left > 0
        && (!table(machine)[source].unread().is_empty()
            || !is_counted && fetch_line(machine, source)?)
    {
        let block = take(&mut table(machine)[source], left.min(FILE_BUFFER));
        left -= block.chars().count();
        put(machine, target, &block)?;
    }
    Ok(true)
}

fn prompt(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let old = table(machine).prompt;
    if !machine.heap.unify(arguments[0], old.into()) {
        return Ok(false);
    }
    table(machine).prompt = arguments::atom(&machine.heap, arguments[1])?;
    Ok(true)
}

fn prompt1(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    table(machine).next_prompt = Some(text::required(&machine.heap, arguments[0])?.into_owned());
    Ok(true)
}
