//! Who bound this? Follows a value back to the unification that gave it, and on to where it was
//! made.
//!
//! A [`ValueSource`] tells which variable holds the value, and a replay tells when that variable
//! was bound.

use super::bindings::{search, subterm};
use super::value_source::{Holder, ValueSource};
use crate::debugger::inspect::wording::text_at;
use crate::debugger::inspect::{Inspector, Visit};
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::explain::frames::is_users;
use crate::explain::wording::{finding, plain, reads_alike};
use crate::machine::Port;
use crate::protocol::{EventNumber, Finding, FindingKind};
use crate::term::{Atom, Cell};

const MOST_HOPS: usize = 6;

impl Explainer<'_> {
    /// The unification that gave the value, then those through which it had come before.
    pub fn origins(&mut self, source: ValueSource) -> Vec<Finding> {
        let (mut findings, mut next) = (Vec::new(), Some(source));
        while let Some(source) = next.take().filter(|_| findings.len() < MOST_HOPS) {
            match source.holder {
                Holder::Written(finding) => findings.push(finding),
                Holder::Bound {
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
) -> Option<(Finding, Option<ValueSource>)> {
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
        let mut source = ValueSource::of_argument(inspector, frame, &path)?;
        if let Holder::Bound { to, .. } = &mut source.holder {
            *to = inspector.call_event(frame);
        }
        Some(source).filter(|source| !source.is_written_at(inspector.call_event(frame)))
    });
    Some((finding, earlier))
}

/// Says that a value comes from a frame's goal, or at a Unify port from its head.
pub fn comes_from(inspector: &mut Inspector, frame: usize, value: &str) -> Finding {
    let called = inspector.as_called(frame, |inspector| inspector.goal_text(frame));
    let clause = inspector
        .shown_clause(frame)
        .cloned()
        .filter(|_| inspector.event == Event::Port(Port::Unify));
    let place = match &clause {
        Some(clause) => Some(inspector.head_place(clause)),
        None => inspector.call_place(frame),
    };
    let written = place.as_ref().map_or_else(|| called.clone(), text_at);
    let headline = format!(
        "{value} comes from {}{written}",
        if clause.is_some() { "the head " } else { "" }
    );
    let is_same = reads_alike(&written, &called);
    let details = Vec::from_iter((!is_same).then(|| plain(format!("called as {called}"))));
    Finding {
        details,
        ..finding(FindingKind::Origin, headline, place, inspector.number)
    }
}
