//! Answers to "why?": why a goal failed, raised an exception or does not end, who bound a value,
//! and who left a choicepoint.
//!
//! Invariants:
//! - An explanation changes nothing in the run. It looks at the stopped machine, at replays, and at
//!   edited copies that cannot reach the outside.
//! - Its memory does not grow with the number of events. Its time limit or the interrupt flag ends
//!   it, and it then gives what it has.

mod bench;
mod branch;
mod choices;
mod clues;
mod culprit;
mod edits;
mod endless;
mod error;
mod failure;
mod heads;
mod inquiry;
mod mismatch;
mod omissions;
mod origin;
mod program;
mod record;
mod repairs;
mod rewrites;
mod scope;
mod slice;
mod suite;
mod survey;
mod trials;
mod wording;

pub(super) use branch::Branch;
pub(super) use inquiry::Inquiry;
pub(super) use wording::{count, text_at};

use std::sync::Arc;

use super::driver::Event;
use super::view::{Explanation, Finding, Outcome, Selection, TermPath};
use super::{Debugger, Scene, Visit};
use crate::machine::{Activation, Beacon, NO_PC, Port};
use inquiry::Explained;
use origin::Lead;
use scope::Scope;
use wording::{GOAL_WIDTH, finding, squashed};

/// How far back the failure is looked for that has led to a Redo.
const BACKTRACKING_REACH: u64 = 10_000;
/// A recursion that has come back to a variant and is this deep will not end.
const HOPELESS_DEPTH: usize = 1_000;
const MOST_VARIABLES_TRACED: usize = 3;

impl Debugger {
    pub(super) fn why(&mut self) {
        let explained = self.inquire(|debugger| {
            let has_failed = matches!(debugger.outcome(), Some(Outcome::Failed | Outcome::Error));
            let leftover = has_failed
                .then(|| debugger.first_use_of_leftover())
                .flatten();
            let mut explanation = debugger.explain_state()?;
            explanation.findings.splice(0..0, leftover);
            debugger.mention_interventions(&mut explanation);
            Ok(explanation)
        });
        self.deliver(explained);
    }

    fn explain_state(&mut self) -> Explained {
        const NOTHING: &str = "Ask why at a failure, an exception, an answer or an interrupt, or on a variable or choicepoint";
        if self.run.driver.depth() == 0 {
            return Err(NOTHING.into());
        }
        let query = self.query.as_deref().unwrap_or("loading");
        let (query, end) = (
            squashed(query.trim().trim_end_matches('.'), GOAL_WIDTH),
            self.run.number(),
        );
        let explanation = match self.run.driver.event() {
            Event::Ended(Outcome::Failed) => Some(self.why_failed(&Scope {
                call: None,
                end,
                goal: query,
            })),
            Event::Overflow => Some(self.why_running("The stack overflowed:")),
            _ if self.paused.is_interrupt() => Some(self.why_running("It has not ended:")),
            Event::Ended(Outcome::Error) | Event::Port(Port::Exception) | Event::Uncaught => {
                Some(self.why_raised())
            }
            Event::Port(Port::Fail) => {
                let scope = self.look(scope_of_fail);
                Some(self.why_failed(&scope))
            }
            Event::Port(Port::Redo { .. } | Port::Next { .. }) => self.why_backtracking(),
            Event::Port(Port::Exit {
                deterministic: false,
            }) => self.look(|scene| choices::who_left(scene, choices::newest(scene)?)),
            Event::Port(Port::Cut { .. }) => self.look(choices::pruned).map(|cut| Explanation {
                title: "What does this cut remove?".into(),
                findings: vec![cut],
            }),
            Event::Answer { .. } => Some(self.why_answered(&query)),
            Event::Ended(Outcome::Halted(status)) => Some(self.look(|scene| Explanation {
                title: format!(
                    "{query} neither fails nor succeeds: the program halts with status {status}."
                ),
                findings: running_goal(scene, "ends it").into_iter().collect(),
            })),
            _ => None,
        };
        explanation.ok_or_else(|| NOTHING.into())
    }

    fn why_running(&mut self, lead_in: &str) -> Explanation {
        let Some(mut explanation) = self.why_endless(lead_in) else {
            let running = self.look(|scene| running_goal(scene, "is running"));
            // A pause between two ports starts a stretch, and loses no history.
            let last_port =
                self.run.number() - u64::from(self.run.driver.event() == Event::Interrupted);
            let advice = if self.history.stretch_start(last_port) > Some(1) {
                " Leap on, interrupt it and ask again."
            } else {
                ""
            };
            let title =
                format!("{lead_in} no goal of the program's own repeats on the stack.{advice}");
            return Explanation {
                title,
                findings: running.into_iter().collect(),
            };
        };
        let running: Vec<_> = self.look(|scene| {
            let frames = scene.machine.ancestors().take(200);
            frames
                .map(|activation| scene.machine.definition_of(activation.frame).target())
                .collect()
        });
        explanation.findings.extend(
            self.likely_repair(|text, _| f64::from(running.contains(&text.clause.predicate))),
        );
        explanation
    }

    /// Explains the failure that has made the run come back here.
    fn why_backtracking(&mut self) -> Option<Explanation> {
        let (now, mut failure) = (self.run.number(), None);
        self.follow(
            now.saturating_sub(BACKTRACKING_REACH).max(1),
            now - 1,
            |scene| {
                match scene.event {
                    Event::Port(Port::Fail) => failure = Some(scene.number),
                    Event::Port(Port::Redo { .. }) => {}
                    _ => failure = None,
                }
                Visit::Next
            },
        )?;
        let scope = self.look_at(failure?, scope_of_fail)?;
        Some(self.why_failed(&scope))
    }

    /// Tells who left the choicepoint behind an answer, and goes there; or else where its values
    /// came from.
    fn why_answered(&mut self, query: &str) -> Explanation {
        let answer = self
            .look(|scene| scene.answer())
            .map(|answer| squashed(&answer.text, GOAL_WIDTH))
            .unwrap_or_default();
        let title = if answer == "true" {
            format!("{query} succeeds")
        } else {
            format!("{query} succeeds with {answer}")
        };
        if let Some(left) = self.look(|scene| choices::who_left(scene, choices::newest(scene)?)) {
            self.go_to_first(&left);
            return Explanation {
                title: format!("{title}, and leaves a choicepoint."),
                ..left
            };
        }
        let leads = self.look(|scene| {
            let query = Activation {
                frame: scene.machine.query_frame(),
                pc: NO_PC,
            };
            let names = scene
                .variables_of(query)
                .into_iter()
                .map(|(name, _)| name.text().to_owned());
            let lead = |variable: String| {
                Some((
                    variable.clone(),
                    Lead::of_variable(
                        scene,
                        query,
                        &TermPath {
                            variable,
                            steps: Vec::new(),
                        },
                    )?,
                ))
            };
            names
                .filter_map(lead)
                .take(MOST_VARIABLES_TRACED)
                .collect::<Vec<_>>()
        });
        let mut findings = Vec::new();
        for (variable, lead) in leads {
            findings.extend(self.origins(lead).pop().map(|mut origin| {
                origin.headline.insert_str(0, &format!("{variable}: "));
                origin
            }));
        }
        Explanation {
            title: format!("{title}, and leaves no choicepoint."),
            findings,
        }
    }

    pub(super) fn who_bound(&mut self, selection: Selection, path: &TermPath) {
        let activation = self.selected_activation(selection);
        let name = if path.steps.is_empty() {
            path.variable.clone()
        } else {
            format!("this part of {}", path.variable)
        };
        let Some(lead) = self.look(|scene| Lead::of_variable(scene, activation, path)) else {
            return self.deliver(Err(format!("Nothing has bound {name} yet")));
        };
        let title = format!("Who bound {name} to {}?", lead.value);
        let explained = self.inquire(|debugger| {
            // Going there takes time too.
            let explanation = Explanation {
                title,
                findings: debugger.within(0.8, |debugger| debugger.origins(lead)),
            };
            debugger.go_to_first(&explanation);
            let is_found = !explanation.findings.is_empty();
            is_found.then_some(explanation).ok_or(format!(
                "History does not reach back to when {name} was bound"
            ))
        });
        self.deliver(explained);
    }

    pub(super) fn who_left(&mut self, row: usize) {
        let left = self
            .choice_at_row(row)
            .and_then(|index| self.look(|scene| choices::who_left(scene, index)));
        let explained = self.inquire(|debugger| {
            left.iter()
                .for_each(|explanation| debugger.go_to_first(explanation));
            left.ok_or_else(|| {
                "That choicepoint is gone: step back to before its cut, and ask again".into()
            })
        });
        self.deliver(explained);
    }

    /// Has the run show which built-in it is inside. Call it before loading.
    pub fn set_beacon(&mut self, beacon: Arc<Beacon>) {
        self.run.driver.machine.beacon = Some(beacon);
    }

    pub fn is_paused_by_interrupt(&self) -> bool {
        self.paused.is_interrupt()
    }

    /// Whether there is no run, or it is paused at an answer, its end, an exception, an overflow or
    /// an interrupt.
    pub fn has_outcome(&self) -> bool {
        let is_on_its_way =
            matches!(self.run.driver.event(), Event::Port(port) if port != Port::Exception);
        self.run.driver.depth() == 0 || self.paused.is_interrupt() || !is_on_its_way
    }

    /// Whether the run is deep in a recursion that has come back to the same goal.
    pub fn is_going_in_circles(&mut self) -> bool {
        // Nothing that is looked at here is shown, so it must not use up the variables' names.
        let (driver, mut painter) = (&mut self.run.driver, super::scene::Painter::default());
        painter
            .look(driver, endless::recursion)
            .is_some_and(|recursion| recursion.is_variant && recursion.depth >= HOPELESS_DEPTH)
    }

    fn go_to_first(&mut self, explanation: &Explanation) {
        let event = explanation
            .findings
            .first()
            .and_then(|finding| finding.event);
        let event = event.filter(|event| self.history.at_or_before(*event) == Some(*event));
        if let Some(event) = event.filter(|_| !self.stopper().must_stop()) {
            self.go_to(event);
        }
    }
}

fn scope_of_fail(scene: &mut Scene) -> Scope {
    let frame = scene.machine.current_frame();
    Scope {
        call: Some(scene.call_event(frame)),
        end: scene.number,
        goal: scene.goal_text(frame),
    }
}

fn running_goal(scene: &mut Scene, remark: &str) -> Option<Finding> {
    let frame = scene.shown_frame(scene.machine.current_frame())?;
    Some(finding(
        format!("{} {remark}", scene.goal_text(frame)),
        scene.call_place(frame),
        scene.call_event(frame),
    ))
}
