//! The worker's loop: take requests, run the engine in slices, and tell the front end what it needs
//! to know.
//!
//! A step that arrives while another is under way waits its turn, so keys typed ahead do what they
//! would have done typed slowly. A view is sent only when the queue is empty, so a burst of
//! requests costs one view.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TryRecvError};

use super::streams::Streams;
use super::test_run::TestRun;
use super::{Change, OwnWrites, Setup, Watcher, guarded};
use crate::protocol::{
    Command, Engine, Event, ProgramIo, Reply, Report, Request, RequestId, Severity, Viewport,
    Watching,
};

/// A command that ends sooner never shows as running.
const PROGRESS_TIME: Duration = Duration::from_millis(100);

/// Serves requests until the front end goes away.
pub fn serve(
    setup: &Setup,
    requests: Receiver<(RequestId, Request)>,
    replies: Sender<Reply>,
    interrupt: &Arc<AtomicBool>,
) {
    let own_writes = OwnWrites::default();
    let mut worker = Worker {
        setup,
        streams: Streams::new(requests.clone(), Some(replies.clone()), own_writes.clone()),
        requests,
        replies,
        interrupt,
        watcher: Watcher::new(setup.poll, own_writes),
        held: None,
        watching: None,
        viewport: Viewport::default(),
        waiting: VecDeque::new(),
        tests: None,
        is_running: false,
        is_view_due: false,
        last_progress: Instant::now(),
    };
    while let Err(message) = guarded(|| worker.run()) {
        worker.waiting.clear();
        worker.streams.send(Event::Crashed(message));
        // Starting again at once could go round for ever, if it was the loading that panicked.
        while worker.watcher.changes().is_empty() && !worker.streams.is_ready() {
            worker.watcher.wait(&worker.requests);
        }
    }
}

struct Worker<'a> {
    setup: &'a Setup,
    streams: Streams,
    requests: Receiver<(RequestId, Request)>,
    replies: Sender<Reply>,
    interrupt: &'a Arc<AtomicBool>,
    watcher: Watcher,
    /// While reloading is held: the files that have been saved since.
    held: Option<Vec<PathBuf>>,
    watching: Option<Watching>,
    viewport: Viewport,
    waiting: VecDeque<(RequestId, Command)>,
    tests: Option<TestRun>,
    /// Whether the engine may have more to do.
    is_running: bool,
    is_view_due: bool,
    last_progress: Instant,
}

impl Worker<'_> {
    fn run(&mut self) {
        let mut engine = (self.setup.engine)(Rc::new(self.streams.clone()), self.interrupt.clone());
        let engine = engine.as_mut();
        self.start(engine);
        loop {
            if !self.is_running {
                self.last_progress = Instant::now();
            }
            let changed = self.watcher.changes();
            self.is_view_due |= !changed.is_empty();
            self.take_changes(engine, changed);
            self.send_reports(engine);
            let has_taken_request = match self.take_request(engine) {
                Ok(()) => true,
                Err(TryRecvError::Empty) => false,
                Err(TryRecvError::Disconnected) => return,
            };
            self.is_view_due |= has_taken_request;
            if self.is_running {
                self.advance(engine);
            } else if !has_taken_request {
                self.wait(engine);
            }
        }
    }

    fn start(&mut self, engine: &mut dyn Engine) {
        self.streams.set_cause(RequestId::default());
        self.streams
            .send(Event::Capabilities(engine.capabilities()));
        self.setup.files.iter().for_each(|file| engine.load(file));
        self.watch_files(engine);
        (self.is_running, self.is_view_due, self.last_progress) = (true, true, Instant::now());
    }

    fn advance(&mut self, engine: &mut dyn Engine) {
        self.is_running = engine.advance();
        if !self.is_running {
            self.is_view_due = true;
            self.streams.send(Event::Stopped);
        }
        // A file has to be watched from when it is read, or a save just after that would go
        // unnoticed.
        self.watch_files(engine);
        self.streams.flush();
        if self.is_running
            && self.last_progress.elapsed() >= PROGRESS_TIME
            && !self.replies.is_full()
        {
            self.last_progress = Instant::now();
            if std::mem::take(&mut self.is_view_due) {
                self.send_view(engine);
            }
            self.streams.send(Event::Progress(engine.progress()));
        }
    }

    /// Waits for a request or a save, once the front end is up to date.
    fn wait(&mut self, engine: &mut dyn Engine) {
        if std::mem::take(&mut self.is_view_due) {
            self.send_view(engine);
            self.streams.reply(self.streams.taken(), Event::Idle);
        }
        self.watcher.wait(&self.requests);
    }

    /// Deals with one request, or with a command whose turn has come.
    fn take_request(&mut self, engine: &mut dyn Engine) -> Result<(), TryRecvError> {
        // The queue comes first, since it may hold an interrupt that drops the waiting steps.
        let (id, request) = match self.streams.try_receive() {
            Err(TryRecvError::Empty) if !self.is_running => {
                let (id, command) = self.waiting.pop_front().ok_or(TryRecvError::Empty)?;
                self.obey(engine, id, command);
                return Ok(());
            }
            other => other?,
        };
        match request {
            Request::Command(command) => self.take_command(engine, id, command),
            Request::Look(viewport) => self.viewport = viewport,
            Request::Interrupt => self.interrupt(engine),
            Request::Reload => {
                let changed = self.watcher.compare();
                self.take_changes(engine, changed);
            }
            Request::HoldReloads(true) => _ = self.held.get_or_insert_default(),
            Request::HoldReloads(false) => {
                let saved = self.held.take().into_iter().flatten().map(|path| Change {
                    path,
                    is_own: false,
                });
                self.take_changes(engine, saved.collect());
            }
            Request::RunTests => self.start_tests(id),
            Request::Input(line) => {
                self.streams.add_line(line);
                self.waiting.push_front((id, Command::InputReady));
            }
        }
        Ok(())
    }

    fn take_command(&mut self, engine: &mut dyn Engine, id: RequestId, command: Command) {
        let is_busy = self.is_running || !self.waiting.is_empty();
        if matches!(
            command,
            Command::Abort | Command::Query(_) | Command::Restart
        ) {
            self.waiting.clear();
            self.streams.drop_lines();
        } else if is_busy && !command.acts_while_running() {
            return self.waiting.push_back((id, command));
        }
        if command == Command::Restart {
            // It reads every file as it is now.
            self.watcher.compare();
            self.held.iter_mut().for_each(Vec::clear);
        }
        self.obey(engine, id, command);
    }

    fn obey(&mut self, engine: &mut dyn Engine, id: RequestId, command: Command) {
        // One that only acts beside a run does not take over the run's events.
        let running = self.streams.set_cause(id);
        let is_beside_run = self.is_running && command.acts_while_running();
        engine.command(command);
        if is_beside_run {
            self.send_reports(engine);
            self.streams.set_cause(running);
        }
        self.is_running = true;
    }

    fn interrupt(&mut self, engine: &mut dyn Engine) {
        self.waiting.clear();
        self.tests.iter().for_each(TestRun::stop);
        // A command that began after the flag was set has cleared it. With nothing to pause, on the
        // other hand, the flag would stop the next command.
        self.interrupt.store(self.is_running, Ordering::Relaxed);
        self.streams.drop_lines();
        engine.command(Command::Pause);
    }

    /// Reloads the files that the user has changed.
    fn take_changes(&mut self, engine: &mut dyn Engine, changes: Vec<Change>) {
        for Change { path, is_own } in changes {
            // A restart or a new future may have left it out of the program.
            if !engine.files().contains(&path) {
                continue;
            }
            if !is_own && self.held.is_none() {
                engine.reload(&path);
                if !std::mem::replace(&mut self.is_running, true) {
                    self.streams.set_cause(RequestId::default());
                }
                continue;
            }
            if let Some(held) = self
                .held
                .as_mut()
                .filter(|held| !is_own && !held.contains(&path))
            {
                held.push(path.clone());
            }
            if engine.note_change(&path, is_own) {
                self.streams.send(Event::NotReloaded { path, is_own });
            }
        }
    }

    fn watch_files(&mut self, engine: &dyn Engine) {
        for file in engine.files() {
            self.watcher.add(&file);
        }
        let watching = self.watcher.watching();
        if self.watching.replace(watching) != Some(watching) {
            self.streams.send(Event::Watching(watching));
        }
    }

    fn send_reports(&mut self, engine: &mut dyn Engine) {
        for report in engine.take_reports() {
            self.streams.send(Event::Report(report));
        }
    }

    fn send_view(&mut self, engine: &mut dyn Engine) {
        self.send_reports(engine);
        let view = Box::new(engine.view(&self.viewport));
        self.streams.reply(self.streams.taken(), Event::View(view));
    }

    fn start_tests(&mut self, id: RequestId) {
        self.tests = None;
        match TestRun::start(self.setup.clone(), id, self.replies.clone()) {
            Ok(tests) => self.tests = Some(tests),
            Err(failure) => {
                let notice = Report::Notice(
                    Severity::Error,
                    format!("The tests could not be started: {failure}"),
                );
                self.streams.reply(id, Event::Report(notice));
                self.streams.reply(id, Event::Tests(Vec::new()));
            }
        }
    }
}
