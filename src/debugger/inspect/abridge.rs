//! A stand-in for a huge term, for Prolog code that would write all of it where only its start is
//! shown.

use std::collections::VecDeque;

use crate::atom;
use crate::syntax::{format_number_start, parse_number};
use crate::term::{Atom, Cell, Heap};

/// How many subterms are kept, the outermost first, and how many bytes of one text or number.
const MOST_PARTS: usize = 20_000;
const LONGEST_PART: usize = 10_000;

/// A copy in which `...` stands for the rest. A cyclic term is left as it is, since its writer sees
/// the cycles.
pub fn abridged(heap: &mut Heap, term: Cell) -> Cell {
    if heap.is_cyclic(term) {
        return term;
    }
    let (root, rest) = (heap.cells.len(), Cell::atom(atom!("...")));
    heap.cells.push(heap.deref(term));
    let (mut pending, mut parts) = (VecDeque::from([root]), 0);
    while let Some(index) = pending.pop_front() {
        let (part, arity) = (heap.cells[index], heap.arity(heap.cells[index]));
        heap.cells[index] = if arity == 0 {
            start_of(heap, part)
        } else if parts + arity > MOST_PARTS {
            if part.is_cons() {
                heap.list(&[rest])
            } else {
                rest
            }
        } else {
            let copy = heap.compound(part.name(), &heap.args(part));
            pending.extend(copy.index()..copy.index() + arity);
            parts += arity;
            copy
        };
    }
    heap.cells[root]
}

fn start_of(heap: &mut Heap, part: Cell) -> Cell {
    let start = |text: &[u8]| String::from_utf8_lossy(&text[..LONGEST_PART]).into_owned();
    match part.as_atom().map(Atom::text) {
        Some(text) if text.len() > LONGEST_PART => Atom::new(&start(text.as_bytes())).into(),
        _ if part.is_string() && heap.string_lengths(part).0 > LONGEST_PART => {
            heap.string(&start(heap.string_bytes(part)))
        }
        _ if part.is_integer() && part.as_small().is_none() => {
            let digits = heap
                .as_number(part)
                .and_then(|number| parse_number(&format_number_start(&number, LONGEST_PART)));
            digits.map_or(part, |digits| heap.number(&digits))
        }
        _ => part,
    }
}
