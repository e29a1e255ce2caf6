//! The debugger on a thread of its own, behind two channels.
//!
//! A front end sends [`Request`]s, which never blocks, and receives [`Event`]s. The channel of
//! events is bounded: a running program's output and progress are coalesced rather than queued. A
//! panic on the worker costs the run, and the session goes on with a new engine.

mod engine;
mod host;
pub mod protocol;
mod stamp;
mod streams;
mod watcher;
mod worker;

pub use engine::{Engine, EngineFactory, debugger_factory};
pub use stamp::OwnWrites;
pub use streams::Streams;
pub use watcher::{Change, Watcher};

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossbeam_channel::{Receiver, Sender};

use protocol::{Event, Request};

/// The name of the threads whose panics are caught and reported as events.
pub const WORKER_THREAD: &str = "byrdwatch worker";

const EVENTS_IN_FLIGHT: usize = 64;

/// How long a closing session waits for the worker to flush the program's files.
const CLOSING_TIME: Duration = Duration::from_millis(500);

/// What to load, and how.
#[derive(Clone)]
pub struct Setup {
    pub files: Vec<PathBuf>,
    pub engine: EngineFactory,
    /// Polls the files from the start, for file systems that send no notifications.
    pub poll: bool,
}

/// A front end's handle on the worker. Dropping it ends the worker.
pub struct Session {
    requests: Sender<Request>,
    events: Receiver<Event>,
    interrupt: Arc<AtomicBool>,
}

impl Session {
    pub fn start(setup: Setup) -> io::Result<Session> {
        let (requests, inbox) = crossbeam_channel::unbounded();
        let (outbox, events) = crossbeam_channel::bounded(EVENTS_IN_FLIGHT);
        let interrupt = Arc::new(AtomicBool::new(false));
        let flag = interrupt.clone();
        spawn(move || worker::serve(&setup, inbox, outbox, &flag))?;
        Ok(Session {
            requests,
            events,
            interrupt,
        })
    }

    pub fn send(&self, request: Request) {
        if matches!(request, Request::Interrupt) {
            self.interrupt.store(true, Ordering::Relaxed);
        }
        // The worker outlives every request unless the process is ending.
        let _ = self.requests.send(request);
    }

    pub fn events(&self) -> &Receiver<Event> {
        &self.events
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.send(Request::Interrupt);
        self.requests = crossbeam_channel::unbounded().0;
        let deadline = Instant::now() + CLOSING_TIME;
        while Instant::now() < deadline && self.events.recv_deadline(deadline).is_ok() {}
    }
}

fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    // As much stack as a main thread gets, so that a program runs here as it does without a screen.
    thread::Builder::new()
        .name(WORKER_THREAD.into())
        .stack_size(8 << 20)
        .spawn(work)
        .map(drop)
}
