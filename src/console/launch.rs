//! Runs a program under the line-mode debugger from start to exit: loads it, runs its goals or the
//! top level, and closes its files.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::LineDebugger;
use crate::atom;
use crate::builtins::host::{self, Channel, Host, HostRequest};
use crate::builtins::{dialect, flags, loader, streams};
use crate::debugger::history::History;
use crate::debugger::runtime::actions::Mode;
use crate::debugger::runtime::{mode, new_machine};
use crate::protocol::Outcome;
use crate::syntax::read_whole;
use crate::term::{Atom, Cell};

/// `Err` holds the exit status of a program that is to go no further.
pub(super) type Progress = Result<(), u8>;

pub struct Launch<'program> {
    pub host: Box<dyn Host>,
    pub files: &'program [PathBuf],
    pub argv: &'program [String],
    pub input_is_echoed: bool,
    /// [`Mode::Debug`] keeps history too.
    pub mode: Mode,
}

impl Launch<'_> {
    /// Runs each goal once, then the program's `main` goal. Gives the exit status.
    pub fn run(self, goals: &[String]) -> u8 {
        self.live(Arc::default(), |debugger| {
            goals
                .iter()
                .try_for_each(|goal| debugger.must_solve_text(goal))?;
            debugger.run_main().unwrap_or(Ok(()))
        })
    }

    /// Runs the top level. A `main` goal is the user's to call, under the debugger. Gives the exit
    /// status.
    pub fn console(self, interrupt: Arc<AtomicBool>) -> u8 {
        self.live(interrupt, |debugger| match debugger.top_level() {
            0 => Ok(()),
            status => Err(status as u8),
        })
    }

    fn live(
        self,
        interrupt: Arc<AtomicBool>,
        work: impl FnOnce(&mut LineDebugger) -> Progress,
    ) -> u8 {
        let files = self.files;
        self.live_unloaded(interrupt, |debugger| {
            let load = loader::load_goal(debugger.machine(), files);
            debugger
                .must_solve(load, "loading")
                .and_then(|()| work(debugger))
        })
    }

    pub(super) fn live_unloaded(
        self,
        interrupt: Arc<AtomicBool>,
        work: impl FnOnce(&mut LineDebugger) -> Progress,
    ) -> u8 {
        let (mut host, mut history) = (self.host, None);
        if self.mode == Mode::Debug {
            let (recorder, cursor) = History::new(host);
            (host, history) = (Box::new(cursor.clone()), Some((recorder, cursor)));
        }
        let mut debugger = LineDebugger {
            history,
            ..LineDebugger::new(new_machine(host), self.input_is_echoed)
        };
        debugger.machine().interrupt = interrupt;
        flags::set_argv(debugger.machine(), self.argv);
        mode::adopt(debugger.machine(), self.mode);
        let progress = work(&mut debugger);
        mode::adopt(debugger.machine(), Mode::Off);
        let hooks = debugger.must_solve(atom!("$run_halt_hooks").into(), "halt");
        streams::shut_down(debugger.machine());
        // The process is about to end, and freeing a big program clause by clause takes a while.
        std::mem::forget(debugger);
        progress.and(hooks).err().unwrap_or(0)
    }
}

impl LineDebugger {
    fn run_main(&mut self) -> Option<Progress> {
        loader::main_goal(self.machine()).map(|main| self.must_solve(main, "main"))
    }

    pub(super) fn must_solve_text(&mut self, text: &str) -> Progress {
        let machine = self.machine();
        let (operators, options) = (
            dialect::operators(machine, Atom::USER),
            dialect::read_options(machine, Atom::USER),
        );
        match read_whole(&mut machine.heap, text, &operators, options) {
            Ok(read) => self.must_solve(read.term, &format!("-g {text}")),
            Err(error) => self.complain(
                &format!(
                    "-g {text}: column {}: Syntax error: {error}",
                    error.span.start + 1
                ),
                2,
            ),
        }
    }

    fn must_solve(&mut self, goal: Cell, label: &str) -> Progress {
        match self.solve(goal, label) {
            Outcome::Succeeded => Ok(()),
            Outcome::Failed => self.complain(&format!("{label}: false"), 1),
            Outcome::Aborted => Err(1),
            Outcome::Error => Err(2),
            Outcome::Halted(status) => Err(status as u8),
        }
    }

    pub(super) fn complain(&mut self, message: &str, status: u8) -> Progress {
        host::request(
            self.machine(),
            HostRequest::Write(Channel::Error, format!("ERROR: {message}\n")),
        );
        Err(status)
    }
}
