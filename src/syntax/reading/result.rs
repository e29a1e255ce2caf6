//! What reading gives: the term, its variables and its spans.

use crate::syntax::{Span, SpanTree};
use crate::term::{Atom, Cell};

#[derive(Clone, Debug)]
pub struct Read {
    pub term: Cell,
    /// The named variables, in order of first occurrence.
    pub variables: Vec<(Atom, Cell)>,
    /// How often each of `variables` occurs.
    pub occurrences: Vec<u32>,
    /// The variables that occur once and whose names are [`VariableName::Plain`].
    pub singletons: Vec<(Atom, Span)>,
    pub spans: SpanTree,
    /// From the first token to the full stop.
    pub span: Span,
}

impl Read {
    pub fn end_of_file(offset: usize) -> Read {
        let (span, mut spans) = (Span::new(offset, offset), SpanTree::default());
        spans.add(span, &[]);
        Read {
            term: Atom::END_OF_FILE.into(),
            variables: vec![],
            occurrences: vec![],
            singletons: vec![],
            spans,
            span,
        }
    }
}

/// What a variable's name says about how often it is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VariableName {
    /// `Name` or `_name`: more than once.
    Plain,
    /// `_Name` or `__name`: once.
    Marked,
    /// `_1`, as a printed variable is named: any number of times.
    Numbered,
}

impl VariableName {
    pub fn of(name: &str) -> VariableName {
        match name
            .strip_prefix('_')
            .map(|rest| rest.chars().next().unwrap_or('_'))
        {
            Some(second) if second == '_' || second.is_uppercase() => VariableName::Marked,
            Some(second) if second.is_ascii_digit() => VariableName::Numbered,
            _ => VariableName::Plain,
        }
    }
}
