//! The listings that commands print at a port: ancestors, variables, blocked goals and where a
//! predicate is defined.

use super::answer::{plain_goal, waiting_variables};
use crate::atom;
use crate::debugger::runtime::actions::{Actions, Method, Mode, Show};
use crate::debugger::runtime::context::BreakpointContext;
use crate::debugger::runtime::port_line::{Line, term_text};
use crate::debugger::runtime::trace_line::LinePrefix;
use crate::debugger::runtime::{boxes, callback, specs};
use crate::machine::{Machine, Port, Privacy};
use crate::term::{Atom, Cell};

/// The last `count` ancestors, oldest first, and if asked the goals among them that have exited.
pub fn backtrace(
    machine: &mut Machine,
    here: &BreakpointContext,
    moved_to: Option<usize>,
    with_exited: bool,
    count: Option<usize>,
) -> String {
    let mut entries = boxes::backtrace(machine);
    entries.retain(|(frame, exited)| *frame != here.top && (with_exited || !exited));
    let mut text = String::from(if with_exited {
        "Backtrace:\n"
    } else {
        "Ancestors:\n"
    });
    for (frame, exited) in &entries[count.map_or(0, |count| entries.len().saturating_sub(count))..]
    {
        let port = if *exited {
            Port::Exit {
                deterministic: false,
            }
        } else {
            Port::Call
        };
        let context = BreakpointContext {
            frame: *frame,
            ..BreakpointContext::at_port(machine, port, Actions::silent(Mode::Trace))
        };
        let prefix = LinePrefix {
            nondeterminate: *exited,
            mark: specs::spypoint_at(machine, &context).map(|(_, spec)| spec.kind.mark()),
            is_moved_frame: moved_to == Some(*frame),
            port: crate::debugger::runtime::port_line::label(port),
            ..LinePrefix::default()
        };
        text += &Line {
            prefix,
            depth: None,
        }
        .text(machine, &context, &Show::default());
        text.push('\n');
    }
    text
}

/// The variables of the clause that called the goal in focus, or the invocation with this number.
pub fn variables(
    machine: &mut Machine,
    here: &BreakpointContext,
    invocation: Option<usize>,
) -> String {
    let focus = invocation.map_or(Some(here.clone()), |number| {
        here.at_invocation(machine, number as u64)
    });
    let Some(focus) = focus else {
        return "% There is no such frame".into();
    };
    let Some((caller, clause)) = focus
        .caller(machine)
        .filter(|(_, clause)| clause.origin.is_some())
    else {
        return "% This goal was not called from a clause with source".into();
    };
    let mut text = format!(
        "Variables of {}:\n",
        callback::qualified_name(machine, clause.predicate)
    );
    for (name, value) in machine.bindings_of(caller) {
        let value = value.map_or("_".into(), |value| {
            term_text(machine, value, &Method::Print, None)
        });
        text += &format!("{name} = {value}\n");
    }
    text
}

/// All blocked goals, or the one with this number, each with a variable that it waits for.
pub fn blocked_goals(machine: &mut Machine, wanted: Option<usize>) -> String {
    let mut goals: Vec<(String, String)> = Vec::new();
    for variable in waiting_variables(machine) {
        callback::tentatively(machine, |machine| {
            let conjunction = machine.heap.variable();
            let question = machine
                .heap
                .compound(atom!("frozen"), &[variable, conjunction]);
            let mut rest = matches!(machine.solve_once(Atom::SYSTEM, question), Ok(true))
                .then_some(conjunction);
            while let Some(term) = rest {
                let [goal, more] = machine
                    .heap
                    .matching(term, Atom::COMMA)
                    .unwrap_or([term, Cell::TRUE]);
                rest = Some(more).filter(|more| *more != Cell::TRUE);
                let goal = plain_goal(machine, goal);
                let text = term_text(machine, goal, &Method::Print, None);
                if text != "true" && goals.iter().all(|(_, known)| *known != text) {
                    goals.push((term_text(machine, variable, &Method::Print, None), text));
                }
            }
        });
    }
    let numbered = goals
        .into_iter()
        .zip(1..)
        .filter(|(_, number)| wanted.is_none_or(|wanted| wanted == *number));
    let lines: String = numbered
        .map(|((variable, goal), number)| format!("{number} ({variable}): {goal}\n"))
        .collect();
    if lines.is_empty() {
        "% There are no such blocked goals".into()
    } else {
        format!("Blocked goals:\n{lines}")
    }
}

/// Where the goal's predicate is defined.
pub fn definition(machine: &Machine, context: &BreakpointContext) -> String {
    let Some(id) = context.predicate(machine) else {
        return "% This goal has no predicate".into();
    };
    let predicate = &machine.database[id];
    let place = match predicate
        .clauses()
        .find_map(|clause| clause.origin.as_ref())
    {
        _ if !predicate.is_defined() => "not defined".into(),
        _ if predicate.privacy == Privacy::System => "built in".into(),
        Some(origin) => format!(
            "defined at {}:{}",
            origin.source.name,
            origin.source.line_of(origin.span.start)
        ),
        None => "dynamic, with no clause from a file".into(),
    };
    format!("% {} is {place}", callback::qualified_name(machine, id))
}
