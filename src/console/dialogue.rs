//! The dialogue at a port: print the line, read a command, turn it into the action variables, and
//! again while they say `ask`.

use super::LineDebugger;
use super::command::{self, Command};
use super::input::NoTerm;
use crate::atom;
use crate::debugger::runtime::actions::{Actions, Method, Mode, Order};
use crate::debugger::runtime::callback;
use crate::debugger::runtime::context::BreakpointContext;
use crate::debugger::runtime::port_line::{self, Line};
use crate::debugger::runtime::trace_line::LinePrefix;
use crate::debugger::runtime::{mode, specs, switches};
use crate::machine::{Error, Machine, Port};
use crate::term::{Atom, Cell};

/// What lasts from one prompt to the next at the same port.
pub(super) struct Dialogue {
    port: Port,
    /// The ancestor that the user has moved to.
    pub moved_to: Option<usize>,
    /// The spypoint whose tests hold here, with its mark.
    pub spypoint: Option<(usize, char)>,
    /// For the next line only.
    pub print_depth: Option<usize>,
}

/// Why a command was not carried out.
pub(super) enum Refusal {
    Wrong(String),
    Error(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal::Error(error)
    }
}

pub(super) fn wrong(why: &str) -> Refusal {
    Refusal::Wrong(why.to_owned())
}

impl LineDebugger {
    /// Prints a port as the action variables say, and asks the user until they hold something to
    /// carry out.
    pub(super) fn handle_port(&mut self, port: Port) {
        let spypoint =
            specs::selected(&self.driver.machine).map(|entry| (entry.id, entry.spec.kind.mark()));
        let mut dialogue = Dialogue {
            port,
            moved_to: None,
            spypoint,
            print_depth: None,
        };
        if port == Port::Exception
            && self.driver.actions.show.method != Method::Silent
            && let Some(ball) = self.machine().pending_exception()
        {
            callback::print_exception(self.machine(), "", ball);
        }
        loop {
            if let Some(objection) = self.driver.objection(&self.driver.actions.command) {
                callback::inform(
                    self.machine(),
                    &format!("Wrong command at this port: {objection}"),
                );
                (self.driver.actions.show.method, self.driver.actions.command) =
                    (Method::Print, Order::Ask);
            }
            let is_asking = self.driver.actions.command == Order::Ask;
            self.print_line(&mut dialogue, if is_asking { "" } else { "\n" });
            if !is_asking {
                break;
            }
            self.driver.actions.show.method = Method::Print;
            let line = self
                .read_line(atom!("user_error"), " ? ")
                .unwrap_or_else(|| "a".into());
            let mode = mode::mode(&self.driver.machine);
            match self.carry_out(&mut dialogue, line.trim()) {
                Ok(()) => {}
                Err(Refusal::Wrong(why)) => callback::inform(self.machine(), &why),
                Err(Refusal::Error(error)) => {
                    callback::recover(
                        &mut self.driver.machine,
                        "the command",
                        &error,
                        &mut self.driver.actions,
                    );
                }
            }
            if mode::mode(&self.driver.machine) != mode {
                self.driver.actions.mode = mode::mode(&self.driver.machine);
            }
            if self.driver.actions.command == Order::Ask {
                let context = self.context(&dialogue);
                dialogue.spypoint = specs::spypoint_at(self.machine(), &context)
                    .map(|(id, spec)| (id, spec.kind.mark()));
            }
        }
        // Unlike a leap or a skip, switching off lasts beyond the query.
        if self.driver.actions.mode == Mode::Off && mode::mode(&self.driver.machine) != Mode::Off {
            switches::enter(self.machine(), Mode::Off);
        }
    }

    fn context(&mut self, dialogue: &Dialogue) -> BreakpointContext {
        let port = if dialogue.moved_to.is_some() {
            Port::Call
        } else {
            dialogue.port
        };
        let mut context =
            BreakpointContext::at_port(&mut self.driver.machine, port, self.driver.actions.clone());
        context.frame = dialogue.moved_to.unwrap_or(context.frame);
        context
            .visit
            .iter_mut()
            .for_each(|visit| visit.breakpoint = dialogue.spypoint.map(|(id, _)| id));
        context
    }

    fn print_line(&mut self, dialogue: &mut Dialogue, end: &str) {
        if self.driver.actions.show.method == Method::Silent {
            return;
        }
        let (context, is_moved_frame) = (self.context(dialogue), dialogue.moved_to.is_some());
        let prefix = LinePrefix {
            nondeterminate: dialogue.port
                == Port::Exit {
                    deterministic: false,
                }
                && !is_moved_frame,
            mark: dialogue.spypoint.map(|(_, mark)| mark),
            is_moved_frame,
            port: if is_moved_frame {
                "Ancestor"
            } else {
                port_line::label(dialogue.port)
            },
            ..LinePrefix::default()
        };
        let machine = &mut self.driver.machine;
        let text = Line {
            prefix,
            depth: dialogue.print_depth.take(),
        }
        .text(machine, &context, &self.driver.actions.show);
        if !callback::is_taken_by_hook(machine, atom!("help"), &text) {
            callback::write_at_margin(machine, atom!("user_error"), &(text + end));
        }
    }

    fn carry_out(&mut self, dialogue: &mut Dialogue, line: &str) -> Result<(), Refusal> {
        let (command, mut context) = (Command::parse(line), self.context(dialogue));
        if !self.has_input_ended
            && let Some(actions) = hook_actions(self.machine(), &context, command.as_ref(), line)?
        {
            return self.perform(&mut context, actions);
        }
        let command = command.ok_or_else(|| wrong(command::UNKNOWN))?;
        match self.resumption(dialogue.port, &context, &command)? {
            Some((command, mode)) => {
                self.driver.actions = Actions {
                    command,
                    ..Actions::silent(mode)
                }
            }
            None => self.inspect(dialogue, context, &command)?,
        }
        Ok(())
    }

    pub(super) fn perform(
        &mut self,
        context: &mut BreakpointContext,
        actions: Cell,
    ) -> Result<(), Refusal> {
        specs::perform(self.machine(), context, actions)?;
        self.machine().keep_port_bindings();
        context
            .visit
            .take()
            .into_iter()
            .for_each(|visit| self.driver.actions = visit.actions);
        Ok(())
    }

    pub(super) fn ask_term(&mut self, prompt: &str) -> Result<Cell, Refusal> {
        match self.read_term(atom!("user_error"), prompt, &mut String::new()) {
            Ok(read) => Ok(read.term),
            Err(NoTerm::EndOfInput | NoTerm::Unreadable) => Err(wrong("Nothing was done")),
        }
    }
}

/// What `debugger_command_hook/2` makes of a line, if it takes it.
fn hook_actions(
    machine: &mut Machine,
    context: &BreakpointContext,
    command: Option<&Command>,
    line: &str,
) -> Result<Option<Cell>, Error> {
    let hook = atom!("debugger_command_hook");
    if !callback::has_clauses(machine, Atom::USER, hook, 2) {
        return Ok(None);
    }
    let heap = &mut machine.heap;
    let term = command
        .map(|command| command.term(heap))
        .unwrap_or_else(|| {
            let codes = heap.codes(line);
            heap.compound(
                atom!("unknown"),
                &[codes, Atom::new(command::UNKNOWN).into()],
            )
        });
    let actions = heap.variable();
    let goal = heap.compound(hook, &[term, actions]);
    Ok(callback::call(machine, context, Atom::USER, goal)?.then_some(actions))
}
