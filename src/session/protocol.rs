//! The messages between a front end and the worker thread. They are plain values that name no heap cell.

use crate::debugger::view::{Command, Progress, Report, TestRow, View, Viewport};

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    Command(Command),
    /// Sets what the views that follow are to hold.
    Look(Viewport),
    /// Pauses a running program, and drops the steps that wait their turn.
    Interrupt,
    /// Reloads each file whose contents have changed.
    Reload,
    /// Runs the program's plunit tests on a machine of their own, so that a paused run stays as it is.
    RunTests,
    /// A line for a program that waits for input, or `None` for the end of the file.
    Input(Option<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// The worker has carried out this many requests, and has nothing left to do.
    Idle {
        handled: u64,
    },
    /// The state after this many requests.
    View {
        view: Box<View>,
        handled: u64,
    },
    Report(Report),
    /// Sent a few times a second while the program runs.
    Progress(Progress),
    /// What the program has written, after `dropped` bytes that came faster than they could be shown.
    Output {
        dropped: usize,
        pieces: Vec<Output>,
    },
    /// The program waits for [`Request::Input`]. A terminal would show this prompt, which is empty in mid-line.
    NeedsInput {
        prompt: String,
    },
    /// The results of the newest [`Request::RunTests`]. They come whenever they are ready, also after `Idle`.
    Tests(Vec<TestRow>),
    Watching(Watching),
    /// The debugger panicked with this message. A new one has taken its place, with the files loaded.
    Crashed(String),
}

/// Text that went to standard output or standard error.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub text: String,
    pub to_error: bool,
}

/// How saved files are noticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watching {
    Notified,
    Polling,
}
