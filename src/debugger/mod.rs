//! The debugger: boxes, modes, breakpoints, history and explanations.
//!
//! It has three storeys. [`driver`] runs a query as the mode and the program's own hooks and
//! breakpoints say. [`history`] records a driver's run and replays it. [`Debugger`] moves through
//! that history for a front end, which sees only the owned values of [`view`].
//!
//! Invariants:
//! - This layer knows nothing of threads or terminals.
//! - Where the user pauses, and what the user looks at, changes nothing in the run. So the user's
//!   own breakpoints live outside the machine, and a new one can be leapt back to.
//! - Every pause has an event number, and the panes depend on that number alone, not on the way
//!   there.

pub mod actions;
mod answer;
mod aside;
pub mod boxes;
mod breakpoints;
mod browse;
mod callback;
mod commands;
pub mod control;
pub mod driver;
mod explain;
mod future;
pub mod history;
mod hooks;
mod input;
pub mod intercept;
mod interventions;
mod leftovers;
pub mod line;
mod loading;
mod open_files;
mod panes;
mod ports;
mod reloading;
pub mod scene;
mod source_files;
mod specs;
mod stepping;
mod switches;
mod testing;
mod trace;
pub mod trace_line;
mod travel;
mod tree;
pub mod view;
mod viewpoint;
mod wording;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashSet;

pub use crate::machine::Beacon;
pub use scene::Scene;
pub use travel::Visit;

use crate::builtins::host::Host;
use crate::builtins::{flags, streams};
use crate::machine::Machine;
use history::{History, Run};
use view::{EventNumber, Progress, Report, Settings, Severity, Timeline};

/// Added to the number of a breakpoint that is set from outside the program. Lower ids are the
/// program's.
pub const FIRST_OWN_ID: usize = 1 << 30;

/// A machine with all built-ins, the debugger's included.
pub fn new_machine(host: Box<dyn Host>) -> Machine {
    let mut machine = crate::builtins::new_machine(host);
    intercept::install(&mut machine);
    machine
}

/// See [`view`] for how it is called.
pub struct Debugger {
    history: History,
    /// The run at the current event, which may lie in the past.
    run: Run,
    painter: scene::Painter,
    interrupt: Arc<AtomicBool>,
    settings: Settings,
    breakpoints: breakpoints::Breakpoints,
    /// The files that were named to be loaded, and the words for the `argv` flag.
    program: Vec<PathBuf>,
    argv: Vec<String>,
    /// No one is there to type, so loading passes over the directives that read.
    is_unattended: bool,
    files: source_files::Files,
    loading: Option<loading::Loading>,
    reloads: reloading::Reloads,
    /// What waits for the loading that is under way.
    tasks: VecDeque<loading::Task>,
    /// The text of the newest query.
    query: Option<String>,
    /// The queries that have run since the program was loaded.
    asked: FxHashSet<String>,
    leftovers: leftovers::Leftovers,
    interventions: interventions::Interventions,
    /// While the run is paused for want of input.
    awaited: Option<input::Awaited>,
    open_files: open_files::OpenFiles,
    /// Where the run is going, while it runs.
    pursuit: Option<stepping::Pursuit>,
    /// Why it paused last.
    paused: stepping::Pause,
    /// The subterm of the current goal that its trace line shows.
    selector: Vec<usize>,
    trace: trace::Trace,
    stack: panes::Stack,
    /// The exception at an event, in words.
    message: Option<(EventNumber, String)>,
    tree: tree::Tree,
    inquiry: explain::Inquiry,
    reports: Vec<Report>,
    /// A report must reach the front end before the program writes anything more.
    must_report: bool,
}

impl Debugger {
    pub fn new(host: Box<dyn Host>, interrupt: Arc<AtomicBool>) -> Debugger {
        let (history, head) = History::new(host);
        let mut run = Run::new(
            driver::Driver::new(new_machine(Box::new(head.clone()))),
            head,
        );
        run.driver.machine.interrupt = interrupt.clone();
        Debugger {
            painter: scene::Painter::with_head(run.head.clone()),
            history,
            run,
            interrupt,
            settings: Settings::default(),
            breakpoints: Default::default(),
            program: Vec::new(),
            argv: Vec::new(),
            is_unattended: false,
            files: Default::default(),
            loading: None,
            reloads: Default::default(),
            asked: Default::default(),
            leftovers: Default::default(),
            interventions: Default::default(),
            awaited: None,
            open_files: Default::default(),
            tasks: VecDeque::new(),
            query: None,
            pursuit: None,
            paused: Default::default(),
            selector: Vec::new(),
            trace: Default::default(),
            stack: Default::default(),
            message: None,
            tree: Default::default(),
            inquiry: Default::default(),
            reports: Vec::new(),
            must_report: false,
        }
    }

    /// Sets the `argv` flag. Call it before loading.
    pub fn set_argv(&mut self, words: &[String]) {
        self.argv = words.to_vec();
        flags::set_argv(&mut self.run.driver.machine, words);
    }

    /// Puts a machine that has loaded nothing in the place of the run's, which must have no query
    /// open.
    fn replace_machine(&mut self) {
        let mut machine = new_machine(Box::new(self.run.head.clone()));
        machine.interrupt = self.interrupt.clone();
        machine.state_mut::<control::Control>().steps_into_libraries =
            self.settings.step_into_libraries;
        flags::set_argv(&mut machine, &self.argv);
        self.run.driver = driver::Driver::new(machine);
        self.asked.clear();
    }

    /// Makes the collector run all the time, to shake out faults. Call it before loading.
    pub fn stress_collector(&mut self) {
        self.run.driver.machine.limits.stress_collector = true;
    }

    /// Runs for a few milliseconds. True while there is more to do.
    pub fn advance(&mut self) -> bool {
        if !std::mem::take(&mut self.must_report) && !self.advance_tasks() {
            self.pursue();
        }
        self.must_report || self.pursuit.is_some() || self.has_task()
    }

    pub fn progress(&self) -> Progress {
        let machine = self.reloads.machine().unwrap_or(&self.run.driver.machine);
        let depth = boxes::current_box(machine)
            .and_then(|frame| machine.box_of(frame))
            .map(|record| record.depth);
        Progress {
            inferences: machine.counters.inferences,
            depth: depth
                .filter(|_| {
                    self.run.driver.actions.mode.builds_boxes() && !self.reloads.is_under_way()
                })
                .map_or(machine.current_frame(), |depth| depth as usize),
            memory: machine.stack_bytes() + self.history.bytes(),
        }
    }

    /// The memory that history takes, as it is counted against the budget.
    pub fn history_bytes(&self) -> usize {
        self.history.bytes()
    }

    pub fn take_reports(&mut self) -> Vec<Report> {
        std::mem::take(&mut self.reports)
    }

    pub fn timeline(&self) -> Timeline {
        let (current, is_past) = (self.run.number(), !self.history.is_present(&self.run));
        let written = is_past.then(|| self.run.head.position().written);
        Timeline {
            first: self.history.first().min(current),
            current,
            last: self.history.last().max(current),
            written,
        }
    }

    fn report(&mut self, report: Report) {
        self.reports.push(report);
    }

    fn notice(&mut self, severity: Severity, text: impl Into<String>) {
        self.report(Report::Notice(severity, text.into()));
    }

    /// Joins sentences into one notice, as grave as the gravest of them.
    fn notice_all(&mut self, sentences: Vec<(Severity, String)>) {
        if let Some(severity) = sentences.iter().map(|(severity, _)| *severity).max() {
            self.notice(
                severity,
                sentences
                    .into_iter()
                    .map(|(_, text)| text)
                    .collect::<Vec<_>>()
                    .join(". "),
            );
        }
    }

    /// Adds lines to Output that are not the program's own, if there are any.
    fn log(&mut self, text: &str) {
        if !text.is_empty() {
            self.report(Report::Log {
                event: self.run.number(),
                text: text.trim_end_matches('\n').to_owned(),
            });
        }
    }

    /// Looks at the current event.
    fn look<T>(&mut self, look: impl FnOnce(&mut Scene) -> T) -> T {
        self.painter.head = Some(self.run.head.clone());
        self.painter.look(&mut self.run.driver, look)
    }

    fn take_interrupt(&self) -> bool {
        self.interrupt.swap(false, Ordering::Relaxed)
    }
}

/// What the program has written to files must not be lost with the debugger.
impl Drop for Debugger {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return;
        }
        self.abort_reload();
        if self.history.is_present(&self.run) {
            self.close_run();
            streams::shut_down(&mut self.run.driver.machine);
        } else {
            self.leave_files_from_the_past();
        }
    }
}
