//! What is to be loaded, what is being loaded, and the work that waits for it.
//!
//! Before the first query, loading is a run like any other: it can be paused, and a directive can
//! be stepped through.

mod files;
mod merge;
mod news;
mod reload;

pub use files::SourceFiles;
pub use reload::{Attempt, Reload};

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use crate::builtins::host::{HostRequest, normalize};
use crate::debugger::inspect::{Inspector, Replayer};
use crate::debugger::runtime::driver::Driver;
use crate::debugger::runtime::event::Event;
use crate::protocol::{Breakpoint, Command, Outcome};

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

#[derive(Default)]
pub struct Loader {
    /// The files that were named to be loaded.
    program: Vec<PathBuf>,
    /// No one is there to type, so loading passes over the directives that read.
    pub is_unattended: bool,
    pub files: SourceFiles,
    pub loading: Option<Loading>,
    tasks: VecDeque<Task>,
    reloads: reload::Reloads,
    /// What is to be said once no more reloads follow.
    news: Option<news::News>,
}

impl Loader {
    pub fn queue_load(&mut self, path: &Path) {
        self.program.push(path.to_owned());
        self.tasks.push_back(Task::Load(path.to_owned()));
    }

    /// It takes the place of any query that waits.
    pub fn queue_query(&mut self, replayer: &Replayer, text: String) {
        self.tasks.retain(|task| !matches!(task, Task::Query(_)));
        self.resume_postponed(replayer, true);
        self.tasks.push_back(Task::Query(text));
    }

    pub fn queue_command(&mut self, command: Command) {
        self.tasks.push_back(Task::Command(command));
    }

    pub fn next_task(&mut self) -> Option<Task> {
        self.tasks.pop_front()
    }

    /// Forgets what has been loaded, and queues the program's files again.
    pub fn start_over(&mut self) {
        (self.files, self.reloads, self.news) = Default::default();
        self.tasks = self.program.iter().cloned().map(Task::Load).collect();
    }

    /// Whether the run is not the user's query but the loading of a file.
    pub fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    /// Whether files are still to be loaded for the first time.
    pub fn is_busy_loading(&self) -> bool {
        self.is_loading() || self.tasks.iter().any(|task| matches!(task, Task::Load(_)))
    }

    fn has_reload_task(&self) -> bool {
        self.tasks
            .iter()
            .any(|task| matches!(task, Task::Reload(_)))
    }

    pub fn waiting_breakpoints(&self) -> Vec<Breakpoint> {
        let breakpoint = |task: &Task| match task {
            Task::Command(Command::AddBreakpoint(breakpoint)) => Some(breakpoint.clone()),
            _ => None,
        };
        self.tasks.iter().filter_map(breakpoint).collect()
    }

    /// Whether a task can be worked on. While the run is a loading, only a reload can, and only at
    /// a pause.
    pub fn has_task(&self, is_running: bool) -> bool {
        match self.loading {
            _ if self.is_reloading_inside() => true,
            None => !self.tasks.is_empty(),
            Some(_) => !is_running && self.has_reload_task(),
        }
    }

    /// Whether nothing more is to be loaded, and no query waits.
    pub fn has_only_commands(&self) -> bool {
        self.tasks
            .iter()
            .all(|task| matches!(task, Task::Command(_)))
    }

    /// Puts the reloads before the other tasks, and takes the first if `is_wanted` says so.
    pub fn take_first_reload(&mut self, is_wanted: impl FnOnce(&Path) -> bool) -> Option<PathBuf> {
        self.tasks
            .make_contiguous()
            .sort_by_key(|task| !matches!(task, Task::Reload(_)));
        let Some(Task::Reload(path)) = self.tasks.front().cloned() else {
            return None;
        };
        is_wanted(&path).then(|| self.tasks.pop_front())?;
        Some(path)
    }

    /// Gives up the loading that the run is, and queues its file behind the waiting reloads.
    pub fn requeue_loading(&mut self, replayer: &Replayer) {
        let unfinished = Task::Reload(match self.loading.take() {
            Some(Loading::First(path)) => loaded_path(replayer, &path),
            Some(Loading::Again(reload, _)) => reload.path,
            None => return,
        });
        if !self.tasks.contains(&unfinished) {
            self.tasks.insert(
                self.tasks
                    .partition_point(|task| matches!(task, Task::Reload(_))),
                unfinished,
            );
        }
    }

    /// A file from the command line that could not be read is still watched.
    pub fn note_missing(&mut self, replayer: &Replayer, name: &Path) {
        self.files.missing.push(loaded_path(replayer, name));
    }
}

/// A name from the command line as the loader knows it.
fn loaded_path(replayer: &Replayer, name: &Path) -> PathBuf {
    let directory = replayer
        .ask_outside(HostRequest::WorkingDirectory)
        .text()
        .unwrap_or_default();
    normalize(&Path::new(&directory).join(name))
}

/// Why loading ended early, if it did.
pub fn loading_trouble(inspector: &mut Inspector) -> Option<String> {
    match inspector.event {
        Event::Ended(Outcome::Error) => Some(inspector.exception_message()),
        Event::Ended(Outcome::Halted(status)) => Some(format!(
            "The program halted with status {status} while it was loading"
        )),
        Event::Ended(Outcome::Aborted) => Some("Loading was aborted".into()),
        _ => None,
    }
}
