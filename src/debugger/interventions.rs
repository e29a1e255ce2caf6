//! What the user has done to the run, so that an explanation does not put it down to the program.

use std::ops::RangeInclusive;

use super::actions::Order;
use super::view::{EventNumber, Explanation, Finding};
use super::{Debugger, boxes};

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

struct Intervention {
    event: EventNumber,
    kind: Kind,
    /// What follows "you".
    deed: String,
}

#[derive(Default)]
pub struct Interventions(Vec<Intervention>);

impl Interventions {
    pub fn add(&mut self, event: EventNumber, kind: Kind, deed: String) {
        self.0.push(Intervention { event, kind, deed });
    }

    /// A change of the program shows at its own event, and a change of course only after it.
    pub fn forget_after(&mut self, event: EventNumber) {
        self.0
            .retain(|made| made.event < event || made.event == event && made.kind == Kind::Program);
    }

    fn of(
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

    /// Takes the place of an explanation of a failure, if the user has forced one among its events.
    pub fn explain_forced_failure(
        &self,
        goal: &str,
        events: RangeInclusive<EventNumber>,
    ) -> Option<Explanation> {
        let finding = |made: &Intervention| Finding {
            headline: format!("you {}", made.deed),
            event: Some(made.event),
            ..Finding::default()
        };
        let findings: Vec<Finding> = self.of(Kind::Failure, events).map(finding).collect();
        let title = format!(
            "{goal} fails after a failure that you forced. Run it again to ask about the program."
        );
        (!findings.is_empty()).then_some(Explanation { title, findings })
    }
}

impl Debugger {
    /// For an order that is about to be carried out.
    pub(super) fn note_steering(&mut self, order: &Order) {
        let mut goal = |invocation: u64| {
            self.look(|scene| {
                boxes::newest_up_to(scene.machine, invocation)
                    .map(|(frame, _)| scene.goal(frame, GOAL_WIDTH))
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
        self.interventions.add(self.run.number(), kind, deed);
    }

    /// Adds to an explanation that the run is not as the program alone would have made it.
    pub(super) fn mention_interventions(&self, explanation: &mut Explanation) {
        let now = self.run.number();
        let is_unsaid = |made: &&Intervention| {
            made.event < now
                && explanation
                    .findings
                    .iter()
                    .all(|said| said.headline != format!("you {}", made.deed))
        };
        if let Some(Intervention { event, deed, .. }) = self.interventions.0.iter().rfind(is_unsaid)
        {
            explanation.title += &format!(" (At event {event} you {deed}.)");
        }
    }
}
