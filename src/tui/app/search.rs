//! Searching Source, Trace and Output for plain text. Source and Output wrap round; the worker
//! searches the trace.

use super::App;
use crate::protocol::{Command, Place, Severity};
use crate::tui::keys::action::Action;
use crate::tui::layout::Pane;

impl App {
    /// Starts a search. Logs grow at the end, so they are searched backwards from it.
    pub(super) fn search_for(&mut self, text: &str) {
        if !text.is_empty() {
            self.search = text.to_owned();
        }
        let is_at_end = match self.focus {
            Pane::Trace => self.trace.cursor.is_none(),
            Pane::Output => self.output.bottom.is_none(),
            _ => false,
        };
        self.search_on(is_at_end);
    }

    pub(super) fn search_on(&mut self, backwards: bool) {
        if self.search.is_empty() {
            return self.advise("There is no search yet", Action::Search, "starts one");
        }
        let is_found = match self.focus {
            Pane::Trace => {
                let from = self
                    .trace
                    .cursor
                    .unwrap_or(self.view.timeline.current + u64::from(backwards));
                return self.command(Command::SearchTrace {
                    text: self.search.clone(),
                    from,
                    backwards,
                });
            }
            Pane::Output => self.search_output(backwards),
            _ => self.search_source(backwards),
        };
        if is_found.is_none() {
            self.say(Severity::Warning, format!("`{}` is not there", self.search));
        }
    }

    fn search_source(&mut self, backwards: bool) -> Option<()> {
        let source = self.source.shown.clone()?;
        let (text, needle, offset) = (source.text(), self.search.as_str(), self.source.offset);
        let start = if backwards {
            text[..offset]
                .rfind(needle)
                .or_else(|| text.rfind(needle))?
        } else {
            let from = text.ceil_char_boundary(offset + 1);
            text[from..]
                .find(needle)
                .map(|found| from + found)
                .or_else(|| text.find(needle))?
        };
        self.visit(&Place {
            span: start..start + needle.len(),
            source,
        });
        Some(())
    }

    fn search_output(&mut self, backwards: bool) -> Option<()> {
        let lines = self.transcript.at(&self.view.timeline);
        let (first, end) = (lines.numbers.start, lines.numbers.end);
        let at = self
            .output
            .bottom
            .map_or(end, |(number, _)| number + usize::from(!backwards))
            .clamp(first, end);
        let mut round = (at..end).chain(first..at);
        let has_it = |number: &usize| lines.line(*number).1.contains(&self.search);
        let number = if backwards {
            round.rfind(has_it)
        } else {
            round.find(has_it)
        }?;
        self.output.bottom = Some((number, usize::MAX));
        Some(())
    }
}
