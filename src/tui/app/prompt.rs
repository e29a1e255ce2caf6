//! The prompt on the last row: queries, goals, searches, and a program's input.

use std::path::PathBuf;

use crossterm::event::KeyCode;

use super::{App, Effect, Overlay, Question};
use crate::protocol::{Command, JumpPort, Request, Severity};
use crate::tui::field::Field;
use crate::tui::keys::action::Action;
use crate::tui::keys::key::Key;
use crate::tui::layout::Pane;
use crate::tui::store::KEPT_ENTRIES;
use crate::tui::transcript::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Query,
    Evaluate,
    Input,
    Search,
    Filter,
    SaveTrace,
    Unify,
    Raise,
    Jump,
    Subterm,
}

impl Purpose {
    /// The prompt, and what shows while nothing has been typed.
    pub fn wording(self) -> (&'static str, &'static str) {
        match self {
            Purpose::Query => ("?-", "a query to debug; tab completes, esc closes"),
            Purpose::Evaluate => (
                ":-",
                "a goal that sees these bindings, or ?- and a new query",
            ),
            Purpose::Input => (
                "|:",
                "the program reads this line; ctrl-d ends its input, esc looks around",
            ),
            Purpose::Search => ("/", "text to find"),
            Purpose::Filter => ("Only trace lines with:", "nothing, to see them all"),
            Purpose::SaveTrace => ("Save the trace as:", "a file name"),
            Purpose::Unify => ("Goal term:", "Head, or Head :- Body"),
            Purpose::Raise => ("Exception term:", "any term"),
            Purpose::Jump => (
                "Jump to:",
                "call, exit, redo or fail, then an invocation number",
            ),
            Purpose::Subterm => (
                "^",
                "argument numbers; 0 goes up, and nothing shows the whole goal",
            ),
        }
    }

    fn takes_goals(self) -> bool {
        matches!(self, Purpose::Query | Purpose::Evaluate | Purpose::Unify)
    }
}

pub struct Prompt {
    pub purpose: Purpose,
    pub field: Field,
    /// How many entries back in the history the text is, and what was typed before going there.
    recalled: usize,
    draft: String,
}

impl App {
    pub(super) fn open_prompt(&mut self, purpose: Purpose, text: &str) {
        if purpose == Purpose::Input {
            self.output.bottom = None;
            self.show(Pane::Output);
        }
        // The run may have asserted new predicates.
        if purpose.takes_goals() && self.view.query.is_some() {
            self.command(Command::ListPredicates);
        }
        let field = if purpose == Purpose::Input {
            std::mem::take(&mut self.unsent_input)
        } else {
            Field::new(text)
        };
        let prompt = Prompt {
            purpose,
            field,
            recalled: 0,
            draft: String::new(),
        };
        self.overlay = Some(Overlay::Prompt(prompt));
    }

    pub(super) fn prompt_key(&mut self, mut prompt: Prompt, key: Key) {
        let ends_input = key.is_control('d') && prompt.field.text().is_empty();
        match (key.code, prompt.purpose) {
            _ if key.is_control('c') && self.can_be_interrupted() => return self.interrupt(),
            (_, Purpose::Input) if key.cancels() => return self.unsent_input = prompt.field,
            _ if key.cancels() => return,
            _ if key.is_control('z') => self.effect = Some(Effect::Suspend),
            (_, Purpose::Input) if ends_input => return self.send(Request::Input(None)),
            (_, Purpose::Query) if ends_input => return self.act(Action::Quit),
            (KeyCode::Enter, purpose) => return self.submit(purpose, prompt.field.text()),
            (KeyCode::Tab, purpose) if purpose.takes_goals() => self.complete(&mut prompt.field),
            (KeyCode::Up, purpose) if purpose.takes_goals() => self.recall(&mut prompt, 1),
            (KeyCode::Down, purpose) if purpose.takes_goals() => self.recall(&mut prompt, -1),
            _ => prompt.field.key(key),
        }
        let tests = self.keymap.hint(Action::Tests);
        if prompt.purpose == Purpose::Query && self.view.has_tests && prompt.field.text() == tests {
            self.say(
                Severity::Info,
                format!("That went into the query. For the tests, press esc and then {tests}"),
            );
        }
        self.overlay = Some(Overlay::Prompt(prompt));
    }

    /// Gives the program each whole line, as a terminal would. The rest stays to be typed on.
    pub(super) fn paste_input(&mut self, text: &str) {
        let Some(Overlay::Prompt(prompt)) = self.overlay.take() else {
            return;
        };
        let (before, after) = prompt
            .field
            .text()
            .split_at(prompt.field.before_cursor().len());
        let text = format!("{before}{}", text.replace("\r\n", "\n").replace('\r', "\n"));
        let (lines, rest) = text
            .rsplit_once('\n')
            .map_or((None, &*text), |(lines, rest)| (Some(lines), rest));
        lines
            .into_iter()
            .flat_map(|lines| lines.split('\n'))
            .for_each(|line| self.submit(Purpose::Input, line));
        if lines.is_none() || !rest.is_empty() || !after.is_empty() {
            self.overlay = Some(Overlay::Prompt(Prompt {
                field: Field::verbatim(rest, after),
                ..prompt
            }));
        }
    }

    fn submit(&mut self, purpose: Purpose, line: &str) {
        let text = line.trim();
        match purpose {
            Purpose::Input => {
                self.worker.has_just_typed = true;
                self.send(Request::Input(Some(line.to_owned())));
            }
            Purpose::Search => self.search_for(line),
            Purpose::Filter => {
                self.viewport.trace.filter = text.to_owned();
                self.trace.cursor = None;
                self.show(Pane::Trace);
            }
            Purpose::Subterm => match text
                .replace('^', " ")
                .split_whitespace()
                .map(str::parse)
                .collect()
            {
                Ok(steps) => self.command(Command::Subterm(steps)),
                Err(_) => self.refuse(purpose, line, "Give argument numbers, such as `2 1`"),
            },
            _ if text.is_empty() => {}
            Purpose::Query => {
                self.start_query(text.strip_prefix("?-").unwrap_or(text).trim_start())
            }
            Purpose::Evaluate if text.starts_with("?-") => self.submit(Purpose::Query, text),
            Purpose::Evaluate => {
                self.add_to_history(text);
                self.transcript.add(Kind::Typed, &format!(":- {text}"));
                self.command(Command::Evaluate(self.viewport.selection, text.to_owned()));
            }
            Purpose::SaveTrace => match expand_home(text) {
                path if path.exists() => {
                    self.overlay = Some(Overlay::Question(Question::ReplaceFile(path)))
                }
                path => self.save_trace(path),
            },
            Purpose::Unify => self.step(Command::Unify(text.to_owned())),
            Purpose::Raise => self.step(Command::Raise(text.to_owned())),
            Purpose::Jump => match parse_jump(text) {
                Some(jump) => self.step(jump),
                None => self.refuse(
                    purpose,
                    line,
                    "Give a port and an invocation number, such as `redo 4`",
                ),
            },
        }
    }

    fn refuse(&mut self, purpose: Purpose, text: &str, reason: &str) {
        self.say(Severity::Error, reason);
        self.open_prompt(purpose, text);
    }

    pub(super) fn save_trace(&mut self, path: PathBuf) {
        self.command(Command::SaveTrace {
            path,
            filter: self.viewport.trace.filter.clone(),
        });
    }

    pub(super) fn add_to_history(&mut self, entry: &str) {
        let history = &mut self.remembered.history;
        history.retain(|known| known != entry);
        history.push(entry.to_owned());
        history.drain(..history.len().saturating_sub(KEPT_ENTRIES));
        self.remember();
    }

    fn recall(&self, prompt: &mut Prompt, steps: isize) {
        let history = &self.remembered.history;
        if prompt.recalled == 0 {
            prompt.draft = prompt.field.text().to_owned();
        }
        prompt.recalled = prompt
            .recalled
            .saturating_add_signed(steps)
            .min(history.len());
        prompt.field = Field::new(
            history
                .get(history.len() - prompt.recalled)
                .unwrap_or(&prompt.draft),
        );
    }

    /// Completes as far as the candidates agree. The user's own predicates come before all others.
    fn complete(&mut self, field: &mut Field) {
        let before = field.before_cursor();
        let word = &before[before
            .trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_')
            .len()..];
        let mut candidates: Vec<_> = self
            .predicates
            .iter()
            .filter(|known| known.name.starts_with(word))
            .collect();
        if word.is_empty() || candidates.iter().any(|known| known.place.is_some()) {
            candidates.retain(|known| known.place.is_some());
        }
        candidates.sort_by_key(|known| (&known.name, known.arity));
        let (Some(first), Some(last)) = (candidates.first(), candidates.last()) else {
            return self.say(
                Severity::Warning,
                format!("No predicate starts with `{word}`"),
            );
        };
        let shared = first
            .name
            .chars()
            .zip(last.name.chars())
            .take_while(|(one, other)| one == other);
        let shared: String = shared.map(|(letter, _)| letter).collect();
        let bracket = if first.name == last.name && first.arity > 0 {
            "("
        } else {
            ""
        };
        let addition = format!("{}{bracket}", &shared[word.len()..]);
        field.insert(&addition);
        let names: Vec<_> = candidates
            .iter()
            .take(60)
            .map(|known| format!("{}/{}", known.name, known.arity))
            .collect();
        self.say(Severity::Info, names.join("  "));
    }
}

fn parse_jump(text: &str) -> Option<Command> {
    let (name, number) = text.split_at(text.find(|letter: char| letter.is_ascii_digit())?);
    let ports = [
        ("call", JumpPort::Call),
        ("exit", JumpPort::Exit),
        ("redo", JumpPort::Redo),
        ("fail", JumpPort::Fail),
    ];
    let (_, port) = ports
        .into_iter()
        .find(|(known, _)| known.starts_with(&name.trim().to_lowercase()))?;
    Some(Command::Jump(port, number.parse().ok()?))
}

fn expand_home(name: &str) -> PathBuf {
    name.strip_prefix("~/")
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
        .unwrap_or_else(|| name.into())
}
