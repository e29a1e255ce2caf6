//! The top level: reads queries, runs them under the debugger and prints their answers.
//!
//! Prompts and answers go to standard output, and all that starts with `%` to standard error.

use super::input::NoTerm;
use super::{LineDebugger, answer};
use crate::atom;
use crate::debugger::runtime::actions::{Mode, Order};
use crate::debugger::runtime::switches::{self, TopLevel};
use crate::debugger::runtime::{callback, context, hooks, mode};
use crate::protocol::Outcome;
use crate::syntax::Read;
use crate::term::{Atom, Cell};

/// Each break level runs on the Rust stack.
const DEEPEST_BREAK_LEVEL: usize = 50;

impl LineDebugger {
    /// Serves queries until the input ends or one calls `halt/1`, and gives the exit status.
    pub fn top_level(&mut self) -> i32 {
        self.serve_queries().unwrap_or(0)
    }

    /// A nested top level, in which the debugger starts switched off.
    pub(super) fn break_level(&mut self) {
        let machine = self.machine();
        let (level, mode, outer) = (
            context::break_level(machine) + 1,
            mode::mode(machine),
            switches::top_level(machine),
        );
        if level > DEEPEST_BREAK_LEVEL {
            return callback::warn(machine, "There are too many break levels");
        }
        context::enter_break_level(machine);
        switches::enter(machine, Mode::Off);
        callback::inform(machine, &format!("Break level {level}"));
        let halt = self.serve_queries();
        let machine = self.machine();
        context::leave_break_level(machine);
        mode::adopt(machine, mode);
        *machine.state_mut() = outer;
        match halt {
            Some(status) => self.driver.actions.command = Order::Halt(status),
            None => callback::inform(machine, "End of break level"),
        }
    }

    /// Gives the status of `halt/1`, if that is what ends it.
    fn serve_queries(&mut self) -> Option<i32> {
        self.machine().state_mut::<TopLevel>().is_running = true;
        let mut typed = String::new();
        loop {
            let machine = self.machine();
            let (mode, level) = (
                switches::top_level(machine).first_mode,
                context::break_level(machine),
            );
            mode::adopt(machine, mode);
            hooks::stop_skipping(machine);
            let mut state: Vec<String> = (mode != Mode::Off)
                .then(|| mode.name().into())
                .into_iter()
                .collect();
            state.extend((level > 0).then(|| level.to_string()));
            if !state.is_empty() {
                callback::inform(machine, &state.join(","));
            }
            callback::write_at_margin(machine, atom!("user_output"), "");
            match self.read_term(atom!("user_output"), "| ?- ", &mut typed) {
                Ok(read) if read.term == Atom::END_OF_FILE.into() => return None,
                Ok(read) => {
                    if let Outcome::Halted(status) = self.query(&read) {
                        return Some(status);
                    }
                }
                Err(NoTerm::EndOfInput) => return None,
                Err(NoTerm::Unreadable) => {}
            }
        }
    }

    fn query(&mut self, read: &Read) -> Outcome {
        let heap = &mut self.driver.machine.heap;
        let pair = |(name, variable): &(Atom, Cell)| {
            heap.compound(Atom::UNIFY, &[(*name).into(), *variable])
        };
        let pairs: Vec<Cell> = read.variables.iter().map(pair).collect();
        let pairs = heap.list(&pairs);
        let [goal] = heap
            .matching(read.term, Atom::QUERY)
            .or(heap.matching(read.term, Atom::NECK))
            .unwrap_or([read.term]);
        let has_variables = read
            .variables
            .iter()
            .any(|(name, _)| !name.text().starts_with('_'));
        self.start(goal, pairs);
        let outcome = loop {
            match self.advance() {
                Ok(more) if self.present_answer(more, has_variables) => {}
                Ok(_) => break Outcome::Succeeded,
                Err(outcome) => break outcome,
            }
        };
        if outcome == Outcome::Failed {
            self.print("no\n");
        }
        self.report(outcome, "");
        self.driver.finish(false);
        outcome
    }

    fn print(&mut self, text: &str) {
        callback::write_at_margin(self.machine(), atom!("user_output"), text);
    }

    /// Prints an answer, and tells whether the user wants the next.
    fn present_answer(&mut self, more: bool, has_variables: bool) -> bool {
        let pairs = self.driver.machine.kept_term();
        let lines = answer::lines(self.machine(), pairs);
        if lines.is_empty() {
            self.print(if has_variables { "true\n" } else { "yes\n" });
            return false;
        }
        self.print(&lines.join(",\n"));
        let wants_more = more && self.ask_for_more();
        if !wants_more {
            self.print("yes\n");
        }
        wants_more
    }

    fn ask_for_more(&mut self) -> bool {
        loop {
            match self
                .read_line(atom!("user_output"), " ? ")
                .as_deref()
                .map(str::trim)
            {
                Some(";" | "n") => return true,
                None | Some("" | "y" | "." | "\u{3}") => return false,
                Some(_) => self.print("Type ; for the next answer, or an empty line to stop"),
            }
        }
    }
}
