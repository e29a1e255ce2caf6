//! The line-mode debugger, as in SICStus Prolog: it prints trace lines and reads a command at each
//! prompt.
//!
//! It serves `byrdwatch console`, `run` and `test`; under the last two it shows only if the program
//! turns the debugger on. It drives [`crate::debugger::runtime`] directly, not through the
//! protocol.
//!
//! | Files | Job |
//! |-|-|
//! | `launch`, `top_level`, `testing` | what is run: goals, typed queries or tests |
//! | this one | the loop that runs one query, and its interrupts |
//! | `dialogue`, `command` | the prompt at a port, and the table of its commands |
//! | `resuming`, `inspecting` | the commands that leave the port, and those that stay |
//! | `answer`, `listing` | what is printed |
//! | `input`, `terminal` | reading lines and terms, and line editing |
//!
//! Invariant: all its input and output goes through the machine's standard streams, so it shares
//! their buffers with the program.

mod answer;
mod command;
mod dialogue;
mod input;
mod inspecting;
mod launch;
mod listing;
mod resuming;
mod terminal;
mod testing;
mod top_level;

use std::sync::atomic::Ordering;

pub use launch::Launch;
pub use terminal::{host, is_interactive};

use crate::atom;
use crate::debugger::history::{History, ReplayCursor};
use crate::debugger::runtime::actions::{Method, Mode, Order};
use crate::debugger::runtime::driver::Driver;
use crate::debugger::runtime::event::Event;
use crate::debugger::runtime::ports;
use crate::debugger::runtime::{callback, mode, specs, switches};
use crate::machine::{Filter, Machine};
use crate::protocol::Outcome;
use crate::term::{Atom, Cell};

pub struct LineDebugger {
    pub driver: Driver,
    /// Whether typed lines show up in the output, as on a terminal. If not, a prompt's line is
    /// ended for them.
    input_is_echoed: bool,
    /// An interrupt waits for the next port.
    is_interrupted: bool,
    has_input_ended: bool,
    /// Makes a run cost and behave as a leap in the full-screen debugger does. The cursor is the
    /// machine's host.
    pub history: Option<(History, ReplayCursor)>,
}

impl LineDebugger {
    pub fn new(machine: Machine, input_is_echoed: bool) -> LineDebugger {
        LineDebugger {
            driver: Driver::new(machine),
            input_is_echoed,
            is_interrupted: false,
            has_input_ended: false,
            history: None,
        }
    }

    pub fn machine(&mut self) -> &mut Machine {
        &mut self.driver.machine
    }

    /// Runs a goal of module `user` to its first answer. An error is printed after `label`.
    pub fn solve(&mut self, goal: Cell, label: &str) -> Outcome {
        self.start(goal, Cell::NIL);
        let outcome = self.advance().err().unwrap_or(Outcome::Succeeded);
        self.report(outcome, label);
        self.driver.finish(false);
        outcome
    }

    fn start(&mut self, goal: Cell, kept: Cell) {
        self.is_interrupted = false;
        specs::follow_imports(self.machine());
        self.driver.start(Atom::USER, goal, kept);
        if let Some((history, cursor)) = &mut self.history {
            history.start_over(&self.driver, cursor);
        }
    }

    /// Says why a query ended, if that was neither success nor failure.
    fn report(&mut self, outcome: Outcome, label: &str) {
        let machine = self.machine();
        match (outcome, machine.pending_exception()) {
            (Outcome::Aborted, _) => callback::inform(machine, "Execution aborted"),
            (Outcome::Error, Some(ball)) => callback::print_exception(machine, label, ball),
            _ => {}
        }
    }

    /// Runs to the next answer, and tells whether there may be more; or else, how the query ended.
    fn advance(&mut self) -> Result<bool, Outcome> {
        loop {
            let is_timed = self.enforce_time_limit();
            let wanted = Filter {
                from_event: if self.is_interrupted { 0 } else { u64::MAX },
                ..Filter::default()
            };
            let event = match &mut self.history {
                Some((history, cursor)) => history.advance(&mut self.driver, cursor, &wanted),
                None => self.driver.run(&wanted),
            };
            match event {
                Event::Answer { more } => return Ok(more),
                Event::Ended(outcome) => return Err(outcome),
                Event::Port(port) => {
                    // A breakpoint that retries for ever makes no call, at which the machine would
                    // notice.
                    self.is_interrupted |= self.take_interrupt();
                    if self.is_interrupted && ports::has_line(port) {
                        self.is_interrupted = false;
                        let actions = &mut self.driver.actions;
                        (actions.show.method, actions.command, actions.mode) =
                            (Method::Print, Order::Ask, Mode::Trace);
                    }
                    self.handle_port(port);
                }
                Event::Interrupted if is_timed => {}
                // A second interrupt means that the loop is in code without ports.
                Event::Interrupted if self.is_interrupted => {
                    self.driver.actions.command = Order::Abort
                }
                Event::Interrupted => {
                    self.is_interrupted = true;
                    callback::inform(self.machine(), "Interrupted");
                    self.driver.actions.mode = Mode::Trace;
                }
                Event::AwaitsInput => self.ask_at_interrupted_read(),
                Event::Requested if switches::top_level(&self.driver.machine).wants_break => {
                    self.machine().state_mut::<switches::TopLevel>().wants_break = false;
                    self.break_level();
                    self.driver.actions.mode = mode::mode(&self.driver.machine);
                }
                _ => {}
            }
        }
    }

    /// Ctrl-C at a read of the program's, which has taken no input.
    fn ask_at_interrupted_read(&mut self) {
        callback::inform(self.machine(), "Interrupted before the read");
        let answer = self.read_line(
            atom!("user_error"),
            "Abort (a), trace (t) or read again (Enter)? ",
        );
        match answer.as_deref().map(str::trim) {
            None | Some("a" | "\u{3}") => self.driver.actions.command = Order::Abort,
            Some("t") => self.driver.actions.mode = Mode::Trace,
            Some(_) => {}
        }
    }

    fn take_interrupt(&self) -> bool {
        self.driver.machine.interrupt.swap(false, Ordering::Relaxed)
    }
}
