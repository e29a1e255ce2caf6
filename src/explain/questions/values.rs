//! Where did a value come from, and who left a choicepoint? Both are also what an answer is asked.

use crate::debugger::inspect::wording::squashed;
use crate::explain::Explainer;
use crate::explain::dataflow::value_source::ValueSource;
use crate::explain::stacks::choicepoints;
use crate::explain::wording::GOAL_WIDTH;
use crate::machine::{Activation, NO_PC};
use crate::protocol::{Explanation, Severity, TermPath};

const MOST_VARIABLES_TRACED: usize = 3;

impl Explainer<'_> {
    /// Tells who left the choicepoint behind an answer, and goes there; or else where its values
    /// came from.
    pub fn why_answered(&mut self, query: &str) -> Explanation {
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
        let sources = self.replayer.look(|inspector| {
            let query = Activation {
                frame: inspector.machine.query_frame(),
                pc: NO_PC,
            };
            let names = inspector
                .variables_of(query)
                .into_iter()
                .map(|(name, _)| name.text().to_owned());
            let source = |variable: String| {
                Some((
                    variable.clone(),
                    ValueSource::of_variable(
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
                .filter_map(source)
                .take(MOST_VARIABLES_TRACED)
                .collect::<Vec<_>>()
        });
        let mut findings = Vec::new();
        for (variable, source) in sources {
            findings.extend(self.origins(source).pop().map(|mut origin| {
                origin.headline.insert_str(0, &format!("{variable}: "));
                origin
            }));
        }
        Explanation {
            title: format!("{title}, and leaves no choicepoint."),
            findings,
        }
    }

    pub fn who_bound(&mut self, activation: Activation, path: &TermPath) {
        let name = if path.steps.is_empty() {
            path.variable.clone()
        } else {
            format!("this part of {}", path.variable)
        };
        let Some(source) = self
            .replayer
            .look(|inspector| ValueSource::of_variable(inspector, activation, path))
        else {
            return self.deliver(Err(format!("Nothing has bound {name} yet")));
        };
        let title = format!("Who bound {name} to {}?", source.value);
        let explained = self.with_time_limit(|explainer| {
            // Going there takes time too.
            let explanation = Explanation {
                title,
                findings: explainer.within(0.8, |explainer| explainer.origins(source)),
            };
            explainer.go_to_first(&explanation);
            let is_found = !explanation.findings.is_empty();
            is_found.then_some(explanation).ok_or(format!(
                "History does not reach back to when {name} was bound"
            ))
        });
        self.deliver(explained);
    }

    pub fn who_left(&mut self, index: Option<usize>) {
        let left = index.and_then(|index| {
            self.replayer
                .look(|inspector| choicepoints::who_left(inspector, index))
        });
        let explained = self.with_time_limit(|explainer| {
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
