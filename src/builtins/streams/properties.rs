//! A stream's properties and position: asking for them and changing them.

use super::{Device, Position, STANDARD_ERROR, STANDARD_INPUT, Stream};
use super::{flush, handle, lookup, output, table};
use crate::atom;
use crate::builtins::arguments;
use crate::builtins::arguments::choice;
use crate::builtins::host::{self, HostRequest, WriteAt};
use crate::builtins::text::encodings::{StreamEncoding, encoding_argument};
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("stream_property", 2, stream_property),
    ("set_stream", 2, set_stream),
    ("line_count", 2, |machine, arguments| {
        count(machine, arguments, |position| position.line)
    }),
    ("line_position", 2, |machine, arguments| {
        count(machine, arguments, |position| position.column)
    }),
    ("character_count", 2, |machine, arguments| {
        count(machine, arguments, |position| position.characters)
    }),
    ("byte_count", 2, |machine, arguments| {
        count(machine, arguments, |position| position.bytes)
    }),
    ("seek", 4, seek),
    ("set_stream_position", 2, set_stream_position),
    ("set_end_of_stream", 1, set_end_of_stream),
];

pub(super) fn set_binary(stream: &mut Stream, binary: bool) {
    if binary != stream.binary {
        (stream.binary, stream.encoding) = (
            binary,
            if binary {
                StreamEncoding::OCTET
            } else {
                StreamEncoding::UTF8
            },
        );
    }
}

pub fn position_term(heap: &mut Heap, position: Position) -> Cell {
    let counts = [
        position.characters,
        position.line,
        position.column,
        position.bytes,
    ];
    heap.compound(atom!("$stream_position"), &counts.map(Cell::count))
}

fn count(machine: &mut Machine, arguments: &[Cell], field: fn(Position) -> usize) -> Solved {
    let stream = lookup(machine, arguments[0])?;
    let position = table(machine)[stream].position;
    machine.unify(arguments[1], Cell::count(field(position)))
}

fn properties(machine: &mut Machine, number: u32) -> Vec<Cell> {
    let position = table(machine)[number].position;
    let position = position_term(&mut machine.heap, position);
    let streams = table(machine);
    let (stream, is_standard) = (&streams[number], number <= STANDARD_ERROR);
    let word = |text: &str| Some(Cell::atom(Atom::new(text)));
    let is_input = stream.is_input();
    let end = match stream.unread() {
        _ if stream.past_end => "past",
        [] if number != STANDARD_INPUT && stream.position.bytes > 0 => "at",
        _ => "not",
    };
    let mut values = vec![
        ("file_name", stream.file_name.map(Cell::atom)),
        ("mode", word(stream.mode)),
    ];
    let direction = values.iter().flat_map(|(_, value)| value).count();
    values.extend(
        streams
            .aliases_of(number)
            .map(|alias| ("alias", Some(alias.into()))),
    );
    values.extend([
        ("position", Some(position)),
        ("end_of_stream", word(end).filter(|_| is_input)),
        ("error", word("false")),
        ("eof_action", word(stream.eof_action)),
        (
            "reposition",
            Some(Cell::boolean(is_positionable(number, stream))),
        ),
        ("type", word(if stream.binary { "binary" } else { "text" })),
        (
            "file_no",
            is_standard.then_some(Cell::count(number as usize)),
        ),
        ("buffer", word(stream.buffer)),
        ("close_on_abort", Some(Cell::boolean(!is_standard))),
        ("encoding", word(stream.encoding.name)),
        ("bom", stream.byte_order_mark.then_some(Cell::TRUE)),
        (
            "newline",
            word(if stream.dos_newlines { "dos" } else { "posix" }),
        ),
        ("representation_errors", word(stream.representation_errors)),
        ("write_errors", word("error")),
        ("timeout", word("infinite")),
    ]);
    let build = |(name, value): (&str, Option<Cell>)| {
        Some(machine.heap.compound(Atom::new(name), &[value?]))
    };
    let mut properties: Vec<Cell> = values.into_iter().filter_map(build).collect();
    properties.insert(
        direction,
        Atom::new(if is_input { "input" } else { "output" }).into(),
    );
    properties
}

fn stream_property(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    if !arguments[0].is_variable() {
        let stream = lookup(machine, arguments[0])?;
        let properties = properties(machine, stream);
        return machine.unify_each(arguments[1], &properties);
    }
    let mut pairs = Vec::new();
    for stream in table(machine).numbers() {
        for property in properties(machine, stream) {
            pairs.push(
                machine
                    .heap
                    .compound(Atom::MINUS, &[handle(stream), property]),
            );
        }
    }
    let wanted = machine.heap.compound(Atom::MINUS, arguments);
    machine.unify_each(wanted, &pairs)
}

fn set_stream(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (number, attribute) = (lookup(machine, arguments[0])?, arguments[1]);
    let Some((name, 1)) = machine.heap.functor(attribute) else {
        return Err(Error::expected("stream_attribute", attribute));
    };
    let value = machine.heap.arg(attribute, 0);
    if name == atom!("alias") {
        let alias = arguments::atom(&machine.heap, value)?;
        if matches!(alias.text(), "user_input" | "current_input") {
            super::input(machine, arguments[0])?;
        }
        table(machine).set_alias(alias, number);
        return Ok(true);
    }
    let mut stream = table(machine)[number].clone();
    let heap = &machine.heap;
    let one_of = |words| choice(heap, value, name.text(), words);
    match name.text() {
        "buffer" => stream.buffer = one_of(&["full", "line", "false"])?,
        "eof_action" => stream.eof_action = one_of(&["eof_code", "error", "reset"])?,
        "encoding" if value == atom!("bom").into() => stream.detect_byte_order_mark(),
        "encoding" => stream.encoding = encoding_argument(heap, value)?,
        "file_name" => stream.file_name = Some(arguments::atom(heap, value)?),
        "line_position" => stream.position.column = arguments::natural(heap, value)?,
        "newline" => stream.dos_newlines = one_of(&["posix", "dos", "detect"])? != "posix",
        "representation_errors" => {
            stream.representation_errors = one_of(&["error", "prolog", "unicode", "xml"])?
        }
        "type" => set_binary(&mut stream, one_of(&["text", "binary"])? == "binary"),
        "timeout" if value.is_number() => return Err(Error::unsupported("timeouts on streams")),
        // These tune the operating system's side of a stream, and change nothing that a program can
        // see here.
        "timeout" | "buffer_size" | "close_on_abort" | "close_on_exec" | "record_position"
        | "tty" | "write_errors" => {}
        "locale" => return Err(Error::unsupported("locales")),
        _ => return Err(Error::domain("stream_attribute", attribute)),
    }
    table(machine)[number] = stream;
    Ok(true)
}

fn is_positionable(number: u32, stream: &Stream) -> bool {
    number != STANDARD_INPUT && matches!(stream.device, Device::Input(_) | Device::File(_))
}

fn positionable(machine: &mut Machine, name: Cell) -> Result<u32, Error> {
    let stream = lookup(machine, name)?;
    if !is_positionable(stream, &table(machine)[stream]) {
        return Err(Error::permission("reposition", "stream", name));
    }
    flush(machine, stream).map(|()| stream)
}

fn move_to(stream: &mut Stream, position: Position) {
    (stream.position, stream.past_end) = (position, false);
    match &mut stream.device {
        Device::Input(input) => input.offset = position.bytes,
        Device::File(file) => file.offset = file.offset.and(Some(position.bytes as u64)),
        _ => {}
    }
}

fn seek(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let method = choice(
        &machine.heap,
        arguments[2],
        "seek_method",
        &["bof", "current", "eof"],
    )?;
    let (distance, number) = (
        arguments::integer(&machine.heap, arguments[1])?,
        positionable(machine, arguments[0])?,
    );
    let stream = &table(machine)[number];
    let position = stream.position;
    let origin = match (method, &stream.device) {
        ("current", _) => position.bytes,
        ("eof", Device::Input(input)) => input.bytes.len(),
        ("eof", Device::File(file)) => {
            let request = HostRequest::Inspect(file.path.clone());
            host::request(machine, request)
                .file()
                .map_or(0, |facts| facts.size as usize)
        }
        _ => 0,
    };
    let bytes = origin
        .checked_add_signed(distance as isize)
        .filter(|bytes| *bytes <= Cell::MAX_INTEGER as usize);
    let bytes = bytes.ok_or_else(|| Error::domain("position", arguments[1]))?;
    let position = if bytes == 0 {
        Position::START
    } else {
        Position {
            bytes,
            characters: bytes,
            ..position
        }
    };
    move_to(&mut table(machine)[number], position);
    machine.unify(arguments[3], Cell::count(bytes))
}

fn set_stream_position(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let counts = machine
        .heap
        .matching::<4>(arguments[1], atom!("$stream_position"));
    let counts = counts.map(|counts| {
        counts.map(|count| {
            count
                .as_small()
                .and_then(|count| usize::try_from(count).ok())
        })
    });
    let Some([Some(characters), Some(line), Some(column), Some(bytes)]) = counts else {
        lookup(machine, arguments[0])?;
        let is_unbound = arguments[1].is_variable();
        return Err(if is_unbound {
            Error::instantiation()
        } else {
            Error::domain("stream_position", arguments[1])
        });
    };
    let stream = positionable(machine, arguments[0])?;
    move_to(
        &mut table(machine)[stream],
        Position {
            characters,
            line,
            column,
            bytes,
        },
    );
    Ok(true)
}

fn set_end_of_stream(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    output(machine, arguments[0])?;
    let stream = positionable(machine, arguments[0])?;
    if let Device::File(file) = &table(machine)[stream].device
        && let Some(offset) = file.offset
    {
        let request =
            HostRequest::WriteFile(file.path.clone(), WriteAt::Truncating(offset), Vec::new());
        host::request(machine, request)
            .done()
            .map_err(|error| super::write_error(stream, error))?;
    }
    Ok(true)
}
