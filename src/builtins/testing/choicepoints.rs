//! Says what left the choicepoint of a test that is not deterministic.

use super::names::is_test_body;
use crate::atom;
use crate::builtins::arguments;
use crate::machine::{Alternative, Choice, ChoiceKind, Clause, Machine, Privacy, Solved};
use crate::syntax::{Span, quoted_atom};
use crate::term::Cell;

/// `'$choicepoint_since'(+Count, -Left)`: `none`, or a string that says what left the newest
/// choicepoint above `Count`.
pub(super) fn choicepoint_since(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let newer = machine
        .choices()
        .iter()
        .skip(arguments::natural(&machine.heap, terms[0])?);
    let is_open = |choice: &&Choice| {
        !matches!(
            choice.kind,
            ChoiceKind::Catch | ChoiceKind::Cleanup { .. } | ChoiceKind::Spent | ChoiceKind::Query
        )
    };
    let left = match newer
        .rev()
        .find(is_open)
        .map(|choice| describe(machine, choice))
    {
        Some(text) => machine.heap.string(&text),
        None => atom!("none").into(),
    };
    machine.unify(terms[1], left)
}

fn describe(machine: &Machine, choice: &Choice) -> String {
    let frame = choice.frame as usize;
    let predicate = machine.definition_of(frame);
    let name = match is_test_body(predicate.name) {
        true => "the test itself".to_owned(),
        false => format!("{}/{}", quoted_atom(predicate.name), predicate.arity),
    };
    let users = |clause: &Clause| clause.privacy == Privacy::User;
    match machine.alternative_of(choice) {
        Alternative::Clause(next) if users(&next) && next.origin.is_some() => {
            let head =
                |clause: &Clause| place(clause, clause.origin.as_ref().map(|origin| origin.head));
            let taken = machine
                .clause_of(frame)
                .and_then(|clause| head(clause))
                .unwrap_or_default();
            format!(
                "{name}{taken}: its clause{} is still to be tried",
                head(&next).unwrap_or_default()
            )
        }
        Alternative::Branch(clause, site) if users(&clause) => {
            format!(
                "{name}: its branch{} is still to be tried",
                place(&clause, clause.span_of(&site)).unwrap_or_default()
            )
        }
        _ => {
            let mut callers = std::iter::successors(machine.parent_of(frame), |caller| {
                machine.parent_of(caller.frame)
            });
            let call = callers.find_map(|caller| {
                let clause = machine
                    .clause_of(caller.frame)
                    .filter(|clause| users(clause))?;
                place(clause, clause.span_of(&clause.site_before(caller.pc)?))
            });
            let owner = match predicate.privacy {
                Privacy::Library => format!("library({})", predicate.module),
                _ => name,
            };
            format!(
                "{owner}{}",
                call.map(|place| format!(", under the goal{place}"))
                    .unwrap_or_default()
            )
        }
    }
}

fn place(clause: &Clause, span: Option<Span>) -> Option<String> {
    let source = &clause.origin.as_ref()?.source;
    Some(format!(
        " at {}:{}",
        source.name,
        source.line_of(span?.start)
    ))
}
