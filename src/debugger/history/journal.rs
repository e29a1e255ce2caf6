//! What the outside has answered, so that a replay can be given the same answers without asking again.
//!
//! Every copy of a run reads the one journal through a head of its own. A request is replayed when the head is behind
//! the journal's end, so nothing is read, written or printed twice.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::ErrorKind;
use std::rc::Rc;

use crate::builtins::host::{Host, HostError, HostReply, HostRequest};

/// The most that is kept of the output of a goal that is run aside.
const MOST_CAPTURED: usize = 1 << 20;

/// How far a run has come in its dealings with the outside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub replies: usize,
    /// Bytes of standard output and error.
    pub written: u64,
}

pub struct Journal {
    host: Box<dyn Host>,
    /// The newest exchanges, up to `end`. What a request wrote to a file is left out.
    entries: VecDeque<(HostRequest, HostReply)>,
    end: Position,
    bytes: usize,
    pub is_recording: bool,
}

fn size_of_entry((_, reply): &(HostRequest, HostReply)) -> usize {
    size_of::<(HostRequest, HostReply)>()
        + match reply {
            HostReply::Bytes(bytes) => 64 + bytes.len(),
            HostReply::Text(text) => 64 + text.len(),
            HostReply::Names(names) => names.iter().map(|name| 40 + name.len()).sum(),
            HostReply::Seconds(_) | HostReply::Integer(_) => 0,
            _ => 64,
        }
}

impl Journal {
    pub fn new(host: Box<dyn Host>) -> Journal {
        Journal { host, entries: VecDeque::new(), end: Position::default(), bytes: 0, is_recording: false }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The exchanges that are still kept, oldest first.
    pub fn entries(&self) -> impl Iterator<Item = &(HostRequest, HostReply)> {
        self.entries.iter()
    }

    fn first(&self) -> usize {
        self.end.replies - self.entries.len()
    }

    pub fn forget_before(&mut self, position: Position) {
        let count = position.replies.saturating_sub(self.first()).min(self.entries.len());
        self.bytes -= self.entries.drain(..count).map(|entry| size_of_entry(&entry)).sum::<usize>();
    }

    /// Makes this position the end, so that the outside is asked again from there.
    pub fn forget_after(&mut self, position: Position) {
        let kept = position.replies.saturating_sub(self.first()).min(self.entries.len());
        self.bytes -= self.entries.drain(kept..).map(|entry| size_of_entry(&entry)).sum::<usize>();
        self.end = position;
    }

    pub fn clear(&mut self) {
        (self.entries, self.bytes) = (VecDeque::new(), 0);
    }

    fn exchange(&mut self, position: &mut Position, request: HostRequest) -> HostReply {
        if request.is_standard_output() {
            let is_new = position.written >= self.end.written;
            if let HostRequest::Write(_, text) = &request {
                position.written += text.len() as u64;
                self.end.written = self.end.written.max(position.written);
            }
            return if is_new { self.host.request(request) } else { HostReply::Done };
        }
        if position.replies < self.end.replies {
            let entry = position.replies.checked_sub(self.first()).and_then(|index| self.entries.get(index));
            position.replies += 1;
            let lost =
                || HostReply::Error(HostError { kind: ErrorKind::Other, message: "No longer in history".into() });
            return entry.map_or_else(lost, |(_, reply)| reply.clone());
        }
        if !self.is_recording {
            return self.host.request(request);
        }
        let noted = match &request {
            HostRequest::WriteFile(path, at, _) => HostRequest::WriteFile(path.clone(), *at, Vec::new()),
            other => other.clone(),
        };
        let entry = (noted, self.host.request(request));
        let reply = entry.1.clone();
        self.bytes += size_of_entry(&entry);
        self.entries.push_back(entry);
        self.end.replies += 1;
        position.replies += 1;
        reply
    }
}

#[derive(Default)]
struct HeadState {
    position: Position,
    /// While a goal runs aside: what it has written.
    captured: Option<String>,
}

/// The host of one copy of a run.
#[derive(Clone)]
pub struct Head {
    journal: Rc<RefCell<Journal>>,
    state: Rc<RefCell<HeadState>>,
}

impl Head {
    pub fn new(journal: &Rc<RefCell<Journal>>, position: Position) -> Head {
        Head { journal: journal.clone(), state: Rc::new(RefCell::new(HeadState { position, captured: None })) }
    }

    pub fn position(&self) -> Position {
        self.state.borrow().position
    }

    pub fn move_to(&self, position: Position) {
        self.state.borrow_mut().position = position;
    }

    /// Keeps the requests of `action` out of the journal, and gives what it wrote instead of printing it.
    pub fn capturing<T>(&self, action: impl FnOnce() -> T) -> (T, String) {
        let outer = self.state.borrow_mut().captured.replace(String::new());
        let result = action();
        (result, std::mem::replace(&mut self.state.borrow_mut().captured, outer).unwrap_or_default())
    }
}

impl Host for Head {
    fn request(&mut self, request: HostRequest) -> HostReply {
        let (mut journal, mut state) = (self.journal.borrow_mut(), self.state.borrow_mut());
        match (&mut state.captured, request) {
            (None, request) => journal.exchange(&mut state.position, request),
            (Some(captured), HostRequest::Write(_, text)) => {
                captured.push_str(&text[..text.floor_char_boundary(MOST_CAPTURED - captured.len())]);
                HostReply::Done
            }
            (Some(_), request) => journal.host.request(request),
        }
    }
}
