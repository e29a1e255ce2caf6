//! Constraints over the integers: the built-ins under `library/clpfd.pl`, and what the debugger
//! shows of them.
//!
//! All that the solver knows is heap terms in attributes, so backtracking, copying, collection and
//! checkpoints need nothing from it. `store` holds the variables and `solver` the queue; the other
//! files post and run constraints.

mod distinct;
mod domain;
mod expression;
mod formula;
mod functions;
mod globals;
mod graph;
mod int;
mod labeling;
mod linear;
mod operation;
mod residual;
mod solver;
mod store;

use super::arithmetic;
use super::terms::variables;
use crate::atom;
use crate::machine::{BuiltinTable, Choice, Error, Machine, Solved};
use crate::term::{Cell, Heap};
use domain::Domain;
use expression::{Comparison, TRUE};
use solver::{Kind, Solver};
use store::Event;

pub const BUILTINS: BuiltinTable = &[
    ("$fd_compare", 3, compare),
    ("$fd_formula", 1, |machine, arguments| {
        post(machine, |solver| solver.post_formula(arguments[0]))
    }),
    ("$fd_global", 2, |machine, arguments| {
        post(machine, |solver| {
            solver.post_global(arguments[0], arguments[1])
        })
    }),
    ("$fd_unified", 2, |machine, arguments| {
        post(machine, |solver| solver.inherit(arguments[0], arguments[1]))
    }),
    ("$fd_narrow", 2, |machine, arguments| {
        post(machine, |solver| {
            solver.restrict(arguments[0], &Domain::from_set(solver.heap, arguments[1]))
        })
    }),
    ("$fd_resume", 1, resume),
    ("$fd_finite", 1, |machine, arguments| {
        with_solver(machine, |solver| solver.check_finite(arguments[0]))
    }),
    ("$fd_select", 4, select),
    ("$fd_split", 4, split),
    ("$fd_residual", 3, residual),
    ("$fd_domain", 2, |machine, arguments| {
        answer(machine, arguments, |solver| {
            Ok(solver.checked_domain(arguments[0])?.to_set(solver.heap))
        })
    }),
    ("$fd_degree", 2, |machine, arguments| {
        answer(machine, arguments, |solver| {
            Ok(Cell::count(solver.constraints_on(arguments[0]).len()))
        })
    }),
    ("$fd_sets", 2, |machine, arguments| {
        answer(machine, arguments, |solver| {
            calculate_set(solver, arguments[0])
        })
    }),
    ("$fd_custom", 2, |machine, arguments| {
        answer(machine, arguments, |solver| {
            Ok(solver.make_propagator(Kind::Custom, arguments[0], &arguments[..1]))
        })
    }),
    ("$fd_watch", 2, |machine, arguments| {
        with_solver(machine, |solver| {
            solver
                .propagator(arguments[1])
                .map(|it| solver.watch(arguments[0], Event::Domain, it))
        })
    }),
    ("$fd_kill", 1, |machine, arguments| {
        with_solver(machine, |solver| {
            solver.propagator(arguments[0]).map(|it| solver.kill(it))
        })
    }),
    ("$fd_alive", 2, |machine, arguments| {
        answer(machine, arguments, |solver| {
            let propagator = solver.propagator(arguments[0])?;
            solver
                .shown(propagator)
                .filter(|_| solver.is_alive(propagator))
                .ok_or(Stop::Failed)
        })
    }),
];

/// About how many inferences take as long as one unit of the solver's work.
const INFERENCES_PER_WORK: u64 = 8;

/// Why posting or propagating did not succeed.
enum Stop {
    Failed,
    Raised(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Raised(error)
    }
}

type Outcome<T = ()> = Result<T, Stop>;

/// Ends a walk over a cyclic term, without a cost to short walks.
#[derive(Default)]
struct CycleGuard(usize);

impl CycleGuard {
    fn check(&mut self, heap: &Heap, term: Cell, expected: &'static str) -> Outcome {
        self.0 += 1;
        if self.0 == 1000 && heap.is_cyclic(term) {
            Err(Error::domain(expected, term).into())
        } else {
            Ok(())
        }
    }
}

/// The serial numbers of the variables that a solver narrowed last, the latest first.
#[derive(Clone, Copy, Default)]
struct LastNarrowed([Option<u32>; 4]);

impl LastNarrowed {
    #[inline]
    fn note(&mut self, serial: Option<u32>) {
        if serial.is_some() && serial != self.0[0] {
            self.0 = [serial, self.0[0], self.0[1], self.0[2]];
        }
    }
}

/// The latest failure of a constraint.
#[derive(Clone, Default)]
struct Failure {
    last_narrowed: LastNarrowed,
    /// The number of the debugger's last event before it.
    event: u64,
}

fn with_solver(machine: &mut Machine, action: impl FnOnce(&mut Solver) -> Outcome) -> Solved {
    let (mut last_narrowed, monotonic) = (
        LastNarrowed::default(),
        arithmetic::settings(machine).monotonic_constraints,
    );
    let mut solver = Solver::new(&mut machine.heap, &mut last_narrowed, monotonic);
    let outcome = action(&mut solver);
    let (work, declared) = solver.finish();
    // The machine paces interrupts, checkpoints and limits by inferences.
    machine.counters.inferences += work as u64 * INFERENCES_PER_WORK;
    match outcome {
        Ok(()) if declared.is_empty() => Ok(true),
        Ok(()) => variables::note_attributed(machine, &declared),
        Err(Stop::Failed) => {
            *machine.state_mut() = Failure {
                last_narrowed,
                event: machine.counters.event,
            };
            Ok(false)
        }
        Err(Stop::Raised(error)) => Err(error),
    }
}

/// Unifies the last argument with the result of `action`.
fn answer(
    machine: &mut Machine,
    arguments: &[Cell],
    action: impl FnOnce(&mut Solver) -> Outcome<Cell>,
) -> Solved {
    let mut result = Cell::NIL;
    Ok(
        with_solver(machine, |solver| action(solver).map(|cell| result = cell))?
            && machine.heap.unify(arguments[arguments.len() - 1], result),
    )
}

/// Runs `action` and a slice of propagation, and leaves the rest to the library.
fn post(machine: &mut Machine, action: impl FnOnce(&mut Solver) -> Outcome) -> Solved {
    let mut rest = None;
    let solved = with_solver(machine, |solver| {
        action(solver)
            .and_then(|()| solver.propagate())
            .map(|goal| rest = goal)
    })?;
    let Some(goal) = rest else { return Ok(solved) };
    machine.continue_with(store::module(), goal)
}

/// `'$fd_compare'(+Relation, ?Left, ?Right)`.
fn compare(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (name, left, right) = (arguments[0], arguments[1], arguments[2]);
    let comparison = name
        .as_atom()
        .and_then(Comparison::named)
        .ok_or_else(|| Error::domain("clpfd_relation", name))?;
    if !arithmetic::settings(machine).monotonic_constraints
        && let Some(holds) = comparison.try_quickly(&mut machine.heap, left, right)
    {
        return Ok(holds);
    }
    post(machine, |solver| {
        solver.post_comparison(comparison, left, right, TRUE)
    })
}

/// `'$fd_resume'(+Queue)`.
fn resume(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    post(machine, |solver| {
        let queue = solver.list(arguments[0])?;
        queue.into_iter().try_for_each(|item| {
            solver
                .propagator(item)
                .map(|propagator| solver.schedule(propagator))
        })
    })
}

/// The selection, the order and the branching.
fn strategy(heap: &Heap, term: Cell) -> [&'static str; 3] {
    let choices = heap
        .matching(term, atom!("strategy"))
        .unwrap_or([Cell::NIL; 3]);
    choices.map(|choice| choice.as_atom().map_or("", |name| name.text()))
}

/// `'$fd_select'(+Strategy, +Terms, -Variable, -Open)` fails when all are bound.
fn select(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let ([selection, ..], mut last_narrowed) = (
        strategy(&machine.heap, arguments[0]),
        LastNarrowed::default(),
    );
    let selected =
        Solver::new(&mut machine.heap, &mut last_narrowed, false).select(selection, arguments[1]);
    let heap = &mut machine.heap;
    Ok(selected.is_some_and(|(variable, open)| {
        heap.unify(arguments[2], variable) && heap.unify(arguments[3], open)
    }))
}

/// `'$fd_split'(+Strategy, +Variable, -First, -Others)`.
fn split(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (heap, [_, order, branching]) = (&machine.heap, strategy(&machine.heap, arguments[0]));
    let halves = labeling::split(
        store::domain_of(heap, arguments[1]),
        order == "up",
        branching == "bisect",
    );
    let [first, others] = halves.map(|half| half.to_set(&mut machine.heap));
    Ok(machine.heap.unify(arguments[2], first) && machine.heap.unify(arguments[3], others))
}

/// `'$fd_residual'(+Variable, -Goals, ?Tail)`.
fn residual(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    answer(machine, &arguments[..2], |solver| {
        let goals = solver.residual_goals(arguments[0]);
        Ok(solver.heap.list_with_tail(goals, arguments[2]))
    })
}

fn calculate_set(solver: &mut Solver, request: Cell) -> Outcome<Cell> {
    let set = |solver: &Solver, set| Domain::from_checked_set(solver.heap, set);
    let name = solver
        .heap
        .functor(request)
        .map_or("", |(name, _)| name.text());
    let domain = match (name, &solver.heap.args(request)[..]) {
        ("to_range", &[only]) => return Ok(set(solver, only)?.to_range(solver.heap)),
        ("size", &[only]) => return Ok(set(solver, only)?.size().to_cell(solver.heap)),
        ("from_range", &[range]) => Domain::from_range(solver.heap, range)?,
        ("from_list", &[list]) => solver.integers(list)?.into_iter().collect(),
        ("complement", &[only]) => set(solver, only)?.complement(),
        ("intersection", &[left, right]) => set(solver, left)?.intersection(&set(solver, right)?),
        ("union", &[sets]) => {
            let sets: Outcome<Vec<Domain>> = solver
                .list(sets)?
                .into_iter()
                .map(|each| set(solver, each))
                .collect();
            sets?
                .iter()
                .flat_map(|each| each.intervals().iter().cloned())
                .collect()
        }
        _ => return Err(Error::domain("fdset_operation", request).into()),
    };
    Ok(domain.to_set(solver.heap))
}

/// The domain of a constrained variable, as in `1..4\/7`.
pub fn domain_text(heap: &Heap, variable: Cell) -> Option<String> {
    store::attribute(heap, variable).map(|_| store::domain_of(heap, variable).to_string())
}

/// The heap cell that is assigned to when the debugger sees a variable's domain narrowed.
pub fn domain_place(heap: &Heap, variable: Cell) -> Option<usize> {
    store::attribute(heap, variable).map(|attribute| attribute.index() + store::SET)
}

/// If a constraint failed just before the current event: the serial number of the variable whose
/// domain emptied, and then those narrowed just before it, for when that one is the solver's own
/// and has no name.
pub fn emptied_variables(machine: &Machine) -> Vec<u32> {
    let failure = machine
        .state::<Failure>()
        .filter(|failure| failure.event + 1 == machine.counters.event);
    failure
        .into_iter()
        .flat_map(|failure| failure.last_narrowed.0)
        .flatten()
        .collect()
}

/// For a choicepoint of `labeling/2`: its variable, not dereferenced, and the values still to be
/// tried.
pub fn labeling_choice(machine: &Machine, choice: &Choice) -> Option<(Cell, String)> {
    let predicate = machine.definition_of(choice.frame as usize);
    match machine.arguments_of(choice.frame as usize) {
        &[variable, _, others]
            if predicate.module == store::module() && predicate.name == atom!("branch") =>
        {
            Some((
                variable,
                Domain::from_set(&machine.heap, others).to_string(),
            ))
        }
        _ => None,
    }
}
