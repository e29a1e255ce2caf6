//! Conditional compilation: `:- if`, `:- elif`, `:- else` and `:- endif`.

use super::diagnostics::DiagnosticKind;
use super::reading::{complain, open_file};
use crate::builtins::sources::Condition;
use crate::machine::{Error, Machine, Solved};
use crate::syntax::Span;
use crate::term::Cell;

/// Tells whether the directive's goal decides what comes next.
pub(super) fn follow_condition(
    machine: &mut Machine,
    keyword: &str,
    span: Span,
) -> Result<bool, Error> {
    let file = open_file(machine)?;
    let skipping = file.is_skipping();
    match (keyword, file.conditions.last_mut()) {
        ("if", _) => file.conditions.push((
            if skipping {
                Condition::Done
            } else {
                Condition::Waiting
            },
            span,
        )),
        ("endif", Some(_)) => _ = file.conditions.pop(),
        ("else", Some((condition @ Condition::Waiting, _))) => *condition = Condition::Taking,
        ("elif", Some((Condition::Waiting, _))) => {}
        (_, Some((condition, _))) => *condition = Condition::Done,
        (_, None) => {
            return complain(
                machine,
                DiagnosticKind::Error,
                span,
                format!("`:- {keyword}` without `:- if`"),
            )
            .map(|()| false);
        }
    }
    Ok(keyword != "endif" && matches!(file.conditions.last(), Some((Condition::Waiting, _))))
}

pub(super) fn condition_holds(machine: &mut Machine, _: &[Cell]) -> Solved {
    if let Some((condition, _)) = open_file(machine)?.conditions.last_mut() {
        *condition = Condition::Taking;
    }
    Ok(true)
}
