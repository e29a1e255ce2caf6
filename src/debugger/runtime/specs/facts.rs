//! The conditions that ask about an invocation: its numbers, its goal, its ancestors and the clause
//! that called it.
//!
//! Each fails where it does not apply. It may leave bindings behind when it does, which the
//! evaluator undoes.

use std::rc::Rc;

use crate::atom;
use crate::builtins::arguments;
use crate::builtins::terms::variables;
use crate::debugger::runtime::context::BreakpointContext;
use crate::machine::{Clause, Error, Machine, Site, is_control};
use crate::term::{Atom, Cell, Heap};

/// A condition under evaluation.
pub struct Question<'a> {
    pub machine: &'a mut Machine,
    pub context: &'a BreakpointContext,
    /// The module of the goals and predicates that it names.
    pub module: Atom,
    pub term: Cell,
    /// Where the heap cells of the spec start, if it is a fresh copy.
    pub spec_start: Option<usize>,
}

/// `Some` if the condition holds.
pub type Fact = fn(&mut Question) -> Option<()>;

pub fn find(name: &str, arity: usize) -> Option<Fact> {
    Some(match (name, arity) {
        ("goal", 1) => |question| question.match_goal(question.context),
        ("pred", 1) => pred,
        ("inv", 1) => |question| {
            question.count(
                0,
                question.machine.box_of(question.context.frame)?.invocation,
            )
        },
        ("depth", 1) => {
            |question| question.count(0, question.machine.box_of(question.context.frame)?.depth)
        }
        ("module", 1) => module,
        ("exited", 1) => |question| {
            question.machine.box_of(question.context.frame)?;
            question.unify(0, Cell::boolean(question.context.exited))
        },
        ("parent_inv", 1) => |question| {
            let parent = question.machine.outer_box(question.context.frame);
            question.count(0, question.machine.box_of(parent)?.invocation)
        },
        ("ancestor", 2) => ancestor,
        ("goal_private", 1) => goal_private,
        ("private", 1) => private,
        ("file", 1) | ("line", 1 | 2) => place,
        ("parent_pred", 1 | 2) => parent_pred,
        ("parent_clause", 1..=3) => parent_clause,
        ("break_level", 1) => |question| question.count(0, question.context.level as u64),
        ("max_inv", 1) => {
            |question| question.count(0, question.context.last_invocation(question.machine))
        }
        _ => return None,
    })
}

/// Refuses an argument with which a condition could never hold.
pub fn check(heap: &mut Heap, term: Cell) -> Result<(), Error> {
    for (position, argument) in heap
        .args(term)
        .into_iter()
        .enumerate()
        .filter(|(_, cell)| !cell.is_variable())
    {
        match (term.name().text(), position, heap.arity(term)) {
            ("pred" | "parent_pred", 0, _) => check_indicator(heap, argument)?,
            ("goal" | "ancestor" | "parent_clause", 0, _) => {
                let (_, goal) = split_module(heap, argument, Atom::USER);
                if !goal.is_callable() && !goal.is_variable() {
                    return Err(Error::type_error("callable", goal));
                }
            }
            ("module" | "file", ..) | ("line", 0, 2) => _ = arguments::atom(heap, argument)?,
            ("exited", ..) => _ = arguments::boolean(heap, argument)?,
            ("goal_private" | "private", ..) | ("parent_clause", 1, _) => {}
            _ => _ = arguments::integer(heap, argument)?,
        }
    }
    Ok(())
}

fn check_indicator(heap: &mut Heap, indicator: Cell) -> Result<(), Error> {
    let (module, plain) = split_indicator(heap, indicator, Atom::USER);
    let is_name = |cell: Cell| cell.is_variable() || cell.is_atom();
    let is_arity = |cell: Cell| {
        cell.is_variable()
            || cell
                .as_small()
                .is_some_and(|arity| (0..=1024).contains(&arity))
    };
    let parts = heap.matching(plain, Atom::SLASH);
    let is_right =
        plain.is_variable() || parts.is_some_and(|[name, arity]| is_name(name) && is_arity(arity));
    if is_name(module) && is_right {
        Ok(())
    } else {
        Err(Error::type_error("predicate_indicator", indicator))
    }
}

/// Takes the qualifiers off a term. Unlike a goal's, its module may be a variable.
pub fn split_module(heap: &Heap, term: Cell, context: Atom) -> (Cell, Cell) {
    let (module, plain) = heap.strip_module(term, context);
    heap.matching(plain, Atom::COLON)
        .map_or((module.into(), plain), |[module, plain]| (module, plain))
}

/// The same for `M:Name/Arity`, however it is bracketed, and for `Name//Arity`.
pub fn split_indicator(heap: &mut Heap, term: Cell, context: Atom) -> (Cell, Cell) {
    let (module, plain) = split_module(heap, term, context);
    let nonterminal =
        |[name, arity]: [Cell; 2]| Some([name, Cell::try_small(arity.as_small()? + 2)?]);
    let parts = heap
        .matching(plain, Atom::SLASH)
        .or_else(|| nonterminal(heap.matching(plain, Atom::DOUBLE_SLASH)?));
    let Some([name, arity]) = parts else {
        return (module, plain);
    };
    let [module, name] = heap.matching(name, Atom::COLON).unwrap_or([module, name]);
    (module, heap.compound(Atom::SLASH, &[name, arity]))
}

impl Question<'_> {
    fn argument(&self, position: usize) -> Cell {
        self.machine.heap.arg(self.term, position)
    }

    /// Holds for an argument that the condition does not have.
    fn unify(&mut self, position: usize, value: Cell) -> Option<()> {
        (position >= self.machine.heap.arity(self.term)
            || self.machine.heap.unify(self.argument(position), value))
        .then_some(())
    }

    fn count(&mut self, position: usize, value: u64) -> Option<()> {
        self.unify(position, Cell::count(value as usize))
    }

    /// Modules match if they unify, or if a name stands for the same predicate in both.
    fn match_module(
        &mut self,
        wanted: Cell,
        actual: Atom,
        (name, arity): (Atom, usize),
    ) -> Option<()> {
        if self.machine.heap.unify(wanted, actual.into()) {
            return Some(());
        }
        let database = &self.machine.database;
        (database.lookup(wanted.as_atom()?, name, arity)?
            == database.lookup(actual, name, arity)?)
        .then_some(())
    }

    /// Matches the first argument with the goal of an invocation, which it must subsume.
    fn match_goal(&mut self, invocation: &BreakpointContext) -> Option<()> {
        let (module, goal) = invocation.goal(self.machine)?;
        let (wanted_module, pattern) =
            split_module(&self.machine.heap, self.argument(0), self.module);
        let heap = &mut self.machine.heap;
        let trail_length = heap.trail.len();
        // Looking for the goal's variables would take time in proportion to its size, at every
        // port.
        let subsumes = match self.spec_start {
            Some(start) => {
                heap.unify(pattern, goal)
                    && heap.trail[trail_length..]
                        .iter()
                        .all(|bound| bound.index() >= start)
            }
            None => {
                (pattern.is_variable() || heap.subsumes(pattern, goal)) && heap.unify(pattern, goal)
            }
        };
        let name = heap.functor(goal).filter(|_| subsumes)?;
        self.match_module(wanted_module, module, name)
    }

    fn match_predicate(&mut self, module: Atom, name: Atom, arity: usize) -> Option<()> {
        let wanted = self.argument(0);
        let (wanted_module, wanted) = split_indicator(&mut self.machine.heap, wanted, self.module);
        let indicator = self.machine.heap.indicator(name, arity);
        self.machine.heap.unify(wanted, indicator).then_some(())?;
        self.match_module(wanted_module, module, (name, arity))
    }

    fn caller(&self) -> Option<(Rc<Clause>, Site)> {
        let (caller, clause) = self.context.caller(self.machine)?;
        let site = clause.site_before(caller.pc)?;
        Some((clause, site))
    }
}

fn pred(question: &mut Question) -> Option<()> {
    let predicate = &question.machine.database[question.context.predicate(question.machine)?];
    let (module, name, arity) = (predicate.module, predicate.name, predicate.arity);
    question.match_predicate(module, name, arity)
}

fn module(question: &mut Question) -> Option<()> {
    let (module, _) = question.context.goal(question.machine)?;
    question.unify(
        0,
        if module == Atom::SYSTEM {
            atom!("prolog")
        } else {
            module
        }
        .into(),
    )
}

fn ancestor(question: &mut Question) -> Option<()> {
    let mut frame = question.context.frame;
    loop {
        frame = question.machine.outer_box(frame);
        let (invocation, trail) = (
            question.machine.box_of(frame)?.invocation,
            question.machine.heap.trail.len(),
        );
        if question
            .match_goal(&question.context.at_frame(frame, false))
            .is_some()
        {
            return question.count(1, invocation);
        }
        question.machine.heap.undo_to(trail);
    }
}

/// The variable in one place of a global array that grows, made anew when the place has a new
/// `owner`.
fn private_variable(machine: &mut Machine, array_name: Atom, place: usize, owner: Cell) -> Cell {
    let index = variables::global_index(machine, array_name);
    let heap = &mut machine.heap;
    if heap.arity(heap.cells[index]) <= place {
        let mut entries = heap.args(heap.cells[index]);
        entries.resize(2 * place + 1, Cell::NIL);
        let grown = heap.compound(array_name, &entries);
        heap.assign(index, grown);
    }
    match heap.matching(heap.arg(heap.cells[index], place), Atom::MINUS) {
        Some([known, variable]) if known == owner => variable,
        _ => {
            let variable = heap.variable();
            let entry = heap.compound(Atom::MINUS, &[owner, variable]);
            heap.set_arg(heap.cells[index], place, entry);
            variable
        }
    }
}

fn goal_private(question: &mut Question) -> Option<()> {
    let frame = question.context.frame;
    let owner = Cell::count(question.machine.box_of(frame)?.call_event as usize);
    let variable = private_variable(question.machine, atom!("$goal_private"), frame, owner);
    question.unify(0, variable)
}

fn private(question: &mut Question) -> Option<()> {
    let variable = private_variable(
        question.machine,
        atom!("$private"),
        question.context.level,
        Cell::TRUE,
    );
    question.unify(0, variable)
}

fn place(question: &mut Question) -> Option<()> {
    let (clause, site) = question.caller()?;
    let source = &clause.origin.as_ref()?.source;
    let (file, line) = (
        Atom::new(&source.name).into(),
        Cell::count(source.line_of(clause.span_of(&site)?.start)),
    );
    let is_line_alone = question.term.is_functor(atom!("line"), 1);
    question.unify(0, if is_line_alone { line } else { file })?;
    question.unify(1, line)
}

fn parent_pred(question: &mut Question) -> Option<()> {
    let (clause, _) = question.caller()?;
    let predicate = &question.machine.database[clause.predicate];
    let (module, name, arity) = (predicate.module, predicate.name, predicate.arity);
    if question.machine.heap.arity(question.term) == 2 {
        let number = predicate.clause_list()?.number_of(&clause)?;
        question.count(1, number as u64)?;
    }
    question.match_predicate(module, name, arity)
}

fn parent_clause(question: &mut Question) -> Option<()> {
    let (clause, site) = question.caller()?;
    let number = clause
        .sites()
        .position(|other| other.pc == site.pc)
        .filter(|number| *number > 0)?;
    let (head, body, _) = question.machine.decompile(&clause);
    let heap = &mut question.machine.heap;
    let path = path_to_goal(heap, body, number)?;
    let (rule, selector) = (heap.compound(Atom::NECK, &[head, body]), heap.list(&path));
    question.unify(0, rule)?;
    question.unify(1, selector)?;
    question.count(2, number as u64)
}

/// The argument numbers that lead from a body to the goal with this number, counted from 1 in the
/// order of the text.
fn path_to_goal(heap: &Heap, body: Cell, mut number: usize) -> Option<Vec<Cell>> {
    // Each subterm waits with the length of its parent's path and its own argument number.
    let (mut pending, mut path) = (vec![(body, 0, None)], Vec::new());
    while let Some((term, length, step)) = pending.pop() {
        path.truncate(length);
        path.extend(step);
        let first = match heap.matching(term, Atom::COLON) {
            Some([module, goal]) if module.is_atom() && !goal.is_variable() => 1,
            _ if is_control(heap.deref(term)) => 0,
            _ if number == 1 => return Some(path),
            _ => {
                number -= 1;
                continue;
            }
        };
        let argument = |position: usize| {
            (
                heap.arg(term, position),
                path.len(),
                Some(Cell::count(position + 1)),
            )
        };
        pending.extend((first..heap.arity(term)).rev().map(argument));
    }
    None
}
