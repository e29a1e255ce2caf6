//! What the user has done to the run, so that an explanation does not put it down to the program.

use std::ops::RangeInclusive;

use crate::debugger::inspect::Replayer;
use crate::debugger::runtime::actions::Order;
use crate::debugger::runtime::boxes;
use crate::protocol::EventNumber;

const GOAL_WIDTH: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A goal was made to fail.
    Failure,
    /// Any other change of course.
    Steering,
    /// A reload, or a typed goal with side effects.
    Program,
}

pub struct Intervention {
    pub event: EventNumber,
    pub kind: Kind,
    /// What follows "you".
    pub deed: String,
}

#[derive(Default)]
pub struct Interventions(Vec<Intervention>);

impl Interventions {
    pub fn add(&mut self, event: EventNumber, kind: Kind, deed: String) {
        self.0.push(Intervention { event, kind, deed });
    }

    /// For an order that is about to be carried out.
    pub fn note_steering(&mut self, replayer: &mut Replayer, order: &Order) {
        let mut goal = |invocation: u64| {
            replayer
                .look(|inspector| {
                    boxes::newest_up_to(inspector.machine, invocation)
                        .map(|(frame, _)| inspector.goal(frame, GOAL_WIDTH))
                })
                .unwrap_or_default()
        };
        let (kind, deed) = match *order {
            Order::Fail(invocation) => (Kind::Failure, format!("made {} fail", goal(invocation))),
            Order::Ignore(invocation) => {
                (Kind::Steering, format!("made {} succeed", goal(invocation)))
            }
            Order::Retry(invocation) => (Kind::Steering, format!("retried {}", goal(invocation))),
            Order::Reexit(invocation) | Order::Redo(invocation) => {
                (Kind::Steering, format!("jumped to {}", goal(invocation)))
            }
            Order::Replace { .. } => (Kind::Steering, "replaced a goal".into()),
            Order::Raise(_) => (Kind::Steering, "raised an exception".into()),
            _ => return,
        };
        self.add(replayer.number(), kind, deed);
    }

    /// Oldest first.
    pub fn all(&self) -> &[Intervention] {
        &self.0
    }

    /// A change of the program shows at its own event, and a change of course only after it.
    pub fn forget_after(&mut self, event: EventNumber) {
        self.0
            .retain(|made| made.event < event || made.event == event && made.kind == Kind::Program);
    }

    pub fn of(
        &self,
        kind: Kind,
        events: RangeInclusive<EventNumber>,
    ) -> impl Iterator<Item = &Intervention> {
        self.0
            .iter()
            .filter(move |made| made.kind == kind && events.contains(&made.event))
    }

    pub fn has_changed_program(&self, events: RangeInclusive<EventNumber>) -> bool {
        self.of(Kind::Program, events).next().is_some()
    }
}
