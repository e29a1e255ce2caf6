//! Reading a term from a text, with a module's operators and flags.

use crate::builtins::dialect;
use crate::machine::Machine;
use crate::syntax::{Read, SyntaxError, read_whole};
use crate::term::Atom;

pub fn read(machine: &mut Machine, module: Atom, text: &str) -> Result<Read, SyntaxError> {
    let (operators, options) = (
        dialect::operators(machine, module),
        dialect::read_options(machine, module),
    );
    read_whole(&mut machine.heap, text, &operators, options)
}

/// Reads what the user typed, and words a mistake in it.
pub fn read_typed(machine: &mut Machine, module: Atom, text: &str) -> Result<Read, String> {
    read(machine, module, text).map_err(|error| {
        let column = text
            .get(..error.span.start as usize)
            .map_or(0, |before| before.chars().count())
            + 1;
        format!("Syntax error at column {column}: {}", error.kind.message())
    })
}
