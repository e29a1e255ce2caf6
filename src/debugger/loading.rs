//! Loading files, and loading them again after a save.
//!
//! Before the first query, loading is a run like any other: it can be paused, and a directive can be stepped through.
//! Later, a reload is a query inside the paused one, so that one goes on in the clauses that it is in.
//! A reload keeps a copy of the machine, and goes back to it at the first syntax error.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::actions::Mode;
use super::driver::{Driver, Event};
use super::stepping::Aim;
use super::view::{Command, Diagnostic, EventNumber, Outcome, Report, Severity, Source};
use super::{Debugger, control};
use crate::builtins::host::{Host, HostRequest};
use crate::builtins::loader::{self, DiagnosticKind};
use crate::machine::{Filter, Machine};
use crate::syntax::{SourceText, WriteOptions};
use crate::term::{Atom, Cell};

/// The inferences that a reload inside a query makes in one call of `advance`.
const STRIDE: u64 = 50_000;

#[derive(Clone, PartialEq)]
pub enum Task {
    Load(PathBuf),
    Reload(PathBuf),
    Query(String),
    /// One that needs the program to be loaded.
    Command(Command),
}

/// The loading that is under way.
enum Loading {
    /// The run itself is loading.
    First(PathBuf),
    /// The same, with the machine to go back to.
    Again(PathBuf, Box<Driver>),
    /// A copy of the run is loading, and takes its place when it is done.
    Inside(PathBuf, Box<Driver>),
}

#[derive(Default)]
pub struct Files {
    /// The newest text of each file, even one that was refused.
    pub newest: Vec<Arc<Source>>,
    pub diagnostics: Arc<[Diagnostic]>,
    /// The texts that the program was loaded from, and how many diagnostics it had, when the above were made.
    seen: (Vec<Rc<SourceText>>, usize),
    /// The syntax errors of each save that was refused, by the file that was saved.
    refused: BTreeMap<PathBuf, Vec<Diagnostic>>,
    /// Files from the command line that could not be read.
    missing: Vec<PathBuf>,
    /// The events of this run at which files were reloaded.
    reloads: Vec<(EventNumber, PathBuf)>,
    loading: Option<Loading>,
}

impl Files {
    pub fn forget_reloads(&mut self) {
        self.reloads.clear();
    }
}

pub(super) fn short_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// The syntax errors that a reload has met in files that had none. A file that never loaded cleanly has no good
/// version to keep.
fn new_syntax_errors<'a>(before: &Machine, after: &'a Machine) -> Vec<&'a loader::Diagnostic> {
    let syntax_errors =
        |machine| loader::diagnostics(machine).iter().filter(|found| found.kind == DiagnosticKind::Syntax);
    let had_errors: Vec<&str> = syntax_errors(before).map(|found| found.source.name.as_str()).collect();
    let errors = loader::diagnostics(after).iter().filter(|found| found.kind == DiagnosticKind::Syntax);
    errors.filter(|found| !had_errors.contains(&found.source.name.as_str())).collect()
}

impl Debugger {
    /// Loads a file, in the course of the next calls of [`Debugger::advance`].
    pub fn load(&mut self, path: &Path) {
        self.tasks.push_back(Task::Load(path.to_owned()));
    }

    /// Loads a file again that was saved, deleted or brought back.
    pub fn reload(&mut self, path: &Path) {
        let task = Task::Reload(path.to_owned());
        if !self.tasks.contains(&task) {
            self.tasks.push_back(task);
        }
    }

    /// The files to watch.
    pub fn files(&self) -> Vec<PathBuf> {
        self.files.newest.iter().filter_map(|source| source.path()).chain(&self.files.missing).cloned().collect()
    }

    /// Whether the run is not the user's query but the loading of a file.
    pub(super) fn is_loading(&self) -> bool {
        matches!(self.files.loading, Some(Loading::First(_) | Loading::Again(..)))
    }

    /// Whether files are still to be loaded for the first time.
    pub(super) fn is_busy_loading(&self) -> bool {
        self.is_loading() || self.tasks.iter().any(|task| matches!(task, Task::Load(_)))
    }

    pub(super) fn has_task(&self) -> bool {
        match self.files.loading {
            None => !self.tasks.is_empty(),
            Some(Loading::Inside(..)) => true,
            Some(_) => self.pursuit.is_none() && self.tasks.iter().any(|task| matches!(task, Task::Reload(_))),
        }
    }

    /// Does a piece of the waiting work. False if the run itself should go on instead.
    pub(super) fn advance_tasks(&mut self) -> bool {
        match &self.files.loading {
            Some(Loading::Inside(..)) => self.advance_reload(),
            // A file that is saved while its loading is paused starts afresh.
            Some(_) if self.has_task() => {
                self.return_to_present();
                self.files.loading = None;
                self.close_run();
                self.tasks.make_contiguous().sort_by_key(|task| !matches!(task, Task::Reload(_)));
            }
            Some(_) => return false,
            None => match self.tasks.pop_front() {
                Some(Task::Load(path)) => self.begin_loading(Loading::First(path.clone()), &path),
                Some(Task::Reload(path)) => self.begin_reload(path),
                Some(Task::Query(text)) => self.start_query(&text),
                Some(Task::Command(command)) => self.command(command),
                None => return false,
            },
        }
        true
    }

    fn begin_loading(&mut self, loading: Loading, file: &Path) {
        self.return_to_present();
        self.close_run();
        let goal = loader::load_goal(&mut self.run.driver.machine, &[file]);
        self.run.driver.start(Atom::USER, goal, Cell::NIL);
        self.history.restart(&mut self.run, false);
        self.files.loading = Some(loading);
        self.set_out(Aim::Zip);
    }

    fn ask_outside(&self, request: HostRequest) -> crate::builtins::host::HostReply {
        self.run.head.capturing(|| self.run.head.clone().request(request)).0
    }

    fn begin_reload(&mut self, path: PathBuf) {
        if self.ask_outside(HostRequest::Inspect(path.clone())).file().is_err() {
            let text = format!("{} was deleted; its clauses stay until it returns", short_name(&path));
            return self.notice(Severity::Warning, text);
        }
        let owner = loader::owner_of(&self.run.driver.machine, &path).unwrap_or_else(|| path.clone());
        let mut copy = Box::new(self.run.driver.checkpoint());
        if self.run.driver.depth() == 0 {
            return self.begin_loading(Loading::Again(path, copy), &owner);
        }
        let goal = loader::load_goal(&mut copy.machine, &[owner]);
        control::adopt(&mut copy.machine, Mode::Off);
        copy.start(Atom::USER, goal, Cell::NIL);
        self.files.loading = Some(Loading::Inside(path, copy));
    }

    /// Ends a reload of the run itself if it has met a syntax error.
    pub(super) fn check_reload(&mut self) -> bool {
        let Some(Loading::Again(_, before)) = &self.files.loading else { return false };
        let is_refused = !new_syntax_errors(&before.machine, &self.run.driver.machine).is_empty();
        if is_refused {
            self.run.driver.finish(false);
        }
        is_refused
    }

    pub(super) fn finish_loading(&mut self) {
        let (event, loading) = (self.run.driver.event(), self.files.loading.take());
        let trouble = self.painter.look(&mut self.run.driver, loading_trouble);
        self.close_run();
        match loading {
            Some(Loading::First(path)) => {
                if event == Event::Ended(Outcome::Error) {
                    let directory = self.ask_outside(HostRequest::WorkingDirectory).text().unwrap_or_default();
                    self.files.missing.push(Path::new(&directory).join(path));
                }
                self.sync_files();
                self.reports.extend(trouble.map(|text| Report::Notice(Severity::Error, text)));
                self.offer_main_goal();
            }
            Some(Loading::Again(path, before)) => {
                let after = std::mem::replace(&mut self.run.driver, *before);
                self.settle_reload(path, after, trouble);
            }
            _ => {}
        }
    }

    fn offer_main_goal(&mut self) {
        let goal = self.look(|scene| {
            let goal = loader::main_goal(scene.machine)?;
            let goal = scene.machine.heap.strip_module(goal, Atom::USER).1;
            Some(scene.write(scene.machine.current(), goal, &[], WriteOptions::quoted()).text)
        });
        if let Some(goal) = goal.filter(|_| self.tasks.iter().all(|task| matches!(task, Task::Command(_)))) {
            self.notice(Severity::Info, format!("The program's main goal has not run: give `{goal}` as the query"));
        }
    }

    fn advance_reload(&mut self) {
        let Some(Loading::Inside(path, mut copy)) = self.files.loading.take() else { return };
        copy.machine.limits.alarm = copy.machine.counters.inferences + STRIDE;
        let (event, output) = self.run.head.capturing(|| copy.run(&Filter::default()));
        if !output.is_empty() {
            self.report(Report::Log(output.trim_end_matches('\n').to_owned()));
        }
        let is_refused = !new_syntax_errors(&self.run.driver.machine, &copy.machine).is_empty();
        if event == Event::Interrupted {
            self.notice(Severity::Warning, format!("Interrupted: {} was not reloaded", short_name(&path)));
        } else if is_refused || matches!(event, Event::Answer { .. } | Event::Ended(_)) {
            let trouble = self.painter.look(&mut copy, loading_trouble);
            self.run.head.capturing(|| copy.finish(false));
            control::adopt(&mut copy.machine, control::mode(&self.run.driver.machine));
            self.settle_reload(path, *copy, trouble);
        } else {
            self.files.loading = Some(Loading::Inside(path, copy));
        }
    }

    /// Drops a reload that is under way inside the query, if there is one.
    pub(super) fn abort_reload(&mut self) -> bool {
        self.files.loading.take_if(|loading| matches!(loading, Loading::Inside(..))).is_some()
    }

    /// Makes `after` the run, unless the reload that made it has met a syntax error.
    fn settle_reload(&mut self, path: PathBuf, after: Driver, trouble: Option<String>) {
        let errors = new_syntax_errors(&self.run.driver.machine, &after.machine);
        let errors: Vec<Diagnostic> = errors.into_iter().map(|error| self.diagnostic(error)).collect();
        let (accepted, was_past) = (errors.is_empty(), !self.history.is_present(&self.run));
        let notice = match errors.first() {
            Some(error) => {
                (Severity::Error, format!("{}: {}. The last good program stays", error.place, error.message))
            }
            None if was_past => {
                (Severity::Info, format!("Reloaded {} and dropped the later events", short_name(&path)))
            }
            None => (Severity::Info, format!("Reloaded {}", short_name(&path))),
        };
        if accepted {
            self.files.refused.remove(&path);
            self.files.missing.retain(|missing| *missing != path);
            self.change_in_place(|debugger| debugger.run.driver = after);
            self.tasks.retain(|task| !was_past || *task != Task::Reload(path.clone()));
            self.files.reloads.push((self.run.number(), path.clone()));
        } else {
            self.files.refused.insert(path.clone(), errors);
        }
        self.rebuild_files();
        self.report(Report::Reloaded { path, accepted });
        let (severity, text) = trouble.filter(|_| accepted).map_or(notice, |text| (Severity::Warning, text));
        self.notice(severity, text);
    }

    /// A new future must not lose the saves of the old one.
    pub(super) fn repeat_reloads_after(&mut self, event: EventNumber) {
        let kept = self.files.reloads.partition_point(|(at, _)| *at <= event);
        self.files.reloads.split_off(kept).into_iter().for_each(|(_, path)| self.reload(&path));
    }

    fn diagnostic(&mut self, found: &loader::Diagnostic) -> Diagnostic {
        let severity = if found.is_error() { Severity::Error } else { Severity::Warning };
        let message = found.message.lines().map(str::trim).collect::<Vec<_>>().join(" ");
        Diagnostic { severity, place: self.painter.sources.place(&found.source, found.span), message }
    }

    /// Takes note of what the program has loaded by now.
    pub(super) fn sync_files(&mut self) {
        let has_new_diagnostics = self.files.seen.1 != loader::diagnostics(&self.run.driver.machine).len();
        if (has_new_diagnostics || self.breakpoints.is_waiting_for_clauses) && self.history.is_present(&self.run) {
            self.rebuild_files();
        }
        self.show_new_files();
    }

    /// The part of [`Debugger::sync_files`] that is cheap enough to do while a file is being read.
    pub(super) fn show_new_files(&mut self) {
        let loaded = loader::source_files(&self.run.driver.machine).map(|file| Rc::as_ptr(&file.source));
        if !loaded.eq(self.files.seen.0.iter().map(Rc::as_ptr)) && self.history.is_present(&self.run) {
            self.rebuild_files();
        }
    }

    fn rebuild_files(&mut self) {
        if self.history.is_present(&self.run) {
            let machine = &self.run.driver.machine;
            let texts = loader::source_files(machine).map(|file| file.source.clone()).collect();
            self.files.seen = (texts, loader::diagnostics(machine).len());
            self.breakpoints.is_waiting_for_clauses = loader::is_reading(machine);
            self.place_breakpoints();
        }
        let refused: Vec<Diagnostic> = self.files.refused.values().flatten().cloned().collect();
        let newest = |text: &Rc<SourceText>| {
            let loaded = self.painter.sources.of(text);
            refused
                .iter()
                .map(|error| &error.place.source)
                .find(|saved| saved.path() == loaded.path())
                .cloned()
                .unwrap_or(loaded)
        };
        self.files.newest = self.files.seen.0.iter().map(newest).collect();
        for error in &refused {
            if !self.files.newest.contains(&error.place.source) {
                self.files.newest.push(error.place.source.clone());
            }
        }
        let found = loader::diagnostics(&self.run.driver.machine).to_vec();
        let mut diagnostics: Vec<Diagnostic> = found.iter().map(|found| self.diagnostic(found)).collect();
        diagnostics.retain(|found| self.files.newest.iter().any(|source| source.id == found.place.source.id));
        self.files.diagnostics = refused.into_iter().chain(diagnostics).collect();
    }

    /// The texts that the program's clauses now come from.
    pub(super) fn loaded_sources(&mut self) -> Vec<Arc<Source>> {
        self.files.seen.0.iter().map(|text| self.painter.sources.of(text)).collect()
    }
}

/// Why loading ended early, if it did.
fn loading_trouble(scene: &mut super::Scene) -> Option<String> {
    match scene.event {
        Event::Ended(Outcome::Error) => Some(scene.exception_message()),
        Event::Ended(Outcome::Halted(status)) => {
            Some(format!("The program halted with status {status} while it was loading"))
        }
        Event::Ended(Outcome::Aborted) => Some("Loading was aborted".into()),
        _ => None,
    }
}
