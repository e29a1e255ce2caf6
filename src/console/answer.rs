//! An answer as the top level prints it: bindings, then the goals that still wait.

use crate::atom;
use crate::builtins::term_io::write::Writing;
use crate::debugger::runtime::callback;
use crate::machine::{Error, Machine, Privacy};
use crate::term::{Atom, Cell, Tag};

/// The variables on which `freeze/2`, `when/2`, `dif/2` or a block declaration has a goal waiting,
/// oldest first.
pub fn waiting_variables(machine: &Machine) -> Vec<Cell> {
    let (heap, mut index, mut found) = (&machine.heap, 0, Vec::new());
    while let Some(cell) = heap.cells.get(index).copied() {
        let waits = |module: Atom| heap.attribute(cell, module).is_some();
        if cell.is_attributed()
            && cell.index() == index
            && [atom!("freeze"), atom!("when"), atom!("dif")]
                .into_iter()
                .any(waits)
        {
            found.push(cell);
        }
        index += 1 + if cell.tag() == Tag::Header {
            cell.index()
        } else {
            0
        };
    }
    found
}

/// A goal without a qualifier that the user would not have to type.
pub fn plain_goal(machine: &Machine, goal: Cell) -> Cell {
    let (module, plain) = machine.heap.strip_module(goal, Atom::USER);
    if module == Atom::USER || machine.database.privacy_of(module) != Privacy::User {
        plain
    } else {
        goal
    }
}

/// One line for each binding and goal. `pairs` is the query's list of `Name = Variable`.
pub fn lines(machine: &mut Machine, pairs: Cell) -> Vec<String> {
    callback::tentatively(machine, |machine| {
        write_lines(machine, pairs).unwrap_or_else(|error| {
            callback::complain(machine, "printing the answer", &error);
            Vec::new()
        })
    })
}

fn write_lines(machine: &mut Machine, pairs: Cell) -> Result<Vec<String>, Error> {
    let (pairs, goals) = with_residual_goals(machine, pairs)?;
    let heap = &mut machine.heap;
    // The names of the variables that are still unbound, in the form of the `variable_names`
    // option.
    let (mut names, mut equations, mut named) =
        (Vec::new(), Vec::new(), rustc_hash::FxHashSet::default());
    for pair in heap.as_list(pairs).unwrap_or_default() {
        let (name, value) = (heap.arg(pair, 0).name(), heap.arg(pair, 1));
        if value.is_variable() && named.insert(value) {
            names.push(pair);
        } else if !name.text().starts_with('_') {
            equations.push((name, value));
        }
    }
    let shown = heap.list_with_tail(equations.iter().map(|(_, value)| *value), goals);
    for (variable, number) in heap
        .variables(shown)
        .into_iter()
        .filter(|variable| !named.contains(variable))
        .zip(0..)
    {
        let round = if number < 26 {
            String::new()
        } else {
            (number / 26).to_string()
        };
        let name = Atom::new(&format!(
            "_{}{round}",
            char::from(b'A' + (number % 26) as u8)
        ));
        names.push(heap.compound(Atom::UNIFY, &[name.into(), variable]));
    }
    let names = heap.list(&names);
    let options = [
        ("variable_names", names),
        ("quoted", Cell::TRUE),
        ("portray", Cell::TRUE),
    ];
    let options = options.map(|(name, value)| heap.compound(Atom::new(name), &[value]));
    let (options, goals) = (heap.list(&options), heap.as_list(goals).unwrap_or_default());
    let (mut writing, mut lines) = (Writing::from_options(machine, options)?, Vec::new());
    writing.options.priority = 699;
    for (name, value) in equations {
        lines.push(format!("{name} = {}", writing.text(machine, value)?));
    }
    writing.options.priority = 999;
    for goal in goals {
        lines.push(writing.text(machine, plain_goal(machine, goal))?.into());
    }
    Ok(lines)
}

/// The pairs without attributes, and the list of goals that stand for those and for all other
/// blocked goals.
fn with_residual_goals(machine: &mut Machine, pairs: Cell) -> Result<(Cell, Cell), Error> {
    let waiting = machine.heap.list(&waiting_variables(machine));
    let whole = machine.heap.compound(Atom::MINUS, &[pairs, waiting]);
    if machine.heap.attributed_variables(whole).is_empty() {
        return Ok((pairs, Cell::NIL));
    }
    let (copy, goals) = (machine.heap.variable(), machine.heap.variable());
    let question = machine
        .heap
        .compound(atom!("copy_term"), &[whole, copy, goals]);
    Ok(if machine.solve_once(Atom::SYSTEM, question)? {
        (machine.heap.arg(copy, 0), goals)
    } else {
        (pairs, Cell::NIL)
    })
}
