//! The messages between a front end and the worker thread. They are plain values that name no heap
//! cell.

use std::path::PathBuf;

use super::{Capability, Command, Progress, Report, TestRow, View, Viewport};

/// A front end numbers its requests from 1, in the order in which it sends them. The default, 0,
/// names no request.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct RequestId(pub u64);

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    Command(Command),
    /// Sets what the views that follow are to hold.
    Look(Viewport),
    /// Pauses a running program, and drops the steps that wait their turn.
    Interrupt,
    /// Reloads each file whose contents have changed, unless reloading is held or the program
    /// itself changed it.
    Reload,
    /// Keeps saved files from being reloaded, or lets them be again.
    HoldReloads(bool),
    /// Runs the program's plunit tests on a machine of their own, so that a paused run stays as it
    /// is.
    RunTests,
    /// A line for the program's next read, or `None` for the end of the file.
    Input(Option<String>),
}

/// An event, with the request that it answers.
#[derive(Clone, Debug, PartialEq)]
pub struct Reply {
    /// For `Idle` and `View`, the request up to which the worker has taken them all. For `Tests`,
    /// the one that asked for them. For any other event, the command that has set the engine to
    /// work, or none if a saved file has.
    pub request: RequestId,
    pub event: Event,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// Comes first, and again from the engine that follows a crash.
    Capabilities(&'static [Capability]),
    /// The worker has nothing left to do.
    Idle,
    View(Box<View>),
    Report(Report),
    /// Sent a few times a second while the program runs.
    Progress(Progress),
    /// It runs no more. This comes before the reports and the view, so that a key pressed at their
    /// sight counts.
    Stopped,
    /// What the program has written, after `dropped` bytes that came faster than they could be
    /// shown.
    Output {
        dropped: usize,
        pieces: Vec<Output>,
    },
    /// A goal that cannot pause, such as a hook, waits for [`Request::Input`], and no view comes
    /// until then. A terminal would show this prompt.
    NeedsInput {
        prompt: String,
    },
    /// The results of the newest [`Request::RunTests`]. They come whenever they are ready, also
    /// after `Idle`.
    Tests(Vec<TestRow>),
    Watching(Watching),
    /// A file has come to differ from its loaded text: the program has written it, or else
    /// reloading is held.
    NotReloaded {
        path: PathBuf,
        is_own: bool,
    },
    /// The debugger panicked with this message. A new one has taken its place, with the files
    /// loaded.
    Crashed(String),
}

/// Text that a terminal would show.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub text: String,
    pub kind: OutputKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputKind {
    Standard,
    Error,
    /// A line that the program has read, after its prompt.
    Echo,
}

/// How saved files are noticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watching {
    Notified,
    Polling,
}
