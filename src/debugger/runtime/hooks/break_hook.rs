//! What happens at one of the program's source breakpoints: its condition, then
//! `prolog:break_hook/6,7`.

use super::breaks::{SourceBreak, all, edit};
use super::{frames, tracer};
use crate::atom;
use crate::debugger::runtime::actions::{Actions, Mode, Order};
use crate::debugger::runtime::callback::{self, HeapMark};
use crate::debugger::runtime::context::BreakpointContext;
use crate::debugger::runtime::{hooks, mode};
use crate::machine::{Error, Machine, Port, SiteKind, Solved};
use crate::term::{Atom, Cell};

/// Answers a Break port. False if the breakpoint is none of the program's, or has nothing to say.
pub fn answer_break(machine: &mut Machine, actions: &mut Actions) -> bool {
    let (clause, pc) = (
        machine
            .clause_of(machine.current_frame())
            .map(|clause| clause.id),
        machine.current().pc,
    );
    let is_here =
        |set: &&SourceBreak| set.enabled && Some(set.clause.id) == clause && set.site.pc == pc;
    let Some(set) = all(machine).iter().find(is_here).cloned() else {
        return false;
    };
    let context = BreakpointContext::at_port(machine, Port::Break, actions.clone());
    let outcome = holds(machine, &context, &set).and_then(|holds| match holds {
        true => ask_hook(machine, &context, &set, actions),
        false => Ok(false),
    });
    match outcome {
        Ok(true) => {
            actions.mode = Mode::Trace;
            hooks::stop_skipping(machine);
            hooks::bypass(machine, false);
            tracer::intercept(machine, Port::Break, actions);
        }
        Ok(false) => {}
        Err(error) if callback::ends_run(&error) => {
            callback::recover(machine, "prolog:break_hook/7", &error, actions)
        }
        Err(error) => {
            let ball = machine.error_term(&error);
            actions.command = Order::Raise(machine.heap.store(ball));
        }
    }
    Some(&*actions) != context.visit.as_ref().map(|visit| &visit.actions)
}

/// Whether the breakpoint's condition holds. A fault in it is printed, and then it does, so that
/// the user can look.
fn holds(machine: &mut Machine, context: &BreakpointContext, set: &SourceBreak) -> Solved {
    if set.condition.is_empty() {
        return Ok(true);
    }
    let (mark, activation) = (HeapMark::new(machine), machine.current());
    let values = set.clause.variables.iter().filter_map(|variable| {
        let value = machine.variable_value(activation, variable)?;
        Some((variable.name?, value))
    });
    let values: Vec<(Atom, Cell)> = values.collect();
    let solved = match crate::debugger::runtime::reading::read_typed(
        machine,
        set.clause.module,
        &set.condition,
    ) {
        Ok(read) => {
            for (name, variable) in read.variables {
                values
                    .iter()
                    .filter(|(known, _)| *known == name)
                    .for_each(|(_, value)| machine.heap.bind(variable, *value));
            }
            callback::call(machine, context, set.clause.module, read.term)
        }
        Err(message) => Err(Error::formal(
            "format",
            &[atom!("~w").into(), Atom::new(&message).into()],
        )),
    };
    let holds = solved.or_else(|error| {
        if callback::ends_run(&error) {
            return Err(error);
        }
        callback::complain(
            machine,
            &format!("the condition of breakpoint {}", set.id),
            &error,
        );
        Ok(true)
    })?;
    mark.undo(machine);
    Ok(holds)
}

/// Follows the hook's action, or the default one. True if that is to trace.
fn ask_hook(
    machine: &mut Machine,
    context: &BreakpointContext,
    set: &SourceBreak,
    actions: &mut Actions,
) -> Solved {
    edit(machine, set.id, |set| set.hit_count += 1);
    let (prolog, hook, mode) = (atom!("prolog"), atom!("break_hook"), actions.mode);
    let is_defined = |arity: &usize| callback::has_clauses(machine, prolog, hook, *arity);
    let Some(arity) = [7, 6].into_iter().find(is_defined) else {
        return Ok(mode.heeds_spypoints());
    };
    let goal = machine.goal_at_break();
    let variables = goal
        .map(|goal| machine.heap.variables(goal))
        .unwrap_or_default();
    let Some((expression, goal_left)) = describe_instruction(machine, set.site.kind, goal, mode)
    else {
        actions.command = Order::Backtrack;
        return Ok(false);
    };
    let (frame, action) = (
        frames::reference(machine, machine.current_frame()),
        machine.heap.variable(),
    );
    let (clause, pc) = (
        machine.database.reference(&set.clause),
        Cell::count(set.site.pc as usize),
    );
    let mut arguments = vec![
        clause,
        pc,
        frame,
        frames::newest_choice(machine),
        expression,
    ];
    arguments.extend((arity == 7).then_some(Cell::boolean(mode != Mode::Off)));
    arguments.push(action);
    let (question, mode_before) = (machine.heap.compound(hook, &arguments), mode::mode(machine));
    let has_answered = callback::call(machine, context, prolog, question)?;
    if mode::mode(machine) != mode_before {
        actions.mode = mode::mode(machine);
    }
    // The instruction would make its new variables afresh, and lose what the hook did to them.
    let is_touched = variables
        .into_iter()
        .any(|variable| machine.heap.deref(variable) != variable);
    if let Some(goal) = goal_left.filter(|_| is_touched || goal_left != goal) {
        actions.command = Order::CallInstead {
            module: set.clause.module,
            goal,
        };
    }
    let traces = has_answered.then(|| follow_action(machine, action, set.clause.module, actions));
    Ok(traces.flatten().unwrap_or(mode.heeds_spypoints()))
}

/// The hook's `Expression`, and the goal that is then left to run. With the debugger off, a
/// unification is done before the hook hears of it: `None` if it fails.
fn describe_instruction(
    machine: &mut Machine,
    site: SiteKind,
    goal: Option<Cell>,
    mode: Mode,
) -> Option<(Cell, Option<Cell>)> {
    let heap = &mut machine.heap;
    let expression = match (site, goal.map(|goal| heap.strip_module(goal, Atom::USER))) {
        (_, Some((_, plain))) if mode == Mode::Off && plain.is_functor(Atom::UNIFY, 2) => {
            let is_unified = heap.unify(heap.arg(plain, 0), heap.arg(plain, 1));
            return is_unified.then(|| {
                (
                    atom!("unify_exit").into(),
                    Some(heap.qualified(Atom::SYSTEM, Cell::TRUE)),
                )
            });
        }
        (_, Some((module, plain))) => {
            let shown = if module == Atom::USER {
                plain
            } else {
                heap.qualified(module, plain)
            };
            heap.compound(Atom::CALL, &[shown])
        }
        (SiteKind::Neck, _) => Atom::NECK.into(),
        (SiteKind::Cut, _) => Atom::CUT.into(),
        _ => atom!("exit").into(),
    };
    Some((expression, goal))
}

/// Tells whether the action is to trace. An unknown one is reported, and gives `None`.
fn follow_action(
    machine: &mut Machine,
    action: Cell,
    module: Atom,
    actions: &mut Actions,
) -> Option<bool> {
    let action = machine.heap.deref(action);
    match machine
        .heap
        .functor(action)
        .map(|(name, arity)| (name.text(), arity))
    {
        Some(("continue", 0)) => {}
        Some(("debug", 0)) => actions.mode = Mode::Debug,
        Some(("trace", 0)) => return Some(true),
        Some(("call", 1)) => {
            actions.command = Order::CallInstead {
                module,
                goal: machine.heap.arg(action, 0),
            }
        }
        _ => {
            let known = "the actions are continue, debug, trace and call(Goal)";
            let error = Error::domain("break_action", action).with_message(known);
            callback::complain(machine, "prolog:break_hook/7", &error);
            return None;
        }
    }
    Some(false)
}
