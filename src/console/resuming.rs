//! The commands with which the run goes on from a port: creep, skip, retry and their kin.

use super::LineDebugger;
use super::command::Command;
use super::dialogue::{Refusal, wrong};
use crate::debugger::runtime::actions::{Mode, Order};
use crate::debugger::runtime::boxes;
use crate::debugger::runtime::context::BreakpointContext;
use crate::machine::{Error, Port};
use crate::term::{Atom, Cell};

impl LineDebugger {
    /// The command and mode with which the run goes on, or `None` for a command that stays at the
    /// port.
    pub(super) fn resumption(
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
            "unify" => (self.ask_for_replacement()?, Mode::Trace),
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

    /// Reads the term that the goal is to be unified with, or a clause to run in its place.
    fn ask_for_replacement(&mut self) -> Result<Order, Refusal> {
        let (typed, heap) = (self.ask_term("Goal term: ")?, &mut self.driver.machine.heap);
        // Called in `system`, the goal of a fact has no port.
        let nothing = heap.qualified(Atom::SYSTEM, Cell::TRUE);
        let parts = heap.matching(typed, Atom::NECK).unwrap_or([typed, nothing]);
        let pair = heap.compound(Atom::MINUS, &parts);
        Ok(Order::Replace {
            module: Atom::USER,
            pair: heap.store(pair),
            boxed: true,
        })
    }
}
