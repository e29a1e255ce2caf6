//! Matching regular expressions, for `library(pcre)`.

use std::cell::RefCell;
use std::rc::Rc;

use fancy_regex::{Captures, Regex};
use rustc_hash::FxHashMap;

use crate::atom;
use crate::builtins::arguments;
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[("$regex_matches", 4, matches)];

/// Programs use a few patterns again and again. The cache changes no result.
fn compiled(pattern: &str) -> Result<Rc<Regex>, Error> {
    const MOST: usize = 64;
    thread_local!(static CACHE: RefCell<FxHashMap<String, Rc<Regex>>> = RefCell::default());
    CACHE.with_borrow_mut(|cache| {
        if let Some(known) = cache.get(pattern) {
            return Ok(known.clone());
        }
        let regex = Regex::new(pattern).map_err(|error| {
            Error::formal("syntax_error", &[Atom::new(&error.to_string()).into()])
        })?;
        if cache.len() == MOST {
            cache.clear();
        }
        Ok(cache
            .entry(pattern.to_owned())
            .or_insert(Rc::new(regex))
            .clone())
    })
}

/// `'$regex_matches'(+Pattern, +Text, +Most, -Pieces)`: the strings between the first `Most`
/// matches, and for each match a list of `Key-String`, with a group's number and also its name as
/// keys.
fn matches(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let regex = compiled(&super::required(&machine.heap, terms[0])?)?;
    let (text, most) = (
        super::required(&machine.heap, terms[1])?,
        arguments::natural(&machine.heap, terms[2])?,
    );
    let (mut pieces, mut end) = (Vec::new(), 0);
    for found in regex.captures_iter(&text).take(most) {
        let found = found
            .map_err(|error| Error::resource("match_limit").with_message(error.to_string()))?;
        let Some(whole) = found.get(0) else { continue };
        super::reserve(machine, found.len() * (whole.range().len() + 64))?;
        // `\K` can make a match start before the end of the one before.
        pieces.push(
            machine
                .heap
                .string(text.get(end..whole.start()).unwrap_or_default()),
        );
        pieces.push(groups(&mut machine.heap, &regex, &found));
        end = whole.end();
    }
    pieces.push(machine.heap.string(&text[end..]));
    let list = machine.heap.list(&pieces);
    machine.unify(terms[3], list)
}

fn groups(heap: &mut Heap, regex: &Regex, found: &Captures) -> Cell {
    let mut pairs = Vec::new();
    for (number, name) in regex.capture_names().enumerate() {
        let text = heap.string(found.get(number).map_or("", |group| group.as_str()));
        for key in
            std::iter::once(Cell::count(number)).chain(name.map(|name| Atom::new(name).into()))
        {
            pairs.push(heap.compound(atom!("-"), &[key, text]));
        }
    }
    heap.list(&pairs)
}
