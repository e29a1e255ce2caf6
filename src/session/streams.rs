//! The worker's ends of the two channels, which also serve as the program's standard streams.
//!
//! Output is gathered and sent in batches, always before any event that follows it. A program that
//! writes faster than the front end reads loses the oldest part of the batch, and never holds more
//! than [`PENDING_LIMIT`] bytes.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TryRecvError};

use super::own_writes::OwnWrites;
use crate::protocol::{Command, Event, Output, OutputKind, ProgramIo, Reply, Request, RequestId};

const PENDING_LIMIT: usize = 1 << 20;
const BATCH_TIME: Duration = Duration::from_millis(40);

/// A handle on the link to the front end, and on the session's note of the files that programs
/// write.
#[derive(Clone)]
pub struct Streams(Rc<RefCell<Link>>, OwnWrites);

struct Link {
    requests: Receiver<(RequestId, Request)>,
    /// `None` where nobody listens.
    replies: Option<Sender<Reply>>,
    /// Requests that came while the program waited for input.
    set_aside: VecDeque<(RequestId, Request)>,
    /// The lines that the program has yet to read. `None` is an end of the input.
    typed: VecDeque<Option<String>>,
    newest_taken: RequestId,
    cause: RequestId,
    pending: VecDeque<Output>,
    pending_bytes: usize,
    dropped: usize,
    last_batch: Instant,
}

impl Streams {
    pub fn new(
        requests: Receiver<(RequestId, Request)>,
        replies: Option<Sender<Reply>>,
        own_writes: OwnWrites,
    ) -> Streams {
        Streams(
            Rc::new(RefCell::new(Link {
                requests,
                replies,
                set_aside: VecDeque::new(),
                typed: VecDeque::new(),
                newest_taken: RequestId::default(),
                cause: RequestId::default(),
                pending: VecDeque::new(),
                pending_bytes: 0,
                dropped: 0,
                last_batch: Instant::now(),
            })),
            own_writes,
        )
    }

    /// Streams whose output goes nowhere and whose input is at its end.
    pub fn detached() -> Streams {
        Streams::new(crossbeam_channel::never(), None, OwnWrites::default())
    }

    pub fn add_line(&self, line: Option<String>) {
        self.0.borrow_mut().typed.push_back(line);
    }

    pub fn drop_lines(&self) {
        self.0.borrow_mut().typed.clear();
    }

    /// Sends an event of the work that is under way.
    pub fn send(&self, event: Event) {
        let cause = self.0.borrow().cause;
        self.reply(cause, event);
    }

    pub fn reply(&self, request: RequestId, event: Event) {
        let mut link = self.0.borrow_mut();
        link.send_batch();
        link.send(request, event);
    }

    /// Names the request that the events from now on answer, and gives the one before.
    pub fn set_cause(&self, cause: RequestId) -> RequestId {
        let mut link = self.0.borrow_mut();
        link.send_batch();
        std::mem::replace(&mut link.cause, cause)
    }

    /// The next request, if one has come.
    pub fn try_receive(&self) -> Result<(RequestId, Request), TryRecvError> {
        let mut link = self.0.borrow_mut();
        let (id, request) = match link.set_aside.pop_front() {
            Some(waiting) => waiting,
            None => link.requests.try_recv()?,
        };
        link.newest_taken = link.newest_taken.max(id);
        Ok((id, request))
    }

    /// The request up to which all have been taken. A line of input can overtake others.
    pub fn taken(&self) -> RequestId {
        let link = self.0.borrow();
        link.set_aside.front().map_or(link.newest_taken, |(id, _)| {
            RequestId(id.0.saturating_sub(1))
        })
    }

    /// Whether a request waits, or the front end has gone.
    pub fn is_ready(&self) -> bool {
        let link = self.0.borrow();
        let mut select = crossbeam_channel::Select::new();
        select.recv(&link.requests);
        !link.set_aside.is_empty() || select.try_ready().is_ok()
    }
}

impl ProgramIo for Streams {
    fn is_attended(&self) -> bool {
        self.0.borrow().replies.is_some()
    }

    fn write(&self, text: &str, kind: OutputKind) {
        let mut link = self.0.borrow_mut();
        link.pending_bytes += text.len();
        match link.pending.back_mut() {
            Some(last) if last.kind == kind && last.text.len() < PENDING_LIMIT / 16 => {
                last.text.push_str(text)
            }
            _ => link.pending.push_back(Output {
                text: text.to_owned(),
                kind,
            }),
        }
        while link.pending_bytes > PENDING_LIMIT && link.pending.len() > 1 {
            let lost = link
                .pending
                .pop_front()
                .map_or(0, |oldest| oldest.text.len());
            link.pending_bytes -= lost;
            link.dropped += lost;
        }
        link.send_batch_if_due();
    }

    fn flush(&self) {
        self.0.borrow_mut().send_batch_if_due();
    }

    fn take_line(&self) -> Option<String> {
        let mut link = self.0.borrow_mut();
        let line = if link.replies.is_some() {
            link.typed.pop_front()?
        } else {
            None
        };
        Some(line.map(|line| line + "\n").unwrap_or_default())
    }

    fn await_line(&self, prompt: String) -> bool {
        let ends_wait = |request: &Request| {
            matches!(
                request,
                Request::Interrupt
                    | Request::Command(Command::Abort | Command::Query(_) | Command::Restart)
            )
        };
        self.send(Event::NeedsInput { prompt });
        let mut link = self.0.borrow_mut();
        while link.typed.is_empty() && !link.set_aside.iter().any(|(_, request)| ends_wait(request))
        {
            match link.requests.recv() {
                Ok((id, Request::Input(line))) => {
                    link.newest_taken = id;
                    link.typed.push_back(line);
                }
                Ok(request) => link.set_aside.push_back(request),
                Err(_) => break,
            }
        }
        !link.typed.is_empty()
    }

    fn change_files(&self, paths: &[PathBuf], change: &mut dyn FnMut()) {
        self.1.noting(paths.to_vec(), change);
    }
}

impl Link {
    fn send(&self, request: RequestId, event: Event) {
        if let Some(replies) = &self.replies {
            // A front end that has gone also closes the channel of requests, which ends the worker.
            let _ = replies.send(Reply { request, event });
        }
    }

    fn send_batch_if_due(&mut self) {
        if self.last_batch.elapsed() >= BATCH_TIME
            && self.replies.as_ref().is_none_or(Sender::is_empty)
        {
            self.send_batch();
        }
    }

    fn send_batch(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        let (dropped, pieces) = (
            std::mem::take(&mut self.dropped),
            self.pending.drain(..).collect(),
        );
        self.send(self.cause, Event::Output { dropped, pieces });
        self.pending_bytes = 0;
        self.last_batch = Instant::now();
    }
}
