//! What stood in the way of a built-in or library goal that failed.

use super::description::{Description, against_clauses, note_refused};
use crate::builtins::{arithmetic, clpfd};
use crate::debugger::inspect::Inspector;
use crate::debugger::inspect::wording::{squashed, text_at};
use crate::explain::dataflow::value_source::ValueSource;
use crate::explain::frames::is_grammar;
use crate::explain::matching::compare::compare;
use crate::explain::matching::slip::{Slip, is_expression, slip, type_name};
use crate::explain::wording::{VALUE_WIDTH, around, plain};
use crate::machine::Activation;
use crate::protocol::Finding;
use crate::syntax::format_number_start;
use crate::term::{Atom, Cell, Heap};

/// A failed built-in in one clause of a sentence.
pub fn failed_test(inspector: &mut Inspector, frame: usize) -> String {
    let goal = inspector.machine.goal_of(frame);
    let place = inspector.call_place(frame);
    let written = place.as_ref().map(text_at).unwrap_or_default();
    let in_rule = inspector
        .machine
        .parent_of(frame)
        .is_some_and(|caller| is_grammar(inspector.machine, caller.frame));
    if let Some([left, right]) = inspector
        .machine
        .heap
        .matching(goal, Atom::UNIFY)
        .filter(|_| in_rule)
    {
        if written == "[]" || written == "!" || written.starts_with('{') {
            let (rest, expected) = if written == "[]" {
                (left, right)
            } else {
                (right, left)
            };
            return format!(
                "the rule ends at {}, and should end at {}",
                inspector.input(rest),
                inspector.input(expected)
            );
        } else if written.starts_with(['[', '"', '`']) {
            return format!("{written} does not match {}", inspector.input(left));
        }
    }
    let (called, bare) = (inspector.goal_text(frame), |text: &str| {
        text.replace(' ', "")
    });
    let name = inspector.machine.definition_of(frame).name.text();
    if bare(&written) == bare(&called)
        || !written.contains(name)
        || written.starts_with(name)
        || written.len() > 32
    {
        format!("{called} fails")
    } else {
        format!("{written} fails as {called}")
    }
}

pub fn builtin(inspector: &mut Inspector, frame: usize, description: &mut Description) {
    let goal = inspector.machine.goal_of(frame);
    let arguments = inspector.machine.heap.args(goal);
    let remark = match (goal.name().text(), &arguments[..]) {
        ("=" | "==", &[left, right]) => return unequal(inspector, frame, left, right, description),
        ("retract", &[sought]) | ("clause", &[sought, _]) => {
            let (module, head) = inspector
                .machine
                .heap
                .strip_module(sought, inspector.machine.database[inspector.machine.frames()[frame].predicate].module);
            let found = inspector
                .machine
                .heap
                .functor(head)
                .and_then(|(name, arity)| inspector.machine.database.lookup(module, name, arity));
            match found {
                Some(predicate) => return against_clauses(inspector, predicate, (head, &[0]), &[], description),
                None if head.is_functor(Atom::NECK, 2) => None,
                None => Some("nothing with this name and arity was ever asserted".into()),
            }
        }
        ("member" | "memberchk" | "select" | "selectchk", &[item, list, ..]) | ("nth0" | "nth1", &[_, list, item]) => {
            absent(inspector, item, list, description)
        }
        ("\\=", &[left, right]) => {
            let unbound = [left, right].into_iter().find(|side| side.is_variable());
            unbound.map(|side| {
                format!("{} is still unbound, so the two sides unify: test later, or use dif/2", inspector.value(side))
            })
        }
        ("is", &[result, expression]) => value_of(inspector, expression).map(|value| match result.is_number() {
            true => format!(
                "the right side is {value}, but the left is already {}: a variable is bound only once",
                inspector.value(result)
            ),
            false => format!(
                "the left side is {}; is/2 evaluates only its right side, to {value}",
                type_name(&inspector.machine.heap, result)
            ),
        }),
        (test @ ("<" | ">" | "=<" | ">=" | "=:=" | "=\\="), &[left, right]) => {
            note_refused(inspector, &first_number(&inspector.machine.heap, goal), description);
            let path = [vec![1], first_number(&inspector.machine.heap, right)].concat();
            description.compared_with = ValueSource::of_argument(inspector, frame, &path);
            let values =
                value_of(inspector, left).zip(value_of(inspector, right)).filter(|_| left.is_compound() || right.is_compound());
            values.map(|(left, right)| format!("that is {left} {test} {right}"))
        }
        ("atom" | "number" | "integer" | "float" | "atomic" | "string" | "is_list" | "compound" | "var", &[tested]) => {
            note_refused(inspector, &[0], description);
            let heap = &inspector.machine.heap;
            description.slip = is_expression(heap, tested).then_some(Slip::Unevaluated);
            let kind = if description.slip.is_some() { "an unevaluated expression" } else { type_name(heap, tested) };
            Some(format!("{} is {kind}", inspector.value(tested)))
        }
        ("length", &[list, _]) => {
            let (length, rest) = inspector.machine.heap.skip_list(list);
            (rest == Cell::NIL).then(|| format!("the list's length is {length}"))
        }
        ("maplist" | "foldl", [_, lists @ ..]) => uneven(&inspector.machine.heap, lists),
        ("fail" | "false", []) => {
            description.finding.headline =
                format!("{} is called, and no alternative succeeds after it", goal.name().text());
            ends_predicate(inspector, frame)
                .then(|| "if this is a loop driven by failure, it needs a last clause that succeeds".into())
        }
        _ => None,
    };
    description.finding.details.extend(remark.map(plain));
}

/// Whether a goal is the last in the last clause of its predicate.
fn ends_predicate(inspector: &Inspector, frame: usize) -> bool {
    let ends = |caller: Activation| {
        let (clause, last) = (
            inspector.shown_clause(caller.frame)?,
            inspector
                .machine
                .definition_of(caller.frame)
                .clauses()
                .last()?,
        );
        Some(clause.id == last.id && caller.pc == clause.exit_pc())
    };
    inspector
        .machine
        .parent_of(frame)
        .and_then(ends)
        .unwrap_or(false)
}

fn unequal(
    inspector: &mut Inspector,
    frame: usize,
    left: Cell,
    right: Cell,
    description: &mut Description,
) {
    let Some(difference) = compare(&mut inspector.machine.heap, right, left)
        .differences
        .into_iter()
        .next()
    else {
        let goal = inspector.machine.goal_of(frame);
        let remark = match inspector.machine.heap.find_variable(goal, |_| true) {
            Some(variable) if goal.name() == Atom::IDENTICAL => {
                format!(
                    "{} is unbound, and == binds nothing: = would succeed",
                    inspector.value(variable)
                )
            }
            _ => "the two sides unify, but a constraint on their variables refuses that".into(),
        };
        return description.finding.details.push(plain(remark));
    };
    let path = [&[0], &difference.path[..]].concat();
    let (wanted, given) = difference.core(&mut inspector.machine.heap);
    let in_rule = inspector
        .machine
        .parent_of(frame)
        .is_some_and(|caller| is_grammar(inspector.machine, caller.frame));
    if !difference.path.is_empty() && !in_rule {
        let after = format!(
            "  {} against {}",
            inspector.value(given),
            inspector.value(wanted)
        );
        description
            .finding
            .details
            .push(around("", inspector.goal_line(frame, &path), &after));
    }
    description.slip = slip(&inspector.machine.heap, wanted, given);
    description.finding.details.extend(
        description
            .slip
            .map(|slip| plain(slip.describe(inspector, wanted, given))),
    );
    if !in_rule || description.slip.is_some() {
        note_refused(inspector, &path, description);
    }
}

/// An item of the list that misses by a slip.
fn absent(
    inspector: &mut Inspector,
    item: Cell,
    list: Cell,
    description: &mut Description,
) -> Option<String> {
    let heap = &mut inspector.machine.heap;
    if !list.is_cons() && list != Cell::NIL {
        return Some(format!("{} is not a list", inspector.value(list)));
    }
    let items: Vec<Cell> = heap.list_items(list).take(10_000).collect();
    let (found, wanted, given) =
        items
            .into_iter()
            .find_map(|other| match &compare(heap, other, item).differences[..] {
                [only] => Some((
                    slip(heap, only.wanted, only.given)?,
                    only.wanted,
                    only.given,
                )),
                _ => None,
            })?;
    description.slip = Some(found);
    Some(found.describe(inspector, wanted, given))
}

fn uneven(heap: &Heap, lists: &[Cell]) -> Option<String> {
    let lengths = lists
        .iter()
        .map(|list| heap.skip_list(*list))
        .filter(|(_, rest)| *rest == Cell::NIL);
    let lengths: Vec<usize> = lengths.map(|(length, _)| length).collect();
    let other = lengths.iter().find(|length| **length != lengths[0])?;
    Some(format!(
        "one list has {} items and another {other}",
        lengths[0]
    ))
}

/// The path to the leftmost leaf.
fn first_number(heap: &Heap, goal: Cell) -> Vec<usize> {
    let spine = std::iter::successors(Some(goal), |term| {
        (heap.arity(*term) > 0).then(|| heap.arg(*term, 0))
    });
    vec![0; spine.take(16).count() - 1]
}

/// The value of an expression over numbers alone. Others may ask the clock or the random generator.
fn value_of(inspector: &mut Inspector, expression: Cell) -> Option<String> {
    let mut pending = vec![expression];
    for _ in 0..200 {
        let Some(term) = pending.pop() else {
            let value = arithmetic::evaluate(inspector.machine, expression).ok()?;
            return Some(squashed(
                &format_number_start(&value, VALUE_WIDTH + 1),
                VALUE_WIDTH,
            ));
        };
        if !term.is_number() && (!term.is_compound() || term.name().text().starts_with("random")) {
            return None;
        }
        pending.extend(inspector.machine.heap.args(term));
    }
    None
}

/// Names the variable for which a failed constraint left no value.
pub fn emptied_domain(inspector: &mut Inspector, frame: usize, finding: &mut Finding) {
    let (goal, emptied) = (
        inspector.machine.goal_of(frame),
        inspector.emptied_variable(),
    );
    let heap = &inspector.machine.heap;
    let domain = |variable: &Cell| {
        Some(format!(
            "{} in {}",
            inspector.value(*variable),
            clpfd::domain_text(heap, *variable)?
        ))
    };
    let domains: Vec<String> = heap
        .variables(goal)
        .iter()
        .filter_map(domain)
        .take(4)
        .collect();
    if !domains.is_empty() {
        finding
            .details
            .push(plain(format!("before it: {}", domains.join(", "))));
    }
    finding.details.extend(emptied.map(|variable| {
        plain(format!(
            "it leaves no value for {}",
            inspector.value(variable)
        ))
    }));
}
