//! The commands that stay at a port: they change how it is shown, list something, change
//! breakpoints or run a goal.

use super::command::{self, Command};
use super::dialogue::{Dialogue, Refusal, wrong};
use super::{LineDebugger, listing};
use crate::atom;
use crate::debugger::runtime::actions::Method;
use crate::debugger::runtime::callback::{self, HeapMark};
use crate::debugger::runtime::context::BreakpointContext;
use crate::debugger::runtime::{boxes, port_line, specs};
use crate::machine::Machine;
use crate::term::{Atom, Cell};

impl LineDebugger {
    pub(super) fn inspect(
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
        match command.name {
            "display" => show.method = Method::Display,
            "write" => show.method = Method::Write,
            "print" => dialogue.print_depth = number,
            "set_printdepth" => port_line::set_print_depth(machine, number.unwrap_or(10)),
            "set_subterm" => {
                select_subterm(machine, &context, &mut show.selector, &command.numbers)?
            }
            "up" | "down" => {
                let frame = frame_to_move_to(machine, context.frame, command)
                    .ok_or_else(|| wrong("There is no such frame"))?;
                dialogue.moved_to = Some(frame).filter(|frame| *frame != machine.current_frame());
                show.selector.clear();
            }
            "extend" => {
                let actions = self.ask_term("(Show,Command,Mode): ")?;
                self.perform(&mut context, actions)?;
            }
            "break" => self.break_level(),
            "command" => self.run_typed_goal(&context)?,
            _ => match listing_for(machine, dialogue, &context, command) {
                Some(listing) => callback::say(machine, atom!("help"), &listing),
                None => self.change_breakpoints(dialogue, &context, command)?,
            },
        }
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

/// What a command prints, if it is one that only lists something.
fn listing_for(
    machine: &mut Machine,
    dialogue: &Dialogue,
    context: &BreakpointContext,
    command: &Command,
) -> Option<String> {
    let number = command.number();
    Some(match command.name {
        "ancestors" | "backtrace" => listing::backtrace(
            machine,
            context,
            dialogue.moved_to,
            command.name == "backtrace",
            number,
        ),
        "variables" => listing::variables(machine, context, number),
        "blocked_goals" => listing::blocked_goals(machine, number),
        "find_this" => listing::definition(machine, context),
        "help" => command::help(),
        _ => return None,
    })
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
