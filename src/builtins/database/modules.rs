//! Modules: declaring them, and what they export, import and inherit.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{general_head, own_entry};
use crate::atom;
use crate::builtins::{arguments, dialect, sources};
use crate::machine::compiler::{ClauseTerm, compile};
use crate::machine::{BuiltinTable, Error, Machine, Place, Privacy, Solved};
use crate::syntax::{Operator, OperatorKind};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("context_module", 1, |machine, terms| {
        machine.unify(terms[0], machine.context().into())
    }),
    ("$caller_module", 1, caller_module),
    ("strip_module", 3, strip_module),
    ("current_module", 1, current_module),
    ("export", 1, export_builtin),
    ("import", 1, import_builtin),
    ("$import_module", 4, import_module_builtin),
    ("$module_facts", 5, module_facts),
    ("$set_module_bases", 2, set_module_bases),
    ("$set_source_module", 2, set_source_module),
];

type OperatorDefinition = (Atom, u16, OperatorKind);

#[derive(Clone, Default)]
struct ExportedOperators(FxHashMap<Atom, Vec<OperatorDefinition>>);

pub fn exported_operators(machine: &Machine, module: Atom) -> Vec<OperatorDefinition> {
    machine
        .state::<ExportedOperators>()
        .and_then(|all| all.0.get(&module))
        .cloned()
        .unwrap_or_default()
}

/// The module from which the predicate that calls this was called. It must not be that clause's
/// last goal.
fn caller_module(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let caller = machine
        .parent_of(machine.current_frame())
        .map(|caller| machine.frames()[caller.frame].predicate);
    machine.unify(
        terms[0],
        caller
            .map_or(Atom::USER, |predicate| machine.database[predicate].module)
            .into(),
    )
}

fn strip_module(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (module, plain) = machine.heap.strip_module(terms[0], machine.context());
    Ok(machine.heap.unify(terms[1], module.into()) && machine.heap.unify(terms[2], plain))
}

fn current_module(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let names: Vec<Cell> = machine
        .database
        .modules()
        .map(|(name, _)| name.into())
        .collect();
    machine.unify_each(terms[0], &names)
}

/// The definitions that `op(Priority, Kind, Names)` stands for, if the term is that.
pub fn operator_definitions(
    heap: &Heap,
    term: Cell,
) -> Result<Option<Vec<OperatorDefinition>>, Error> {
    let Some([priority, kind, names]) = heap.matching(term, atom!("op")) else {
        return Ok(None);
    };
    let number = u16::try_from(arguments::integer(heap, priority)?)
        .ok()
        .filter(|number| *number <= 1200);
    let number = number.ok_or_else(|| Error::domain("operator_priority", priority))?;
    let kind = OperatorKind::from_name(arguments::atom(heap, kind)?.text())
        .ok_or_else(|| Error::domain("operator_specifier", kind))?;
    let names = heap
        .as_list(names)
        .filter(|names| !names.is_empty())
        .unwrap_or_else(|| vec![names]);
    names
        .into_iter()
        .map(|name| Ok((arguments::atom(heap, name)?, number, kind)))
        .collect::<Result<_, _>>()
        .map(Some)
}

/// Replaces a module's exports by those of a `module/2` header.
pub fn set_exports(machine: &mut Machine, module: Atom, exports: Cell) -> Result<(), Error> {
    machine.database.module_mut(module).exports.clear();
    machine.state_mut::<ExportedOperators>().0.remove(&module);
    arguments::list(&machine.heap, exports)?
        .into_iter()
        .try_for_each(|member| export(machine, module, member))
}

fn export(machine: &mut Machine, module: Atom, member: Cell) -> Result<(), Error> {
    let Some(definitions) = operator_definitions(&machine.heap, member)? else {
        let (module, name, arity) = arguments::indicator(&machine.heap, member, module)?;
        export_name(machine, module, name, arity);
        return Ok(());
    };
    definitions
        .into_iter()
        .for_each(|definition| take_operator(machine, module, definition, true));
    Ok(())
}

fn export_name(machine: &mut Machine, module: Atom, name: Atom, arity: usize) {
    let exports = &mut machine.database.module_mut(module).exports;
    if !exports.contains(&(name, arity)) {
        exports.push((name, arity));
    }
}

fn take_operator(
    machine: &mut Machine,
    module: Atom,
    definition: OperatorDefinition,
    export: bool,
) {
    sources::define_operator(machine, module, definition.0, definition.1, definition.2);
    if export {
        machine
            .state_mut::<ExportedOperators>()
            .0
            .entry(module)
            .or_default()
            .push(definition);
    }
}

fn export_builtin(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (module, mut rest) = machine.heap.strip_module(terms[0], machine.context());
    while let Some([member, more]) = machine.heap.matching(rest, Atom::COMMA) {
        export(machine, module, member)?;
        rest = more;
    }
    export(machine, module, rest).map(|()| true)
}

fn import_builtin(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let into = machine.context();
    for (module, member, _) in super::declarations::members(&machine.heap, into, terms[0])? {
        let (from, name, arity) = arguments::indicator(&machine.heap, member, module)?;
        import_name(machine, into, from, name, arity)?;
    }
    Ok(true)
}

/// A module's own definition outranks an import. Two of the user's modules cannot both supply a
/// name.
fn import_name(
    machine: &mut Machine,
    into: Atom,
    from: Atom,
    name: Atom,
    arity: usize,
) -> Result<(), Error> {
    let entry = machine.database.intern(into, name, arity);
    let database = &machine.database;
    let definition = |module: Atom| {
        database
            .lookup(module, name, arity)
            .filter(|id| database[*id].privacy == Privacy::User)
    };
    if let Some(earlier) = database[entry]
        .imported_from
        .filter(|earlier| *earlier != from && !database[entry].is_defined())
        && let Some(known) = definition(earlier)
    {
        if definition(from).is_none_or(|new| new == known) {
            return Ok(());
        }
        let action = machine.heap.compound(atom!("import_into"), &[into.into()]);
        let indicator = machine.heap.indicator(name, arity);
        let culprit = machine.heap.qualified(from, indicator);
        let error = Error::formal(
            "permission_error",
            &[action, atom!("procedure").into(), culprit],
        );
        return Err(error.with_message(format!("already imported from {earlier}")));
    }
    if into != from {
        machine.database.import(entry, Some(from));
        sources::note_import(machine, entry, from);
    }
    Ok(())
}

/// Defines `into:alias` as a call of `from:name`.
fn import_as(
    machine: &mut Machine,
    into: Atom,
    alias: Atom,
    (from, name, arity): (Atom, Atom, usize),
) -> Result<(), Error> {
    let (original, predicate) = (
        machine.database.intern(from, name, arity),
        own_entry(machine, into, alias, arity)?,
    );
    let goal = general_head(machine, original);
    let head = machine.heap.callable(alias, &machine.heap.args(goal));
    let body = machine.heap.qualified(from, goal);
    let specifiers = machine.database[original].meta_arguments().to_vec();
    machine.database[predicate].set_meta_arguments(&specifiers);
    super::erase_all(machine, predicate);
    let clause = compile(
        machine,
        predicate,
        &ClauseTerm::rule(into, head, body),
        None,
    )?;
    machine.add_clause(Rc::new(clause), Place::Last);
    Ok(())
}

/// What an import list takes from a module.
struct Selection {
    names: Vec<(Atom, usize)>,
    operators: Vec<OperatorDefinition>,
    /// Each `Name/Arity as Alias`, with the alias first.
    renamed: Vec<(Atom, Atom, usize)>,
}

fn operator_term(heap: &mut Heap, (name, priority, kind): OperatorDefinition) -> Cell {
    let parts = [
        Cell::count(usize::from(priority)),
        Atom::new(kind.name()).into(),
        name.into(),
    ];
    heap.compound(atom!("op"), &parts)
}

fn select_imports(machine: &mut Machine, from: Atom, imports: Cell) -> Result<Selection, Error> {
    let exports = machine
        .database
        .module(from)
        .map(|module| module.exports.clone());
    let mut selection = Selection {
        names: exports.unwrap_or_default(),
        operators: exported_operators(machine, from),
        renamed: Vec::new(),
    };
    if imports == atom!("all").into() {
        return Ok(selection);
    }
    let heap = &mut machine.heap;
    let excepted = heap.matching(imports, atom!("except")).map(|[list]| list);
    let (mut listed, mut listed_operators) = (Vec::new(), Vec::new());
    for member in arguments::list(heap, excepted.unwrap_or(imports))? {
        if member.is_functor(atom!("op"), 3) {
            listed_operators.extend(selection.operators.iter().copied().filter(|definition| {
                let definition = operator_term(heap, *definition);
                heap.can_unify(member, definition)
            }));
            continue;
        }
        let alias = heap.matching(member, atom!("as"));
        let original = alias.map_or(member, |[original, _]| original);
        let (_, name, arity) = arguments::indicator(heap, original, from)?;
        if let Some([_, alias]) = alias {
            selection
                .renamed
                .push((arguments::atom(heap, alias)?, name, arity));
        }
        if alias.is_none() || excepted.is_some() {
            listed.push((name, arity));
        }
    }
    selection
        .operators
        .retain(|operator| listed_operators.contains(operator) == excepted.is_none());
    if excepted.is_some() {
        selection.names.retain(|name| !listed.contains(name));
    } else {
        selection.names = listed;
    }
    Ok(selection)
}

/// Imports what `use_module/2` names: `all`, a list, or `except(List)`. After an error the rest is
/// still imported.
pub fn import_module(
    machine: &mut Machine,
    into: Atom,
    from: Atom,
    imports: Cell,
    reexport: bool,
) -> Result<(), Error> {
    let Selection {
        mut names,
        operators,
        renamed,
    } = select_imports(machine, from, imports)?;
    for definition @ (name, priority, kind) in operators {
        take_operator(machine, into, definition, reexport);
        sources::note_imported_operator(machine, into, from, name, Operator { priority, kind });
    }
    let mut outcome = Ok(());
    for (name, arity) in &names {
        outcome = outcome.and(import_name(machine, into, from, *name, *arity));
    }
    for (alias, name, arity) in renamed {
        outcome = outcome.and(import_as(machine, into, alias, (from, name, arity)));
        names.push((alias, arity));
    }
    names
        .into_iter()
        .filter(|_| reexport)
        .for_each(|(name, arity)| export_name(machine, into, name, arity));
    outcome
}

fn import_module_builtin(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (into, from) = (
        arguments::atom(&machine.heap, terms[0])?,
        arguments::atom(&machine.heap, terms[1])?,
    );
    import_module(machine, into, from, terms[2], terms[3] == Cell::TRUE).map(|()| true)
}

/// `'$module_facts'(+Module, -Class, -Bases, -Exports, -File)`, where `File` is `[]` if it has
/// none.
fn module_facts(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let name = arguments::atom(&machine.heap, terms[0])?;
    let Some(module) = machine.database.module(name).cloned() else {
        return Ok(false);
    };
    let operators = exported_operators(machine, name);
    let heap = &mut machine.heap;
    let mut exports: Vec<Cell> = module
        .exports
        .iter()
        .map(|(name, arity)| heap.indicator(*name, *arity))
        .collect();
    for definition in operators {
        exports.push(operator_term(heap, definition));
    }
    let facts = [
        Atom::new(["user", "library", "system"][module.privacy as usize]).into(),
        heap.list_with_tail(module.bases.into_iter().map(Cell::atom), Cell::NIL),
        heap.list(&exports),
        module.file.map_or(Cell::NIL, Cell::atom),
    ];
    Ok(terms[1..]
        .iter()
        .zip(facts)
        .all(|(target, fact)| heap.unify(*target, fact)))
}

fn set_module_bases(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let heap = &machine.heap;
    let bases = arguments::list(heap, terms[1])?
        .into_iter()
        .map(|base| arguments::atom(heap, base))
        .collect::<Result<_, _>>()?;
    machine
        .database
        .module_mut(arguments::atom(heap, terms[0])?)
        .bases = bases;
    machine.database.unlink_all();
    Ok(true)
}

/// `'$set_source_module'(-Old, +New)`; `New` may be `Old`.
fn set_source_module(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let old = dialect::source_module(machine);
    if !machine.heap.unify(terms[0], old.into()) {
        return Ok(false);
    }
    let new = arguments::atom(&machine.heap, terms[1])?;
    if new != old {
        machine.database.module_mut(new);
        dialect::set_source_module(machine, new);
    }
    Ok(true)
}
