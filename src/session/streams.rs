//! The worker's ends of the two channels, which also serve as the program's standard streams.
//!
//! Output is gathered and sent in batches, always before any event that follows it. A program that
//! writes faster than the front end reads loses the oldest part of the batch, and never holds more
//! than [`PENDING_LIMIT`] bytes.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};

use super::protocol::{Event, Output, OutputKind, Request};
use super::stamp::OwnWrites;
use crate::debugger::view::Command;

const PENDING_LIMIT: usize = 1 << 20;
const BATCH_TIME: Duration = Duration::from_millis(40);

/// A handle on the link to the front end, and on the session's note of the files that programs
/// write.
#[derive(Clone)]
pub struct Streams(Rc<RefCell<Link>>, pub(super) OwnWrites);

struct Link {
    requests: Receiver<Request>,
    /// `None` where nobody listens.
    events: Option<Sender<Event>>,
    /// Requests that came while the program waited for input.
    set_aside: VecDeque<Request>,
    /// The lines that the program has yet to read. `None` is an end of the input.
    typed: VecDeque<Option<String>>,
    received: u64,
    pending: VecDeque<Output>,
    pending_bytes: usize,
    dropped: usize,
    last_batch: Instant,
}

impl Streams {
    pub(super) fn new(
        requests: Receiver<Request>,
        events: Option<Sender<Event>>,
        own_writes: OwnWrites,
    ) -> Streams {
        Streams(
            Rc::new(RefCell::new(Link {
                requests,
                events,
                set_aside: VecDeque::new(),
                typed: VecDeque::new(),
                received: 0,
                pending: VecDeque::new(),
                pending_bytes: 0,
                dropped: 0,
                last_batch: Instant::now(),
            })),
            own_writes,
        )
    }

    /// Streams whose output goes nowhere and whose input is at its end.
    pub(super) fn detached() -> Streams {
        Streams::new(crossbeam_channel::never(), None, OwnWrites::default())
    }

    /// Whether a front end is at the other end.
    pub(super) fn is_watched(&self) -> bool {
        self.0.borrow().events.is_some()
    }

    pub fn write(&self, text: &str, kind: OutputKind) {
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

    /// The next line with its line end, if it has been typed. The end of the input is an empty one.
    pub fn take_line(&self) -> Option<String> {
        let mut link = self.0.borrow_mut();
        let line = if link.events.is_some() {
            link.typed.pop_front()?
        } else {
            None
        };
        Some(line.map(|line| line + "\n").unwrap_or_default())
    }

    /// Waits until a line has been typed. False if the user would rather end the wait.
    pub fn await_line(&self, prompt: String) -> bool {
        let ends_wait = |request: &Request| {
            matches!(
                request,
                Request::Interrupt
                    | Request::Command(Command::Abort | Command::Query(_) | Command::Restart)
            )
        };
        self.send(Event::NeedsInput { prompt });
        let mut link = self.0.borrow_mut();
        while link.typed.is_empty() && !link.set_aside.iter().any(ends_wait) {
            match link.requests.recv() {
                Ok(Request::Input(line)) => {
                    link.received += 1;
                    link.typed.push_back(line);
                }
                Ok(request) => link.set_aside.push_back(request),
                Err(_) => break,
            }
        }
        !link.typed.is_empty()
    }

    pub(super) fn add_line(&self, line: Option<String>) {
        self.0.borrow_mut().typed.push_back(line);
    }

    pub(super) fn drop_lines(&self) {
        self.0.borrow_mut().typed.clear();
    }

    pub(super) fn send(&self, event: Event) {
        let mut link = self.0.borrow_mut();
        link.send_batch();
        link.send(event);
    }

    pub(super) fn send_output_if_due(&self) {
        self.0.borrow_mut().send_batch_if_due();
    }

    /// The next request, if one has come.
    pub(super) fn try_receive(&self) -> Result<Request, crossbeam_channel::TryRecvError> {
        let mut link = self.0.borrow_mut();
        let request = match link.set_aside.pop_front() {
            Some(request) => request,
            None => link.requests.try_recv()?,
        };
        link.received += 1;
        Ok(request)
    }

    /// Whether a request waits, or the front end has gone.
    pub(super) fn is_ready(&self) -> bool {
        let link = self.0.borrow();
        let mut select = crossbeam_channel::Select::new();
        select.recv(&link.requests);
        !link.set_aside.is_empty() || select.try_ready().is_ok()
    }

    /// How many requests have been taken so far.
    pub(super) fn received(&self) -> u64 {
        self.0.borrow().received
    }
}

impl Link {
    fn send(&self, event: Event) {
        if let Some(events) = &self.events {
            // A front end that has gone also closes the channel of requests, which ends the worker.
            let _ = events.send(event);
        }
    }

    fn send_batch_if_due(&mut self) {
        if self.last_batch.elapsed() >= BATCH_TIME
            && self.events.as_ref().is_none_or(Sender::is_empty)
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
        self.send(Event::Output { dropped, pieces });
        self.pending_bytes = 0;
        self.last_batch = Instant::now();
    }
}
