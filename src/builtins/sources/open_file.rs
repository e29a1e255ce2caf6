//! How far the reading of a file has come.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Sources;
use crate::builtins::dialect;
use crate::machine::{Clause, Machine, PredicateId};
use crate::syntax::{SourceText, Span, SpanTree};
use crate::term::{Atom, Stored};

/// The state of a `:- if` that has not met its `:- endif`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    Taking,
    /// No branch has been taken yet.
    Waiting,
    Done,
}

#[derive(Clone)]
pub struct OpenFile {
    pub source: Rc<SourceText>,
    /// The file itself, or the one that includes it.
    pub owner: Atom,
    pub initializations: Vec<Stored>,
    pub last_predicate: Option<PredicateId>,
    /// If it is consulted again: its predicates that had asserted clauses too, as they were.
    pub mixed: Rc<FxHashMap<PredicateId, Vec<Rc<Clause>>>>,
    pub position: usize,
    pub conditions: Vec<(Condition, Span)>,
    /// The term that Prolog is working on.
    pub current: (Span, Rc<SpanTree>),
    /// What is to be said of that term, unless it is expanded to another.
    pub clause_warnings: Vec<(Span, String)>,
    /// The module that the file declares, and where.
    pub header: Option<(Atom, Span)>,
    pub terms_read: usize,
    pub has_begun: bool,
    pub has_ended: bool,
    outer_module: Atom,
    outer_styles: Vec<Atom>,
}

impl OpenFile {
    pub fn new(machine: &Machine, source: Rc<SourceText>, owner: Atom) -> OpenFile {
        OpenFile {
            source,
            owner,
            initializations: Vec::new(),
            last_predicate: None,
            mixed: Rc::default(),
            position: 0,
            conditions: Vec::new(),
            current: Default::default(),
            clause_warnings: Vec::new(),
            header: None,
            terms_read: 0,
            has_begun: false,
            has_ended: false,
            outer_module: dialect::source_module(machine),
            outer_styles: machine
                .state::<Sources>()
                .map(|sources| sources.unchecked_styles.clone())
                .unwrap_or_default(),
        }
    }

    pub fn is_included(&self) -> bool {
        self.source.name != self.owner.text()
    }

    /// A file's module and style checks end with it. Its quoting flags belong to its module, and
    /// stay.
    pub fn restore_surroundings(self, machine: &mut Machine) {
        dialect::set_source_module(machine, self.outer_module);
        machine.state_mut::<Sources>().unchecked_styles = self.outer_styles;
    }

    pub fn is_skipping(&self) -> bool {
        self.conditions
            .last()
            .is_some_and(|(condition, _)| *condition != Condition::Taking)
    }
}
