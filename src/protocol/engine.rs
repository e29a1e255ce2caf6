//! What a debugger has to offer to be driven by a front end.
//!
//! An engine is a single-threaded object, called like this:
//!
//! ```text
//! engine.load(&path);                    // once for each file on the command line
//! engine.command(Command::Query(text));  // returns at once; a bad command becomes a Report::Notice
//! while engine.advance() {}              // a few milliseconds each time
//! engine.take_reports();                 // what has happened since the last call
//! engine.view(&viewport);                // the panes
//! ```

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Command, OutputKind, Progress, Report, StopReason, TestRow, View, Viewport};

pub trait Engine {
    /// What it can do beyond stepping forwards. It never changes.
    fn capabilities(&self) -> &'static [Capability];
    fn load(&mut self, path: &Path);
    /// Loads a file again that was saved, deleted or brought back.
    fn reload(&mut self, path: &Path);
    /// Takes note of a change that is not to be loaded. True if the file has only now come to
    /// differ from its text.
    fn note_change(&mut self, path: &Path, is_own: bool) -> bool;
    /// The files to watch.
    fn files(&self) -> Vec<PathBuf>;
    /// Returns at once if the command makes the program run: [`Engine::advance`] then does that.
    fn command(&mut self, command: Command);
    /// Works for a few milliseconds. True while there is more to do.
    fn advance(&mut self) -> bool;
    /// Cheap enough to ask after each `advance`.
    fn progress(&self) -> Progress;
    /// Once `advance` has given false: why the run is paused. `None` at an answer, after the end,
    /// and with no query.
    fn stop_reason(&self) -> Option<StopReason>;
    /// Whether the run is known to be deep in a recursion that has come back to the same goal, with
    /// no side effect since this was last asked.
    fn is_looping(&mut self) -> bool;
    /// What has happened since the last call, in order.
    fn take_reports(&mut self) -> Vec<Report>;
    /// Costs what the viewport shows, and changes nothing in the run.
    fn view(&mut self, viewport: &Viewport) -> View;
    /// Runs the plunit tests of the loaded files. It changes the program's state, so it is for an
    /// engine of its own.
    fn run_tests(&mut self) -> Vec<TestRow>;
}

/// Makes an engine, on the thread that will use it. Setting the flag makes the running command
/// pause at the next port, and the engine clears it.
pub type EngineFactory =
    Arc<dyn Fn(Rc<dyn ProgramIo>, Arc<AtomicBool>) -> Box<dyn Engine> + Send + Sync>;

/// Something that not every engine can do. A front end offers no key for what its engine lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capability {
    /// Stepping back, and the search tree.
    History,
    Explanations,
    /// Replacing a goal, raising an exception at it, and jumping to another port.
    GoalEditing,
    /// Leaping without boxes.
    Zip,
    Watches,
    Tables,
}

impl Capability {
    pub const ALL: &[Capability] = {
        use Capability::*;
        &[History, Explanations, GoalEditing, Zip, Watches, Tables]
    };

    /// What follows "This engine cannot".
    pub fn wording(self) -> &'static str {
        match self {
            Capability::History => "go back",
            Capability::Explanations => "explain",
            Capability::GoalEditing => "replace a goal, raise at it or jump",
            Capability::Zip => "zip",
            Capability::Watches => "watch a variable",
            Capability::Tables => "show tables",
        }
    }
}

/// What a session gives the program that an engine runs: its standard streams, and a note of the
/// files that it writes.
pub trait ProgramIo {
    /// Whether a front end is at the other end. If not, output goes nowhere and input is at its
    /// end.
    fn is_attended(&self) -> bool;
    fn write(&self, text: &str, kind: OutputKind);
    /// Sends what has been written, unless some was sent a moment ago.
    fn flush(&self);
    /// The next line with its line end, if it has been typed. The end of the input is an empty one.
    fn take_line(&self) -> Option<String>;
    /// Waits until a line has been typed. False if the user would rather end the wait.
    fn await_line(&self, prompt: String) -> bool;
    /// Calls `change` once, and keeps what it does to these files from being taken for a save.
    fn change_files(&self, paths: &[PathBuf], change: &mut dyn FnMut());
}
