//! `byrdwatch test`: loading a program and running its tests, so that neither a halt nor a loop
//! hides the result.
//!
//! While the files load, a halt or the time limit ends one file. Among the tests it ends one test.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::launch::Progress;
use super::{Launch, LineDebugger};
use crate::atom;
use crate::builtins::loader::{self, Diagnostic};
use crate::builtins::testing::supervision::{self, Supervisor};
use crate::debugger::runtime::actions::Order;
use crate::protocol::Outcome;
use crate::term::{Atom, Cell};

/// Inferences between two looks at the clock.
const STRIDE: u64 = 256;
/// Is told of the errors that the program itself prints.
const ERROR_HOOK: &str = "(user:thread_message_hook(_, error, _) :- '$note_load_error', fail)";

impl Launch<'_> {
    /// Gives the exit status, if it is one that the results in the supervisor's log do not
    /// decide. `interrupt` is for whoever finds the time limit passed and unheeded.
    pub fn test(
        self,
        supervisor: &Arc<Supervisor>,
        is_strict: bool,
        interrupt: Arc<AtomicBool>,
    ) -> u8 {
        let files = self.files;
        self.live_unloaded(interrupt, |debugger| {
            supervision::supervise(debugger.machine(), supervisor.clone());
            if is_strict {
                debugger.must_solve_text(&format!(
                    "dynamic(user:thread_message_hook/3), asserta({ERROR_HOOK})"
                ))?;
            }
            let is_whole = debugger.load_for_tests(files, supervisor)?;
            supervisor.log().has_load_errors |= loader::diagnostics(debugger.machine())
                .iter()
                .any(Diagnostic::is_error);
            if is_strict {
                debugger.must_solve_text(&format!("ignore(retract({ERROR_HOOK}))"))?;
            }
            supervisor.restart_clock();
            supervisor.log().is_testing = true;
            let goal = debugger
                .machine()
                .heap
                .qualified(atom!("plunit"), atom!("$test_all").into());
            let outcome = debugger.solve(goal, "testing");
            supervisor.log().is_testing = false;
            supervisor.restart_clock();
            match outcome {
                Outcome::Succeeded if is_whole => Ok(()),
                Outcome::Succeeded => Err(1),
                _ => debugger.complain("the tests were not run to their end", 1),
            }
        })
    }
}

impl LineDebugger {
    /// Loads the files, and the `.plt` files beside them. False if some file was cut short.
    fn load_for_tests(&mut self, files: &[PathBuf], supervisor: &Supervisor) -> Result<bool, u8> {
        let mut is_whole = true;
        for file in files {
            let name = Atom::new(&file.to_string_lossy()).into();
            let goal = self
                .machine()
                .heap
                .compound(atom!("$load_program_file"), &[name]);
            is_whole &= self.load_step(goal, Some(file), supervisor)?;
        }
        is_whole &= self.load_step(atom!("$check_undefined").into(), None, supervisor)?;
        self.must_solve_text("use_module(library(plunit), [])")?;
        loop {
            let (count, heap) = (
                loader::source_files(self.machine()).count(),
                &mut self.machine().heap,
            );
            let goal = heap.compound(atom!("load_test_files"), &[Cell::NIL]);
            let goal = heap.qualified(atom!("plunit"), goal);
            if self.load_step(goal, None, supervisor)? {
                return Ok(is_whole);
            } else if loader::source_files(self.machine()).count() == count {
                return Ok(false);
            }
            is_whole = false;
        }
    }

    /// False if a halt, an abort or the time limit has ended it.
    fn load_step(
        &mut self,
        goal: Cell,
        file: Option<&Path>,
        supervisor: &Supervisor,
    ) -> Result<bool, u8> {
        supervisor.restart_clock();
        let why = match self.solve(goal, "loading") {
            Outcome::Error => return Err(2),
            Outcome::Halted(status) => format!("was ended by halt({status})"),
            _ if supervisor.is_overdue() => supervisor.timeout_text(),
            Outcome::Succeeded => return Ok(true),
            Outcome::Aborted => "was aborted".into(),
            Outcome::Failed => "failed".into(),
        };
        supervisor.restart_clock();
        let what = file.map_or("the test files".into(), |file| file.display().to_string());
        let _: Progress = self.complain(&format!("loading {what} {why}"), 1);
        Ok(false)
    }

    /// Stops what has taken too long, and has the machine come back soon. False if there is no time
    /// limit.
    pub(super) fn enforce_time_limit(&mut self) -> bool {
        let machine = &mut self.driver.machine;
        let Some(supervisor) =
            supervision::supervisor(machine).filter(|supervisor| supervisor.limit.is_some())
        else {
            return false;
        };
        machine.limits.alarm = machine.counters.inferences + STRIDE;
        if supervisor.is_overdue() {
            let is_testing = supervisor.log().is_testing;
            self.driver.actions.command = match is_testing {
                true => {
                    let ball = supervisor.stopping_ball(machine, &supervisor.timeout_text());
                    Order::Raise(machine.heap.store(ball))
                }
                false => Order::Abort,
            };
        }
        true
    }
}
