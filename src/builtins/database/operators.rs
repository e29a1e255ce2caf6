//! `op/3` and `current_op/3`. Both go by the module that is being loaded into, unless the name is
//! qualified.

use crate::atom;
use crate::builtins::sources;
use crate::builtins::{arguments, dialect};
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::syntax::{Fixity, Operator, OperatorKind, OperatorLookup};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[("op", 3, op), ("current_op", 3, current_op)];

fn kind(heap: &Heap, cell: Cell) -> Result<OperatorKind, Error> {
    OperatorKind::from_name(arguments::atom(heap, cell)?.text())
        .ok_or_else(|| Error::domain("operator_specifier", cell))
}

fn op(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let (kind, priority) = (
        kind(&machine.heap, arguments[1])?,
        arguments::operator_priority(&machine.heap, arguments[0])?,
    );
    let (module, names) = machine
        .heap
        .strip_module(arguments[2], dialect::source_module(machine));
    let rest = machine.heap.skip_list(names).1;
    if names.is_cons() && rest != Cell::NIL {
        return Err(Error::expected("list", rest));
    }
    for name in if names.is_atom() {
        vec![names]
    } else {
        arguments::list(&machine.heap, names)?
    } {
        let (module, name) = machine.heap.strip_module(name, module);
        let is_usable_bar = kind.fixity() == Fixity::Infix && (priority == 0 || priority > 1000);
        match arguments::atom(&machine.heap, name)? {
            Atom::COMMA => return Err(Error::permission("modify", "operator", name)),
            Atom::BAR if !is_usable_bar => {
                return Err(Error::permission("create", "operator", name));
            }
            name if module == Atom::SYSTEM && dialect::source_module(machine) != Atom::SYSTEM => {
                return Err(Error::permission(
                    "redefine",
                    "operator",
                    machine.heap.qualified(module, name.into()),
                ));
            }
            name => sources::define_operator(machine, module, name, priority, kind),
        }
    }
    Ok(true)
}

fn current_op(machine: &mut Machine, arguments: &[Cell]) -> Solved {
    let heap = &machine.heap;
    let (module, name) = heap.strip_module(arguments[2], dialect::source_module(machine));
    let wanted = (!name.is_variable())
        .then(|| arguments::atom(heap, name))
        .transpose()?;
    (!arguments[0].is_variable())
        .then(|| arguments::operator_priority(heap, arguments[0]))
        .transpose()?;
    (!arguments[1].is_variable())
        .then(|| kind(heap, arguments[1]))
        .transpose()?;
    let operators = dialect::operators(machine, module);
    let mut names: indexmap::IndexSet<Atom> = wanted.into_iter().collect();
    if wanted.is_none() {
        names.extend(
            operators
                .0
                .iter()
                .flat_map(|table| table.iter())
                .map(|(name, _)| name),
        );
    }
    let mut found = Vec::new();
    for name in names {
        for Operator { priority, kind } in Fixity::ALL
            .into_iter()
            .filter_map(|fixity| operators.operator(name, fixity))
        {
            let parts = [
                Cell::count(priority.into()),
                Atom::new(kind.name()).into(),
                name.into(),
            ];
            found.push(machine.heap.compound(atom!("op"), &parts));
        }
    }
    let pattern = machine
        .heap
        .compound(atom!("op"), &[arguments[0], arguments[1], name]);
    machine.unify_each(pattern, &found)
}
