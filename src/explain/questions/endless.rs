//! Why does it not end? A recursion on the stack, or a goal that backtracking keeps returning to.

use crate::debugger::inspect::Inspector;
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::explain::stacks::calls::SAMPLE;
use crate::explain::stacks::recursion::{Recursion, recursion};
use crate::explain::wording::finding;
use crate::protocol::{EventNumber, Explanation, Finding};

impl Explainer<'_> {
    pub fn why_running(&mut self, lead_in: &str) -> Explanation {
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

    pub fn why_endless(&mut self, lead_in: &str) -> Option<Explanation> {
        let mut recursion = self.replayer.look(recursion);
        if let Some(Recursion {
            hedged: Some((turns, words)),
            summary,
            ..
        }) = &mut recursion
        {
            let state = |inspector: &mut Inspector| inspector.machine.effects();
            let has_effects = |turn: &[EventNumber; 2]| {
                let [before, after] =
                    turn.map(|call| self.within(0.05, |explainer| explainer.look_at(call, state)));
                before
                    .zip(after)
                    .is_some_and(|(before, after)| before != after)
            };
            if turns.iter().all(has_effects) {
                *summary = std::mem::take(words);
            }
        }
        let is_deep = recursion
            .as_ref()
            .is_some_and(|recursion| recursion.depth > SAMPLE);
        let generator = self.within(0.7, |explainer| explainer.generator(is_deep));
        let explanation = match (recursion, generator) {
            (Some(recursion), None) => (recursion.summary, recursion.findings),
            (recursion, Some((summary, mut findings))) => {
                findings.extend(
                    recursion
                        .filter(|recursion| recursion.is_variant || recursion.depth > SAMPLE)
                        .into_iter()
                        .flat_map(|recursion| recursion.findings),
                );
                (summary, findings)
            }
            (None, None) => return None,
        };
        Some(Explanation {
            title: format!("{lead_in} {}.", explanation.0),
            findings: explanation.1,
        })
    }
}

pub fn running_goal(inspector: &mut Inspector, remark: &str) -> Option<Finding> {
    let frame = inspector.shown_frame(inspector.machine.current_frame())?;
    Some(finding(
        format!("{} {remark}", inspector.goal_text(frame)),
        inspector.call_place(frame),
        inspector.call_event(frame),
    ))
}
