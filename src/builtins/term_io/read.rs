//! Reading terms from streams and from texts, with the options of `read_term/2`.

use super::write::Writing;
use crate::atom;
use crate::builtins::arguments::choice;
use crate::builtins::streams::properties::position_term;
use crate::builtins::streams::{Position, Stream, fetch_line, handle, input_and, pass_end, table};
use crate::builtins::{arguments, dialect, text};
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::syntax::{self, QuoteStyle, Read, ReadOptions, SyntaxError, WriteOptions};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("read", 1, read),
    ("read", 2, read),
    ("read_term", 2, read_term),
    ("read_term", 3, read_term),
    ("read_clause", 3, read_clause),
    ("read_term_from_atom", 3, |machine, arguments| {
        read_text(machine, arguments[0], arguments[1], arguments[2])
    }),
    ("atom_to_term", 3, atom_to_term),
    ("term_to_atom", 2, |machine, arguments| {
        convert(machine, arguments, QuoteStyle::Atom)
    }),
    ("term_string", 2, |machine, arguments| {
        convert(machine, arguments, QuoteStyle::String)
    }),
    ("term_string", 3, |machine, arguments| {
        convert(machine, arguments, QuoteStyle::String)
    }),
];

/// What an option list asks for.
struct Reading {
    module: Atom,
    options: ReadOptions,
    syntax_errors: &'static str,
    all: Vec<(Atom, Cell)>,
}

impl Reading {
    fn new(machine: &Machine, list: Cell, syntax_errors: &'static str) -> Result<Reading, Error> {
        text::reserve_atoms(None)?;
        let heap = &machine.heap;
        let all = arguments::options(heap, list)?;
        let module = all.iter().find(|(name, _)| *name == atom!("module"));
        let module = module.map_or(Ok(dialect::source_module(machine)), |(_, name)| {
            arguments::atom(heap, *name)
        })?;
        let mut reading = Reading {
            module,
            options: dialect::read_options(machine, module),
            syntax_errors,
            all,
        };
        for &(name, value) in &reading.all {
            let style = || {
                QuoteStyle::from_name(arguments::atom(heap, value)?.text())
                    .ok_or(Error::domain(name.text(), value))
            };
            match name.text() {
                "double_quotes" => reading.options.double_quotes = style()?,
                "back_quotes" => reading.options.back_quotes = style()?,
                "character_escapes" => {
                    reading.options.character_escapes = arguments::boolean(heap, value)?
                }
                "var_prefix" => reading.options.var_prefix = arguments::boolean(heap, value)?,
                "dotlists" => reading.options.dotlists = arguments::boolean(heap, value)?,
                "syntax_errors" => {
                    reading.syntax_errors = choice(
                        heap,
                        value,
                        "syntax_errors",
                        &["error", "fail", "quiet", "dec10"],
                    )?;
                }
                _ => {}
            }
        }
        Ok(reading)
    }

    /// Unifies the term and the options that are outputs. `text` began at `start`.
    fn deliver(
        &self,
        machine: &mut Machine,
        target: Cell,
        read: &Read,
        text: &str,
        start: Position,
    ) -> Solved {
        let mut results = vec![(target, read.term)];
        let once = || {
            read.variables
                .iter()
                .zip(&read.occurrences)
                .filter(|(_, count)| **count == 1)
                .map(|pair| pair.0)
        };
        for &(name, value) in &self.all {
            let heap = &mut machine.heap;
            let result = match name.text() {
                "variable_names" => bindings(heap, read.variables.iter()),
                "variables" => heap.list(&heap.variables(read.term)),
                "singletons" if value == atom!("warning").into() => {
                    warn_of_singletons(machine, read.term, once().map(|(name, _)| *name))?;
                    continue;
                }
                "singletons" => bindings(heap, once()),
                "term_position" => {
                    position_term(heap, start.after(&text[..read.span.start as usize]))
                }
                "subterm_positions" => {
                    syntax::subterm_positions(heap, read, text, start.characters)
                }
                "comments" => comments(heap, text, start),
                "quasi_quotations" => Cell::NIL,
                "cycles" if value == Cell::TRUE => {
                    results[0].1 = tie_cycles(heap, read.term);
                    continue;
                }
                _ => continue,
            };
            results.push((value, result));
        }
        Ok(results
            .into_iter()
            .all(|(target, result)| machine.heap.unify(target, result)))
    }

    /// Throws or prints a syntax error, as the `syntax_errors` option says.
    fn report(&self, machine: &mut Machine, error: SyntaxError, place: Cell) -> Result<(), Error> {
        let reason = error.kind.term(&mut machine.heap);
        let formal = machine.heap.compound(atom!("syntax_error"), &[reason]);
        let ball = machine.heap.compound(Atom::ERROR, &[formal, place]);
        match self.syntax_errors {
            "error" => Err(Error::ball(ball)),
            "quiet" => Ok(()),
            _ => print_message(machine, Atom::ERROR, ball),
        }
    }
}

fn print_message(machine: &mut Machine, kind: Atom, message: Cell) -> Result<(), Error> {
    let goal = machine
        .heap
        .compound(atom!("print_message"), &[kind.into(), message]);
    machine.solve_once(Atom::USER, goal).map(drop)
}

fn bindings<'a>(heap: &mut Heap, variables: impl Iterator<Item = &'a (Atom, Cell)>) -> Cell {
    let pairs: Vec<Cell> = variables
        .map(|(name, cell)| heap.compound(Atom::UNIFY, &[(*name).into(), *cell]))
        .collect();
    heap.list(&pairs)
}

fn warn_of_singletons(
    machine: &mut Machine,
    term: Cell,
    names: impl Iterator<Item = Atom>,
) -> Result<(), Error> {
    let is_marked = |name: &Atom| {
        name.text()
            .strip_prefix('_')
            .is_some_and(|rest| !rest.starts_with(char::is_lowercase))
    };
    let names = machine.heap.list_with_tail(
        names.filter(|name| !is_marked(name)).map(Cell::atom),
        Cell::NIL,
    );
    let message = machine.heap.compound(atom!("singletons"), &[term, names]);
    if names == Cell::NIL {
        Ok(())
    } else {
        print_message(machine, atom!("warning"), message)
    }
}

/// Line comments that follow each other are one.
fn comments(heap: &mut Heap, text: &str, start: Position) -> Cell {
    let mut spans = syntax::comments(text, 0);
    spans.dedup_by(|next, last| {
        let continues =
            text[last.range()].starts_with('%') && text[last.end as usize..].starts_with("\n%");
        last.end = if continues { next.end } else { last.end };
        continues
    });
    let comment = |span: syntax::Span| {
        let parts = [
            position_term(heap, start.after(&text[..span.start as usize])),
            heap.string(&text[span.range()]),
        ];
        heap.compound(Atom::MINUS, &parts)
    };
    let comments: Vec<Cell> = spans.into_iter().map(comment).collect();
    heap.list(&comments)
}

/// The cyclic term that `@(Template, Substitutions)` stands for.
fn tie_cycles(heap: &mut Heap, term: Cell) -> Cell {
    let Some([template, substitutions]) = heap.matching(term, atom!("@")) else {
        return term;
    };
    for substitution in heap.as_list(substitutions).unwrap_or_default() {
        if let Some([variable, value]) = heap.matching(substitution, Atom::UNIFY) {
            heap.unify(variable, value);
        }
    }
    template
}

/// The unread text up to the first possible full stop after `minimum` bytes, and whether that is
/// all there is.
fn window(stream: &Stream, minimum: usize) -> (String, bool) {
    let mut text = String::new();
    for (character, _) in stream.upcoming() {
        let is_end = text.len() > minimum && text.ends_with('.') && character.is_whitespace();
        text.push(character);
        if is_end {
            return (text, false);
        }
    }
    (text, true)
}

fn read_stream(machine: &mut Machine, stream: u32, target: Cell, reading: &Reading) -> Solved {
    let operators = dialect::operators(machine, reading.module);
    let mut minimum = 0;
    loop {
        let (text, is_all) = window(&table(machine)[stream], minimum);
        let mut end = 0;
        let outcome = syntax::read_term(
            &mut machine.heap,
            &text,
            &mut end,
            &operators,
            reading.options,
        );
        // Only a clause that stops short of the window's end has really met its full stop.
        if end == text.len() && (!is_all || fetch_line(machine, stream)?) {
            minimum = 2 * text.len();
            continue;
        }
        let source = &mut table(machine)[stream];
        let (start, file) = (source.position, source.file_name);
        text[..end]
            .chars()
            .for_each(|_| _ = source.next_character());
        let error = match outcome {
            Ok(Some(read)) => return reading.deliver(machine, target, &read, &text, start),
            Ok(None) => {
                pass_end(machine, stream)?;
                return reading.deliver(machine, target, &Read::end_of_file(end), &text, start);
            }
            Err(error) => error,
        };
        let at = start.after(&text[..error.span.start as usize]);
        let (name, source) = file.map_or((atom!("stream"), handle(stream)), |file| {
            (atom!("file"), file.into())
        });
        let [line, column, offset] = [at.line, at.column, at.characters].map(Cell::count);
        let place = machine.heap.compound(name, &[source, line, column, offset]);
        reading.report(machine, error, place)?;
        if reading.syntax_errors != "dec10" {
            return Ok(false);
        }
        crate::builtins::streams::lookup(machine, handle(stream))?;
        minimum = 0;
    }
}

fn read(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [target]) = input_and(machine, arguments)?;
    read_stream(
        machine,
        stream,
        target,
        &Reading::new(machine, Cell::NIL, "error")?,
    )
}

fn read_term(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [target, options]) = input_and(machine, arguments)?;
    read_stream(
        machine,
        stream,
        target,
        &Reading::new(machine, options, "error")?,
    )
}

fn read_clause(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (stream, [target, options]) = input_and(machine, arguments)?;
    read_stream(
        machine,
        stream,
        target,
        &Reading::new(machine, options, "dec10")?,
    )
}

fn read_text(machine: &mut Machine, source: Cell, target: Cell, options: Cell) -> Solved {
    let text =
        text::any(&machine.heap, source).ok_or_else(|| text::not_text(&machine.heap, source))?;
    let reading = Reading::new(machine, options, "error")?;
    let operators = dialect::operators(machine, reading.module);
    match syntax::read_first(&mut machine.heap, &text, &operators, reading.options) {
        Ok(read) => reading.deliver(
            machine,
            target,
            &read,
            &text,
            Position {
                line: 0,
                ..Position::START
            },
        ),
        Err(error) => {
            let offset = Cell::count(text[..error.span.start as usize].chars().count());
            let shown = machine.heap.string(&format!("{text} . "));
            let place = machine.heap.compound(atom!("string"), &[shown, offset]);
            reading.report(machine, error, place).map(|()| false)
        }
    }
}

fn atom_to_term(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let option = machine
        .heap
        .compound(atom!("variable_names"), &[arguments[2]]);
    let options = machine.heap.list(&[option]);
    read_text(machine, arguments[0], arguments[1], options)
}

/// `term_to_atom/2` and `term_string/2,3`, which read if there is a text and write if not.
fn convert(machine: &mut Machine, arguments: &[Cell], style: QuoteStyle) -> Solved {
    if !arguments[1].is_variable() {
        return read_text(
            machine,
            arguments[1],
            arguments[0],
            arguments.get(2).copied().unwrap_or(Cell::NIL),
        );
    }
    let writing = match arguments.get(2) {
        Some(options) => {
            let quoted = machine.heap.compound(atom!("quoted"), &[Cell::TRUE]);
            let options = machine.heap.cons(quoted, *options);
            Writing::from_options(machine, options)?
        }
        None => Writing::with(WriteOptions {
            quoted: true,
            ..WriteOptions::default()
        }),
    };
    writing
        .text(machine, arguments[0])
        .and_then(|written| text::unify(machine, arguments[1], style, &written))
}
