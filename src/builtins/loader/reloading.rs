//! What a reload of a changed file does beyond loading it: it takes back what the old text
//! declared, may leave out directives, and finds the files that were compiled under the old
//! declarations. A program's own `consult/1` does none of this, as in SWI-Prolog.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::merging::terms_of;
use super::{Loader, reading};
use crate::builtins::database::modules::exported_operators;
use crate::builtins::sources::{
    Declared, Directive, SourceFile, Sources, add_new, directive_at, running_directive,
};
use crate::builtins::{arguments, dialect};
use crate::machine::{BuiltinTable, Machine, Solved};
use crate::syntax::{Fixity, Operator, OperatorLookup, SourceText};
use crate::term::{Atom, Cell};

pub const BUILTINS: BuiltinTable = &[
    ("$note_load", 2, note_load),
    ("$withdraw_declarations", 2, withdraw),
    ("$is_given_up", 1, is_given_up),
];

/// Why a file has to be loaded again after another has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Staleness {
    Exports,
    Operators,
    /// Expansion hooks, or flags such as `double_quotes`.
    Reading,
}

/// How a reload differs from an ordinary load.
#[derive(Clone, Default)]
pub struct ReloadOptions {
    /// The directives that are not to run.
    pub given_up: Vec<Directive>,
    /// The texts to take in place of what is on disk.
    pub texts: Vec<Rc<SourceText>>,
}

pub fn set_reload_options(machine: &mut Machine, options: Option<ReloadOptions>) {
    machine.state_mut::<Loader>().reload_options = options;
}

fn is_given_up(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let given_up = machine
        .state::<Loader>()
        .and_then(|loader| loader.reload_options.as_ref())
        .map_or(&[][..], |options| &options.given_up);
    Ok(!given_up.is_empty()
        && directive_at(machine, terms[0]).is_some_and(|found| given_up.contains(&found)))
}

/// `'$note_load'(+Path, +Module)`: the file was asked for, whether or not it had been loaded
/// before.
fn note_load(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (path, module) = (
        arguments::atom(&machine.heap, terms[0])?,
        arguments::atom(&machine.heap, terms[1])?,
    );
    let directive = running_directive(machine);
    let files = &mut machine.state_mut::<Sources>().files;
    match (
        &directive,
        files.get_mut(&directive.as_ref().map_or(path, |directive| directive.owner)),
    ) {
        (Some(_), Some(loading)) => add_new(&mut loading.declared.loads, path),
        (None, Some(loaded)) => add_new(&mut loaded.declared.importers, module),
        (_, None) => {}
    }
    Ok(true)
}

/// `'$withdraw_declarations'(+Path, -Importers)`. What another file declares too stays.
fn withdraw(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (path, files) = (
        arguments::atom(&machine.heap, terms[0])?,
        &mut machine.state_mut::<Sources>().files,
    );
    let own = files
        .get(&path)
        .map(|file| file.declared.clone())
        .unwrap_or_default();
    let others: Vec<Declared> = files
        .iter()
        .filter(|(name, _)| **name != path)
        .map(|(_, file)| file.declared.clone())
        .collect();
    for (module, name, operator) in own.operators {
        let fixity = operator.kind.fixity();
        let is_rival = |rival: &&(Atom, Atom, Operator)| {
            (rival.0, rival.1, rival.2.kind.fixity()) == (module, name, fixity)
        };
        let rival = others
            .iter()
            .flat_map(|other| &other.operators)
            .rfind(is_rival);
        dialect::set_operator(
            machine,
            module,
            name,
            fixity,
            rival.map(|(.., operator)| *operator),
        );
    }
    for import @ (entry, from) in own.imports {
        if machine.database[entry].imported_from == Some(from)
            && others.iter().all(|other| !other.imports.contains(&import))
        {
            machine.database.import(entry, None);
        }
    }
    let importers = machine
        .heap
        .list_with_tail(own.importers.into_iter().map(Cell::atom), Cell::NIL);
    machine.unify(terms[1], importers)
}

fn has_same_exports(before: &Machine, old: &SourceFile, after: &Machine, new: &SourceFile) -> bool {
    let exports = |machine: &Machine, module: Atom| {
        let names = machine
            .database
            .module(module)
            .map(|module| module.exports.iter().copied());
        (
            names.into_iter().flatten().collect::<FxHashSet<_>>(),
            exported_operators(machine, module),
        )
    };
    old.module == new.module
        && new
            .module
            .is_none_or(|module| exports(before, module) == exports(after, module))
}

/// Whether a term of a file reads otherwise under the operators of `after`.
fn uses_changed_operator(before: &Machine, after: &Machine, file: &SourceFile) -> bool {
    let (module, text) = (file.reading_module(), &file.source.text);
    let (old, new) = (
        dialect::operators(before, module),
        dialect::operators(after, module),
    );
    let differs = |name: &Atom| {
        Fixity::ALL
            .iter()
            .any(|fixity| old.operator(*name, *fixity) != new.operator(*name, *fixity))
    };
    let names = old
        .0
        .iter()
        .chain(&new.0)
        .flat_map(|table| table.iter())
        .map(|(name, _)| name);
    let options = dialect::read_options(after, module);
    names.filter(differs).any(|name| text.contains(name.text()))
        && !terms_of(text, module, &old, options).eq(terms_of(text, module, &new, options))
}

fn has_expansion_hooks(machine: &Machine, file: &SourceFile) -> bool {
    file.predicates
        .iter()
        .any(|predicate| reading::is_expansion_hook(machine.database[*predicate].name))
}

/// The files that the reloading of `changed` has left stale, in the order of loading.
pub fn stale_files(before: &Machine, after: &Machine, changed: &Path) -> Vec<(PathBuf, Staleness)> {
    let changed = Atom::new(&changed.to_string_lossy());
    let (Some(earlier), Some(sources)) = (before.state::<Sources>(), after.state::<Sources>())
    else {
        return Vec::new();
    };
    let (Some(old), Some((position, _, new))) = (
        earlier.files.get(&changed),
        sources.files.get_full(&changed),
    ) else {
        return Vec::new();
    };
    let has_new_exports = !has_same_exports(before, old, after, new);
    let reads_otherwise = has_expansion_hooks(before, old)
        || has_expansion_hooks(after, new)
        || dialect::read_options(before, Atom::USER) != dialect::read_options(after, Atom::USER);
    let mut stale = Vec::new();
    for (index, (name, file)) in sources.files.iter().enumerate() {
        let was_read_again = earlier
            .files
            .get(name)
            .is_none_or(|old| !Rc::ptr_eq(&old.source, &file.source));
        let loads_it = file.declared.loads.contains(&changed);
        let staleness = match () {
            () if was_read_again || !file.is_on_disk => continue,
            () if has_new_exports && loads_it => Staleness::Exports,
            () if uses_changed_operator(before, after, file) => Staleness::Operators,
            () if reads_otherwise && (loads_it || index > position) => Staleness::Reading,
            () => continue,
        };
        stale.push((file.owner().text().into(), staleness));
    }
    stale
}
