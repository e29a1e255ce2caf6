//! The list of breakpoints, and the form that edits one.

use crossterm::event::KeyCode;

use super::overlay::rows_for;
use super::{App, List, Overlay};
use crate::protocol::{Breakpoint, BreakpointRow, Command, Target, in_users_words};
use crate::tui::field::Field;
use crate::tui::keys::key::Key;
use crate::tui::text::one_line;

/// The labels of the texts that are not Prolog.
const HITS: &str = "Hits";
const LOG: &str = "Log";

pub struct Form {
    /// `None` for a new breakpoint.
    pub id: Option<usize>,
    pub breakpoint: Breakpoint,
    pub entries: Vec<Entry>,
    pub cursor: usize,
    /// Where the list's cursor goes back to.
    list: List,
}

pub struct Entry {
    pub label: &'static str,
    pub example: &'static str,
    pub field: Field,
}

/// The texts of a breakpoint that can be edited, each with its label and an example.
fn texts(breakpoint: &mut Breakpoint) -> Vec<(&'static str, &'static str, &mut String)> {
    let condition = (
        "Condition",
        "a goal over the clause's variables, such as N > 3",
        &mut breakpoint.condition,
    );
    let mut texts = match &mut breakpoint.target {
        Target::Spec { spec } => {
            return vec![("Spec", "such as [pred(foo/2), exit]-[print, proceed]", spec)];
        }
        Target::Spy { predicate } => vec![("Predicate", "such as foo/2", predicate), condition],
        Target::Goal { .. } | Target::Watch { .. } => vec![condition],
    };
    texts.push((
        HITS,
        "5 (the fifth), >= 5, or % 5 (every fifth)",
        &mut breakpoint.hits,
    ));
    texts.push((
        LOG,
        "log this and go on, such as: N is {N}",
        &mut breakpoint.log,
    ));
    texts
}

impl Form {
    fn new(id: Option<usize>, mut breakpoint: Breakpoint, list: List) -> Form {
        let entry = |(label, example, text): (_, _, &mut String)| Entry {
            label,
            example,
            field: Field::new(text),
        };
        let entries = texts(&mut breakpoint).into_iter().map(entry).collect();
        Form {
            id,
            breakpoint,
            entries,
            cursor: 0,
            list,
        }
    }

    pub(super) fn paste(&mut self, text: &str) {
        match &mut self.entries[self.cursor] {
            Entry {
                label: HITS | LOG,
                field,
                ..
            } => field.insert(text),
            Entry { field, .. } => field.insert_prolog(text),
        }
    }
}

/// The kind of a breakpoint, and what it is on.
pub fn describe_target(target: &Target) -> (&'static str, String) {
    match target {
        Target::Goal {
            file, line, text, ..
        } => (
            "goal",
            format!(
                "{}:{line} {}",
                file.file_name().unwrap_or_default().display(),
                one_line(text)
            ),
        ),
        Target::Spy { predicate } => ("spy", predicate.clone()),
        Target::Spec { spec } => ("spec", spec.clone()),
        Target::Watch {
            predicate,
            variable,
        } => (
            "watch",
            format!("{variable} in {}", in_users_words(predicate)),
        ),
    }
}

impl App {
    /// Opens the list at the breakpoint on the cursor's line, if there is one.
    pub(super) fn open_breakpoints(&mut self) {
        let is_here = |row: &BreakpointRow| {
            let shown = self.source.shown.as_ref().map(|source| source.id);
            row.place.as_ref().is_some_and(|place| {
                Some(place.source.id) == shown && place.line() == self.source.line()
            })
        };
        let cursor = self.view.breakpoints.iter().position(is_here).unwrap_or(0);
        self.overlay = Some(Overlay::Breakpoints(List {
            cursor,
            ..List::default()
        }));
    }

    pub(super) fn breakpoints_key(&mut self, mut list: List, key: Key) {
        list.move_by(
            self.list_rows_for(key).unwrap_or(0),
            self.view.breakpoints.len(),
        );
        let new = |target| Some(Overlay::Form(Form::new(None, Breakpoint::at(target), list)));
        self.overlay = Some(Overlay::Breakpoints(list));
        match (key.code, self.view.breakpoints.get(list.cursor).cloned()) {
            _ if self.closes_overlay(key) => self.overlay = None,
            (KeyCode::Char('a'), _) => {
                self.overlay = new(Target::Spec {
                    spec: String::new(),
                })
            }
            (KeyCode::Char('+'), _) => {
                self.overlay = new(Target::Spy {
                    predicate: String::new(),
                })
            }
            (KeyCode::Enter | KeyCode::Char('e'), Some(row)) => {
                self.overlay = Some(Overlay::Form(Form::new(Some(row.id), row.breakpoint, list)));
            }
            (KeyCode::Char(' '), Some(BreakpointRow { id, breakpoint, .. })) => {
                self.command(Command::EditBreakpoint(
                    id,
                    Breakpoint {
                        enabled: !breakpoint.enabled,
                        ..breakpoint
                    },
                ));
            }
            (KeyCode::Delete | KeyCode::Char('d'), Some(row)) => {
                self.command(Command::RemoveBreakpoint(row.id))
            }
            (
                KeyCode::Char('o'),
                Some(BreakpointRow {
                    place: Some(place), ..
                }),
            ) => {
                self.overlay = None;
                self.jump_to(place);
            }
            _ => {}
        }
    }

    pub(super) fn form_key(&mut self, mut form: Form, key: Key) {
        if key.cancels() {
            self.overlay = Some(Overlay::Breakpoints(form.list));
        } else if key.code == KeyCode::Enter {
            let mut breakpoint = form.breakpoint.clone();
            for ((.., text), entry) in texts(&mut breakpoint).into_iter().zip(&form.entries) {
                *text = entry.field.text().trim().to_owned();
            }
            self.command(match form.id {
                Some(id) => Command::EditBreakpoint(id, breakpoint),
                None => Command::AddBreakpoint(breakpoint),
            });
            self.overlay = Some(Overlay::Breakpoints(form.list));
            self.worker.form = Some(form);
        } else {
            match rows_for(key) {
                Some(rows) => {
                    form.cursor = (form.cursor as isize + rows.signum())
                        .rem_euclid(form.entries.len() as isize)
                        as usize
                }
                None => form.entries[form.cursor].field.key(key),
            }
            self.overlay = Some(Overlay::Form(form));
        }
    }
}
