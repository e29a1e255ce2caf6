//! Tabling: the primitives under `library/system/tabling.pl`, which does the scheduling, and what
//! the debugger shows.
//!
//! [`tries`] offers programs the same variant keys that the tables use.
//!
//! A plain answer is `ret(Value...)` for the goal's variables in their rank. A moded one is
//! `Key-Values`.

pub(super) mod image;
pub(super) mod incremental;
mod tables;
pub mod tries;
pub mod view;

use crate::atom;
use crate::machine::{BuiltinTable, Choice, ChoiceKind, Error, Machine, Predicate, Reveal, Solved};
use crate::term::{Atom, Cell, Heap};
use image::{Encoder, decode};
use tables::{Table, TableId, Tables};

pub const BUILTINS: BuiltinTable = &[
    ("$table_enter", 4, enter),
    ("$table_shape", 2, shape),
    ("$table_leave", 2, leave),
    ("$table_answer", 2, answer),
    ("$table_add", 2, add),
    ("$table_aggregate", 3, aggregate),
    ("$table_replace", 3, replace),
    ("$table_suspend", 3, suspend),
    ("$table_consumer", 4, next_consumer),
    ("$table_feed", 3, feed),
    ("$table_list", 2, list),
    ("$incremental_changed", 0, incremental::changed),
    ("$table_abolish", 1, |machine, arguments| {
        abolish(
            machine,
            Some(arguments[0]).filter(|pattern| !pattern.is_variable()),
        );
        Ok(true)
    }),
];

#[derive(Clone, Default)]
struct State {
    tables: Tables,
    encoder: Encoder,
}

pub(super) fn install(machine: &mut Machine) {
    machine.weigh_state::<State>(|state| state.tables.copy_bytes());
}

/// The innermost table whose first call is running. The library keeps it in a global variable,
/// which backtracking and exceptions restore.
fn current(machine: &Machine) -> Option<TableId> {
    let holder = machine.globals.get(&atom!("$running_table"))?;
    usize::try_from(machine.heap.arg(*holder, 0).as_small()?).ok()
}

fn number(cell: Cell) -> Result<usize, Error> {
    cell.as_small()
        .and_then(|value| usize::try_from(value).ok())
        .ok_or_else(|| Error::expected("table", cell))
}

/// The state, rid of dropped evaluations, together with the heap.
fn parts(machine: &mut Machine) -> Result<(&mut State, &mut Heap), Error> {
    let (current, limit) = (current(machine), machine.limits.stack_bytes);
    let (state, heap) = machine.state_and_heap::<State>();
    state.tables.forget_dropped(current);
    if state.tables.bytes > limit && current.is_some() {
        return Err(Error::resource("table_space")
            .with_message(format!("tables take over {} MB", limit >> 20)));
    }
    Ok((state, heap))
}

/// A traced call reports Block and Unblock ports around its wait, which an untraced one should not
/// pay for.
fn status(table: Option<&Table>, reveal: Reveal) -> Cell {
    Cell::atom(match reveal {
        _ if table.is_none_or(Table::is_settled) => atom!("complete"),
        Reveal::Nothing => atom!("open"),
        _ => atom!("open_and_traced"),
    })
}

/// `'$table_enter'(+Module:Goal, -Table, -Status, -Answer)`: the status is `new`, or what
/// [`status`] gives.
fn enter(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let reveal = machine.reveal();
    let (State { tables, encoder }, heap) = parts(machine)?;
    encoder.encode(heap, arguments[0])?;
    let found = tables.find(&encoder.image);
    let (id, status) = match found {
        Some(id) => (id, status(tables.get(id), reveal)),
        None => (
            tables.open(&encoder.image, encoder.variables.is_empty()),
            atom!("new").into(),
        ),
    };
    let answer = heap.callable(atom!("ret"), &encoder.variables);
    if found.is_none() {
        check_defined(machine, arguments[0])?;
    }
    let heap = &mut machine.heap;
    Ok(heap.unify(arguments[1], Cell::count(id))
        && heap.unify(arguments[2], status)
        && heap.unify(arguments[3], answer))
}

/// A `table` declaration alone does not define a predicate.
fn check_defined(machine: &mut Machine, goal: Cell) -> Result<(), Error> {
    let (module, goal) = machine.heap.strip_module(goal, Atom::USER);
    let found = machine
        .database
        .find(module, goal.name(), machine.heap.arity(goal));
    let is_undefined = |predicate: &Predicate| {
        predicate.clause_count() == 0
            && !predicate.properties.dynamic
            && !predicate.properties.multifile
    };
    match found.filter(|id| is_undefined(&machine.database[*id])) {
        Some(id) => Err(Error::existence("procedure", machine.indicator_of(id))),
        None => Ok(()),
    }
}

/// `'$table_shape'(+Table, +Goal-Answer)` tells the debugger how to show the answers of a moded
/// table.
fn shape(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (State { tables, encoder }, heap) = machine.state_and_heap();
    let shape = encoder.encode(heap, arguments[1])?.into();
    Ok(tables
        .get_mut(number(arguments[0])?)
        .map(|table| table.shape = Some(shape))
        .is_some())
}

/// `'$table_leave'(+Table, -Status)`, once the first call has done all that it can.
fn leave(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (id, reveal, tables) = (
        number(arguments[0])?,
        machine.reveal(),
        &mut machine.state_mut::<State>().tables,
    );
    tables.forget_dropped(Some(id));
    tables.leave(id);
    let status = status(tables.get(id), reveal);
    machine.unify(arguments[1], status)
}

/// `'$table_answer'(+Table, ?Answer)` is nondeterministic.
fn answer(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (id, position) = (
        number(arguments[0])?,
        machine
            .retry_state()
            .map_or(0, |[_, position]| position as usize),
    );
    let table = machine
        .state::<State>()
        .and_then(|state| state.tables.get(id));
    if table.is_some_and(|table| position + 1 < table.answer_count()) {
        machine.retry_later([id as u64, position as u64 + 1]);
    }
    let (state, heap) = machine.state_and_heap::<State>();
    let Some(image) = state
        .tables
        .get(id)
        .and_then(|table| table.answer(position))
    else {
        return Ok(false);
    };
    let answer = decode(heap, image);
    Ok(heap.unify(arguments[1], answer))
}

/// For a choicepoint of [`answer`], the table and the position of the next answer.
fn reading(machine: &Machine, choice: &Choice) -> Option<(TableId, usize)> {
    let ChoiceKind::Builtin {
        state: [id, position],
    } = choice.kind
    else {
        return None;
    };
    let is_reader = machine.definition_of(choice.frame as usize).name == atom!("$table_answer");
    is_reader.then_some((id as usize, position as usize))
}

/// `'$table_add'(+Table, +Answer)` succeeds only when the table needs no more answers.
fn add(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (id, (State { tables, encoder }, heap)) = (number(arguments[0])?, parts(machine)?);
    tables.add(id, encoder.encode(heap, arguments[1])?, None);
    Ok(arguments[1].is_atom())
}

/// `'$table_aggregate'(+Table, +Key, -Answer)`.
fn aggregate(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (id, (State { tables, encoder }, heap)) = (number(arguments[0])?, parts(machine)?);
    let key = encoder.encode(heap, arguments[1])?;
    let Some(image) = tables.get(id).and_then(|table| table.aggregate(key)) else {
        return Ok(false);
    };
    let answer = decode(heap, image);
    Ok(heap.unify(arguments[2], answer))
}

/// `'$table_replace'(+Table, +Key, +Answer)`.
fn replace(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (id, (State { tables, encoder }, heap)) = (number(arguments[0])?, parts(machine)?);
    let answer = encoder.encode(heap, arguments[2])?.into();
    tables.add(id, encoder.encode(heap, arguments[1])?, Some(answer));
    Ok(true)
}

/// `'$table_suspend'(+Source, +Target, +Consumer)`.
fn suspend(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (state, heap) = parts(machine)?;
    state.tables.suspend(
        number(arguments[0])?,
        number(arguments[1])?,
        heap.store(arguments[2]),
    );
    Ok(true)
}

/// `'$table_consumer'(+Leader, -Source, -Position, -Consumer)` gives on backtracking each consumer
/// that can be fed.
fn next_consumer(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let next = parts(machine)?
        .0
        .tables
        .next_consumer(number(arguments[0])?);
    let Some((source, position, consumer)) = next else {
        return Ok(false);
    };
    machine.retry_later([0, 0]);
    let found = [
        Cell::count(source),
        Cell::count(position),
        machine.heap.restore(&consumer),
    ];
    Ok(found
        .into_iter()
        .zip(&arguments[1..])
        .all(|(found, argument)| machine.heap.unify(*argument, found)))
}

/// `'$table_feed'(+Source, +Position, ?Answer)` gives on backtracking each answer that a consumer
/// has not had.
fn feed(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (source, position) = (number(arguments[0])?, number(arguments[1])?);
    if !parts(machine)?.0.tables.can_feed(source, position) {
        return Ok(false);
    }
    machine.retry_later([0, 0]);
    let (state, heap) = machine.state_and_heap::<State>();
    let Some(answer) = state
        .tables
        .feed(source, position)
        .map(|image| decode(heap, image))
    else {
        return Ok(false);
    };
    Ok(heap.unify(arguments[2], answer))
}

/// `'$table_list'(+Module:Goal, -Pairs)`: `Module:Goal-Table` for the tables whose goals unify with
/// the given one.
fn list(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let ((state, heap), mut pairs) = (parts(machine)?, Vec::new());
    for (id, table) in state.tables.iter().filter(|(_, table)| !table.abolished) {
        let goal = decode(heap, &table.goal);
        if heap.can_unify(goal, arguments[0]) {
            pairs.push(heap.compound(Atom::MINUS, &[goal, Cell::count(id)]));
        }
    }
    let pairs = heap.list(&pairs);
    Ok(heap.unify(arguments[1], pairs))
}

/// Abolishes the tables whose `Module:Goal` unifies with the pattern, or all.
pub fn abolish(machine: &mut Machine, pattern: Option<Cell>) {
    if machine.state::<State>().is_none() {
        return;
    }
    let readings = machine
        .choices()
        .iter()
        .filter_map(|choice| reading(machine, choice));
    let mut being_read: Vec<TableId> = readings.map(|(id, _)| id).collect();
    being_read.sort_unstable();
    let current = current(machine);
    let (State { tables, .. }, heap) = machine.state_and_heap::<State>();
    tables.forget_dropped(current);
    let mut matches = |table: &Table| {
        pattern.is_none_or(|pattern| {
            let goal = decode(heap, &table.goal);
            heap.can_unify(goal, pattern)
        })
    };
    let doomed: Vec<TableId> = tables
        .iter()
        .filter(|(_, table)| matches(table))
        .map(|(id, _)| id)
        .collect();
    tables.abolish(&doomed, &being_read);
}
