//! What loading finds wrong. Each finding is kept for the gutter, and printed to standard error
//! with an excerpt.

use std::fmt;
use std::rc::Rc;

use unicode_width::UnicodeWidthChar;

use super::Loader;
use crate::builtins::arguments;
use crate::builtins::host::{self, Channel, HostRequest};
use crate::builtins::sources::Sources;
use crate::machine::{BuiltinTable, Machine, Solved};
use crate::syntax::{SourceText, Span};
use crate::term::{Atom, Cell};

pub const BUILTINS: BuiltinTable = &[("$diagnose", 3, diagnose), ("$style_check", 2, style_check)];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum DiagnosticKind {
    Syntax,
    Error,
    Warning,
    /// A warning that concerns the whole program, so every load looks for it again.
    Undefined,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub kind: DiagnosticKind,
    pub source: Rc<SourceText>,
    pub span: Span,
    pub message: String,
}

impl Diagnostic {
    pub fn is_error(&self) -> bool {
        matches!(self.kind, DiagnosticKind::Syntax | DiagnosticKind::Error)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Characters of a long line that are shown on each side of the place.
        const CONTEXT: usize = 70;
        let (source, label) = (
            &self.source,
            if self.is_error() { "ERROR" } else { "Warning" },
        );
        let (line, column) = (
            source.line_of(self.span.start),
            source.column_of(self.span.start),
        );
        writeln!(
            formatter,
            "{label}: {}:{line}:{column}: {}",
            source.name,
            self.message.replace('\n', "\n    ")
        )?;
        let skipped = (column - 1).saturating_sub(CONTEXT);
        let visible = |character: char| {
            if character.is_control() {
                ' '
            } else {
                character
            }
        };
        let excerpt: Vec<char> = source
            .line(line)
            .chars()
            .skip(skipped)
            .take(2 * CONTEXT)
            .map(visible)
            .collect();
        let (before, rest) = excerpt.split_at((column - 1 - skipped).min(excerpt.len()));
        let marked = source
            .text
            .get(self.span.range())
            .map_or(0, |text| text.chars().take(rest.len()).count());
        let width = |characters: &[char]| {
            characters
                .iter()
                .filter_map(|character| character.width())
                .sum::<usize>()
        };
        writeln!(formatter, "{line:>6} | {}", String::from_iter(&excerpt))?;
        writeln!(
            formatter,
            "{:>6} | {}{}",
            "",
            " ".repeat(width(before)),
            "^".repeat(width(&rest[..marked]).max(1))
        )
    }
}

pub(super) fn report(machine: &mut Machine, diagnostic: Diagnostic) {
    host::request(
        machine,
        HostRequest::Write(Channel::Error, diagnostic.to_string()),
    );
    if diagnostic.kind == DiagnosticKind::Syntax {
        // A reload is given up before any directive of the broken text runs.
        machine.request_stop();
    }
    machine.state_mut::<Loader>().diagnostics.push(diagnostic);
}

/// `'$diagnose'(+Kind, +String, +Place)`, where a place is `at(File, Start, End)`.
fn diagnose(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let heap = &machine.heap;
    let kind = if terms[0] == Atom::ERROR.into() {
        DiagnosticKind::Error
    } else {
        DiagnosticKind::Warning
    };
    let (Some(message), [file, start, end]) = (heap.as_string(terms[1]), &heap.args(terms[2])[..])
    else {
        return Ok(false);
    };
    let span = Span::new(
        arguments::natural(heap, *start)?,
        arguments::natural(heap, *end)?,
    );
    let file = arguments::atom(heap, *file)?;
    let Some(file) = machine
        .state::<Sources>()
        .and_then(|sources| sources.files.get(&file))
    else {
        return Ok(false);
    };
    report(
        machine,
        Diagnostic {
            kind,
            source: file.source.clone(),
            span,
            message,
        },
    );
    Ok(true)
}

pub(super) fn is_checked(machine: &Machine, style: Atom) -> bool {
    machine
        .state::<Sources>()
        .is_none_or(|sources| !sources.unchecked_styles.contains(&style))
}

/// `'$style_check'(+Style, ?IsOn)` reads or sets.
fn style_check(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let style = arguments::atom(&machine.heap, terms[0])?;
    if terms[1].is_variable() {
        return machine.unify(terms[1], Cell::boolean(is_checked(machine, style)));
    }
    let unchecked = &mut machine.state_mut::<Sources>().unchecked_styles;
    unchecked.retain(|other| *other != style);
    unchecked.extend((terms[1] != Cell::TRUE).then_some(style));
    Ok(true)
}
