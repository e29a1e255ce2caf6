//! The predicates that add, list, change and remove breakpoints, and `execution_state/1,2`.

use super::condition::Part;
use super::evaluate::evaluate;
use super::{Entry, Kind, entries, facts, parse, values};
use crate::atom;
use crate::builtins::{arguments, flags};
use crate::debugger::runtime::actions::Mode;
use crate::debugger::runtime::context::BreakpointContext;
use crate::debugger::runtime::{callback, mode, ports, switches};
use crate::machine::{BuiltinTable, Error, Machine, PredicateId, Solved};
use crate::term::{Atom, Cell};

pub const BUILTINS: BuiltinTable = &[
    ("add_breakpoint", 2, add_breakpoint),
    ("spy", 1, |machine, terms| spy(machine, terms[0], Cell::NIL)),
    ("gspy", 1, |machine, terms| {
        spy(machine, terms[0], Cell::NIL)
    }),
    ("spy", 2, |machine, terms| spy(machine, terms[0], terms[1])),
    ("nospy", 1, nospy),
    ("nospyall", 0, |machine, _| {
        change_each(machine, atom!("debugger").into(), Change::Remove)
    }),
    ("remove_breakpoints", 1, |machine, terms| {
        change_each(machine, terms[0], Change::Remove)
    }),
    ("disable_breakpoints", 1, |machine, terms| {
        change_each(machine, terms[0], Change::Disable)
    }),
    ("enable_breakpoints", 1, |machine, terms| {
        change_each(machine, terms[0], Change::Enable)
    }),
    ("current_breakpoint", 5, current_breakpoint),
    ("$named_predicates", 2, |machine, terms| {
        let predicates = named_predicates(machine, terms[0])?;
        let indicators: Vec<Cell> = predicates
            .into_iter()
            .map(|named| qualified_indicator(machine, named))
            .collect();
        let list = machine.heap.list(&indicators);
        machine.unify(terms[1], list)
    }),
    ("debugging", 0, debugging),
    ("execution_state", 1, |machine, terms| {
        execution_state(machine, BreakpointContext::of_caller(machine), terms[0])
    }),
    ("execution_state", 2, execution_state_elsewhere),
];

/// Adds a breakpoint and says so. A spypoint needs the debugger on.
fn add(machine: &mut Machine, module: Atom, spec: Cell) -> Result<usize, Error> {
    let known: Vec<usize> = entries(machine).iter().map(|entry| entry.id).collect();
    let id = super::add(machine, module, spec, None)?;
    let Some(entry) = super::find(machine, id).cloned() else {
        return Ok(id);
    };
    if !entry.spec.is_advice && mode::mode(machine) == Mode::Off {
        switches::enter(machine, Mode::Zip);
        callback::inform(machine, switches::describe(Mode::Zip));
    }
    if let Some(undefined) = entry
        .predicate
        .filter(|predicate| !machine.database[*predicate].is_defined())
    {
        callback::warn(
            machine,
            &format!(
                "Predicate {} is not defined",
                callback::qualified_name(machine, undefined)
            ),
        );
    }
    announce(
        machine,
        &entry,
        if known.contains(&id) {
            "enabled"
        } else {
            "added"
        },
    );
    Ok(id)
}

fn announce(machine: &mut Machine, entry: &Entry, what: &str) {
    callback::inform(
        machine,
        &format!("{} {what}, BID={}", entry.describe(machine), entry.id),
    );
}

fn add_breakpoint(machine: &mut Machine, terms: &[Cell]) -> Solved {
    if !terms[1].is_variable() {
        return Err(Error::uninstantiation(terms[1]));
    }
    let id = add(machine, machine.context(), terms[0])?;
    machine.heap.bind(terms[1], Cell::count(id));
    machine.stop_on_exit()
}

fn spy(machine: &mut Machine, predicates: Cell, spec: Cell) -> Solved {
    let (module, spec) = machine.heap.strip_module(spec, machine.context());
    if spec.is_variable() {
        return Err(Error::instantiation());
    }
    let [tests, actions] = parse::parts(&machine.heap, spec);
    for predicate in named_predicates(machine, predicates)? {
        let indicator = qualified_indicator(machine, predicate);
        let heap = &mut machine.heap;
        let test = heap.compound(atom!("pred"), &[indicator]);
        let others = if tests.is_cons() || tests == Cell::NIL {
            tests
        } else {
            heap.list(&[tests])
        };
        let tests = heap.cons(test, others);
        let spec = if actions == Cell::NIL {
            tests
        } else {
            heap.compound(Atom::MINUS, &[tests, actions])
        };
        add(machine, module, spec)?;
    }
    machine.stop_on_exit()
}

pub fn qualified_indicator(machine: &mut Machine, predicate: PredicateId) -> Cell {
    let predicate = &machine.database[predicate];
    let indicator = machine.heap.indicator(predicate.name, predicate.arity);
    machine.heap.qualified(predicate.module, indicator)
}

/// The predicates that `Name`, `Name/Arity`, `Name//Arity`, a goal or a list of those stands for.
fn named_predicates(machine: &mut Machine, names: Cell) -> Result<Vec<PredicateId>, Error> {
    if machine.heap.is_cyclic(names) {
        return Err(Error::representation("acyclic_term"));
    }
    let (mut pending, mut found) = (vec![(machine.context(), names)], Vec::new());
    while let Some((context, term)) = pending.pop() {
        let (context, term) = machine.heap.strip_module(term, context);
        let heap = &machine.heap;
        if let Some([first, rest]) = heap
            .matching(term, Atom::CONS)
            .or_else(|| heap.matching(term, Atom::COMMA))
        {
            pending.extend([(context, rest), (context, first)]);
        } else if term != Cell::NIL {
            let matching = matching_predicates(machine, context, term)?;
            if matching.is_empty() {
                let text = format!("There is no predicate {}", callback::quoted(machine, term));
                callback::warn(machine, &text);
            }
            found.extend(matching);
        }
    }
    Ok(found)
}

fn matching_predicates(
    machine: &mut Machine,
    context: Atom,
    term: Cell,
) -> Result<Vec<PredicateId>, Error> {
    let (module, plain) = facts::split_indicator(&mut machine.heap, term, context);
    let heap = &machine.heap;
    let (name, arity) = match heap.matching(plain, Atom::SLASH) {
        Some([name, arity]) if arity.is_variable() => (arguments::atom(heap, name)?, None),
        Some([name, arity]) => (
            arguments::atom(heap, name)?,
            Some(arguments::natural(heap, arity)?),
        ),
        None if plain.is_callable() => {
            (plain.name(), plain.is_compound().then(|| heap.arity(plain)))
        }
        None => return Err(Error::expected("predicate_indicator", plain)),
    };
    if let (Some(module), Some(arity @ 0..=1024)) = (module.as_atom(), arity) {
        let named = machine.database.intern(module, name, arity);
        machine.link(named)?;
    }
    let database = &machine.database;
    let is_named = |id: &PredicateId| {
        database[*id].name == name && arity.is_none_or(|arity| arity == database[*id].arity)
    };
    let has_breakpoint =
        |id: &PredicateId| entries(machine).iter().any(|entry| entry.is_on(Some(*id)));
    let named = database
        .ids()
        .filter(is_named)
        .filter(|id| database[*id].is_defined() || has_breakpoint(id));
    let (visible, others): (Vec<_>, Vec<_>) = named.partition(|id| match module.as_atom() {
        Some(module) => {
            database[*id].module == module
                || database.lookup(module, name, database[*id].arity) == Some(*id)
        }
        None => true,
    });
    // As in SWI-Prolog, a name that the caller's module does not know is looked for in the others.
    Ok(
        if visible.is_empty() && module == machine.context().into() {
            others
        } else {
            visible
        },
    )
}

#[derive(Clone, Copy)]
enum Change {
    Remove,
    Disable,
    Enable,
}

fn apply(machine: &mut Machine, chosen: Vec<Entry>, change: Change) -> Solved {
    for entry in chosen {
        match change {
            Change::Remove => super::remove(machine, entry.id),
            _ => super::edit(machine, entry.id, |entry| {
                entry.enabled = matches!(change, Change::Enable)
            }),
        }
        announce(
            machine,
            &entry,
            ["removed", "disabled", "enabled"][change as usize],
        );
    }
    machine.stop_on_exit()
}

fn nospy(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let predicates = named_predicates(machine, terms[0])?;
    let is_chosen = |entry: &&Entry| {
        !entry.spec.is_advice && entry.predicate.is_some_and(|on| predicates.contains(&on))
    };
    let chosen: Vec<Entry> = entries(machine).iter().filter(is_chosen).cloned().collect();
    for predicate in predicates
        .into_iter()
        .filter(|on| !chosen.iter().any(|entry| entry.is_on(Some(*on))))
    {
        callback::warn(
            machine,
            &format!(
                "There is no spypoint for {}",
                callback::qualified_name(machine, predicate)
            ),
        );
    }
    apply(machine, chosen, Change::Remove)
}

/// `which` is an id, a list of ids, `all`, `debugger` or `advice`.
fn change_each(machine: &mut Machine, which: Cell, change: Change) -> Solved {
    let of_type = |is_advice: bool| {
        entries(machine)
            .iter()
            .filter(|entry| entry.spec.is_advice == is_advice)
            .cloned()
            .collect()
    };
    let numbered = |id: Cell| {
        let entry = super::find(machine, arguments::natural(&machine.heap, id)?);
        entry
            .cloned()
            .ok_or_else(|| Error::existence("breakpoint", id))
    };
    let chosen = match which.as_atom().map(Atom::text) {
        Some("all") => entries(machine).to_vec(),
        Some("debugger") => of_type(false),
        Some("advice") => of_type(true),
        _ if which.is_integer() => vec![numbered(which)?],
        _ if which.is_cons() || which == Cell::NIL => arguments::list(&machine.heap, which)?
            .into_iter()
            .map(numbered)
            .collect::<Result<_, _>>()?,
        _ => return Err(values::wrong("breakpoints", which)),
    };
    apply(machine, chosen, change)
}

fn current_breakpoint(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (name, mut rows) = (atom!("breakpoint"), Vec::new());
    let (module, wanted) = facts::split_module(&machine.heap, terms[0], machine.context());
    let is_qualified = terms[0].is_functor(Atom::COLON, 2);
    for entry in entries(machine).to_vec() {
        let indicator = entry
            .predicate
            .map(|predicate| qualified_indicator(machine, predicate));
        let kind = match entry.spec.kind {
            Kind::Plain(_) => atom!("plain"),
            Kind::Conditional(_) => atom!("conditional"),
            Kind::Generic => atom!("generic"),
        };
        let heap = &mut machine.heap;
        let (kind, spec) = (
            heap.callable(kind, indicator.as_slice()),
            heap.restore(&entry.spec.source),
        );
        let (spec_module, spec) = match entry.spec.module.into() {
            own if is_qualified || own == module => (own, spec),
            _ => (module, heap.qualified(entry.spec.module, spec)),
        };
        let status = if entry.enabled {
            atom!("on")
        } else {
            atom!("off")
        };
        let role = if entry.spec.is_advice {
            atom!("advice")
        } else {
            atom!("debugger")
        };
        rows.push(heap.compound(
            name,
            &[
                spec_module,
                spec,
                Cell::count(entry.id),
                status.into(),
                kind,
                role.into(),
            ],
        ));
    }
    let wanted = machine.heap.compound(
        name,
        &[module, wanted, terms[1], terms[2], terms[3], terms[4]],
    );
    machine.unify_each(wanted, &rows)
}

fn debugging(machine: &mut Machine, _: &[Cell]) -> Solved {
    let unknown = flags::value(machine, atom!("unknown")) == Some(Atom::FAIL.into());
    let mut lines = vec![
        switches::describe(mode::mode(machine)).to_owned(),
        match ports::ports(machine).leashed.names()[..] {
            [] => "Using no leashing".into(),
            ref names => format!("Using leashing stopping at [{}] ports", names.join(",")),
        },
        format!(
            "Undefined predicates will {}",
            if unknown {
                "fail (fail)"
            } else {
                "raise an exception (error)"
            }
        ),
        if entries(machine).is_empty() {
            "There are no breakpoints"
        } else {
            "Breakpoints:"
        }
        .into(),
    ];
    for entry in entries(machine).to_vec() {
        let (status, spec) = (
            if entry.enabled { "" } else { " (disabled)" },
            entry.spec_text(machine),
        );
        let spec = if let Kind::Plain(_) = entry.spec.kind {
            String::new()
        } else {
            format!(": {spec}")
        };
        lines.push(format!(
            "{:>4} {} {}{status}{spec}",
            entry.id,
            entry.spec.kind.mark(),
            entry.describe(machine)
        ));
    }
    callback::inform(machine, &lines.join("\n"));
    Ok(true)
}

fn execution_state(machine: &mut Machine, mut context: BreakpointContext, tests: Cell) -> Solved {
    let module = machine.context();
    evaluate(machine, &mut context, Part::Tests, module, tests, false)
}

fn execution_state_elsewhere(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (heap, focus) = (&machine.heap, terms[0]);
    let (mut level, mut invocation) = (None, None);
    for part in if focus.is_cons() || focus == Cell::NIL {
        arguments::list(heap, focus)?
    } else {
        vec![focus]
    } {
        match heap.functor(part).map(|(name, arity)| (name.text(), arity)) {
            Some(("break_level", 1)) => level = Some(arguments::natural(heap, heap.arg(part, 0))?),
            Some(("inv", 1)) => {
                invocation = Some(arguments::natural(heap, heap.arg(part, 0))? as u64)
            }
            _ => return Err(values::wrong("focus_condition", part)),
        }
    }
    let here = BreakpointContext::of_caller(machine);
    let there = here.at_level(machine, level.unwrap_or(here.level));
    match there.and_then(|there| {
        invocation.map_or(Some(there.clone()), |number| {
            there.at_invocation(machine, number)
        })
    }) {
        Some(context) => execution_state(machine, context, terms[1]),
        None => Ok(false),
    }
}
