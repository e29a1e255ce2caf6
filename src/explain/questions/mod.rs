//! Picks the question that "why?" means at the current event, and puts its answer together from the
//! evidence.

mod endless;
mod exception;
mod values;

use super::Explainer;
use super::blame::scope::Scope;
use super::stacks::choicepoints;
use super::time_limit::Explained;
use super::wording::GOAL_WIDTH;
use crate::debugger::inspect::wording::squashed;
use crate::debugger::inspect::{Inspector, Visit};
use crate::debugger::runtime::event::Event;
use crate::machine::Port;
use crate::protocol::{Explanation, Outcome};
use endless::running_goal;

/// How far back the failure is looked for that has led to a Redo.
const BACKTRACKING_REACH: u64 = 10_000;

impl Explainer<'_> {
    pub fn why(&mut self) {
        let explained = self.with_time_limit(|explainer| {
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
}

fn scope_of_fail(inspector: &mut Inspector) -> Scope {
    let frame = inspector.machine.current_frame();
    Scope {
        call: Some(inspector.call_event(frame)),
        end: inspector.number,
        goal: inspector.goal_text(frame),
    }
}
