//! Puts one suspect into words: the goal as it was called, and what stood in its way.

use super::builtins::{builtin, emptied_domain, failed_test};
use super::description::{Description, against_clauses};
use crate::atom;
use crate::debugger::inspect::branch::Branch;
use crate::debugger::inspect::wording::text_at;
use crate::debugger::inspect::{Inspector, Visit};
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::explain::blame::suspect::{Ending, Suspect};
use crate::explain::frames::is_users;
use crate::explain::matching::heads::Attempt;
use crate::explain::wording::{finding, label};
use crate::machine::{Machine, Port};
use crate::protocol::{EventNumber, FindingKind};
use crate::term::{Atom, Cell};

/// A suspect that ran for longer is described from its last event alone.
const LONGEST_FOLLOWED: u64 = 100_000;
/// How many goals of the proof of a negated goal are shown.
const MOST_PROVED: usize = 4;

impl Explainer<'_> {
    pub fn describe_suspect(&mut self, suspect: &Suspect) -> Option<Description> {
        let is_followed =
            suspect.ending == Ending::Failed && suspect.end - suspect.call <= LONGEST_FOLLOWED;
        let (mut attempts, mut description) = (Vec::<Attempt>::new(), None);
        self.follow(
            if is_followed {
                suspect.call
            } else {
                suspect.end
            },
            suspect.end,
            |inspector| {
                let frame = inspector.machine.current_frame();

                match inspector.event {
                    _ if inspector.number == suspect.end => {
                        description = Some(describe(inspector, suspect, &attempts))
                    }
                    Event::Port(Port::Unify) if inspector.call_event(frame) == suspect.call => {
                        attempts.extend(inspector.machine.clause_of(frame).map(|clause| Attempt {
                            clause: clause.id,
                            failure: None,
                        }));
                    }
                    Event::Port(Port::Fail)
                        if inspector.call_event(inspector.machine.outer_box(frame))
                            == suspect.call =>
                    {
                        if let Some(attempt) = attempts.last_mut() {
                            attempt.failure =
                                Some((inspector.call_place(frame), failed_test(inspector, frame)));
                        }
                    }
                    _ => {}
                }
                Visit::Next
            },
        )?;
        let mut description = description?;
        if suspect.ending == Ending::Succeeded {
            self.add_proof(suspect.call, suspect.end, &mut description);
        }
        Some(description)
    }

    /// Shows the last goals by which a call succeeded, as they exited. A goal that is alone is
    /// followed by its own.
    fn add_proof(
        &mut self,
        mut call: EventNumber,
        mut end: EventNumber,
        description: &mut Description,
    ) {
        let mut room = MOST_PROVED;
        while room > 0 && end - call <= LONGEST_FOLLOWED {
            let Some(goals) = self.proof(call, end) else {
                break;
            };
            for (_, exit) in &goals[goals.len().saturating_sub(room)..] {
                let line = self.look_at(*exit, |inspector| {
                    let frame = inspector.machine.current_frame();
                    let place = label(
                        &inspector.call_place(frame)?,
                        description.finding.place.as_ref(),
                    );
                    Some(format!("{place} proved: {}", inspector.goal_text(frame)))
                });
                if let Some(line) = line.flatten() {
                    description.aside(line);
                }
            }
            let [only] = goals[..] else { break };
            ((call, end), room) = (only, room - 1);
        }
    }

    /// The Call and Exit events of the goals directly inside a call, on the branch by which it
    /// exits at `end`.
    fn proof(
        &mut self,
        call: EventNumber,
        end: EventNumber,
    ) -> Option<Vec<(EventNumber, EventNumber)>> {
        let (mut goals, mut length) = (Vec::new(), Branch::<usize>::default());
        self.follow(call, end, |inspector| {
            let Event::Port(port) = inspector.event else {
                return Visit::Next;
            };
            let frame = inspector.machine.current_frame();
            length.follow(inspector.machine, port);
            goals.truncate(length.value);
            if matches!(port, Port::Exit { .. })
                && inspector.call_event(inspector.machine.outer_box(frame)) == call
            {
                goals.push((inspector.call_event(frame), inspector.number));
                length.value = goals.len();
            }
            Visit::Next
        })?;
        Some(goals)
    }
}

fn describe(inspector: &mut Inspector, suspect: &Suspect, attempts: &[Attempt]) -> Description {
    let frame = inspector.machine.current_frame();
    let kind = match suspect.ending {
        Ending::Failed => FindingKind::FailedGoal,
        Ending::Succeeded => FindingKind::FailedNegation,
        Ending::Raised => FindingKind::FailedHandler,
    };
    let place = inspector.call_place(frame);
    let mut description = Description::new(finding(kind, String::new(), place, suspect.call));
    match suspect.ending {
        Ending::Succeeded => negation(inspector, frame, &mut description),
        Ending::Raised => {
            description.finding.headline = format!(
                "{} raised an exception, and its handler failed",
                inspector.goal_text(frame)
            );
            if let Some(line) = inspector.exception_message().lines().next() {
                description.remark(line);
                description.has_other_subject = is_detailed_error(inspector.machine);
            }
        }
        Ending::Failed if is_users(inspector.machine, frame) => {
            let (goal, called) = (
                inspector.goal_text(frame),
                inspector.machine.definition_of(frame).target(),
            );
            description.finding.headline = match attempts {
                [] if inspector.machine.database[called].clause_count() == 0 => {
                    format!("{goal} fails")
                }
                [] => format!("no clause matches {goal}"),
                _ => format!("no clause accepts {goal}"),
            };
            let goal = inspector.machine.goal_of(frame);
            against_clauses(inspector, called, (goal, &[]), attempts, &mut description);
        }
        Ending::Failed => {
            description.finding.headline = failed_test(inspector, frame);
            builtin(inspector, frame, &mut description);
            emptied_domain(inspector, frame, &mut description);
        }
    }
    description
}

fn negation(inspector: &mut Inspector, frame: usize, description: &mut Description) {
    let (called, had_variables) = inspector.as_called(frame, |inspector| {
        let goal = inspector.machine.goal_of(frame);
        (
            inspector.goal_text(frame),
            inspector
                .machine
                .heap
                .find_variable(goal, |_| true)
                .is_some(),
        )
    });
    description.finding.headline = format!("\\+ fails, because {called} succeeds");
    let proved = inspector.goal_text(frame);
    if had_variables && proved != called {
        description.remark(format!(
            "it was called with unbound variables, and found {proved}"
        ));
    }
    if let Some(clause) = inspector.shown_clause(frame).cloned() {
        let place = inspector.head_place(&clause);
        let line = label(&place, description.finding.place.as_ref());
        description.aside(format!("by {line}: {}", text_at(&place)));
    }
}

/// Whether the pending exception is an error that names a predicate or a value.
fn is_detailed_error(machine: &mut Machine) -> bool {
    let ball = machine.pending_exception().unwrap_or(Cell::NIL);
    machine
        .heap
        .matching(ball, Atom::ERROR)
        .is_some_and(|[formal, context]| {
            formal != Cell::atom(atom!("instantiation_error")) || !context.is_variable()
        })
}
