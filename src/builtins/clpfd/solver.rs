//! Propagators and their queue. A [`Solver`] lives for one call of a built-in; all that lasts is on
//! the heap.
//!
//! A propagator is `propagator(State, Queued, Kind, Shown, Argument...)`. `Shown` is its residual
//! goal, or `[]` when that follows from the arguments.
//!
//! Invariants:
//! - `Queued` is not trailed. It is clear whenever no solver exists.
//! - A solver does a bounded amount of work and hands the rest of its queue to Prolog, so that the
//!   machine can be interrupted and can collect garbage in the middle of a long propagation.
//! - A propagator whose variables are all bound checks its constraint exactly.

use std::collections::VecDeque;

use super::linear::{Relation, Summand};
use super::operation::Operation;
use super::store::Event;
use super::{LastNarrowed, Outcome};
use crate::atom;
use crate::machine::Error;
use crate::term::{Cell, Heap};

const STATE: usize = 0;
const QUEUED: usize = 1;
const KIND: usize = 2;
const SHOWN: usize = 3;
const FIRST_ARGUMENT: usize = 4;

const ALIVE: Cell = Cell::small(0);
const DEAD: Cell = Cell::small(1);
/// Alive, and already among the residual goals that are being collected.
const LISTED: Cell = Cell::small(2);

/// The work in a slice, in units of about one small propagator's run.
const SLICE: usize = 4000;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Linear(Relation),
    Function(Operation),
    Member,
    Order,
    Different,
    Element,
    Lexical,
    Tuple,
    Distinct,
    Cardinality,
    Circuit,
    Cumulative,
    /// Run in Prolog by `run_propagator/2`.
    Custom,
}

/// Cheap kinds come first. Those from [`Kind::Tuple`] on wait until the cheap ones are done.
const OTHER_KINDS: [Kind; 14] = [
    Kind::Linear(Relation::Equal),
    Kind::Linear(Relation::Unequal),
    Kind::Linear(Relation::AtMost),
    Kind::Member,
    Kind::Order,
    Kind::Different,
    Kind::Element,
    Kind::Lexical,
    Kind::Tuple,
    Kind::Distinct,
    Kind::Cardinality,
    Kind::Circuit,
    Kind::Cumulative,
    Kind::Custom,
];
const FIRST_COSTLY: i64 = 8;

impl Kind {
    fn code(self) -> i64 {
        match self {
            Kind::Function(operation) => -1 - operation as i64,
            other => OTHER_KINDS
                .iter()
                .position(|kind| *kind == other)
                .unwrap_or(0) as i64,
        }
    }

    fn from_code(code: i64) -> Option<Kind> {
        match usize::try_from(code) {
            Ok(position) => OTHER_KINDS.get(position).copied(),
            Err(_) => Operation::from_index((-1 - code) as usize).map(Kind::Function),
        }
    }
}

/// Whether a propagator may still narrow something.
#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Active,
    Entailed,
}

impl Status {
    pub fn entailed_if(condition: bool) -> Outcome<Status> {
        Ok(if condition {
            Status::Entailed
        } else {
            Status::Active
        })
    }
}

pub struct Solver<'a> {
    pub heap: &'a mut Heap,
    last_narrowed: &'a mut LastNarrowed,
    /// The flag `clpfd_monotonic`.
    pub monotonic: bool,
    /// The cheap propagators, and the costly ones.
    queues: [VecDeque<Cell>; 2],
    work: usize,
    pub declared: Vec<Cell>,
    /// Cells from here on can be overwritten without trailing: no choicepoint or box is younger.
    pub untrailed_from: usize,
    /// Kept between runs of the linear propagator to spare an allocation.
    pub summands: Vec<Summand>,
}

impl Drop for Solver<'_> {
    fn drop(&mut self) {
        while self.dequeue().is_some() {}
    }
}

impl<'a> Solver<'a> {
    pub fn new(
        heap: &'a mut Heap,
        last_narrowed: &'a mut LastNarrowed,
        monotonic: bool,
    ) -> Solver<'a> {
        let untrailed_from = heap.boundary.min(heap.cells.len());
        Solver {
            untrailed_from,
            heap,
            last_narrowed,
            monotonic,
            queues: Default::default(),
            work: 0,
            declared: Vec::new(),
            summands: Vec::new(),
        }
    }

    /// Tells how much work was done, and which variables became constrained ones.
    pub fn finish(mut self) -> (usize, Vec<Cell>) {
        (self.work, std::mem::take(&mut self.declared))
    }

    pub fn spend(&mut self, work: usize) {
        self.work += work;
    }

    /// Notes a variable, bound or not, as the latest to have been narrowed.
    pub fn note_narrowed(&mut self, mut term: Cell) {
        let mut serial = None;
        while term.is_variable() {
            serial = Some(term.serial());
            let next = self.heap.cells[term.index()];
            term = if next == term { Cell::NIL } else { next };
        }
        self.last_narrowed.note(serial);
    }

    pub fn make_propagator(&mut self, kind: Kind, shown: Cell, arguments: &[Cell]) -> Cell {
        let propagator = self
            .heap
            .begin_compound(atom!("propagator"), FIRST_ARGUMENT + arguments.len());
        self.heap
            .cells
            .extend([ALIVE, Cell::NIL, Cell::small(kind.code()), shown]);
        self.heap.cells.extend_from_slice(arguments);
        propagator
    }

    /// Adds a propagator that watches some variables, and queues its first run.
    pub fn install(
        &mut self,
        kind: Kind,
        shown: Cell,
        arguments: &[Cell],
        event: Event,
        watched: &[Cell],
    ) -> Cell {
        let propagator = self.make_propagator(kind, shown, arguments);
        for variable in watched {
            self.watch(*variable, event, propagator);
        }
        self.schedule(propagator);
        propagator
    }

    /// Checks a dereferenced term that comes from Prolog.
    pub fn propagator(&self, term: Cell) -> Outcome<Cell> {
        match self.heap.functor(term) {
            Some((name, arity)) if name == atom!("propagator") && arity > FIRST_ARGUMENT => {
                Ok(term)
            }
            _ => Err(Error::type_error("propagator", term).into()),
        }
    }

    pub fn kind(&self, propagator: Cell) -> Option<Kind> {
        self.heap
            .arg(propagator, KIND)
            .as_small()
            .and_then(Kind::from_code)
    }

    pub fn shown(&self, propagator: Cell) -> Option<Cell> {
        Some(self.heap.arg(propagator, SHOWN)).filter(|shown| *shown != Cell::NIL)
    }

    /// The arguments, not dereferenced: a failure can then name a variable that is already bound.
    #[inline]
    pub fn arguments(&self, propagator: Cell) -> &[Cell] {
        &self.heap.raw_args(propagator)[FIRST_ARGUMENT..]
    }

    #[inline]
    pub fn first_arguments<const N: usize>(&self, propagator: Cell) -> [Cell; N] {
        std::array::from_fn(|position| {
            self.heap.cells[propagator.index() + FIRST_ARGUMENT + position]
        })
    }

    /// Replaces an argument with a shorter list.
    pub fn shorten_argument(&mut self, propagator: Cell, position: usize, items: &[Cell]) {
        let list = self.heap.list(items);
        self.heap
            .set_arg(propagator, FIRST_ARGUMENT + position, list);
    }

    /// The elements of a list argument, not dereferenced.
    pub fn items(&mut self, list: Cell) -> Vec<Cell> {
        let (mut items, mut rest) = (Vec::new(), self.heap.deref(list));
        while rest.is_cons() {
            items.push(self.heap.cells[rest.index()]);
            rest = self.heap.arg(rest, 1);
        }
        self.spend(items.len() / 4);
        items
    }

    #[inline]
    pub fn is_alive(&self, propagator: Cell) -> bool {
        self.heap.cells[propagator.index() + STATE] != DEAD
    }

    pub fn kill(&mut self, propagator: Cell) {
        self.heap.set_arg(propagator, STATE, DEAD);
    }

    /// Marks a propagator, until backtracking, as listed. False if it is dead or was listed before.
    pub fn list_once(&mut self, propagator: Cell) -> bool {
        let unlisted = self.heap.arg(propagator, STATE) == ALIVE;
        if unlisted {
            self.heap.set_arg(propagator, STATE, LISTED);
        }
        unlisted
    }

    #[inline]
    pub fn schedule(&mut self, propagator: Cell) {
        if self.is_alive(propagator) && self.heap.cells[propagator.index() + QUEUED] == Cell::NIL {
            self.heap.cells[propagator.index() + QUEUED] = Cell::TRUE;
            let costly =
                self.heap.cells[propagator.index() + KIND].as_small() >= Some(FIRST_COSTLY);
            self.queues[usize::from(costly)].push_back(propagator);
        }
    }

    #[inline]
    fn dequeue(&mut self) -> Option<Cell> {
        let propagator = self.queues[0]
            .pop_front()
            .or_else(|| self.queues[1].pop_front())?;
        self.heap.cells[propagator.index() + QUEUED] = Cell::NIL;
        Some(propagator)
    }

    /// Runs a slice. If propagators are left, gives the goal `propagate(Queue, Custom)` that goes
    /// on with them.
    pub fn propagate(&mut self) -> Outcome<Option<Cell>> {
        let mut custom = Vec::new();
        while self.work < SLICE {
            let Some(propagator) = self.dequeue() else {
                break;
            };
            self.work += 1;
            match self.kind(propagator).filter(|_| self.is_alive(propagator)) {
                Some(Kind::Custom) => custom.push(propagator),
                Some(kind) if self.run(kind, propagator)? == Status::Entailed => {
                    self.kill(propagator)
                }
                _ => {}
            }
        }
        let queue: Vec<Cell> = std::iter::from_fn(|| self.dequeue()).collect();
        if queue.is_empty() && custom.is_empty() {
            return Ok(None);
        }
        let pending = [self.heap.list(&queue), self.heap.list(&custom)];
        Ok(Some(self.heap.compound(atom!("propagate"), &pending)))
    }

    fn run(&mut self, kind: Kind, propagator: Cell) -> Outcome<Status> {
        match kind {
            Kind::Linear(relation) => self.run_linear(relation, propagator),
            Kind::Function(operation) => self.run_function(operation, propagator),
            Kind::Member => self.run_member(propagator),
            Kind::Order => self.run_order(propagator),
            Kind::Different => self.run_different(propagator),
            Kind::Element => self.run_element(propagator),
            Kind::Lexical => self.run_lexical(propagator),
            Kind::Tuple => self.run_tuple(propagator),
            Kind::Distinct => self.run_distinct(propagator),
            Kind::Cardinality => self.run_cardinality(propagator),
            Kind::Circuit => self.run_circuit(propagator),
            Kind::Cumulative => self.run_cumulative(propagator),
            Kind::Custom => Ok(Status::Active),
        }
    }
}
