//! `prolog_trace_interception/4`.
//!
//! The hook is asked just before a port would be shown, and at the ports that only it knows. Its
//! ports are not the line debugger's: a Redo of each exited box is a port there, and the taking of
//! a choicepoint is one here.

use super::frames;
use super::skipping::{self, Level};
use crate::atom;
use crate::debugger::runtime::actions::{Actions, Method, Mode, Order};
use crate::debugger::runtime::boxes::{self, is_skeleton};
use crate::debugger::runtime::callback::{self, HeapMark};
use crate::debugger::runtime::context::BreakpointContext;
use crate::debugger::runtime::mode;
use crate::debugger::runtime::ports::{self, ports};
use crate::machine::{ChoiceKind, Clause, Error, Machine, Port, Privacy};
use crate::term::{Atom, Cell};

#[derive(Clone, Copy, Default)]
struct Tracer {
    /// The trace is the user's own stepping, which a hook that always continues would take out of
    /// their hands.
    is_bypassed: bool,
    /// Whether the hook answered the last port that it was offered. Lines that it cannot hear of
    /// follow that.
    is_in_charge: bool,
    /// The event number of a Fail port that the hook's own `fail` leads to, if no other event comes
    /// first.
    forced_failure: Option<u64>,
    /// The last event at which a clause got on, and its frame. A choicepoint of that frame that is
    /// taken straight after it follows the failure of a `\+`, which SWI-Prolog does not report.
    last_progress: (u64, usize),
}

fn tracer(machine: &Machine) -> Tracer {
    machine.state::<Tracer>().copied().unwrap_or_default()
}

/// Keeps the hook out of the trace, or lets it in again.
pub fn bypass(machine: &mut Machine, is_bypassed: bool) {
    if tracer(machine).is_bypassed != is_bypassed {
        machine.state_mut::<Tracer>().is_bypassed = is_bypassed;
    }
}

fn hook_name() -> Atom {
    atom!("prolog_trace_interception")
}

/// The current event as the hook's first argument, if it has such a form.
fn port_term(machine: &mut Machine, port: Port) -> Option<Cell> {
    let (frame, pc) = (machine.current_frame(), machine.current().pc);
    let clause = machine
        .clause_of(frame)
        .filter(|clause| !is_skeleton(machine, clause));
    let choice = machine.choices().last()?.kind;
    let (name, argument) = match (port, choice) {
        (Port::Call, _) => (Atom::CALL, None),
        (Port::Unify, _) => (atom!("unify"), None),
        (Port::Exit { .. }, _) => (atom!("exit"), None),
        (Port::Fail, _) => (Atom::FAIL, None),
        (Port::Break, _) => (atom!("break"), Some(pc)),
        (Port::Next { .. }, _)
            if tracer(machine).last_progress == (machine.counters.event - 1, frame) =>
        {
            return None;
        }
        (Port::Next { .. }, ChoiceKind::Branch { pc }) => {
            clause.filter(|clause| !clause.only_fails_at(pc))?;
            (atom!("redo"), Some(pc))
        }
        (Port::Next { .. }, _) => (atom!("redo"), Some(0)),
        // A library predicate is one step, so any choicepoint in it counts as its next clause.
        (
            Port::Redo {
                innermost: true,
                next_follows: false,
            },
            choice,
        ) if choice.is_alternative() && machine.definition_of(frame).privacy != Privacy::User => {
            (atom!("redo"), Some(0))
        }
        (Port::Cut { .. }, _) => (atom!("cut_call"), Some(written_cut(clause?, pc)?)),
        (Port::Pruned, _) => (
            atom!("cut_exit"),
            Some(written_cut(clause?, clause?.site_before(pc)?.pc)?),
        ),
        (Port::Exception, _) => {
            let ball = machine.pending_exception()?;
            return Some(machine.heap.compound(atom!("exception"), &[ball]));
        }
        _ => return None,
    };
    Some(
        machine
            .heap
            .callable(name, argument.map(|pc| Cell::count(pc as usize)).as_slice()),
    )
}

/// The PC of a cut, unless it is local to a condition or stands for the `=>` of its rule.
fn written_cut(clause: &Clause, pc: u32) -> Option<u32> {
    let is_arrow = clause.single_sided
        && clause
            .sites()
            .all(|site| site.pc >= pc || !clause.commits_at(site.pc));
    (clause.commits_at(pc) && !is_arrow).then_some(pc)
}

/// Offers a port to the hook, given what the mode and the breakpoints have said. True if it had a
/// say.
pub fn intercept(machine: &mut Machine, port: Port, actions: &mut Actions) -> bool {
    if actions.mode != Mode::Trace && actions.show.method == Method::Silent
        || tracer(machine).is_bypassed
        || !callback::has_clauses(machine, Atom::USER, hook_name(), 4)
    {
        return false;
    }
    note_progress(machine, port);
    let is_visible = !ports::has_line(port) && ports(machine).visible.contains(port);
    if actions.show.method == Method::Silent && !is_visible
        || !matches!(
            actions.command,
            Order::Ask | Order::Proceed | Order::Flit | Order::CallInstead { .. }
        )
    {
        return false;
    }
    let mark = HeapMark::new(machine);
    let term = port_term(machine, port);
    let is_forced =
        port == Port::Fail && tracer(machine).forced_failure == Some(machine.counters.event);
    let answered = match term {
        _ if is_forced || skipping::hides(machine, port) => Ok(true),
        None => Ok(tracer(machine).is_in_charge),
        Some(term) if matches!(port, Port::Redo { .. }) => {
            machine.with_choice_bindings(|machine| ask(machine, port, term, actions))
        }
        Some(term) if port == Port::Exception => {
            machine.with_call_bindings(|machine| ask(machine, port, term, actions))
        }
        Some(term) => ask(machine, port, term, actions),
    };
    mark.undo(machine);
    match answered {
        Ok(true) => {
            actions.show.method = Method::Silent;
            if actions.command == Order::Ask {
                actions.command = Order::Proceed;
            }
            true
        }
        Ok(false) => false,
        Err(Fault) => true,
    }
}

fn note_progress(machine: &mut Machine, port: Port) {
    let frame = match port {
        Port::Exit { .. } => {
            frames::parent(machine, machine.current_frame()).map_or(0, |parent| parent.frame)
        }
        Port::Commit { .. } => machine.current_frame(),
        _ => return,
    };
    machine.scratch_mut::<Tracer>().last_progress = (machine.counters.event, frame);
}

/// The hook went wrong, and the action variables say what to do about it.
struct Fault;

/// Calls the hook and follows its action. False if it failed.
fn ask(
    machine: &mut Machine,
    port: Port,
    term: Cell,
    actions: &mut Actions,
) -> Result<bool, Fault> {
    let is_redo = matches!(port, Port::Next { .. } | Port::Redo { .. });
    let resumed_skip = if is_redo {
        skipping::skipped_around(machine)
    } else {
        None
    };
    if resumed_skip.is_some() {
        skipping::set_level(machine, Level::RedoInSkip);
    }
    let (mark, mode, action) = (
        HeapMark::new(machine),
        mode::mode(machine),
        machine.heap.variable(),
    );
    let arguments = [
        term,
        frames::reference(machine, machine.current_frame()),
        frames::newest_choice(machine),
        action,
    ];
    let (goal, context) = (
        machine.heap.compound(hook_name(), &arguments),
        BreakpointContext::at_port(machine, port, actions.clone()),
    );
    let answered = callback::call(machine, &context, Atom::USER, goal).and_then(|answered| {
        if mode::mode(machine) != mode {
            actions.mode = mode::mode(machine);
        } else if answered && actions.command == Order::Ask {
            actions.mode = Mode::Trace;
        }
        if answered {
            follow(machine, port, machine.heap.deref(action), actions).map(|()| true)
        } else {
            Ok(false)
        }
    });
    if let Some(level) = resumed_skip {
        skipping::set_level(machine, level);
    }
    let is_in_charge = matches!(answered, Ok(true));
    if tracer(machine).is_in_charge != is_in_charge {
        machine.state_mut::<Tracer>().is_in_charge = is_in_charge;
    }
    let answered = answered.map_err(|error| {
        callback::recover(machine, "prolog_trace_interception/4", &error, actions);
        Fault
    });
    if !is_in_charge && actions.command == Order::Ask {
        skipping::stop_skipping(machine);
    }
    mark.undo(machine);
    answered
}

fn follow(
    machine: &mut Machine,
    port: Port,
    action: Cell,
    actions: &mut Actions,
) -> Result<(), Error> {
    let frame = machine.current_frame();
    let invocation = |machine: &Machine, frame: usize| {
        let is_open = boxes::open_boxes(machine).any(|open| open == frame);
        let refusal = || {
            Error::permission("take", "trace_action", action).with_message(
                "its frame must be the port's or a parent of that, and called while debugging",
            )
        };
        is_open
            .then(|| boxes::invocation_of(machine, frame))
            .ok_or_else(refusal)
    };
    let starts_clauses = port == Port::Call
        || matches!(port, Port::Redo { .. })
        || matches!(port, Port::Next { .. }) && machine.current().pc == crate::machine::NO_PC;
    match machine
        .heap
        .functor(action)
        .map(|(name, arity)| (name.text(), arity))
    {
        Some(("continue", 0)) => {}
        Some(("skip", 0)) if matches!(port, Port::Exit { .. } | Port::Fail | Port::Exception) => {}
        Some(("skip", 0)) => skipping::skip(machine, frame, 0, false),
        Some(("up", 0)) => skipping::skip(machine, frame, 1, false),
        Some(("fail", 0)) if matches!(port, Port::Fail | Port::Exception) => {}
        Some(("fail", 0))
            if starts_clauses || matches!(port, Port::Exit { .. } | Port::Next { .. }) =>
        {
            actions.command = Order::Fail(invocation(machine, frame)?);
            let is_unreported = starts_clauses || matches!(port, Port::Exit { .. });
            machine.state_mut::<Tracer>().forced_failure =
                is_unreported.then_some(machine.counters.event + 1);
        }
        Some(("fail", 0)) => actions.command = Order::Backtrack,
        Some(("ignore", 0)) if starts_clauses => {
            actions.command = Order::Ignore(invocation(machine, frame)?)
        }
        Some(("ignore", 0)) => {}
        Some(("retry", 0)) => actions.command = Order::Retry(invocation(machine, frame)?),
        Some(("retry", 1)) => {
            let target = frames::frame_of(machine, machine.heap.arg(action, 0))?;
            actions.command = Order::Retry(invocation(machine, target)?);
        }
        Some(("nodebug" | "notrace", 0)) => actions.mode = Mode::Off,
        Some(("leap", 0)) => actions.mode = Mode::Debug,
        Some(("abort", 0)) => actions.command = Order::Abort,
        _ => {
            let known = "the actions are continue, skip, up, fail, ignore, retry, retry(Frame), leap, nodebug and abort";
            return Err(Error::domain("trace_action", action).with_message(known));
        }
    }
    Ok(())
}
