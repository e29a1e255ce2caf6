//! What the debugger shows of tabling. Nothing here changes a table; building a goal adds a few
//! cells to the heap.

use super::image::{Encoder, decode};
use super::tables::{TableId, Tables};
use super::{State, current, reading};
use crate::atom;
use crate::machine::{Choice, Machine};
use crate::term::{Atom, Cell};

/// What a call to a tabled predicate is going to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallStatus {
    /// Make a table and run the clauses.
    New,
    /// Wait for the answers of a table that is still open.
    Waiting,
    /// Take this many answers from a complete table.
    Answered(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TableSummary {
    pub id: TableId,
    pub is_complete: bool,
    pub answer_count: usize,
}

fn tables(machine: &Machine) -> Option<&Tables> {
    machine.state::<State>().map(|state| &state.tables)
}

/// Gives the summary of a table that a call would find.
fn summariser(machine: &Machine) -> impl Fn(TableId) -> Option<TableSummary> {
    let tables = tables(machine);
    let dropped_from = tables.and_then(|tables| tables.dropped_from(current(machine)));
    move |id| {
        let table = tables?
            .get(id)
            .filter(|table| !table.is_dropped(dropped_from))?;
        let is_listed = !(table.abolished && table.is_settled());
        is_listed.then(|| TableSummary {
            id,
            is_complete: table.is_settled(),
            answer_count: table.answer_count(),
        })
    }
}

/// For a frame at its Call port. `None` unless its predicate is tabled.
pub fn call_status(machine: &mut Machine, frame: usize) -> Option<CallStatus> {
    let predicate = machine.definition_of(frame);
    predicate
        .wrappers()
        .iter()
        .find(|(name, _)| *name == atom!("table"))?;
    let (module, name, arguments) = (
        predicate.module,
        predicate.name,
        machine.arguments_of(frame).to_vec(),
    );
    let goal = machine.heap.callable(name, &arguments);
    let (goal, mut encoder) = (machine.heap.qualified(module, goal), Encoder::default());
    let image = encoder.encode(&machine.heap, goal).ok()?;
    Some(
        match tables(machine)
            .and_then(|tables| tables.find(image))
            .and_then(summariser(machine))
        {
            None => CallStatus::New,
            Some(table) if table.is_complete => CallStatus::Answered(table.answer_count),
            Some(_) => CallStatus::Waiting,
        },
    )
}

/// Whether a choicepoint only drives the filling of a table.
pub fn is_scheduling(machine: &Machine, choice: &Choice) -> bool {
    let predicate = machine.definition_of(choice.frame as usize);
    predicate.module == atom!("$tabling")
        || [atom!("$table_consumer"), atom!("$table_feed")].contains(&predicate.name)
}

/// For a choicepoint among a table's answers: the number of the next one, from 1, and how many
/// there are.
pub fn next_answer(machine: &Machine, choice: &Choice) -> Option<(usize, usize)> {
    let (id, position) = reading(machine, choice)?;
    Some((position + 1, tables(machine)?.get(id)?.answer_count()))
}

/// All tables, oldest first.
pub fn summaries(machine: &Machine) -> impl Iterator<Item = TableSummary> {
    tables(machine)
        .into_iter()
        .flat_map(Tables::iter)
        .map(|(id, _)| id)
        .filter_map(summariser(machine))
}

/// A table's `Module:Goal`; with a position, that answer as an instance of it.
pub fn goal_of(machine: &mut Machine, id: TableId, position: Option<usize>) -> Option<Cell> {
    let table = tables(machine)?.get(id)?;
    let (goal, shape) = (table.goal.clone(), table.shape.clone());
    let Some(position) = position else {
        return Some(decode(&mut machine.heap, &goal));
    };
    let (answer, heap) = (table.answer(position)?.to_vec(), &mut machine.heap);
    let [goal, template] = match shape {
        Some(shape) => {
            let shape = decode(heap, &shape);
            heap.matching(shape, Atom::MINUS)?
        }
        None => {
            let (goal, mut encoder) = (decode(heap, &goal), Encoder::default());
            encoder.encode(heap, goal).ok()?;
            [goal, heap.callable(atom!("ret"), &encoder.variables)]
        }
    };
    let answer = decode(heap, &answer);
    heap.unify(template, answer).then_some(goal)
}
