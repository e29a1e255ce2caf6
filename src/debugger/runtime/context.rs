//! The invocation that breakpoint conditions and `execution_state/1,2` speak of, and the break
//! levels.
//!
//! While the debugger runs a goal at a port, the machine's current frame is that goal's. So the
//! port's context is published in the machine for as long as the goal runs.

use std::rc::Rc;

use super::actions::Actions;
use super::boxes::{self, is_skeleton};
use crate::machine::{Activation, Clause, Machine, Port, PredicateId, Privacy};
use crate::term::{Atom, Cell, Stored};

#[derive(Clone, Debug)]
pub struct BreakpointContext {
    /// The frame in focus, or 0 if there is no invocation.
    pub frame: usize,
    /// The frame in which its break level is stopped.
    pub top: usize,
    pub level: usize,
    /// Whether the invocation has exited.
    pub exited: bool,
    /// `None` outside the debugger, and once the focus has moved.
    pub visit: Option<Visit>,
}

/// What is known only while the debugger is at a port.
#[derive(Clone, Debug)]
pub struct Visit {
    pub port: Port,
    pub exception: Option<Rc<Stored>>,
    /// The breakpoint that is being evaluated, or was selected.
    pub breakpoint: Option<usize>,
    pub actions: Actions,
}

/// A query that waits for a nested top level to end.
#[derive(Clone, Copy)]
struct Level {
    top: usize,
    last_invocation: u64,
}

#[derive(Clone, Default)]
struct Published(Option<BreakpointContext>);

#[derive(Clone, Default)]
struct Levels(Vec<Level>);

/// Gives what was published before.
pub fn publish(
    machine: &mut Machine,
    context: Option<BreakpointContext>,
) -> Option<BreakpointContext> {
    std::mem::replace(&mut machine.scratch_mut::<Published>().0, context)
}

fn levels(machine: &Machine) -> &[Level] {
    machine.state::<Levels>().map_or(&[], |levels| &levels.0)
}

pub fn break_level(machine: &Machine) -> usize {
    levels(machine).len()
}

pub fn enter_break_level(machine: &mut Machine) {
    let level = Level {
        top: machine.current_frame(),
        last_invocation: machine.counters.invocation,
    };
    machine.state_mut::<Levels>().0.push(level);
}

pub fn leave_break_level(machine: &mut Machine) {
    machine.state_mut::<Levels>().0.pop();
}

impl BreakpointContext {
    /// Of a machine that is stopped at this port.
    pub fn at_port(machine: &mut Machine, port: Port, actions: Actions) -> BreakpointContext {
        let exception = if port == Port::Exception {
            machine.pending_exception()
        } else {
            None
        };
        let exception = exception.map(|ball| Rc::new(machine.heap.store(ball)));
        BreakpointContext {
            frame: machine.current_frame(),
            top: machine.current_frame(),
            level: break_level(machine),
            exited: matches!(port, Port::Exit { .. } | Port::Redo { .. }),
            visit: Some(Visit {
                port,
                exception,
                breakpoint: None,
                actions,
            }),
        }
    }

    /// Of the running built-in: the port for which it runs, or else the nearest box around it.
    pub fn of_caller(machine: &Machine) -> BreakpointContext {
        let published = machine
            .state::<Published>()
            .and_then(|published| published.0.clone());
        published.unwrap_or_else(|| {
            BreakpointContext::inside(machine, machine.current_frame(), break_level(machine))
        })
    }

    fn inside(machine: &Machine, top: usize, level: usize) -> BreakpointContext {
        BreakpointContext {
            frame: machine.frames()[top].nearest_box as usize,
            top,
            level,
            exited: false,
            visit: None,
        }
    }

    /// The newest invocation of a break level, if there is such a level.
    pub fn at_level(&self, machine: &Machine, level: usize) -> Option<BreakpointContext> {
        if level == self.level {
            return Some(BreakpointContext {
                visit: None,
                ..self.clone()
            });
        }
        Some(BreakpointContext::inside(
            machine,
            levels(machine).get(level)?.top,
            level,
        ))
    }

    /// The entry of the backtrace with this number, if there is one.
    pub fn at_invocation(&self, machine: &Machine, invocation: u64) -> Option<BreakpointContext> {
        let is_it = |frame: &usize| boxes::invocation_of(machine, *frame) == invocation;
        let open = boxes::boxes_from(machine, self.top)
            .find(is_it)
            .map(|frame| (frame, false));
        let (frame, exited) = open.or_else(|| {
            boxes::backtrace_from(machine, self.top)
                .into_iter()
                .find(|(frame, _)| is_it(frame))
        })?;
        Some(self.at_frame(frame, exited || frame == self.frame && self.exited))
    }

    pub fn at_frame(&self, frame: usize, exited: bool) -> BreakpointContext {
        BreakpointContext {
            frame,
            top: self.top,
            level: self.level,
            exited,
            visit: None,
        }
    }

    /// The last invocation number that its break level has issued.
    pub fn last_invocation(&self, machine: &Machine) -> u64 {
        levels(machine)
            .get(self.level)
            .map_or(machine.counters.invocation, |level| level.last_invocation)
    }

    /// The goal of a Block or Unblock port, which has no frame of its own.
    fn suspended_goal(&self, machine: &Machine) -> Option<(Atom, Cell)> {
        self.visit
            .as_ref()
            .filter(|visit| matches!(visit.port, Port::Block | Port::Unblock))?;
        Some(
            machine
                .heap
                .strip_module(*machine.arguments_of(self.frame).get(1)?, Atom::USER),
        )
    }

    /// The goal, and the module in which it was called.
    pub fn goal(&self, machine: &mut Machine) -> Option<(Atom, Cell)> {
        let module = machine.database[machine.frames()[self.frame].predicate].module;
        self.suspended_goal(machine)
            .or_else(|| (self.frame > 0).then(|| (module, machine.goal_of(self.frame))))
    }

    /// The clause of the user's that made the call, perhaps through a meta-predicate, and where it
    /// stands.
    pub fn caller(&self, machine: &Machine) -> Option<(Activation, Rc<Clause>)> {
        let ancestors = std::iter::successors(machine.parent_of(self.frame), |parent| {
            machine.parent_of(parent.frame)
        });
        ancestors
            .take_while(|parent| machine.frames()[parent.frame].predicate != PredicateId::QUERY)
            .find_map(|parent| {
                let clause = machine.clause_of(parent.frame)?;
                (clause.privacy == Privacy::User && !is_skeleton(machine, clause))
                    .then(|| (parent, clause.clone()))
            })
    }

    /// The entry of the database that holds the goal's definition.
    pub fn predicate(&self, machine: &Machine) -> Option<PredicateId> {
        match self.suspended_goal(machine) {
            Some((module, goal)) => {
                let (name, arity) = machine.heap.functor(goal)?;
                machine.database.lookup(module, name, arity)
            }
            None => (self.frame > 0)
                .then(|| machine.database[machine.frames()[self.frame].predicate].target()),
        }
    }
}
