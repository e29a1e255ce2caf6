//! Who bound this? Follows a value back to the unification that gave it, and on to where it was
//! made.
//!
//! While there are boxes, every binding is on the trail, and the collector keeps chains of
//! variables as they are. So the stopped machine tells which variable holds the value, and a replay
//! tells when that variable was bound. A value that was passed down as an argument is first
//! followed up the stack.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::slice::comes_from;
use crate::debugger::inspect::{Inspector, Visit};
use crate::debugger::runtime::boxes;
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::explain::blame::analysis::is_users;
use crate::explain::wording::finding;
use crate::machine::{Activation, Machine, NO_PC, Operand, Port};
use crate::protocol::{EventNumber, Finding, TermPath};
use crate::term::{Atom, Cell, Heap};

const MOST_HOPS: usize = 6;
const MOST_CALLERS: usize = 5_000;
/// How many subterms of a goal are searched for a value.
const MOST_SEARCHED: usize = 20_000;

/// What a stopped machine tells of a value's origin.
#[derive(Clone)]
pub struct Lead {
    pub value: String,
    source: Source,
}

#[derive(Clone)]
enum Source {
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

/// The places on the trail of the variables that are bound, by heap index.
pub struct Bindings(FxHashMap<u32, u32>);

impl Bindings {
    /// Only the newest so many are looked at.
    const MOST: usize = 4_000_000;

    pub fn new(heap: &Heap) -> Bindings {
        let entries = heap
            .trail
            .iter()
            .enumerate()
            .skip(heap.trail.len().saturating_sub(Bindings::MOST));
        let is_old_value = |position: usize| {
            heap.trail
                .get(position + 1)
                .is_some_and(|next| next.tag() == crate::term::Tag::Header)
        };
        let bound =
            entries.filter(|(position, entry)| entry.is_variable() && !is_old_value(*position));
        Bindings(
            bound
                .map(|(position, entry)| (entry.index() as u32, position as u32))
                .collect(),
        )
    }

    pub fn position(&self, index: usize) -> Option<usize> {
        self.0
            .get(&(index as u32))
            .map(|position| *position as usize)
    }

    /// The innermost binding on the way to a subterm: its place on the trail, and how many steps
    /// lead to it.
    fn innermost(&self, heap: &Heap, mut cell: Cell, path: &[usize]) -> Option<(usize, usize)> {
        let (mut found, mut holder) = (None, None);
        for steps in 0..=path.len() {
            while cell.is_variable() && heap.cells[cell.index()] != cell {
                (holder, cell) = (Some(cell.index()), heap.cells[cell.index()]);
            }
            found = holder
                .and_then(|index| self.position(index))
                .map(|position| (position, steps))
                .or(found);
            let Some(position) = path
                .get(steps)
                .filter(|position| **position < heap.arity(cell))
            else {
                break;
            };
            (holder, cell) = (
                Some(cell.index() + position),
                heap.cells[cell.index() + position],
            );
        }
        found
    }
}

fn subterm(heap: &Heap, term: Cell, path: &[usize]) -> Option<Cell> {
    path.iter().try_fold(heap.deref(term), |term, position| {
        Some(heap.deref(*heap.raw_args(term).get(*position)?))
    })
}

/// The shortest path to a sought subterm among a goal's arguments.
pub fn search(
    heap: &Heap,
    arguments: &[Cell],
    is_sought: impl Fn(Cell) -> bool,
) -> Option<Vec<usize>> {
    let mut seen: Vec<(Option<usize>, usize)> = Vec::new();
    let mut pending: VecDeque<_> = arguments
        .iter()
        .enumerate()
        .map(|(position, term)| (None, position, *term))
        .collect();
    while let Some((parent, position, term)) =
        pending.pop_front().filter(|_| seen.len() < MOST_SEARCHED)
    {
        seen.push((parent, position));
        if is_sought(heap.deref(term)) {
            let steps = std::iter::successors(Some(seen.len() - 1), |index| seen[*index].0);
            let mut path: Vec<usize> = steps.map(|index| seen[index].1).collect();
            path.reverse();
            return Some(path);
        }
        let children = heap
            .raw_args(term)
            .iter()
            .take(MOST_SEARCHED.saturating_sub(pending.len()))
            .enumerate();
        pending.extend(children.map(|(position, term)| (Some(seen.len() - 1), position, *term)));
    }
    None
}

impl Lead {
    /// For a subterm of a frame's goal. There is none for an unbound variable.
    pub fn of_argument(inspector: &mut Inspector, frame: usize, path: &[usize]) -> Option<Lead> {
        let (first, rest) = path.split_first()?;
        let root = *inspector.machine.arguments_of(frame).get(*first)?;
        Lead::follow(inspector, root, rest.to_vec(), Some((frame, vec![*first])))
    }

    /// For a row of Bindings.
    pub fn of_variable(
        inspector: &mut Inspector,
        activation: Activation,
        named: &TermPath,
    ) -> Option<Lead> {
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
        Lead::follow(inspector, root, path, in_goal)
    }

    /// `in_goal` tells where a frame's goal has `root`.
    fn follow(
        inspector: &mut Inspector,
        mut root: Cell,
        mut path: Vec<usize>,
        mut in_goal: Option<(usize, Vec<usize>)>,
    ) -> Option<Lead> {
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
                let records = boxes::open_boxes(inspector.machine)
                    .filter_map(|frame| inspector.machine.box_of(frame));
                let from = records
                    .into_iter()
                    .find(|record| record.call_trail as usize <= position);
                let (serial, from) = (
                    inspector.machine.heap.trail[position].serial(),
                    from.map_or(1, |record| record.call_event),
                );
                return Some(Lead {
                    value: text,
                    source: Source::Bound {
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
                let frame = inspector.shown_frame(frame)?;
                let headline = format!(
                    "{text} is passed in the call {}",
                    inspector.as_called(frame, |inspector| inspector.goal_text(frame))
                );
                let written = finding(
                    headline,
                    inspector.call_place(frame),
                    inspector.call_event(frame),
                );
                return Some(Lead {
                    value: text,
                    source: Source::Written(written),
                });
            }
        }
        None
    }

    /// Whether the value stands in the text of the goal that was called at this event.
    pub fn is_written_at(&self, call: EventNumber) -> bool {
        matches!(&self.source, Source::Written(finding) if finding.event == Some(call))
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

impl Explainer<'_> {
    /// The unification that gave the value, then those through which it had come before.
    pub fn origins(&mut self, lead: Lead) -> Vec<Finding> {
        let (mut findings, mut next) = (Vec::new(), Some(lead));
        while let Some(lead) = next.take().filter(|_| findings.len() < MOST_HOPS) {
            match lead.source {
                Source::Written(finding) => findings.push(finding),
                Source::Bound {
                    serial,
                    path,
                    from,
                    to,
                } => {
                    let Some(event) = self.last_binding(serial, from, to) else {
                        break;
                    };
                    let Some((finding, earlier)) = self
                        .look_at(event, |inspector| binding(inspector, serial, &path))
                        .flatten()
                    else {
                        break;
                    };
                    findings.push(finding);
                    next = earlier;
                }
            }
        }
        findings
    }

    /// The last event at which a variable is newly on the trail.
    fn last_binding(
        &mut self,
        serial: u32,
        from: EventNumber,
        to: EventNumber,
    ) -> Option<EventNumber> {
        let (mut found, mut seen, mut collections, mut is_bound) = (None, 0, u64::MAX, false);
        self.follow(from, to, |inspector| {
            let machine = &*inspector.machine;
            let trail = &machine.heap.trail;
            let is_among = |from: usize| {
                trail[from.min(trail.len())..]
                    .iter()
                    .any(|entry| is_binding_of(*entry, serial))
            };
            let has_moved = std::mem::replace(&mut collections, machine.counters.collections)
                != machine.counters.collections;
            let is_new = is_among(if has_moved { 0 } else { seen });
            if is_new && !(has_moved && is_bound) {
                found = Some(inspector.number)
                    .filter(|_| inspector.number > from || from == 1 || !has_moved);
            }
            is_bound = is_new || is_bound && !has_moved;
            seen = trail.len();
            // A library predicate backtracks with no event to show it.
            if let (
                Event::Port(Port::Redo {
                    innermost: true,
                    next_follows: false,
                }),
                Some(record),
            ) = (inspector.event, machine.box_of(machine.current_frame()))
                && !is_users(machine, machine.current_frame())
            {
                seen = record.call_trail as usize;
            }
            Visit::Next
        })?;
        found
    }
}

fn is_binding_of(entry: Cell, serial: u32) -> bool {
    entry.is_variable() && entry.serial() == serial
}

/// Describes the event that bound a variable, and finds where its goal had the value from.
fn binding(
    inspector: &mut Inspector,
    serial: u32,
    path: &[usize],
) -> Option<(Finding, Option<Lead>)> {
    let variable = *inspector
        .machine
        .heap
        .trail
        .iter()
        .rfind(|entry| is_binding_of(**entry, serial))?;
    let value = subterm(&inspector.machine.heap, variable, path).unwrap_or(variable);
    let current = inspector.machine.current_frame();
    // What a library bound before it called the user's code shows first at that Call.
    let frame = if inspector.event == Event::Port(Port::Call) {
        inspector.machine.outer_box(current)
    } else {
        inspector.shown_frame(current)?
    };
    let frame = if frame == 0 { current } else { frame };
    let finding = comes_from(inspector, frame, &inspector.value(value));
    let clause = inspector
        .shown_clause(frame)
        .cloned()
        .filter(|_| inspector.event == Event::Port(Port::Unify));
    let head = clause.map(|clause| inspector.machine.decompile(&clause).0);
    let is_made_here = head.is_some_and(|head| {
        search(&inspector.machine.heap, &[head], |term| term == value).is_some()
    }) || head.is_none()
        && value.is_number()
        && inspector.machine.definition_of(frame).name != Atom::UNIFY
        && inspector.machine.clause_of(frame).is_none();
    let earlier = inspector.as_called(frame, |inspector| {
        let path = search(
            &inspector.machine.heap,
            inspector.machine.arguments_of(frame),
            |term| term == value,
        )
        .filter(|_| !is_made_here)?;
        let mut lead = Lead::of_argument(inspector, frame, &path)?;
        if let Source::Bound { to, .. } = &mut lead.source {
            *to = inspector.call_event(frame);
        }
        Some(lead).filter(|lead| !lead.is_written_at(inspector.call_event(frame)))
    });
    Some((finding, earlier))
}
