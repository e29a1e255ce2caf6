//! The work that waits its turn, and loading files for the first time.
//!
//! Before the first query, loading is a run like any other: it can be paused, and a directive can
//! be stepped through.

use std::path::{Path, PathBuf};

use super::driver::{Driver, Event};
use super::reloading::Reload;
use super::stepping::Aim;
use super::view::{Breakpoint, Command, Outcome, Report, Severity};
use super::{Debugger, leftovers};
use crate::builtins::host::HostRequest;
use crate::builtins::{loader, streams};
use crate::machine::Machine;
use crate::syntax::WriteOptions;
use crate::term::{Atom, Cell};

#[derive(Clone, PartialEq)]
pub enum Task {
    Load(PathBuf),
    Reload(PathBuf),
    Query(String),
    /// One that needs the program to be loaded.
    Command(Command),
}

/// What the run is loading, while it is not the user's query.
pub enum Loading {
    First(PathBuf),
    /// With the machine to go back to.
    Again(Reload, Box<Driver>),
}

impl Debugger {
    /// Loads a file, in the course of the next calls of [`Debugger::advance`].
    pub fn load(&mut self, path: &Path) {
        self.program.push(path.to_owned());
        self.tasks.push_back(Task::Load(path.to_owned()));
    }

    /// Whether the run is not the user's query but the loading of a file.
    pub(super) fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    /// Whether files are still to be loaded for the first time.
    pub(super) fn is_busy_loading(&self) -> bool {
        self.is_loading() || self.tasks.iter().any(|task| matches!(task, Task::Load(_)))
    }

    pub(super) fn has_reload_task(&self) -> bool {
        self.tasks
            .iter()
            .any(|task| matches!(task, Task::Reload(_)))
    }

    pub(super) fn waiting_breakpoints(&self) -> Vec<Breakpoint> {
        let breakpoint = |task: &Task| match task {
            Task::Command(Command::AddBreakpoint(breakpoint)) => Some(breakpoint.clone()),
            _ => None,
        };
        self.tasks.iter().filter_map(breakpoint).collect()
    }

    pub(super) fn has_task(&self) -> bool {
        match self.loading {
            _ if self.reloads.is_under_way() => true,
            None => !self.tasks.is_empty(),
            Some(_) => self.pursuit.is_none() && self.has_reload_task(),
        }
    }

    /// Does a piece of the waiting work. False if the run itself should go on instead.
    pub(super) fn advance_tasks(&mut self) -> bool {
        if !self.has_task() {
            return false;
        }
        if self.reloads.is_under_way() {
            self.advance_reload();
        } else if self.is_loading() {
            self.reload_while_loading();
        } else {
            match self.tasks.pop_front() {
                Some(Task::Load(path)) if self.is_unattended => {
                    self.begin_reload(Reload::first(path))
                }
                Some(Task::Load(path)) => {
                    self.begin_loading(Loading::First(path.clone()), |machine| {
                        loader::load_goal(machine, &[path])
                    });
                }
                Some(Task::Reload(path)) => self.begin_reload(Reload::of(path)),
                Some(Task::Query(text)) => self.start_query(&text),
                Some(Task::Command(command)) => self.command(command),
                None => {}
            }
        }
        true
    }

    /// A program that has started itself and waits for input goes on like a query. Any other
    /// loading that is paused starts afresh.
    fn reload_while_loading(&mut self) {
        self.tasks
            .make_contiguous()
            .sort_by_key(|task| !matches!(task, Task::Reload(_)));
        if let Some(Task::Reload(path)) = self.tasks.front().cloned()
            && self.awaited.is_some()
            && !loader::is_reading_file(&self.run.driver.machine, &path)
        {
            self.tasks.pop_front();
            return self.begin_reload(Reload::of(path));
        }
        self.return_to_present();
        let unfinished = match self.loading.take() {
            Some(Loading::First(path)) => Task::Reload(self.loaded_path(&path)),
            Some(Loading::Again(reload, _)) => Task::Reload(reload.path),
            None => return,
        };
        self.close_run();
        self.remark(
            Severity::Warning,
            "The loading that was paused has been ended".into(),
        );
        if !self.tasks.contains(&unfinished) {
            self.tasks.insert(
                self.tasks
                    .partition_point(|task| matches!(task, Task::Reload(_))),
                unfinished,
            );
        }
    }

    /// A name from the command line as the loader knows it.
    fn loaded_path(&self, name: &Path) -> PathBuf {
        let directory = self
            .ask_outside(HostRequest::WorkingDirectory)
            .text()
            .unwrap_or_default();
        crate::builtins::files::normalize(&Path::new(&directory).join(name))
    }

    pub(super) fn begin_loading(
        &mut self,
        loading: Loading,
        goal: impl FnOnce(&mut Machine) -> Cell,
    ) {
        self.close_run();
        let goal = goal(&mut self.run.driver.machine);
        self.run.driver.start(Atom::USER, goal, Cell::NIL);
        self.history.restart(&mut self.run, false);
        self.loading = Some(loading);
        self.set_out(Aim::Zip);
    }

    pub(super) fn finish_loading(&mut self) {
        let (event, loading) = (self.run.driver.event(), self.loading.take());
        let trouble = self.painter.look(&mut self.run.driver, loading_trouble);
        self.close_run();
        match loading {
            Some(Loading::First(path)) => {
                if event == Event::Ended(Outcome::Error) {
                    self.files.missing.push(self.loaded_path(&path));
                }
                leftovers::note_first_load(&mut self.run.driver.machine);
                self.sync_files();
                self.reports
                    .extend(trouble.map(|text| Report::Notice(Severity::Error, text)));
                self.offer_main_goal();
                self.announce_unplaced();
            }
            Some(Loading::Again(reload, before)) => {
                self.finish_own_reload(reload, *before, event, trouble)
            }
            None => {}
        }
    }

    fn offer_main_goal(&mut self) {
        let goal = self.look(|scene| {
            let goal = loader::main_goal(scene.machine)?;
            let goal = scene.machine.heap.strip_module(goal, Atom::USER).1;
            Some(
                scene
                    .write(scene.machine.current(), goal, &[], WriteOptions::quoted())
                    .text,
            )
        });
        if let Some(goal) = goal.filter(|_| {
            self.tasks
                .iter()
                .all(|task| matches!(task, Task::Command(_)))
        }) {
            self.notice(
                Severity::Info,
                format!("The program's main goal has not run: give `{goal}` as the query"),
            );
        }
    }

    /// Ends the run, and loads the program's files into a new machine. Breakpoints and settings
    /// stay.
    pub(super) fn restart(&mut self) {
        self.abort_reload();
        self.return_to_present();
        self.loading = None;
        self.close_run();
        streams::shut_down(&mut self.run.driver.machine);
        self.replace_machine();
        (self.files, self.reloads, self.query) = (Default::default(), Default::default(), None);
        let specs = self
            .waiting_breakpoints()
            .into_iter()
            .chain(self.breakpoints.take_specs());
        self.tasks = self.program.iter().cloned().map(Task::Load).collect();
        self.tasks
            .extend(specs.map(|spec| Task::Command(Command::AddBreakpoint(spec))));
        self.report(Report::Restarted);
        self.must_report = true;
    }
}

/// Why loading ended early, if it did.
pub(super) fn loading_trouble(scene: &mut super::Scene) -> Option<String> {
    match scene.event {
        Event::Ended(Outcome::Error) => Some(scene.exception_message()),
        Event::Ended(Outcome::Halted(status)) => Some(format!(
            "The program halted with status {status} while it was loading"
        )),
        Event::Ended(Outcome::Aborted) => Some("Loading was aborted".into()),
        _ => None,
    }
}
