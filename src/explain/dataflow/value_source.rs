//! What a stopped machine tells of a value's origin: the goal in whose text it stands, or the
//! variable that holds it.
//!
//! While there are boxes, every binding is on the trail, and the collector keeps chains of
//! variables as they are. A value that was passed down as an argument is first followed up the
//! stack.

use super::bindings::{Bindings, search, subterm};
use crate::debugger::inspect::Inspector;
use crate::debugger::runtime::boxes;
use crate::explain::frames::is_users;
use crate::explain::wording::finding_at_call;
use crate::machine::{Activation, Machine, NO_PC, Operand};
use crate::protocol::{EventNumber, Finding, FindingKind, TermPath};
use crate::term::Cell;

const MOST_CALLERS: usize = 5_000;

/// What a stopped machine tells of a value's origin.
#[derive(Clone)]
pub struct ValueSource {
    pub value: String,
    pub holder: Holder,
}

#[derive(Clone)]
pub enum Holder {
    /// It stands in the text of this goal.
    Written(Finding),
    /// It lies at `path` in the value of a variable, which was bound between these events.
    Bound {
        serial: u32,
        path: Vec<usize>,
        from: EventNumber,
        to: EventNumber,
    },
}

impl ValueSource {
    /// For a subterm of a frame's goal. There is none for an unbound variable.
    pub fn of_argument(
        inspector: &mut Inspector,
        frame: usize,
        path: &[usize],
    ) -> Option<ValueSource> {
        let (first, rest) = path.split_first()?;
        let root = *inspector.machine.arguments_of(frame).get(*first)?;
        ValueSource::follow(inspector, root, rest.to_vec(), Some((frame, vec![*first])))
    }

    /// For a row of Bindings.
    pub fn of_variable(
        inspector: &mut Inspector,
        activation: Activation,
        named: &TermPath,
    ) -> Option<ValueSource> {
        let (frame, machine, heap) = (
            activation.frame,
            &*inspector.machine,
            &inspector.machine.heap,
        );
        let root = inspector
            .roots(activation)
            .into_iter()
            .find(|(name, _)| *name == named.variable)?
            .1?;
        let in_goal = match inspector
            .shown_clause(frame)
            .filter(|_| activation.pc != NO_PC)
        {
            _ if frame <= machine.query_frame() => None,
            Some(clause) => {
                let holders = clause
                    .variables
                    .iter()
                    .filter(|variable| machine.variable_slot(activation, variable) == Some(root));
                let holder = holders.min_by_key(|variable| {
                    variable
                        .name
                        .is_none_or(|name| name.text() != named.variable)
                });
                holder.and_then(|variable| clause.head_path(variable.slot))
            }
            None => machine
                .arguments_of(frame)
                .iter()
                .position(|argument| *argument == root)
                .map(|position| vec![position]),
        };
        let in_goal = in_goal.map(|path| (frame, path));
        let mut path = Vec::new();
        for step in &named.steps {
            let position = step.checked_sub(1)?;
            match subterm(heap, root, &path)? {
                list if list.is_cons() => {
                    let length = heap.skip_list(list).0;
                    path.extend(
                        std::iter::repeat_n(1, position.min(length))
                            .chain((position < length).then_some(0)),
                    );
                }
                _ => path.push(position),
            }
        }
        ValueSource::follow(inspector, root, path, in_goal)
    }

    /// `in_goal` tells where a frame's goal has `root`.
    fn follow(
        inspector: &mut Inspector,
        mut root: Cell,
        mut path: Vec<usize>,
        mut in_goal: Option<(usize, Vec<usize>)>,
    ) -> Option<ValueSource> {
        let value =
            subterm(&inspector.machine.heap, root, &path).filter(|value| !value.is_variable())?;
        let (bindings, text) = (
            Bindings::new(&inspector.machine.heap),
            inspector.value(value),
        );
        for _ in 0..MOST_CALLERS {
            if let Some((position, steps)) =
                bindings.innermost(&inspector.machine.heap, root, &path)
            {
                let serial = inspector.machine.heap.trail[position].serial();
                let from = last_call_before(inspector.machine, position);
                return Some(ValueSource {
                    value: text,
                    holder: Holder::Bound {
                        serial,
                        path: path.split_off(steps),
                        from,
                        to: inspector.number,
                    },
                });
            }
            let (frame, prefix) = in_goal.take()?;
            path.splice(..0, prefix.iter().copied());
            if prefix.len() > 1 {
                (root, in_goal) = (
                    inspector.machine.arguments_of(frame)[path[0]],
                    Some((frame, vec![path.remove(0)])),
                );
            } else if let Some(above) = in_caller(inspector.machine, frame, &path, value) {
                (root, path, in_goal) = above;
            } else {
                let written = passed_in_call(inspector, frame, &text)?;
                return Some(ValueSource {
                    value: text,
                    holder: Holder::Written(written),
                });
            }
        }
        None
    }

    /// Whether the value stands in the text of the goal that was called at this event.
    pub fn is_written_at(&self, call: EventNumber) -> bool {
        matches!(&self.holder, Holder::Written(finding) if finding.event == Some(call))
    }
}

type Above = (Cell, Vec<usize>, Option<(usize, Vec<usize>)>);

/// Where the caller had a subterm of a frame's goal, unless it is written in that goal.
fn in_caller(machine: &Machine, frame: usize, path: &[usize], value: Cell) -> Option<Above> {
    let caller = machine.parent_of(frame)?;
    let clause = machine.clause_of(caller.frame);
    match clause.and_then(|clause| {
        Some((
            clause,
            clause.operand(caller.pc, machine.frames()[frame].predicate, path)?,
        ))
    }) {
        Some((_, Operand::Written)) => return None,
        Some((clause, Operand::Variable { slot, steps })) => {
            let root = machine.raw_slot(caller.frame, slot);
            if subterm(&machine.heap, root, &path[steps..]) == Some(value) {
                return Some((
                    root,
                    path[steps..].to_vec(),
                    clause.head_path(slot).map(|path| (caller.frame, path)),
                ));
            }
        }
        None => {}
    }
    // A meta-call has no text to go by, so the value is looked for in the goal around it.
    let outer =
        Some(machine.outer_box(frame)).filter(|outer| *outer > 0 && !is_users(machine, *outer));
    let holds = |around: usize| {
        Some((
            around,
            search(&machine.heap, machine.arguments_of(around), |term| {
                term == value
            })?,
        ))
    };
    let (around, mut path) = holds(caller.frame).or_else(|| holds(outer?))?;
    let first = path.remove(0);
    Some((
        machine.arguments_of(around)[first],
        path,
        Some((around, vec![first])).filter(|_| around > machine.query_frame()),
    ))
}

/// The Call event of the innermost open box that is older than a place on the trail.
fn last_call_before(machine: &Machine, position: usize) -> EventNumber {
    boxes::open_boxes(machine)
        .filter_map(|frame| machine.box_of(frame))
        .find(|record| record.call_trail as usize <= position)
        .map_or(1, |record| record.call_event)
}

fn passed_in_call(inspector: &mut Inspector, frame: usize, value: &str) -> Option<Finding> {
    let frame = inspector.shown_frame(frame)?;
    let called = inspector.as_called(frame, |inspector| inspector.goal_text(frame));
    let headline = format!("{value} is passed in the call {called}");
    Some(finding_at_call(
        inspector,
        FindingKind::Origin,
        headline,
        frame,
    ))
}
