//! Adds a source file's clauses to the database, and takes them out again for a reload.

use std::rc::Rc;

use super::diagnostics::{self, Diagnostic, DiagnosticKind};
use super::{lambdas, unsupported};
use crate::atom;
use crate::builtins::database::{erase_all, own_entry};
use crate::builtins::flags;
use crate::builtins::sources::{Sources, note_declaration};
use crate::machine::compiler::{ClauseTerm, Provenance, compile, grammar};
use crate::machine::{Error, Machine, Origin, Place, Predicate, PredicateId, Privacy};
use crate::syntax::quoted_atom;
use crate::term::{Atom, Cell};

/// Stores a clause or grammar rule, and gives its predicate.
pub fn store(
    machine: &mut Machine,
    module: Atom,
    term: Cell,
    mut read: Provenance,
) -> Result<PredicateId, Error> {
    let (module, mut term) = machine.heap.strip_module(term, module);
    read.grammar = term.is_functor(Atom::GRAMMAR_NECK, 2);
    if read.grammar {
        term = grammar::translate_rule(&mut machine.heap, term, &mut read.positions)?;
    }
    lambdas::separate_variables(machine, module, term);
    let term = ClauseTerm::parse(&mut machine.heap, module, term)?;
    let predicate = own_entry(
        machine,
        term.module,
        term.head.name(),
        machine.heap.arity(term.head),
    )?;
    let overridden = machine.database[predicate]
        .imported_from
        .filter(|_| !machine.database[predicate].is_defined());
    let clause = compile(machine, predicate, &term, Some(&mut read))?;
    if let Some(origin) = clause
        .origin
        .as_ref()
        .filter(|_| is_new_in_open_file(machine, read.owner, predicate))
    {
        claim_predicate(machine, predicate, origin, overridden)?;
    }
    let is_mixed = machine.database[predicate]
        .clauses()
        .next()
        .is_some_and(|first| first.single_sided != clause.single_sided);
    if is_mixed {
        let error = Error::permission("define", "procedure", machine.indicator_of(predicate));
        return Err(error.with_message("it would have both `:-` and `=>` clauses"));
    }
    machine.add_clause(Rc::new(clause), Place::Last);
    Ok(predicate)
}

/// Whether a user's file has moved on to another predicate.
fn is_new_in_open_file(machine: &mut Machine, owner: Atom, predicate: PredicateId) -> bool {
    let file = machine
        .state_mut::<Sources>()
        .open
        .last_mut()
        .filter(|file| file.owner == owner);
    file.is_some_and(|file| file.last_predicate.replace(predicate) != Some(predicate))
}

/// Makes a predicate the file's, with a warning if it had clauses elsewhere in it or in another
/// file, or if it hides an import from the module `overridden`.
fn claim_predicate(
    machine: &mut Machine,
    predicate: PredicateId,
    origin: &Origin,
    overridden: Option<Atom>,
) -> Result<(), Error> {
    if let Some(message) = resolve_conflict(machine, predicate, origin, overridden)? {
        let diagnostic = Diagnostic {
            kind: DiagnosticKind::Warning,
            source: origin.source.clone(),
            span: origin.head,
            message,
        };
        diagnostics::report(machine, diagnostic);
    }
    note_declaration(machine, predicate);
    Ok(())
}

/// Where the predicate's first clause stands, unless a clause from `origin` may join it freely.
fn earlier_clause<'a>(entry: &'a Predicate, origin: &Origin) -> Option<&'a Origin> {
    let properties = entry.properties;
    entry
        .clauses()
        .next()
        .and_then(|clause| clause.origin.as_ref())
        .filter(|_| !properties.multifile)
        .filter(|earlier| {
            !properties.dynamic || entry.privacy == Privacy::User && earlier.owner != origin.owner
        })
}

/// Erases the clauses that another file gave the predicate. Gives the warning that is due, if any.
fn resolve_conflict(
    machine: &mut Machine,
    predicate: PredicateId,
    origin: &Origin,
    overridden: Option<Atom>,
) -> Result<Option<String>, Error> {
    let entry = &machine.database[predicate];
    let (properties, name) = (
        entry.properties,
        format!("{}/{}", quoted_atom(entry.name), entry.arity),
    );
    let earlier = earlier_clause(entry, origin);
    Ok(
        match earlier.map(|earlier| (earlier, earlier.source.line_of(earlier.span.start))) {
            Some(_) if entry.privacy == Privacy::System => {
                return Err(Error::permission(
                    "modify",
                    "static_procedure",
                    machine.indicator_of(predicate),
                ));
            }
            Some((earlier, line)) if earlier.owner != origin.owner => {
                let message = redefinition_warning(&name, properties.dynamic, earlier, line);
                erase_all(machine, predicate);
                machine.database[predicate].properties.file = None;
                Some(message)
            }
            Some((_, line))
                if !properties.discontiguous
                    && diagnostics::is_checked(machine, atom!("discontiguous")) =>
            {
                Some(format!(
                    "Clauses of {name} are not together in the source-file: it starts at line {line}. \
             Move this clause there, or declare `:- discontiguous {name}.`"
                ))
            }
            None if entry.clause_count() == 0
                && unsupported::is_uncalled_hook(entry.module, entry.name, entry.arity) =>
            {
                Some(format!(
                    "byrdwatch does not support the hook {name}: only the program's own calls reach it"
                ))
            }
            _ => overridden
                .filter(|_| flags::is_true(machine, atom!("warn_override_implicit_import")))
                .map(|from| {
                    format!(
                        "Local definition of {}:{name} overrides weak import from {from}",
                        entry.module
                    )
                }),
        },
    )
}

fn redefinition_warning(name: &str, is_dynamic: bool, earlier: &Origin, line: usize) -> String {
    let kind = if is_dynamic { "dynamic" } else { "static" };
    format!(
        "Redefine {kind} procedure {name}: it was defined at {}:{line}. \
         To keep the clauses of both files, declare `:- multifile {name}.`",
        earlier.source.name
    )
}

/// Removes a file's clauses, and the predicates that were its alone. Asserted clauses stay.
pub fn forget(machine: &mut Machine, file: Atom, predicates: &[PredicateId]) {
    if !predicates.is_empty() {
        // Any table may hold answers that came from the old clauses.
        crate::builtins::tabling::abolish(machine, None);
    }
    let mut predicates = predicates.to_vec();
    predicates.sort_unstable_by_key(|predicate| predicate.index());
    predicates.dedup();
    for predicate in predicates {
        let clauses = machine.database[predicate].clauses();
        let own: Vec<_> = clauses
            .filter(|clause| {
                clause
                    .origin
                    .as_ref()
                    .is_some_and(|origin| origin.owner == file)
            })
            .cloned()
            .collect();
        for clause in own {
            machine.erase_clause(&clause);
        }
        let entry = &machine.database[predicate];
        if entry.clause_count() == 0
            && entry.properties.file == Some(file)
            && !entry.properties.multifile
        {
            machine.database.undefine(predicate);
        }
    }
}
