//! The worker's loop: take requests, run the engine in slices, and tell the front end what it needs
//! to know.
//!
//! A step that arrives while another is under way waits its turn, so keys typed ahead do what they
//! would have done typed slowly. A view is sent only when the queue is empty, so a burst of
//! requests costs one view.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TryRecvError};

use super::protocol::{Event, Request, Watching};
use super::{Change, Engine, OwnWrites, Setup, Streams, Watcher};
use crate::debugger::view::{Command, Report, Severity, TestOutcome, TestRow, Viewport};

/// A command that ends sooner never shows as running.
const PROGRESS_TIME: Duration = Duration::from_millis(100);

/// Serves requests until the front end goes away.
pub fn serve(
    setup: &Setup,
    requests: Receiver<Request>,
    events: Sender<Event>,
    interrupt: &Arc<AtomicBool>,
) {
    let own_writes = OwnWrites::default();
    let mut worker = Worker {
        setup,
        streams: Streams::new(requests.clone(), Some(events.clone()), own_writes.clone()),
        requests,
        events,
        interrupt,
        watcher: Watcher::new(setup.poll, own_writes),
        held: None,
        watching: None,
        viewport: Viewport::default(),
        waiting: VecDeque::new(),
        tests: None,
    };
    while let Err(message) = guarded(|| worker.run()) {
        worker.waiting.clear();
        worker.streams.send(Event::Crashed(message));
        // Starting again at once could go round for ever, if it was the loading that panicked.
        while worker.watcher.changes().is_empty() && !worker.streams.is_ready() {
            worker.watcher.wait(&worker.requests);
        }
    }
    worker.stop_tests();
}

fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied());
        text.unwrap_or("no message").to_owned()
    })
}

struct Worker<'a> {
    setup: &'a Setup,
    streams: Streams,
    requests: Receiver<Request>,
    events: Sender<Event>,
    interrupt: &'a Arc<AtomicBool>,
    watcher: Watcher,
    /// While reloading is held: the files that have been saved since.
    held: Option<Vec<PathBuf>>,
    watching: Option<Watching>,
    viewport: Viewport,
    waiting: VecDeque<Command>,
    tests: Option<Arc<TestRun>>,
}

/// The flags of a run of the tests.
#[derive(Default)]
struct TestRun {
    /// The engine clears this one, so `stopped` says the same for good.
    interrupt: Arc<AtomicBool>,
    stopped: AtomicBool,
    superseded: AtomicBool,
}

impl TestRun {
    fn stop(&self) {
        self.stopped.store(true, Ordering::SeqCst);
        self.interrupt.store(true, Ordering::SeqCst);
    }

    fn results(&self, setup: &Setup) -> Vec<TestRow> {
        let mut engine = (setup.engine)(Streams::detached(), self.interrupt.clone());
        engine.command(Command::LoadUnattended);
        setup.files.iter().for_each(|file| engine.load(file));
        while engine.advance() && !self.stopped.load(Ordering::SeqCst) {}
        if self.stopped.load(Ordering::SeqCst) {
            Vec::new()
        } else {
            engine.run_tests()
        }
    }
}

impl Worker<'_> {
    fn run(&mut self) {
        let mut engine = (self.setup.engine)(self.streams.clone(), self.interrupt.clone());
        let engine = engine.as_mut();
        for file in &self.setup.files {
            engine.load(file);
        }
        self.watch_files(engine);

        let mut running = true;
        let mut view_is_due = true;
        let mut last_progress = Instant::now();
        loop {
            if !running {
                last_progress = Instant::now();
            }
            let changed = self.watcher.changes();
            view_is_due |= !changed.is_empty();
            running |= self.take_changes(engine, changed);
            self.send_reports(engine);

            let (command, queue_is_empty) = match self.next_command(engine, &mut running) {
                Ok(command) => (command, false),
                Err(TryRecvError::Empty) => (None, true),
                Err(TryRecvError::Disconnected) => return,
            };
            view_is_due |= !queue_is_empty;
            if let Some(command) = command {
                engine.command(command);
                running = true;
            }

            if running {
                running = engine.advance();
                if !running {
                    view_is_due = true;
                    self.streams.send(Event::Stopped);
                }
                // A file has to be watched from when it is read, or a save just after that would go
                // unnoticed.
                self.watch_files(engine);
                self.streams.send_output_if_due();
                if running && last_progress.elapsed() >= PROGRESS_TIME && !self.events.is_full() {
                    last_progress = Instant::now();
                    if std::mem::take(&mut view_is_due) {
                        self.send_view(engine);
                    }
                    self.streams.send(Event::Progress(engine.progress()));
                }
            } else if queue_is_empty {
                if std::mem::take(&mut view_is_due) {
                    self.send_view(engine);
                    self.streams.send(Event::Idle {
                        handled: self.streams.received(),
                    });
                }
                self.watcher.wait(&self.requests);
            }
        }
    }

    /// Deals with one request, and gives it back if it is a command whose turn has come.
    fn next_command(
        &mut self,
        engine: &mut dyn Engine,
        running: &mut bool,
    ) -> Result<Option<Command>, TryRecvError> {
        // The queue comes first, since it may hold an interrupt that drops the waiting steps.
        let request = match self.streams.try_receive() {
            Err(TryRecvError::Empty) if !*running && !self.waiting.is_empty() => {
                return Ok(self.waiting.pop_front());
            }
            other => other?,
        };
        let is_busy = *running || !self.waiting.is_empty();
        match request {
            Request::Command(command @ (Command::Abort | Command::Query(_) | Command::Restart)) => {
                self.waiting.clear();
                self.streams.drop_lines();
                if command == Command::Restart {
                    // It reads every file as it is now.
                    self.watcher.compare();
                    self.held.iter_mut().for_each(Vec::clear);
                }
                return Ok(Some(command));
            }
            Request::Command(command) if is_busy && !acts_while_running(&command) => {
                self.waiting.push_back(command)
            }
            Request::Command(command) => return Ok(Some(command)),
            Request::Look(viewport) => self.viewport = viewport,
            Request::Interrupt => {
                self.waiting.clear();
                self.tests.iter().for_each(|tests| tests.stop());
                // A command that began after the flag was set has cleared it. With nothing to
                // pause, on the other hand, the flag would stop the next command.
                self.interrupt.store(*running, Ordering::Relaxed);
                self.streams.drop_lines();
                engine.command(Command::Pause);
            }
            Request::Reload => {
                let changed = self.watcher.compare();
                *running |= self.take_changes(engine, changed);
            }
            Request::HoldReloads(true) => _ = self.held.get_or_insert_default(),
            Request::HoldReloads(false) => {
                let saved = self.held.take().into_iter().flatten().map(|path| Change {
                    path,
                    is_own: false,
                });
                *running |= self.take_changes(engine, saved.collect());
            }
            Request::RunTests => self.start_tests(),
            Request::Input(line) => {
                self.streams.add_line(line);
                self.waiting.push_front(Command::InputReady);
            }
        }
        Ok(None)
    }

    /// Reloads the files that the user has changed. Tells whether the engine may have more to do.
    fn take_changes(&mut self, engine: &mut dyn Engine, changes: Vec<Change>) -> bool {
        let mut has_reloads = false;
        for Change { path, is_own } in changes {
            // A restart or a new future may have left it out of the program.
            if !engine.files().contains(&path) {
                continue;
            }
            if !is_own && self.held.is_none() {
                engine.reload(&path);
                has_reloads = true;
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
        has_reloads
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
        self.streams.send(Event::View {
            view,
            handled: self.streams.received(),
        });
    }

    fn stop_tests(&mut self) {
        if let Some(tests) = self.tests.take() {
            tests.superseded.store(true, Ordering::Relaxed);
            tests.stop();
        }
    }

    /// A test may loop, so the tests get a thread as well as an engine of their own.
    fn start_tests(&mut self) {
        self.stop_tests();
        let run = self.tests.insert(Arc::default()).clone();
        let (setup, events) = (self.setup.clone(), self.events.clone());
        let started = super::spawn(move || {
            let results = guarded(|| run.results(&setup));
            if !run.superseded.load(Ordering::Relaxed) {
                let _ = events.send(Event::Tests(
                    results.unwrap_or_else(|message| vec![crashed_tests(message)]),
                ));
            }
        });
        if let Err(failure) = started {
            let notice = Report::Notice(
                Severity::Error,
                format!("The tests could not be started: {failure}"),
            );
            self.streams.send(Event::Report(notice));
            self.streams.send(Event::Tests(Vec::new()));
        }
    }
}

fn crashed_tests(message: String) -> TestRow {
    let detail = format!("byrdwatch crashed: {message}");
    TestRow {
        name: "all tests".into(),
        place: None,
        outcome: TestOutcome::Failed,
        detail,
        query: "run_tests".into(),
    }
}

/// Whether a command makes sense at any moment, as opposed to at the pause that the user expects.
fn acts_while_running(command: &Command) -> bool {
    use Command::*;
    matches!(
        command,
        ToggleBreakpoint(_)
            | Spy(Some(_))
            | Nospy(Some(_))
            | AddBreakpoint(_)
            | EditBreakpoint(..)
            | RemoveBreakpoint(_)
            | Configure(_)
            | FindDefinition(_)
            | ListPredicates
    )
}
