//! Reads a clause that had a syntax error again, with operators that are not in force.
//!
//! That is how `:- block` is read without making `block` an operator, which would change how every
//! program writes `block(a)`. It also tells a forgotten `use_module(library(clpfd))` from a typing
//! mistake.

use std::sync::LazyLock;

use crate::atom;
use crate::builtins::database::autoload;
use crate::builtins::database::modules::operator_definitions;
use crate::library;
use crate::syntax::{
    Fixity, Operator, OperatorKind, OperatorLookup, Operators, Read, ReadOptions, read_term,
};
use crate::term::{Atom, Heap};

/// The libraries that export operators.
static EXPORTED: LazyLock<Vec<(&'static str, Operators)>> = LazyLock::new(|| {
    let mut heap = Heap::default();
    let tables = library::LIBRARIES.iter().map(|library| {
        let mut operators = Operators::default();
        for export in autoload::exports(&mut heap, library) {
            for (name, priority, kind) in operator_definitions(&heap, export)
                .ok()
                .flatten()
                .unwrap_or_default()
            {
                operators.define(name, priority, kind);
            }
        }
        (library.name, operators)
    });
    tables
        .filter(|(_, operators)| operators.iter().next().is_some())
        .collect()
});

/// A clause that could not be read, and the syntax in force there.
pub struct Unread<'text> {
    pub text: &'text str,
    pub start: usize,
    pub operators: &'text dyn OperatorLookup,
    pub options: ReadOptions,
}

struct Both<'tables>(&'tables dyn OperatorLookup, &'tables Operators);

impl OperatorLookup for Both<'_> {
    fn definition(&self, name: Atom, fixity: Fixity) -> Option<Operator> {
        self.0
            .definition(name, fixity)
            .or_else(|| self.1.definition(name, fixity))
    }
}

impl Unread<'_> {
    fn read_with(&self, heap: &mut Heap, borrowed: &Operators) -> Option<Read> {
        read_term(
            heap,
            self.text,
            &mut self.start.clone(),
            &Both(self.operators, borrowed),
            self.options,
        )
        .ok()?
    }

    pub fn as_block_declaration(&self, heap: &mut Heap) -> Option<Read> {
        let mut borrowed = Operators::default();
        borrowed.define(atom!("block"), 1150, OperatorKind::Fx);
        let read = self.read_with(heap, &borrowed)?;
        let [goal] = heap.matching(read.term, Atom::NECK)?;
        goal.is_functor(atom!("block"), 1).then_some(read)
    }

    /// The library with whose operators it can be read.
    pub fn missing_library(&self, heap: &mut Heap) -> Option<&'static str> {
        EXPORTED
            .iter()
            .find(|(_, operators)| self.read_with(heap, operators).is_some())
            .map(|(name, _)| *name)
    }
}
