//! The dialogue at a port: print the line, read a command, turn it into the action variables, and
//! again while they say `ask`.

use super::command::{self, Command};
use super::input::NoTerm;
use super::{LineDebugger, listing};
use crate::atom;
use crate::debugger::runtime::actions::{Actions, Method, Mode, Order};
use crate::debugger::runtime::callback::{self, HeapMark};
use crate::debugger::runtime::context::BreakpointContext;
use crate::debugger::runtime::port_line::{self, Line};
use crate::debugger::runtime::trace_line::LinePrefix;
use crate::debugger::runtime::{boxes, mode, specs, switches};
use crate::machine::{Error, Machine, Port};
use crate::term::{Atom, Cell};

/// What lasts from one prompt to the next at the same port.
struct Dialogue {
    port: Port,
    /// The ancestor that the user has moved to.
    moved_to: Option<usize>,
    /// The spypoint whose tests hold here, with its mark.
    spypoint: Option<(usize, char)>,
    /// For the next line only.
    print_depth: Option<usize>,
}

/// Why a command was not carried out.
enum Refusal {
    Wrong(String),
    Error(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal::Error(error)
    }
}

fn wrong(why: &str) -> Refusal {
    Refusal::Wrong(why.to_owned())
}

impl LineDebugger {
    /// Prints a port as the action variables say, and asks the user until they hold something to
    /// carry out.
    pub(super) fn serve(&mut self, port: Port) {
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
            match self.obey(&mut dialogue, line.trim()) {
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

    fn obey(&mut self, dialogue: &mut Dialogue, line: &str) -> Result<(), Refusal> {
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

    fn perform(&mut self, context: &mut BreakpointContext, actions: Cell) -> Result<(), Refusal> {
        specs::perform(self.machine(), context, actions)?;
        self.machine().keep_port_bindings();
        context
            .visit
            .take()
            .into_iter()
            .for_each(|visit| self.driver.actions = visit.actions);
        Ok(())
    }

    fn ask_term(&mut self, prompt: &str) -> Result<Cell, Refusal> {
        match self.read_term(atom!("user_error"), prompt, &mut String::new()) {
            Ok(read) => Ok(read.term),
            Err(NoTerm::EndOfInput | NoTerm::Unreadable) => Err(wrong("Nothing was done")),
        }
    }

    /// The command and mode with which the run goes on, or `None` for a command that stays at the
    /// port.
    fn resumption(
        &mut self,
        port: Port,
        context: &BreakpointContext,
        command: &Command,
    ) -> Result<Option<(Order, Mode)>, Refusal> {
        let machine = &self.driver.machine;
        let around = |count: usize| {
            let frame = boxes::boxes_from(machine, context.frame).nth(count);
            frame.map_or(0, |frame| boxes::invocation_of(machine, frame))
        };
        let invocation = command.number().map_or(around(0), |number| number as u64);
        let skip = |mode: Mode| match boxes::may_skip(machine, port, mode) {
            true => Ok((Order::Proceed, mode)),
            false => Err(wrong(
                "Wrong command at this port: there is no such goal to skip",
            )),
        };
        Ok(Some(match command.name {
            "creep" => (Order::Proceed, Mode::Trace),
            "leap" => (Order::Proceed, Mode::Debug),
            "zip" => (Order::Flit, Mode::Zip),
            "nodebug" => (Order::Proceed, Mode::Off),
            "skip" => skip(Mode::Skip(invocation))?,
            "qskip" => skip(Mode::QuasiSkip(invocation))?,
            "out" => {
                // A port without a box of its own lies inside its first ancestor already.
                let inside = usize::from(machine.box_of(context.frame).is_none());
                skip(Mode::Skip(around(
                    command.number().unwrap_or(1).saturating_sub(inside),
                )))?
            }
            "retry" | "jump_retry" | "fail" | "jump_fail"
                if invocation > context.last_invocation(machine) =>
            {
                return Err(wrong(
                    "Wrong command at this port: no goal has that number yet",
                ));
            }
            "retry" | "jump_retry" => (Order::Retry(invocation), Mode::Trace),
            "fail" | "jump_fail" => (Order::Fail(invocation), Mode::Trace),
            "jump_reexit" => (Order::Reexit(invocation), Mode::Trace),
            "jump_redo" => (Order::Redo(invocation), Mode::Trace),
            "abort" => (Order::Abort, self.driver.actions.mode),
            "unify" if port != Port::Call => {
                return Err(wrong(
                    "Wrong command at this port: only a Call can be unified",
                ));
            }
            "unify" => {
                let (typed, heap) = (self.ask_term("Goal term: ")?, &mut self.driver.machine.heap);
                // Called in `system`, the goal of a fact has no port.
                let nothing = heap.qualified(Atom::SYSTEM, Cell::TRUE);
                let pair = heap.compound(
                    Atom::MINUS,
                    &heap.matching(typed, Atom::NECK).unwrap_or([typed, nothing]),
                );
                (
                    Order::Replace {
                        module: Atom::USER,
                        pair: heap.store(pair),
                        boxed: true,
                    },
                    Mode::Trace,
                )
            }
            "exception" => match self.ask_term("Exception term: ")? {
                ball if ball.is_variable() => return Err(Error::instantiation().into()),
                ball => (
                    Order::Raise(self.driver.machine.heap.store(ball)),
                    Mode::Trace,
                ),
            },
            _ => return Ok(None),
        }))
    }

    fn inspect(
        &mut self,
        dialogue: &mut Dialogue,
        mut context: BreakpointContext,
        command: &Command,
    ) -> Result<(), Refusal> {
        let (machine, show, number) = (
            &mut self.driver.machine,
            &mut self.driver.actions.show,
            command.number(),
        );
        let listing = match command.name {
            "display" | "write" => {
                show.method = if command.name == "write" {
                    Method::Write
                } else {
                    Method::Display
                };
                return Ok(());
            }
            "print" => {
                dialogue.print_depth = number;
                return Ok(());
            }
            "set_printdepth" => {
                port_line::set_print_depth(machine, number.unwrap_or(10));
                return Ok(());
            }
            "set_subterm" => {
                return select_subterm(machine, &context, &mut show.selector, &command.numbers);
            }
            "up" | "down" => {
                let frame = frame_to_move_to(machine, context.frame, command)
                    .ok_or_else(|| wrong("There is no such frame"))?;
                dialogue.moved_to = Some(frame).filter(|frame| *frame != machine.current_frame());
                show.selector.clear();
                return Ok(());
            }
            "extend" => {
                let actions = self.ask_term("(Show,Command,Mode): ")?;
                return self.perform(&mut context, actions);
            }
            "break" => {
                self.break_level();
                return Ok(());
            }
            "command" => return self.run_typed_goal(&context),
            "ancestors" | "backtrace" => listing::backtrace(
                machine,
                &context,
                dialogue.moved_to,
                command.name == "backtrace",
                number,
            ),
            "variables" => listing::variables(machine, &context, number),
            "blocked_goals" => listing::blocked_goals(machine, number),
            "find_this" => listing::definition(machine, &context),
            "help" => command::help(),
            _ => return self.change_breakpoints(dialogue, &context, command),
        };
        callback::say(self.machine(), atom!("help"), &listing);
        Ok(())
    }

    /// The commands that stand for a call of one of the breakpoint predicates.
    fn change_breakpoints(
        &mut self,
        dialogue: &Dialogue,
        context: &BreakpointContext,
        command: &Command,
    ) -> Result<(), Refusal> {
        let spec = if command.name == "conditional_spy" {
            self.ask_term("Spypoint spec: ")?
        } else {
            Cell::NIL
        };
        let machine = self.machine();
        let predicate = context
            .predicate(machine)
            .ok_or_else(|| wrong("This goal has no predicate"))?;
        let indicator = specs::predicates::qualified_indicator(machine, predicate);
        let chosen = |default: Vec<usize>, machine: &mut Machine| match command
            .number()
            .map_or(default, |id| vec![id])
        {
            ids if ids.is_empty() => Err(wrong("There is no spypoint here")),
            ids => Ok(machine
                .heap
                .list_with_tail(ids.into_iter().map(Cell::count), Cell::NIL)),
        };
        let here = dialogue.spypoint.iter().map(|(id, _)| *id).collect();
        let (name, arguments) = match command.name {
            "spy" | "conditional_spy" => ("spy", vec![indicator, spec]),
            "nospy" => ("nospy", vec![indicator]),
            "remove_breakpoint" => ("remove_breakpoints", vec![chosen(here, machine)?]),
            "disable_breakpoint" => ("disable_breakpoints", vec![chosen(here, machine)?]),
            "enable_breakpoint" => {
                let own = specs::entries(machine)
                    .iter()
                    .filter(|entry| !entry.spec.is_advice && entry.is_on(Some(predicate)));
                (
                    "enable_breakpoints",
                    vec![chosen(own.map(|entry| entry.id).collect(), machine)?],
                )
            }
            name => (name, Vec::new()),
        };
        let goal = machine.heap.callable(Atom::new(name), &arguments);
        callback::call(machine, context, Atom::USER, goal)?;
        Ok(())
    }

    fn run_typed_goal(&mut self, context: &BreakpointContext) -> Result<(), Refusal> {
        let (typed, machine) = (self.ask_term("| :- ")?, self.machine());
        let mark = HeapMark::new(machine);
        let current = context.goal(machine).map_or(Cell::TRUE, |(_, goal)| goal);
        let [pattern, goal] = machine
            .heap
            .matching(typed, Atom::CARET)
            .unwrap_or([current, typed]);
        let pattern = machine.heap.strip_module(pattern, Atom::USER).1;
        let solved = match machine.heap.unify(pattern, current) {
            true => callback::call(machine, context, Atom::USER, goal),
            false => Ok(false),
        };
        mark.undo(machine);
        if solved? {
            Ok(())
        } else {
            Err(wrong("The goal failed"))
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

fn select_subterm(
    machine: &mut Machine,
    context: &BreakpointContext,
    selector: &mut Vec<usize>,
    steps: &[usize],
) -> Result<(), Refusal> {
    let goal = context.goal(machine).map_or(Cell::TRUE, |(_, goal)| goal);
    selector.truncate(if steps.is_empty() {
        0
    } else {
        port_line::select(&machine.heap, goal, selector).1
    });
    for step in steps {
        if *step == 0 {
            selector.pop();
        } else if *step
            <= machine
                .heap
                .arity(port_line::select(&machine.heap, goal, selector).0)
        {
            selector.push(*step);
        } else {
            return Err(Refusal::Wrong(format!("There is no argument {step}")));
        }
    }
    Ok(())
}

fn frame_to_move_to(machine: &Machine, from: usize, command: &Command) -> Option<usize> {
    let mut frames = std::iter::once(machine.current_frame()).chain(boxes::open_boxes(machine));
    match command.number() {
        Some(number) => boxes::open_boxes(machine)
            .find(|frame| boxes::invocation_of(machine, *frame) == number as u64),
        None if command.name == "up" => frames.find(|frame| *frame < from),
        None => frames.take_while(|frame| *frame > from).last(),
    }
}
