//! `normalize_space/2`: the one predicate on text that writes to a stream as well as to a term.

use super::sink::Sink;
use crate::builtins::text::classes::is_space;
use crate::builtins::text::{atomic, required};
use crate::machine::{BuiltinTable, Machine, Solved};
use crate::term::Cell;

pub const BUILTINS: BuiltinTable = &[("normalize_space", 2, normalize_space)];

fn normalize_space(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let sink = Sink::of(machine, arguments[0])?;
    let text = atomic(&machine.heap, arguments[1])
        .map_or_else(|| required(&machine.heap, arguments[1]), Ok)?;
    let words: Vec<&str> = text
        .split(is_space)
        .filter(|word| !word.is_empty())
        .collect();
    sink.deliver(machine, &words.join(" "))
}
