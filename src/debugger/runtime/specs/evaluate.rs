//! Evaluates conditions: a small backtracking interpreter that keeps its continuations in a vector.
//!
//! Bindings stay after success and are undone after failure. Assignments to the action variables
//! always stay.

use super::condition::{self, Condition, Part, classify};
use super::facts::Question;
use super::{parse, values};
use crate::atom;
use crate::debugger::runtime::actions::{Actions, Method, Order, Show};
use crate::debugger::runtime::context::{BreakpointContext, Visit};
use crate::debugger::runtime::{boxes, callback, mode};
use crate::machine::{Error, Machine, Solved};
use crate::term::{Atom, Cell};

/// After this many steps, a condition that a variable stood for is checked for cycles.
const CYCLE_CHECK_INTERVAL: usize = 50_000;

#[derive(Clone, Copy)]
enum Task {
    Prove(Atom, Cell),
    /// Drops the alternatives from this one on.
    Commit(usize),
}

/// The position of the next task in [`Evaluation::tasks`], or `None` when all is proved.
type Continuation = Option<usize>;

struct Alternative {
    next: Continuation,
    trail: usize,
    woken: usize,
}

struct Evaluation<'a> {
    machine: &'a mut Machine,
    context: &'a mut BreakpointContext,
    part: Part,
    spec_start: Option<usize>,
    tasks: Vec<(Task, Continuation)>,
    alternatives: Vec<Alternative>,
}

/// `is_copy` tells that the conditions were just built, and share no variable with anything older.
pub fn evaluate(
    machine: &mut Machine,
    context: &mut BreakpointContext,
    part: Part,
    module: Atom,
    conditions: Cell,
    is_copy: bool,
) -> Solved {
    machine.heap.boundary = usize::MAX;
    let (trail, woken) = (machine.heap.trail.len(), machine.heap.woken.len());
    let spec_start = (is_copy && conditions.is_compound()).then(|| conditions.index());
    let mut evaluation = Evaluation {
        machine,
        context,
        part,
        spec_start,
        tasks: Vec::new(),
        alternatives: Vec::new(),
    };
    let holds = evaluation.run(module, conditions)?;
    if !holds {
        machine.heap.undo_to(trail);
        machine.heap.woken.truncate(woken);
    }
    Ok(holds)
}

/// Expands and evaluates an action part that is not a breakpoint's, such as a command hook's.
pub fn perform(machine: &mut Machine, context: &mut BreakpointContext, actions: Cell) -> Solved {
    let is_empty = machine.heap.deref(actions) == Cell::NIL;
    let actions = if is_empty {
        atom!("leash").into()
    } else {
        parse::expand(machine, actions, Part::Actions)?
    };
    evaluate(machine, context, Part::Actions, Atom::USER, actions, false)
}

impl Evaluation<'_> {
    fn run(&mut self, module: Atom, conditions: Cell) -> Solved {
        let (mut task, mut next) = (Task::Prove(module, conditions), None);
        for step in 1.. {
            let holds = match task {
                Task::Prove(_, term)
                    if step % CYCLE_CHECK_INTERVAL == 0 && self.machine.heap.is_cyclic(term) =>
                {
                    return Err(Error::representation("acyclic_term"));
                }
                Task::Prove(module, term) => {
                    self.prove(module, self.machine.heap.deref(term), &mut next)?
                }
                Task::Commit(height) => {
                    self.alternatives.truncate(height);
                    true
                }
            };
            if !holds {
                let Some(alternative) = self.alternatives.pop() else {
                    return Ok(false);
                };
                self.machine.heap.undo_to(alternative.trail);
                self.machine.heap.woken.truncate(alternative.woken);
                next = alternative.next;
            }
            let Some(position) = next else { break };
            (task, next) = self.tasks[position];
        }
        Ok(true)
    }

    /// Puts tasks in front of a continuation.
    fn before<const N: usize>(&mut self, tasks: [Task; N], next: Continuation) -> Continuation {
        tasks.into_iter().rev().fold(next, |next, task| {
            self.tasks.push((task, next));
            Some(self.tasks.len() - 1)
        })
    }

    /// Leaves an alternative, and gives the task that drops it again.
    fn or_else(&mut self, task: Task, next: Continuation) -> Task {
        let (next, heap) = (self.before([task], next), &self.machine.heap);
        self.alternatives.push(Alternative {
            next,
            trail: heap.trail.len(),
            woken: heap.woken.len(),
        });
        Task::Commit(self.alternatives.len() - 1)
    }

    /// Decides a simple condition, or puts the parts of a compound one in front of `next`.
    fn prove(&mut self, module: Atom, term: Cell, next: &mut Continuation) -> Solved {
        let prove = |term| Task::Prove(module, term);
        *next = match classify(&self.machine.heap, term, self.part)?
            .ok_or_else(|| condition::unknown(term))?
        {
            Condition::And(left, right) => self.before([prove(left), prove(right)], *next),
            Condition::InModule(inner, term) => self.before([Task::Prove(inner, term)], *next),
            Condition::Or(left, right) => {
                let commit = self.or_else(prove(right), *next);
                match self.machine.heap.matching(left, Atom::IF_THEN) {
                    Some([test, then]) => self.before([prove(test), commit, prove(then)], *next),
                    None => self.before([prove(left)], *next),
                }
            }
            Condition::IfThen(test, then) => self.before(
                [
                    prove(test),
                    Task::Commit(self.alternatives.len()),
                    prove(then),
                ],
                *next,
            ),
            Condition::Not(test) => {
                let commit = self.or_else(prove(Cell::TRUE), *next);
                self.before([prove(test), commit, prove(Cell::boolean(false))], None)
            }
            simple => return self.decide(module, term, simple),
        };
        Ok(true)
    }

    fn decide(&mut self, module: Atom, term: Cell, condition: Condition) -> Solved {
        match condition {
            Condition::Unbound => {
                Err(Error::instantiation().with_message("a condition of the spec is unbound"))
            }
            Condition::Constant(holds) => Ok(holds),
            Condition::Goal(goal) => self.call(module, goal),
            Condition::Fact(fact) => {
                let spec_start = self.spec_start;
                Ok(fact(&mut Question {
                    machine: self.machine,
                    context: self.context,
                    module,
                    term,
                    spec_start,
                })
                .is_some())
            }
            _ => match &mut self.context.visit {
                Some(visit) => decide_at_port(self.machine, visit, self.part, module, condition),
                None => Err(Error::permission("use", "port_condition", term)
                    .with_message("it has a meaning only at the port where the debugger is")),
            },
        }
    }

    /// `true(Goal)`.
    fn call(&mut self, module: Atom, goal: Cell) -> Solved {
        let mode = mode::mode(self.machine);
        let solved = callback::call(self.machine, self.context, module, goal);
        if let Some(visit) = self
            .context
            .visit
            .as_mut()
            .filter(|_| mode::mode(self.machine) != mode)
        {
            visit.actions.mode = mode::mode(self.machine);
        }
        solved.or_else(|error| {
            if callback::ends_run(&error) {
                return Err(error);
            }
            let culprit = format!(
                "the condition true({})",
                callback::quoted(self.machine, goal)
            );
            callback::complain(self.machine, &culprit, &error);
            self.machine.heap.boundary = usize::MAX;
            Ok(false)
        })
    }
}

fn decide_at_port(
    machine: &mut Machine,
    visit: &mut Visit,
    part: Part,
    module: Atom,
    condition: Condition,
) -> Solved {
    Ok(match condition {
        Condition::Port(wanted) => values::port_term(&mut machine.heap, visit)
            .is_some_and(|port| wanted == port.name().into() || machine.heap.unify(wanted, port)),
        Condition::Bid(id) => machine.heap.unify(
            id,
            visit.breakpoint.map_or(atom!("off").into(), Cell::count),
        ),
        Condition::IsAdvice(wanted) => {
            visit
                .breakpoint
                .and_then(|id| super::find(machine, id))
                .is_some_and(|entry| entry.spec.is_advice)
                == wanted
        }
        Condition::Read(variable, wanted) => {
            let value = variable.read(&mut machine.heap, &visit.actions);
            machine.heap.unify(wanted, value)
        }
        Condition::Assign(variable, value) => {
            let mut actions = visit.actions.clone();
            variable.assign(&mut machine.heap, module, value, &mut actions)?;
            if actions.mode != visit.actions.mode
                && !boxes::may_skip(machine, visit.port, actions.mode)
            {
                return Err(Error::domain("invocation_to_skip", value));
            }
            visit.actions = actions;
            true
        }
        Condition::Macro(method, command) => apply_macro(&mut visit.actions, part, method, command),
        _ => false,
    })
}

fn apply_macro(actions: &mut Actions, part: Part, method: Method, command: Order) -> bool {
    let show = Show {
        method,
        selector: Vec::new(),
    };
    if part == Part::Tests {
        return actions.show == show && actions.command == command;
    }
    *actions = Actions {
        show,
        command,
        mode: actions.mode,
        has_own_show: true,
        has_own_command: true,
    };
    true
}
