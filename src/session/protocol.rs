//! The messages between a front end and the worker thread. They are plain values that name no heap cell.

use crate::debugger::view::{Command, Progress, Report, TestRow, View, Viewport};

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    Command(Command),
    /// Sets what the views that follow are to hold.
    Look(Viewport),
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
    View(Box<View>),
    Report(Report),
    /// Sent a few times a second while the program runs.
    Progress(Progress),
    Output(Output),
    /// The program waits for [`Request::Input`].
    NeedsInput,
    Tests(Vec<TestRow>),
    Watching(Watching),
    /// The debugger panicked with this message. A new one has taken its place, with the files loaded.
    Crashed(String),
}

/// What the program has written since the last such event.
#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    Standard(String),
    Error(String),
    /// This many bytes came faster than they could be shown, and were dropped.
    Dropped(u64),
}

/// How saved files are noticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watching {
    Notified,
    Polling,
}
