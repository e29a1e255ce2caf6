//! Decides which goals get a shortcut. `code::shortcuts` evaluates their operands.

use std::cmp::Ordering;
use std::cmp::Ordering::{Equal, Greater, Less};

use super::templates::Layout;
use crate::machine::code::{
    BACKTRACK, EXPRESSION_DEPTH, Instruction, TemplateCell, Test, has_shortcut, variables,
};
use crate::term::{Atom, Cell, Tag};

/// The shortcut for the goal whose arguments were laid out last. All these predicates are reserved.
pub fn shortcut(layout: &Layout, name: Atom, arity: usize, offset: usize) -> Option<Instruction> {
    let (templates, arguments) = (layout.templates(), offset as u32);
    let operands = &templates[offset..offset + arity];
    let is_plain = |template: &Cell| template.tag() == Tag::Variable || !template.is_reference();
    let compare = |outcomes: &[Ordering]| {
        let accepted = outcomes
            .iter()
            .map(|outcome| Test::accepting(*outcome))
            .sum();
        operands
            .iter()
            .all(|side| is_expression(templates, *side, 0))
            .then_some(test(Test::Compare { accepted }, arguments))
    };
    let inspect = |kind| {
        operands
            .iter()
            .all(is_plain)
            .then_some(test(kind, arguments))
    };
    match (name, operands) {
        (Atom::TRUE, []) => inspect(Test::True),
        (Atom::FAIL | Atom::FALSE, []) => inspect(Test::False),
        (Atom::LESS, [_, _]) => compare(&[Less]),
        (Atom::GREATER, [_, _]) => compare(&[Greater]),
        (Atom::LESS_OR_EQUAL, [_, _]) => compare(&[Less, Equal]),
        (Atom::GREATER_OR_EQUAL, [_, _]) => compare(&[Greater, Equal]),
        (Atom::EQUAL, [_, _]) => compare(&[Equal]),
        (Atom::NOT_EQUAL, [_, _]) => compare(&[Less, Greater]),
        (Atom::IDENTICAL, [_, _]) => inspect(Test::Identical),
        (Atom::NOT_IDENTICAL, [_, _]) => inspect(Test::NotIdentical),
        (Atom::VAR, [_]) => inspect(Test::Var),
        (Atom::NONVAR, [_]) => inspect(Test::Nonvar),
        (Atom::ATOM, [_]) => inspect(Test::Atom),
        (Atom::ATOMIC, [_]) => inspect(Test::Atomic),
        (Atom::INTEGER, [_]) => inspect(Test::Integer),
        (Atom::NUMBER, [_]) => inspect(Test::Number),
        (Atom::COMPOUND, [_]) => inspect(Test::Compound),
        (Atom::NOT_UNIFIABLE, [_, _]) => {
            // Skipping the call must not skip making a variable that is used later.
            let makes_variable = variables(&templates[offset..])
                .any(|cell| cell.is_first_occurrence() && !layout.is_scratch(cell));
            (!makes_variable).then_some(test(Test::NotUnifiable, arguments))
        }
        (Atom::IS, [result, expression]) => {
            let reads_result =
                result.is_first_occurrence() && mentions(&templates[offset + 1..], *result);
            (is_expression(templates, *expression, 0) && !reads_result)
                .then_some(Instruction::Evaluate { arguments })
        }
        (Atom::ARG, [position, term, _]) if is_plain(position) && is_plain(term) => {
            Some(Instruction::Argument { arguments })
        }
        (Atom::UNIFY, [_, _]) => unification(templates, offset),
        _ => None,
    }
}

pub fn test(test: Test, arguments: u32) -> Instruction {
    Instruction::Test {
        test,
        arguments,
        on_true: 0,
        on_false: BACKTRACK,
    }
}

/// `=/2` has a shortcut if one side is a variable, unless that is first met here and occurs again.
fn unification(templates: &[Cell], offset: usize) -> Option<Instruction> {
    let (variable, other) = if templates[offset].is_variable() {
        (offset, offset + 1)
    } else {
        (offset + 1, offset)
    };
    let (cell, rest) = (templates[variable], &templates[offset + 2..]);
    let is_recursive =
        cell.is_first_occurrence() && (mentions(rest, cell) || mentions(&[templates[other]], cell));
    (cell.is_variable() && !is_recursive).then_some(Instruction::Unify {
        variable: variable as u32,
        other: other as u32,
    })
}

fn mentions(templates: &[Cell], variable: Cell) -> bool {
    variables(templates)
        .any(|other| other.tag() == Tag::Variable && other.index() == variable.index())
}

fn is_expression(templates: &[Cell], template: Cell, depth: usize) -> bool {
    if !template.is_compound() {
        return matches!(template.tag(), Tag::Variable | Tag::Integer) || template.is_float();
    }
    let arguments = &templates[template.index()..][..template.narrow_arity()];
    depth < EXPRESSION_DEPTH
        && has_shortcut(template.name(), arguments.len())
        && arguments
            .iter()
            .all(|argument| is_expression(templates, *argument, depth + 1))
}
