//! Loading a file again after a save.
//!
//! While a query is open, a reload is a query inside a copy of the run, so that the run goes on in
//! the clauses that it is in. Before the first query it is the run itself, and can be stepped
//! through.
//!
//! Invariants:
//! - A reload happens whole or not at all. At a syntax error or an interrupt, the machine and the
//!   files that its directives have written go back to what they were.
//! - A reload never waits for input. It is taken back in the same way, and tried again without the
//!   directive that reads.
//! - One that would open a file which the run is in the middle of writing is taken back too, and
//!   waits.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::actions::Mode;
use super::driver::{Driver, Event};
use super::history::{Position, Restore};
use super::interventions::Kind;
use super::loading::{Loading, Task, loading_trouble};
use super::source_files::short_name;
use super::view::{Diagnostic, EventNumber, Outcome, Report, Severity};
use super::wording::listed;
use super::{Debugger, control, leftovers};
use crate::builtins::files::normalize;
use crate::builtins::host::HostRequest;
use crate::builtins::loader::{self, DiagnosticKind, Directive, Exceptions, Staleness};
use crate::builtins::streams::{self, Redirection, Streams};
use crate::machine::{Filter, Machine};
use crate::syntax::SourceText;
use crate::term::{Atom, Cell};

/// The inferences that a reload inside a query makes in one call of `advance`.
const STRIDE: u64 = 50_000;
/// How much of the output of such a reload is kept.
const MOST_OUTPUT: usize = 1 << 20;

/// One attempt to reload a file.
#[derive(Default)]
pub struct Reload {
    pub path: PathBuf,
    /// The file has not been loaded before, so there is no good version to keep.
    is_first: bool,
    /// It repeats, for a new future, a reload of this text.
    repeated: Option<Rc<SourceText>>,
    /// The directives that have asked for input in earlier attempts.
    given_up: Vec<Directive>,
    /// Where the dealings with the outside stood when it began.
    start: Position,
    redirection: Option<Redirection>,
    output: String,
}

impl Reload {
    pub fn of(path: PathBuf) -> Reload {
        Reload {
            path,
            ..Reload::default()
        }
    }

    pub fn first(path: PathBuf) -> Reload {
        Reload {
            is_first: true,
            ..Reload::of(path)
        }
    }
}

#[derive(Default)]
pub struct Reloads {
    /// The one that is under way in a copy of the run.
    inside: Option<(Reload, Box<Driver>)>,
    /// The events of this run at which files were reloaded.
    events: Vec<(EventNumber, PathBuf)>,
    /// The files among the waiting reloads that a new future is to get as they were loaded, not as
    /// they are on disk.
    repeats: Vec<Rc<SourceText>>,
    /// The saved files that wait, each for a file that the run is writing.
    postponed: BTreeMap<PathBuf, PathBuf>,
    /// What is to be said once no more reloads follow.
    pub news: Option<News>,
}

/// What has come of one save, with the reloads that it has drawn after it.
#[derive(Default)]
pub struct News {
    reloaded: Vec<PathBuf>,
    refused: Vec<PathBuf>,
    /// The files that are reloaded though they were not saved.
    stale: Vec<(PathBuf, Staleness)>,
    pub has_dropped_events: bool,
    /// Each with the file that it says was not reloaded, if it does.
    remarks: Vec<(Option<PathBuf>, (Severity, String))>,
}

impl Reloads {
    pub fn is_under_way(&self) -> bool {
        self.inside.is_some()
    }

    /// The machine of the reload that is under way inside the query.
    pub fn machine(&self) -> Option<&Machine> {
        self.inside.as_ref().map(|(_, copy)| &copy.machine)
    }

    pub fn forget_events(&mut self) {
        self.events.clear();
    }

    fn news(&mut self) -> &mut News {
        self.news.get_or_insert_default()
    }
}

impl News {
    pub fn add_remarks(&mut self, remarks: impl IntoIterator<Item = (Severity, String)>) {
        self.remarks
            .extend(remarks.into_iter().map(|remark| (None, remark)));
    }

    /// A later attempt outdates what was said of an earlier one.
    fn set_failure(&mut self, path: &Path, failure: Option<(Severity, String)>) {
        self.remarks
            .retain(|(failed, _)| failed.as_deref() != Some(path));
        self.remarks
            .extend(failure.map(|remark| (Some(path.to_owned()), remark)));
    }

    fn sentence(&self) -> Option<String> {
        let staleness = |path: &PathBuf| {
            self.stale
                .iter()
                .find(|(stale, _)| stale == path)
                .map(|(_, why)| *why)
        };
        let names = |why: Option<Staleness>| {
            let paths = self.reloaded.iter().filter(|path| staleness(path) == why);
            Some(listed(
                &paths.map(|path| short_name(path)).collect::<Vec<_>>(),
            ))
            .filter(|names| !names.is_empty())
        };
        let mut sentence = format!("Reloaded {}", names(None)?);
        if self.has_dropped_events {
            sentence += " and dropped the later events";
        }
        for (why, cause) in [
            (Staleness::Exports, "exports have changed"),
            (Staleness::Operators, "operators have changed"),
            (
                Staleness::Reading,
                "expansion hooks or flags may have changed",
            ),
        ] {
            sentence.extend(names(Some(why)).map(|names| format!(", and {names} as {cause}")));
        }
        Some(sentence)
    }
}

fn syntax_errors(machine: &Machine) -> impl Iterator<Item = &loader::Diagnostic> {
    loader::diagnostics(machine)
        .iter()
        .filter(|found| found.kind == DiagnosticKind::Syntax)
}

/// The syntax errors that a reload has met in files that had none. A file that never loaded cleanly
/// has no good version to keep.
fn new_syntax_errors<'a>(
    reload: &Reload,
    before: &Machine,
    after: &'a Machine,
) -> Vec<&'a loader::Diagnostic> {
    let had_errors: Vec<&str> = syntax_errors(before)
        .map(|found| found.source.name.as_str())
        .collect();
    syntax_errors(after)
        .filter(|found| !reload.is_first && !had_errors.contains(&found.source.name.as_str()))
        .collect()
}

impl Debugger {
    /// Loads a file again that was saved, deleted or brought back.
    pub fn reload(&mut self, path: &Path) {
        self.reloads
            .repeats
            .retain(|text| Path::new(&text.name) != path);
        let task = Task::Reload(path.to_owned());
        if !self.tasks.contains(&task) {
            // A query that waits is to run the new text.
            let query = self
                .tasks
                .iter()
                .position(|task| matches!(task, Task::Query(_)));
            self.tasks.insert(query.unwrap_or(self.tasks.len()), task);
        }
    }

    pub(super) fn begin_reload(&mut self, mut reload: Reload) {
        let path = reload.path.clone();
        if let Some(index) = self
            .reloads
            .repeats
            .iter()
            .position(|text| Path::new(&text.name) == path)
        {
            reload.repeated = Some(self.reloads.repeats.remove(index));
        }
        if !reload.is_first
            && reload.repeated.is_none()
            && self
                .ask_outside(HostRequest::Inspect(path.clone()))
                .file()
                .is_err()
        {
            let text = format!(
                "{} was deleted; its clauses stay until it returns",
                short_name(&path)
            );
            self.reloads
                .news()
                .set_failure(&path, Some((Severity::Warning, text)));
            return self.tell_news();
        }
        let file = loader::owner_of(&self.run.driver.machine, &path).unwrap_or(path);
        reload.start = Position {
            file_changes: self.history.journal().files.count(),
            ..self.run.head.position()
        };
        reload.output.clear();
        let (mut copy, exceptions) = (
            Box::new(self.run.driver.checkpoint()),
            self.exceptions_for(&reload),
        );
        let half_written = self.half_written_files();
        let goal = |machine: &mut Machine| {
            loader::set_exceptions(machine, Some(exceptions));
            streams::table(machine).half_written = half_written;
            loader::reload_goal(machine, &file)
        };
        if self.run.driver.depth() == 0 {
            self.begin_loading(Loading::Again(reload, copy), goal);
            self.history.journal_mut().refuses_input = true;
            return;
        }
        reload.redirection = streams::suspend_redirection(&mut copy.machine);
        let goal = goal(&mut copy.machine);
        control::adopt(&mut copy.machine, Mode::Off);
        copy.start(Atom::USER, goal, Cell::NIL);
        self.reloads.inside = Some((reload, copy));
    }

    fn half_written_files(&self) -> Vec<PathBuf> {
        let table = self.run.driver.machine.state::<Streams>();
        table
            .into_iter()
            .flat_map(Streams::files_being_written)
            .map(|(_, file)| normalize(&file.path))
            .collect()
    }

    fn exceptions_for(&self, reload: &Reload) -> Exceptions {
        // A repeat must not bring in a save that is being held, by way of a directive.
        let is_held = |text: &&Rc<SourceText>| {
            let path = Path::new(&text.name);
            self.files.differing.contains_key(path) && !self.files.written.contains_key(path)
        };
        let held = self
            .files
            .seen
            .0
            .iter()
            .filter(is_held)
            .filter(|_| reload.repeated.is_some());
        Exceptions {
            given_up: reload.given_up.clone(),
            texts: reload.repeated.iter().chain(held).cloned().collect(),
        }
    }

    /// Reloads the files whose wait is over. With `all` the others are tried too, so that the user
    /// hears of them again.
    pub(super) fn resume_postponed_reloads(&mut self, all: bool) {
        let half_written = if self.reloads.postponed.is_empty() {
            return;
        } else {
            self.half_written_files()
        };
        let due: Vec<_> = self
            .reloads
            .postponed
            .extract_if(.., |_, awaited| all || !half_written.contains(awaited))
            .collect();
        due.iter().for_each(|(path, _)| self.reload(path));
    }

    /// Whether the run is a reload in which the user has not paused.
    pub(super) fn is_reloading_unseen(&self) -> bool {
        matches!(self.loading, Some(Loading::Again(..))) && self.history.journal().refuses_input
    }

    /// Whether the run is a reload that has met a syntax error.
    pub(super) fn is_reload_refused(&self) -> bool {
        matches!(&self.loading, Some(Loading::Again(reload, before))
            if !new_syntax_errors(reload, &before.machine, &self.run.driver.machine).is_empty())
    }

    /// Ends a reload that was the run itself, and has come to `event`.
    pub(super) fn finish_own_reload(
        &mut self,
        reload: Reload,
        before: Driver,
        event: Event,
        trouble: Option<String>,
    ) {
        let after = std::mem::replace(&mut self.run.driver, before);
        if event == Event::Ended(Outcome::Aborted) {
            self.give_up_reload(&reload);
        } else {
            self.settle_reload(reload, after, trouble);
        }
    }

    /// Takes back a reload that is the run itself, at a read or an interrupt.
    pub(super) fn withdraw_own_reload(&mut self) {
        let Some(Loading::Again(reload, before)) = self.loading.take() else {
            return;
        };
        let after = std::mem::replace(&mut self.run.driver, *before);
        self.close_run();
        if after.event() != Event::AwaitsInput {
            return self.give_up_reload(&reload);
        }
        self.run.head.move_to(reload.start);
        self.report(Report::OutputWithdrawn {
            written: reload.start.written,
        });
        self.must_report = true;
        self.reload_without_directive(reload, &after);
    }

    pub(super) fn advance_reload(&mut self) {
        let Some((mut reload, mut copy)) = self.reloads.inside.take() else {
            return;
        };
        copy.machine.limits.alarm = copy.machine.counters.inferences + STRIDE;
        let event = self.run_reload(&mut reload, || copy.run(&Filter::default()));
        let is_refused =
            !new_syntax_errors(&reload, &self.run.driver.machine, &copy.machine).is_empty();
        match event {
            Event::Interrupted => self.give_up_reload(&reload),
            Event::AwaitsInput => self.reload_without_directive(reload, &copy),
            _ if is_refused || matches!(event, Event::Answer { .. } | Event::Ended(_)) => {
                let trouble = self.painter.look(&mut copy, loading_trouble);
                self.run_reload(&mut reload, || copy.finish(false));
                control::adopt(&mut copy.machine, control::mode(&self.run.driver.machine));
                streams::resume_redirection(&mut copy.machine, reload.redirection.take());
                self.settle_reload(reload, *copy, trouble);
            }
            _ => self.reloads.inside = Some((reload, copy)),
        }
    }

    fn run_reload<T>(&self, reload: &mut Reload, run: impl FnOnce() -> T) -> T {
        self.history.journal_mut().refuses_input = true;
        let (result, output) = self.run.head.capturing(run);
        self.history.journal_mut().refuses_input = false;
        reload.output += &output[..output.floor_char_boundary(MOST_OUTPUT - reload.output.len())];
        result
    }

    /// Drops a reload that is under way inside the query, if there is one.
    pub(super) fn abort_reload(&mut self) -> bool {
        let Some((reload, _)) = self.reloads.inside.take() else {
            return false;
        };
        self.give_up_reload(&reload);
        true
    }

    fn give_up_reload(&mut self, reload: &Reload) {
        self.undo_file_changes(reload);
        self.log(&reload.output);
        self.note_change(&reload.path, false);
        let text = format!("Interrupted: {} was not reloaded", short_name(&reload.path));
        self.reloads
            .news()
            .set_failure(&reload.path, Some((Severity::Warning, text)));
        self.tell_news();
    }

    /// Tries again without the directive in which `attempt` asks for input.
    fn reload_without_directive(&mut self, mut reload: Reload, attempt: &Driver) {
        self.undo_file_changes(&reload);
        let refused_file = attempt
            .machine
            .state::<Streams>()
            .and_then(|table| table.refused_file.clone());
        let directive = loader::running_directive(&attempt.machine)
            .filter(|found| !reload.given_up.contains(found));
        let reason = match (refused_file, directive) {
            (None, Some(directive)) => {
                reload.given_up.push(directive);
                return self.begin_reload(reload);
            }
            (None, None) => "is not reloaded, as loading it reads input".into(),
            (Some(path), _) => {
                let reason = format!(
                    "is not reloaded until the run has closed {}, which loading opens",
                    short_name(&path)
                );
                self.reloads.postponed.insert(reload.path.clone(), path);
                reason
            }
        };
        self.note_change(&reload.path, false);
        let text = format!("{} {reason}", short_name(&reload.path));
        self.reloads
            .news()
            .set_failure(&reload.path, Some((Severity::Warning, text)));
        self.tell_news();
    }

    fn undo_file_changes(&mut self, reload: &Reload) {
        let paths = self
            .history
            .journal()
            .files
            .changed_since(reload.start.file_changes);
        // A folder can go only after the files that were made in it.
        for path in paths.into_iter().rev() {
            let undone =
                self.history
                    .journal_mut()
                    .undo(&path, reload.start.file_changes, Restore::AsFound);
            if let Err(obstacle) = undone {
                self.remark(
                    Severity::Warning,
                    format!(
                        "A directive has changed {}, and {obstacle}",
                        short_name(&path)
                    ),
                );
            }
        }
    }

    /// Makes `after` the run, unless the reload that made it has met a syntax error.
    fn settle_reload(&mut self, reload: Reload, after: Driver, trouble: Option<String>) {
        let errors = new_syntax_errors(&reload, &self.run.driver.machine, &after.machine);
        let errors: Vec<Diagnostic> = errors
            .into_iter()
            .map(|error| self.diagnostic(error))
            .collect();
        let has_changed_files = self.history.journal().files.count() > reload.start.file_changes;
        if errors.is_empty() && has_changed_files && !self.history.is_present(&self.run) {
            // The new future puts open files back, which has to come before the directives write to
            // them.
            self.undo_file_changes(&reload);
            self.reloads.news();
            self.change_in_place(|_| {});
            self.cancel_reload_of(&reload.path);
            return self.begin_reload(reload);
        }
        self.report(Report::Reloaded {
            path: reload.path.clone(),
            accepted: errors.is_empty(),
        });
        match errors.first() {
            Some(error) => {
                self.undo_file_changes(&reload);
                let text = format!(
                    "{}: {}. The last good program stays",
                    error.place, error.message
                );
                self.reloads
                    .news()
                    .set_failure(&reload.path, Some((Severity::Error, text)));
                self.files.refused.insert(reload.path.clone(), errors);
                self.reloads.news().refused.push(reload.path.clone());
            }
            None => self.accept_reload(&reload, after),
        }
        if reload.repeated.is_none() {
            self.files.differing.remove(&reload.path);
        }
        self.log(&reload.output);
        if let Some(text) = trouble.filter(|_| !self.files.refused.contains_key(&reload.path)) {
            self.remark(
                if reload.is_first {
                    Severity::Error
                } else {
                    Severity::Warning
                },
                text,
            );
        }
        self.rebuild_files();
        self.tell_news();
    }

    fn accept_reload(&mut self, reload: &Reload, mut after: Driver) {
        let (path, before) = (&reload.path, &self.run.driver.machine);
        loader::set_exceptions(&mut after.machine, None);
        streams::table(&mut after.machine).half_written.clear();
        let merged = loader::merge_reload(before, &mut after.machine, &|file| {
            let (text, later) = self.files.written.get(Path::new(&file.source.name))?;
            later
                .iter()
                .all(|later| !Rc::ptr_eq(later, &file.source))
                .then(|| text.clone())
        });
        let reset: Vec<_> = merged
            .reset
            .iter()
            .copied()
            .filter(|id| leftovers::is_changed_by_runs(before, *id))
            .collect();
        leftovers::note_reload(before, &mut after.machine, &merged);
        for file in loader::source_files(&after.machine) {
            let is_new =
                loader::source_files(before).all(|old| !Rc::ptr_eq(&old.source, &file.source));
            if let Some((_, later)) = self
                .files
                .written
                .get_mut(Path::new(&file.source.name))
                .filter(|_| is_new)
            {
                later.push(file.source.clone());
            }
        }
        let file = loader::owner_of(before, path).unwrap_or_else(|| path.clone());
        let stale = loader::stale_files(before, &after.machine, &file);

        if reload.repeated.is_none() {
            self.files.refused.remove(path);
        }
        self.files.missing.retain(|missing| missing != path);
        self.reloads.news().set_failure(path, None);
        self.reloads.news().reloaded.retain(|other| other != path);
        self.reloads
            .news()
            .reloaded
            .extend((!reload.is_first).then(|| path.clone()));
        let was_past = !self.history.is_present(&self.run);
        self.change_in_place(|debugger| debugger.run.driver = after);
        if was_past {
            self.cancel_reload_of(path);
        }
        self.reloads.events.push((self.run.number(), path.clone()));
        if self
            .reloads
            .news()
            .stale
            .iter()
            .all(|(stale, _)| stale != path)
        {
            self.interventions.add(
                self.run.number(),
                Kind::Program,
                format!("saved {}", short_name(path)),
            );
        }
        for (predicates, what) in [
            (
                reset,
                "Directives have run again, and dropped what the run had changed in",
            ),
            (
                merged.contested,
                "The run and the save have both changed clauses, and both versions are now in",
            ),
        ] {
            let names = self.look(|scene| {
                predicates
                    .iter()
                    .map(|id| scene.predicate_name(*id))
                    .collect::<Vec<_>>()
            });
            if !names.is_empty() {
                self.remark(Severity::Warning, format!("{what} {}", listed(&names)));
            }
        }

        let written = self
            .history
            .journal()
            .files
            .changed_since(reload.start.file_changes);
        if !written.is_empty() {
            let names: Vec<String> = written.iter().map(|path| short_name(path)).collect();
            self.remark(
                Severity::Info,
                format!("Directives have run again, and changed {}", listed(&names)),
            );
        }
        for directive in &reload.given_up {
            let place = self
                .painter
                .sources
                .place(&directive.source, directive.span);
            self.remark(
                Severity::Warning,
                format!("The directive at {place} reads input, so it was not run"),
            );
        }
        self.reload_stale_files(stale);
    }

    fn reload_stale_files(&mut self, stale: Vec<(PathBuf, Staleness)>) {
        for (path, why) in stale {
            let news = self.reloads.news();
            // Files that depend on each other must not take turns for ever.
            let is_repeat = news.stale.contains(&(path.clone(), why))
                || why == Staleness::Reading && news.reloaded.contains(&path);
            if is_repeat || self.tasks.contains(&Task::Reload(path.clone())) {
                continue;
            }
            if self.files.differing.contains_key(&path) {
                let text = format!(
                    "{} may be stale, but is not reloaded, as it differs on disk",
                    short_name(&path)
                );
                self.remark(Severity::Warning, text);
            } else {
                self.reloads.news().stale.push((path.clone(), why));
                self.reload(&path);
            }
        }
        // A syntax error may have been an operator that has only now been declared.
        for path in self.files.refused.keys().cloned().collect::<Vec<_>>() {
            if !self.reloads.news().refused.contains(&path)
                && !self.files.differing.contains_key(&path)
            {
                self.reload(&path);
            }
        }
    }

    fn cancel_reload_of(&mut self, path: &Path) {
        self.tasks
            .retain(|task| !matches!(task, Task::Reload(waiting) if waiting == path));
        self.reloads
            .repeats
            .retain(|text| Path::new(&text.name) != path);
    }

    pub(super) fn remark(&mut self, severity: Severity, text: String) {
        self.reloads.news().add_remarks([(severity, text)]);
    }

    /// Says in one notice what has come of the reloads, unless more follow.
    fn tell_news(&mut self) {
        if self.has_reload_task() {
            return;
        }
        let news = self.reloads.news.take().unwrap_or_default();
        let headline = news.sentence().map(|sentence| (Severity::Info, sentence));
        let remarks = news.remarks.into_iter().map(|(_, remark)| remark);
        let sentences = headline
            .into_iter()
            .chain(remarks)
            .chain(self.newly_unplaced())
            .collect();
        self.notice_all(sentences);
    }

    /// A new future must not lose the saves of the old one.
    pub(super) fn repeat_reloads_after(&mut self, event: EventNumber) {
        let kept = self.reloads.events.partition_point(|(at, _)| *at <= event);
        for (_, path) in self.reloads.events.split_off(kept) {
            if !self.tasks.contains(&Task::Reload(path.clone())) {
                self.reload(&path);
                self.reloads.repeats.extend(
                    self.files
                        .seen
                        .0
                        .iter()
                        .find(|text| Path::new(&text.name) == path)
                        .cloned(),
                );
            }
        }
    }
}
