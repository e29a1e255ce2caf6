//! The worker's ends of the two channels, which also serve as the program's standard streams.
//!
//! Output is gathered and sent in batches, always before any event that follows it. A program that writes faster
//! than the front end reads loses the oldest part of the batch, and never holds more than [`PENDING_LIMIT`] bytes.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};

use super::protocol::{Event, Output, Request};
use crate::debugger::view::Command;

const PENDING_LIMIT: usize = 1 << 20;
const BATCH_TIME: Duration = Duration::from_millis(40);

/// A handle on the link to the front end.
#[derive(Clone)]
pub struct Streams(Rc<RefCell<Link>>);

struct Link {
    requests: Receiver<Request>,
    /// `None` where nobody listens.
    events: Option<Sender<Event>>,
    /// Requests that came while the program waited for input.
    set_aside: VecDeque<Request>,
    received: u64,
    pending: VecDeque<Output>,
    pending_bytes: usize,
    dropped: usize,
    last_batch: Instant,
}

impl Streams {
    pub(super) fn new(requests: Receiver<Request>, events: Option<Sender<Event>>) -> Streams {
        Streams(Rc::new(RefCell::new(Link {
            requests,
            events,
            set_aside: VecDeque::new(),
            received: 0,
            pending: VecDeque::new(),
            pending_bytes: 0,
            dropped: 0,
            last_batch: Instant::now(),
        })))
    }

    /// Streams whose output goes nowhere and whose input is at its end.
    pub(super) fn detached() -> Streams {
        Streams::new(crossbeam_channel::never(), None)
    }

    pub fn write(&self, text: &str, to_error: bool) {
        let mut link = self.0.borrow_mut();
        link.pending_bytes += text.len();
        match link.pending.back_mut() {
            Some(last) if last.to_error == to_error && last.text.len() < PENDING_LIMIT / 16 => last.text.push_str(text),
            _ => link.pending.push_back(Output { text: text.to_owned(), to_error }),
        }
        while link.pending_bytes > PENDING_LIMIT && link.pending.len() > 1 {
            let lost = link.pending.pop_front().map_or(0, |oldest| oldest.text.len());
            link.pending_bytes -= lost;
            link.dropped += lost;
        }
        link.send_batch_if_due();
    }

    /// Waits for the user to type a line, and gives it with its line end. `None` is the end of the input, which an
    /// interrupt or an abort also brings.
    pub fn read_line(&self, prompt: String) -> Option<String> {
        self.0.borrow().events.as_ref()?;
        self.send(Event::NeedsInput { prompt });
        let mut link = self.0.borrow_mut();
        loop {
            let request = link.requests.recv().ok()?;
            if let Request::Input(line) = request {
                link.received += 1;
                return line.map(|line| line + "\n");
            }
            let gives_up = matches!(request, Request::Interrupt | Request::Command(Command::Abort | Command::Query(_)));
            link.set_aside.push_back(request);
            if gives_up {
                return None;
            }
        }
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
        if self.last_batch.elapsed() >= BATCH_TIME && self.events.as_ref().is_none_or(Sender::is_empty) {
            self.send_batch();
        }
    }

    fn send_batch(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        let (dropped, pieces) = (std::mem::take(&mut self.dropped), self.pending.drain(..).collect());
        self.send(Event::Output { dropped, pieces });
        self.pending_bytes = 0;
        self.last_batch = Instant::now();
    }
}
