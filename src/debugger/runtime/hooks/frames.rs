//! References to frames and choicepoints, and their attributes.
//!
//! Both kinds of reference are integers. A choicepoint's is its index. A frame's also holds a stamp
//! of the place that it returns to, so that a reference to a finished goal is not taken for the
//! frame that has its index now.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::skipping;
use crate::atom;
use crate::builtins::arguments;
use crate::machine::{
    Activation, Alternative, BuiltinTable, ChoiceKind, Error, Machine, PredicateId, Privacy, Solved,
};
use crate::term::{Atom, Cell};

pub const BUILTINS: BuiltinTable = &[
    ("prolog_current_frame", 1, |machine, terms| {
        machine.unify(terms[0], reference(machine, caller(machine)))
    }),
    ("prolog_current_choice", 1, |machine, terms| {
        machine.unify(terms[0], newest_choice(machine))
    }),
    ("prolog_frame_attribute", 3, frame_attribute),
    ("prolog_choice_attribute", 3, choice_attribute),
    ("deterministic", 1, deterministic),
    ("$frame_place", 4, frame_place),
];

const STAMP_BITS: u32 = 16;

pub fn reference(machine: &Machine, frame: usize) -> Cell {
    let record = &machine.frames()[frame];
    let stamp = FxBuildHasher.hash_one((record.parent, record.return_pc)) as u16;
    Cell::count(frame << STAMP_BITS | usize::from(stamp))
}

/// The frame that a dereferenced reference names.
pub fn frame_of(machine: &Machine, term: Cell) -> Result<usize, Error> {
    let number = term
        .as_small()
        .ok_or_else(|| Error::expected("frame_reference", term))?;
    let frame = usize::try_from(number >> STAMP_BITS)
        .ok()
        .filter(|frame| (1..machine.frames().len()).contains(frame));
    frame
        .filter(|frame| reference(machine, *frame) == term)
        .ok_or_else(|| Error::existence("frame", term))
}

pub fn newest_choice(machine: &Machine) -> Cell {
    Cell::count(machine.choices().len() - 1)
}

/// A frame's parent, past the frames of `call/N`, which SWI-Prolog does not have.
pub fn parent(machine: &Machine, frame: usize) -> Option<Activation> {
    let is_relay = |frame: usize| {
        machine.clause_of(frame).is_none() && machine.definition_of(frame).name == Atom::CALL
    };
    std::iter::successors(machine.parent_of(frame), |parent| {
        machine.parent_of(parent.frame)
    })
    .find(|parent| !is_relay(parent.frame))
}

/// The frame of the clause that called the running built-in.
fn caller(machine: &Machine) -> usize {
    parent(machine, machine.current_frame()).map_or(machine.current_frame(), |parent| parent.frame)
}

fn deterministic(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let newer = machine
        .choices()
        .get(machine.frames()[caller(machine)].barrier as usize..)
        .unwrap_or_default();
    machine.unify(
        terms[0],
        Cell::boolean(!newer.iter().any(|choice| choice.kind.is_alternative())),
    )
}

fn frame_attribute(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (frame, key) = (frame_of(machine, terms[0])?, terms[1]);
    let (name, arity) = machine
        .heap
        .functor(key)
        .ok_or_else(|| Error::expected("callable", key))?;
    let alive = |machine: &Machine| {
        machine
            .activation_of(frame)
            .ok_or_else(|| Error::existence("frame", terms[0]))
    };
    let record = machine.frames()[frame].clone();
    let value = match (name.text(), arity) {
        ("goal", 0) => {
            alive(machine)?;
            Some(qualified_goal(machine, frame))
        }
        ("argument", 1) => {
            let number = arguments::natural(&machine.heap, machine.heap.arg(key, 0))?;
            argument(machine, alive(machine)?, number)
        }
        ("parent_goal", 0 | 1) => {
            alive(machine)?;
            return parent_goal(machine, frame, key, terms[2]);
        }
        ("predicate_indicator", 0) => return predicate_indicator(machine, frame, terms[2]),
        ("level", 0) => Some(Cell::count(record.level as usize)),
        ("parent", 0) => parent(machine, frame).map(|parent| reference(machine, parent.frame)),
        ("clause", 0) => machine
            .clause_of(frame)
            .cloned()
            .map(|clause| machine.database.reference(&clause)),
        ("pc", 0) => parent(machine, frame)
            .filter(|parent| {
                machine.clause_of(parent.frame).is_some() && parent.pc != crate::machine::NO_PC
            })
            .map(|parent| Cell::count(parent.pc as usize)),
        ("alternative", 0) => {
            let older = machine.choices().iter().take(record.barrier as usize).rev();
            let mut own = older.take_while(|choice| !matches!(choice.kind, ChoiceKind::Query));
            own.find(|choice| choice.kind.is_alternative())
                .map(|choice| reference(machine, choice.frame as usize))
        }
        ("has_alternatives", 0) => Some(Cell::boolean(machine.has_alternatives(frame))),
        ("context_module", 0) => {
            let called = machine.database[record.predicate].module;
            Some(
                machine
                    .clause_of(frame)
                    .map_or(called, |clause| clause.module)
                    .into(),
            )
        }
        ("top", 0) => Some(Cell::boolean(record.predicate == PredicateId::QUERY)),
        ("hidden", 0) => Some(Cell::boolean(
            machine.box_of(frame).is_none()
                && machine.definition_of(frame).privacy != Privacy::User,
        )),
        ("skipped", 0) => Some(Cell::boolean(skipping::is_skipped(machine, frame))),
        _ => return Err(Error::domain("frame_attribute", key)),
    };
    Ok(value.is_some_and(|value| machine.heap.unify(terms[2], value)))
}

/// A frame's goal, with the module that defines it unless every module sees that one.
fn qualified_goal(machine: &mut Machine, frame: usize) -> Cell {
    let (goal, definition) = (machine.goal_of(frame), machine.definition_of(frame));
    let (module, is_system) = (definition.module, definition.privacy == Privacy::System);
    if module == Atom::USER || is_system {
        goal
    } else {
        machine.heap.qualified(module, goal)
    }
}

/// The indicator has a module if that is not the asker's, or if the asker wrote one.
fn predicate_indicator(machine: &mut Machine, frame: usize, wanted: Cell) -> Solved {
    let definition = machine.definition_of(frame);
    let module = if definition.privacy == Privacy::System {
        Atom::SYSTEM
    } else {
        definition.module
    };
    let indicator = machine.heap.indicator(definition.name, definition.arity);
    let is_plain = module == machine.context() && !wanted.is_functor(Atom::COLON, 2);
    let indicator = if is_plain {
        indicator
    } else {
        machine.heap.qualified(module, indicator)
    };
    machine.unify(wanted, indicator)
}

/// The arguments come first, then the clause's other variables.
fn argument(machine: &mut Machine, activation: Activation, number: usize) -> Option<Cell> {
    let arguments = machine.arguments_of(activation.frame);
    let Some(position) = number.checked_sub(1)?.checked_sub(arguments.len()) else {
        return Some(arguments[number - 1]);
    };
    let clause = machine.clause_of(activation.frame)?;
    let variable = *clause
        .variables
        .iter()
        .filter(|variable| variable.slot >= clause.arity)
        .nth(position)?;
    Some(
        machine
            .variable_value(activation, &variable)
            .unwrap_or_else(|| machine.heap.variable()),
    )
}

fn parent_goal(machine: &mut Machine, start: usize, key: Cell, pattern: Cell) -> Solved {
    let (module, pattern) = arguments::callable(machine, pattern)?;
    let predicate = machine
        .database
        .lookup(module, pattern.name(), machine.heap.arity(pattern));
    let mut next = Some(start);
    while let Some(frame) = next {
        next = parent(machine, frame).map(|parent| parent.frame);
        if Some(machine.definition_of(frame).target()) != predicate {
            continue;
        }
        let goal = machine.goal_of(frame);
        if machine.heap.can_unify(pattern, goal) {
            let above = next.map(|frame| reference(machine, frame));
            let has_parent = key.is_atom()
                || above.is_some_and(|above| machine.heap.unify(machine.heap.arg(key, 0), above));
            return Ok(has_parent && machine.heap.unify(pattern, goal));
        }
    }
    Ok(false)
}

/// `'$frame_place'(+Frame, +PC, -File, -Line)`: where the goal stands that returns to this PC of
/// the frame's clause.
fn frame_place(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (frame, pc) = (
        frame_of(machine, terms[0])?,
        arguments::natural(&machine.heap, terms[1])?,
    );
    let place = machine.clause_of(frame).and_then(|clause| {
        let (source, site) = (
            &clause.origin.as_ref()?.source,
            clause.site_before(pc as u32).or(clause.site_from(0))?,
        );
        Some((
            Atom::new(&source.name),
            source.line_of(clause.span_of(&site)?.start),
        ))
    });
    Ok(place.is_some_and(|(file, line)| {
        machine.heap.unify(terms[2], file.into()) && machine.heap.unify(terms[3], Cell::count(line))
    }))
}

fn choice_attribute(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let number = terms[0]
        .as_small()
        .ok_or_else(|| Error::expected("choice_reference", terms[0]))?;
    let index = usize::try_from(number)
        .ok()
        .filter(|index| (1..machine.choices().len()).contains(index));
    let index = index.ok_or_else(|| Error::existence("choice", terms[0]))?;
    let choice = machine.choices()[index];
    let value = match (
        arguments::atom(&machine.heap, terms[1])?.text(),
        choice.kind,
    ) {
        ("parent", _) => (index > 1).then(|| Cell::count(index - 1)),
        ("frame", _) => Some(reference(machine, choice.frame as usize)),
        ("type", kind) => Some(choice_type(kind).into()),
        ("pc", ChoiceKind::Branch { pc }) => Some(Cell::count(pc as usize)),
        ("clause", ChoiceKind::Clauses(_)) => match machine.alternative_of(&choice) {
            Alternative::Clause(clause) => Some(machine.database.reference(&clause)),
            _ => None,
        },
        ("pc" | "clause", _) => None,
        _ => return Err(Error::domain("choice_attribute", terms[1])),
    };
    Ok(value.is_some_and(|value| machine.heap.unify(terms[2], value)))
}

/// There is no `debug` type: this machine needs no choicepoint to find a Fail port.
fn choice_type(kind: ChoiceKind) -> Atom {
    match kind {
        ChoiceKind::Clauses(_) => atom!("clause"),
        ChoiceKind::Branch { .. } => atom!("jump"),
        ChoiceKind::Builtin { .. } | ChoiceKind::Scan(_) => atom!("foreign"),
        ChoiceKind::Catch | ChoiceKind::Cleanup { .. } => atom!("catch"),
        ChoiceKind::Query => atom!("top"),
        ChoiceKind::Spent => atom!("none"),
    }
}
