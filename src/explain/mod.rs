//! Answers to "why?": why a goal failed, raised an exception or does not end, who bound a value,
//! and who left a choicepoint.
//!
//! Invariants:
//! - An explanation changes nothing in the run. It looks at the stopped machine, at replays, and at
//!   edited copies that cannot reach the outside.
//! - Its memory does not grow with the number of events. Its time limit or the interrupt flag ends
//!   it, and it then gives what it has.

mod blame;
mod dataflow;
mod failure;
mod matching;
mod outside;
mod questions;
mod repair;
mod sandbox;
mod source;
mod stacks;
mod time_limit;
mod wording;

pub use time_limit::DEFAULT_TIME;

use std::time::Duration;

use crate::debugger::RunFacts;
use crate::debugger::inspect::wording::squashed;
use crate::debugger::inspect::{Inspector, InspectorCache, Replayer, Visit};
use crate::debugger::runtime::event::Event;
use crate::machine::{Activation, NO_PC, Port};
use crate::protocol::{Explanation, Finding, Outcome, Report, Severity, TermPath};
use blame::scope::Scope;
use dataflow::origin::Lead;
use stacks::{choicepoints, recursion};
use time_limit::Explained;
use wording::{GOAL_WIDTH, finding};

/// How far back the failure is looked for that has led to a Redo.
const BACKTRACKING_REACH: u64 = 10_000;
/// A recursion that has come back to a variant and is this deep will not end.
const HOPELESS_DEPTH: usize = 1_000;
const MOST_VARIABLES_TRACED: usize = 3;

pub enum Question {
    /// About the current event.
    Why,
    /// About a variable of a frame, or a part of its value.
    WhoBound(Activation, TermPath),
    /// About the choicepoint with this index, or one that has just been pruned.
    WhoLeft(Option<usize>),
}

#[derive(Default)]
pub struct Response {
    /// An explanation, or a notice of why there is none.
    pub reports: Vec<Report>,
    /// Whether the run has been moved to the event of the first finding.
    pub has_moved: bool,
}

/// Answers a question about a paused run, in about `time` at most.
pub fn respond(
    replayer: &mut Replayer,
    facts: RunFacts,
    question: Question,
    time: Duration,
) -> Response {
    let time = time.min(time_limit::LONGEST_TIME);
    let mut explainer = Explainer {
        replayer,
        facts,
        time,
        is_cut_short: false,
        response: Response::default(),
    };
    match question {
        Question::Why => explainer.why(),
        Question::WhoBound(activation, path) => explainer.who_bound(activation, &path),
        Question::WhoLeft(index) => explainer.who_left(index),
    }
    explainer.response
}

/// Whether the run is deep in a recursion that has come back to the same goal.
pub fn is_looping(replayer: &mut Replayer) -> bool {
    // Nothing that is looked at here is shown, so it must not use up the variables' names.
    let recursion = InspectorCache::default().look(&mut replayer.run.driver, recursion::recursion);
    recursion.is_some_and(|recursion| recursion.is_variant && recursion.depth >= HOPELESS_DEPTH)
}

/// The work on one question.
struct Explainer<'a> {
    replayer: &'a mut Replayer,
    facts: RunFacts<'a>,
    time: Duration,
    is_cut_short: bool,
    response: Response,
}

impl Explainer<'_> {
    fn why(&mut self) {
        let explained = self.inquire(|explainer| {
            let has_failed = matches!(
                explainer.replayer.outcome(),
                Some(Outcome::Failed | Outcome::Error)
            );
            let leftover = has_failed
                .then(|| explainer.first_use_of_leftover())
                .flatten();
            let mut explanation = explainer.explain_state()?;
            explanation.findings.splice(0..0, leftover);
            explainer.mention_interventions(&mut explanation);
            Ok(explanation)
        });
        self.deliver(explained);
    }

    fn explain_state(&mut self) -> Explained {
        const NOTHING: &str = "Ask why at a failure, an exception, an answer or an interrupt, or on a variable or choicepoint";
        if !self.replayer.has_query() {
            return Err(NOTHING.into());
        }
        let query = self.facts.query.unwrap_or("loading");
        let (query, end) = (
            squashed(query.trim().trim_end_matches('.'), GOAL_WIDTH),
            self.replayer.number(),
        );
        let explanation = match self.replayer.event() {
            Event::Ended(Outcome::Failed) => Some(self.why_failed(&Scope { call: None, end, goal: query })),
            Event::Overflow => Some(self.why_running("The stack overflowed:")),
            _ if self.facts.is_interrupted => Some(self.why_running("It has not ended:")),
            Event::Ended(Outcome::Error) | Event::Port(Port::Exception) | Event::Uncaught => Some(self.why_raised()),
            Event::Port(Port::Fail) => {
                let scope = self.replayer.look(scope_of_fail);
                Some(self.why_failed(&scope))
            }
            Event::Port(Port::Redo { .. } | Port::Next { .. }) => self.why_backtracking(),
            Event::Port(Port::Exit { deterministic: false }) => {
                self.replayer.look(|inspector| choicepoints::who_left(inspector, choicepoints::newest(inspector)?))
            }
            Event::Port(Port::Cut { .. }) => self.replayer.look(choicepoints::pruned)
                .map(|cut| Explanation { title: "What does this cut remove?".into(), findings: vec![cut] }),
            Event::Answer { .. } => Some(self.why_answered(&query)),
            Event::Ended(Outcome::Halted(status)) => Some(self.replayer.look(|inspector| Explanation {
                title: format!("{query} neither fails nor succeeds: the program halts with status {status}."),
                findings: running_goal(inspector, "ends it").into_iter().collect(),
            })),
            _ => None,
        };
        explanation.ok_or_else(|| NOTHING.into())
    }

    fn why_running(&mut self, lead_in: &str) -> Explanation {
        let Some(mut explanation) = self.why_endless(lead_in) else {
            let running = self
                .replayer
                .look(|inspector| running_goal(inspector, "is running"));
            // A pause between two ports starts a stretch, and loses no history.
            let last_port =
                self.replayer.number() - u64::from(self.replayer.event() == Event::Interrupted);
            let advice = if self.replayer.history.stretch_start(last_port) > Some(1) {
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
        let running: Vec<_> = self.replayer.look(|inspector| {
            let frames = inspector.machine.ancestors().take(200);
            frames
                .map(|activation| inspector.machine.definition_of(activation.frame).target())
                .collect()
        });
        explanation.findings.extend(
            self.likely_repair(|text, _| f64::from(running.contains(&text.clause.predicate))),
        );
        explanation
    }

    /// Explains the failure that has made the run come back here.
    fn why_backtracking(&mut self) -> Option<Explanation> {
        let (now, mut failure) = (self.replayer.number(), None);
        self.follow(
            now.saturating_sub(BACKTRACKING_REACH).max(1),
            now - 1,
            |inspector| {
                match inspector.event {
                    Event::Port(Port::Fail) => failure = Some(inspector.number),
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
            .replayer
            .look(|inspector| inspector.answer())
            .map(|answer| squashed(&answer.text, GOAL_WIDTH))
            .unwrap_or_default();
        let title = if answer == "true" {
            format!("{query} succeeds")
        } else {
            format!("{query} succeeds with {answer}")
        };
        if let Some(left) = self
            .replayer
            .look(|inspector| choicepoints::who_left(inspector, choicepoints::newest(inspector)?))
        {
            self.go_to_first(&left);
            return Explanation {
                title: format!("{title}, and leaves a choicepoint."),
                ..left
            };
        }
        let leads = self.replayer.look(|inspector| {
            let query = Activation {
                frame: inspector.machine.query_frame(),
                pc: NO_PC,
            };
            let names = inspector
                .variables_of(query)
                .into_iter()
                .map(|(name, _)| name.text().to_owned());
            let lead = |variable: String| {
                Some((
                    variable.clone(),
                    Lead::of_variable(
                        inspector,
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

    fn who_bound(&mut self, activation: Activation, path: &TermPath) {
        let name = if path.steps.is_empty() {
            path.variable.clone()
        } else {
            format!("this part of {}", path.variable)
        };
        let Some(lead) = self
            .replayer
            .look(|inspector| Lead::of_variable(inspector, activation, path))
        else {
            return self.deliver(Err(format!("Nothing has bound {name} yet")));
        };
        let title = format!("Who bound {name} to {}?", lead.value);
        let explained = self.inquire(|explainer| {
            // Going there takes time too.
            let explanation = Explanation {
                title,
                findings: explainer.within(0.8, |explainer| explainer.origins(lead)),
            };
            explainer.go_to_first(&explanation);
            let is_found = !explanation.findings.is_empty();
            is_found.then_some(explanation).ok_or(format!(
                "History does not reach back to when {name} was bound"
            ))
        });
        self.deliver(explained);
    }

    fn who_left(&mut self, index: Option<usize>) {
        let left = index.and_then(|index| {
            self.replayer
                .look(|inspector| choicepoints::who_left(inspector, index))
        });
        let explained = self.inquire(|explainer| {
            left.iter()
                .for_each(|explanation| explainer.go_to_first(explanation));
            left.ok_or_else(|| {
                "That choicepoint is gone: step back to before its cut, and ask again".into()
            })
        });
        self.deliver(explained);
    }

    fn go_to_first(&mut self, explanation: &Explanation) {
        let event = explanation
            .findings
            .first()
            .and_then(|finding| finding.event);
        let event =
            event.filter(|event| self.replayer.history.at_or_before(*event) == Some(*event));
        if let Some(event) = event.filter(|_| !self.stopper().must_stop()) {
            if event == self.replayer.number() || self.replayer.move_to(event).is_ok() {
                self.response.has_moved = true;
            } else {
                self.notice(
                    Severity::Warning,
                    "Interrupted before that event was reached",
                );
            }
        }
    }
}

fn scope_of_fail(inspector: &mut Inspector) -> Scope {
    let frame = inspector.machine.current_frame();
    Scope {
        call: Some(inspector.call_event(frame)),
        end: inspector.number,
        goal: inspector.goal_text(frame),
    }
}

fn running_goal(inspector: &mut Inspector, remark: &str) -> Option<Finding> {
    let frame = inspector.shown_frame(inspector.machine.current_frame())?;
    Some(finding(
        format!("{} {remark}", inspector.goal_text(frame)),
        inspector.call_place(frame),
        inspector.call_event(frame),
    ))
}
