//! What the worker needs from a debugger. The methods mean what [`crate::debugger::view`] says they
//! do.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Streams;
use super::host::SessionHost;
use crate::builtins::host::Host;
use crate::builtins::overlay_host::OverlayHost;
use crate::debugger::Debugger;
use crate::debugger::view::{Command, Progress, Report, TestRow, View, Viewport};

pub trait Engine {
    fn load(&mut self, path: &Path);
    fn reload(&mut self, path: &Path);
    /// Takes note of a change that is not to be loaded. True if the file has only now come to
    /// differ from its text.
    fn note_change(&mut self, path: &Path, is_own: bool) -> bool;
    fn files(&self) -> Vec<PathBuf>;
    fn command(&mut self, command: Command);
    fn advance(&mut self) -> bool;
    fn progress(&self) -> Progress;
    fn take_reports(&mut self) -> Vec<Report>;
    fn view(&mut self, viewport: &Viewport) -> View;
    /// Runs the plunit tests of the loaded files.
    fn run_tests(&mut self) -> Vec<TestRow>;
}

/// Makes an engine, on the thread that will use it, from its standard streams and its interrupt
/// flag.
pub type EngineFactory = Arc<dyn Fn(Streams, Arc<AtomicBool>) -> Box<dyn Engine> + Send + Sync>;

/// Makes our own debugger, for a program whose `argv` flag holds these words.
pub fn debugger_factory(argv: Vec<String>) -> EngineFactory {
    Arc::new(move |streams, interrupt| {
        let (is_watched, host) = (
            streams.is_watched(),
            SessionHost::new(streams, interrupt.clone()),
        );
        // The tests run unasked, and beside a run that may have the same files open.
        let host: Box<dyn Host> = if is_watched {
            Box::new(host)
        } else {
            Box::new(OverlayHost::new(host))
        };
        let mut debugger = Debugger::new(host, interrupt);
        debugger.set_argv(&argv);
        Box::new(debugger)
    })
}

impl Engine for Debugger {
    fn load(&mut self, path: &Path) {
        Debugger::load(self, path);
    }

    fn reload(&mut self, path: &Path) {
        Debugger::reload(self, path);
    }

    fn note_change(&mut self, path: &Path, is_own: bool) -> bool {
        Debugger::note_change(self, path, is_own)
    }

    fn files(&self) -> Vec<PathBuf> {
        Debugger::files(self)
    }

    fn command(&mut self, command: Command) {
        Debugger::command(self, command);
    }

    fn advance(&mut self) -> bool {
        Debugger::advance(self)
    }

    fn progress(&self) -> Progress {
        Debugger::progress(self)
    }

    fn take_reports(&mut self) -> Vec<Report> {
        Debugger::take_reports(self)
    }

    fn view(&mut self, viewport: &Viewport) -> View {
        Debugger::view(self, viewport)
    }

    fn run_tests(&mut self) -> Vec<TestRow> {
        Debugger::run_tests(self)
    }
}
