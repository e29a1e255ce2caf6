//! What happens at a port: advice points first, then the mode and the leash, then spypoints.

use std::rc::Rc;

use super::condition::Part;
use super::evaluate::evaluate;
use super::{Spec, entries, forget_selection, note_selection};
use crate::atom;
use crate::debugger::runtime::actions::{Actions, Method, Mode, Order, Show};
use crate::debugger::runtime::callback::{self, HeapMark};
use crate::debugger::runtime::context::BreakpointContext;
use crate::debugger::runtime::ports::ports;
use crate::machine::{Error, Machine, Port, Privacy, Reveal};
use crate::term::{Atom, Stored};

/// Sets the action variables at a port that has a trace line. True if a breakpoint or
/// `error_exception/1` had a say.
pub fn answer_port(machine: &mut Machine, port: Port, actions: &mut Actions) -> bool {
    forget_selection(machine);
    let mut context = BreakpointContext::at_port(machine, port, Actions::silent(actions.mode));
    let outcome = consider(machine, &mut context, port);
    let Some(visit) = context.visit else {
        return false;
    };
    *actions = visit.actions;
    outcome.unwrap_or_else(|error| {
        let culprit = visit
            .breakpoint
            .map_or("error_exception/1".into(), |id| format!("breakpoint {id}"));
        callback::recover(machine, &culprit, &error, actions);
        true
    })
}

fn consider(
    machine: &mut Machine,
    context: &mut BreakpointContext,
    port: Port,
) -> Result<bool, Error> {
    let mut is_advised = false;
    if entries(machine).iter().any(|entry| entry.spec.is_advice) {
        set(context, Method::Silent, Order::Proceed);
        is_advised = activate(machine, context, true)?;
        if !is_advised {
            set(context, Method::Silent, Order::Flit);
        }
    }
    let Some(Actions { command, mode, .. }) = context.visit.as_ref().map(|visit| &visit.actions)
    else {
        return Ok(false);
    };
    if !matches!(command, Order::Proceed | Order::Flit) || !mode.heeds_spypoints() {
        return Ok(is_advised);
    }
    let (wants_box, mode) = (is_advised && *command == Order::Proceed, *mode);

    let is_forced = port == Port::Exception && is_error_to_trace(machine, context)?;
    let mode = if is_forced { Mode::Trace } else { mode };
    let (method, command) = default_answer(machine, port, mode);
    set(
        context,
        if is_forced { Method::Print } else { method },
        command,
    );
    context
        .visit
        .iter_mut()
        .for_each(|visit| visit.actions.mode = mode);
    let is_spied = activate(machine, context, false)?;
    if let Some(visit) = context.visit.as_mut().filter(|_| wants_box) {
        insist_on_box(&mut visit.actions.command);
    }
    Ok(is_advised || is_spied || is_forced)
}

fn set(context: &mut BreakpointContext, method: Method, command: Order) {
    if let Some(visit) = &mut context.visit {
        visit.actions = Actions {
            show: Show {
                method,
                selector: Vec::new(),
            },
            command,
            ..Actions::silent(visit.actions.mode)
        };
    }
}

fn insist_on_box(command: &mut Order) {
    match command {
        Order::Flit => *command = Order::Proceed,
        Order::Replace { boxed, .. } => *boxed = true,
        _ => {}
    }
}

/// What the mode and the leash say.
fn default_answer(machine: &Machine, port: Port, mode: Mode) -> (Method, Order) {
    let ports = ports(machine);
    match mode {
        Mode::Trace | Mode::Debug if port == Port::Call && is_hidden(machine) => {
            (Method::Silent, Order::Flit)
        }
        Mode::Trace if matches!(port, Port::Block | Port::Unblock) => {
            (Method::Print, Order::Proceed)
        }
        Mode::Trace if ports.visible.contains(port) => (
            Method::Print,
            if ports.leashed.contains(port) {
                Order::Ask
            } else {
                Order::Proceed
            },
        ),
        Mode::Trace | Mode::Debug => (Method::Silent, Order::Proceed),
        _ => (Method::Silent, Order::Flit),
    }
}

/// Whether the call goes from library code to library code, and has a box only because of a
/// breakpoint.
fn is_hidden(machine: &Machine) -> bool {
    let frame = machine.current_frame();
    let caller = machine
        .parent_of(frame)
        .and_then(|parent| machine.clause_of(parent.frame));
    let context = machine.database[machine.frames()[frame].predicate].privacy;
    let privacy = caller
        .map_or(Privacy::System, |clause| clause.privacy)
        .min(context);
    let reveal = if machine.reveal() == Reveal::Libraries {
        Reveal::Libraries
    } else {
        Reveal::User
    };
    !reveal.shows(privacy.min(machine.definition_of(frame).privacy))
}

fn is_error_to_trace(machine: &mut Machine, context: &BreakpointContext) -> Result<bool, Error> {
    if !callback::has_clauses(machine, Atom::USER, atom!("error_exception"), 1) {
        return Ok(false);
    }
    let (mark, Some(ball)) = (HeapMark::new(machine), machine.pending_exception()) else {
        return Ok(false);
    };
    let goal = machine.heap.compound(atom!("error_exception"), &[ball]);
    let holds = callback::call(machine, context, Atom::USER, goal)?;
    mark.undo(machine);
    Ok(holds)
}

/// Selects a breakpoint of one type, if any applies, and evaluates its actions.
fn activate(
    machine: &mut Machine,
    context: &mut BreakpointContext,
    is_advice: bool,
) -> Result<bool, Error> {
    let Some((id, spec)) = select(machine, context, is_advice)? else {
        return Ok(false);
    };
    note_selection(machine, id);
    match &spec.actions {
        Some(actions) if evaluate_part(machine, context, &spec, Part::Actions, actions)? => {
            machine.keep_port_bindings()
        }
        Some(_) => {
            if let Some(visit) = context
                .visit
                .as_mut()
                .filter(|visit| visit.actions.command == Order::Flit)
            {
                visit.actions.command = Order::Proceed;
            }
        }
        None if is_advice => {}
        None => set(context, Method::Print, Order::Ask),
    }
    Ok(true)
}

/// The newest breakpoint of one type whose tests hold. Their bindings are undone.
fn select(
    machine: &mut Machine,
    context: &mut BreakpointContext,
    is_advice: bool,
) -> Result<Option<(usize, Rc<Spec>)>, Error> {
    let predicate = context.predicate(machine);
    // By position, since a test may change the table.
    for position in (0..entries(machine).len()).rev() {
        let Some(entry) = entries(machine).get(position) else {
            continue;
        };
        let applies = entry.predicate.is_none() || entry.is_on(predicate);
        if !entry.enabled || entry.spec.is_advice != is_advice || !applies {
            continue;
        }
        let (id, spec) = (entry.id, entry.spec.clone());
        context
            .visit
            .iter_mut()
            .for_each(|visit| visit.breakpoint = Some(id));
        let mark = HeapMark::new(machine);
        let holds = spec.tests.as_ref().map_or(Ok(true), |tests| {
            evaluate_part(machine, context, &spec, Part::Tests, tests)
        })?;
        mark.undo(machine);
        if holds {
            return Ok(Some((id, spec)));
        }
    }
    context
        .visit
        .iter_mut()
        .for_each(|visit| visit.breakpoint = None);
    Ok(None)
}

/// A fault in the spec is printed and counts as failure. Only what ends the run is an error.
fn evaluate_part(
    machine: &mut Machine,
    context: &mut BreakpointContext,
    spec: &Spec,
    part: Part,
    conditions: &Stored,
) -> Result<bool, Error> {
    let (mark, conditions) = (HeapMark::new(machine), machine.heap.restore(conditions));
    evaluate(machine, context, part, spec.module, conditions, true).or_else(|error| {
        if callback::ends_run(&error) {
            return Err(error);
        }
        let id = context
            .visit
            .as_ref()
            .and_then(|visit| visit.breakpoint)
            .unwrap_or_default();
        callback::complain(machine, &format!("breakpoint {id}"), &error);
        mark.undo(machine);
        Ok(false)
    })
}

/// The spypoint whose tests hold for an invocation, as its trace line shows it.
pub fn spypoint_at(
    machine: &mut Machine,
    context: &BreakpointContext,
) -> Option<(usize, Rc<Spec>)> {
    callback::tentatively(machine, |machine| {
        select(machine, &mut context.clone(), false).ok().flatten()
    })
}
