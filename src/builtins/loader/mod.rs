//! Loading source files and the embedded libraries.
//!
//! Rust reads and compiles clauses; directives and expansion are goals, so `library/loading.pl`
//! runs them as part of an ordinary query, which a debugger can pause or interrupt. A front end
//! gets that query from [`load_goal`].
//!
//! Invariants:
//! - An error costs one clause or directive. It becomes a [`Diagnostic`], and loading goes on.
//! - Loading a file again first takes away what it added. Running calls keep the clauses that they
//!   are in.

mod borrowed_operators;
mod diagnostics;
mod directives;
mod files;
mod goal_arguments;
mod lambdas;
mod libraries;
mod merging;
mod reading;
mod reloading;
mod storing;
mod style;
mod undefined;
mod unsupported;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use diagnostics::{Diagnostic, DiagnosticKind};
pub use directives::{Directive, Exceptions, running_directive, set_exceptions};
pub use libraries::autoloadable;
pub(super) use libraries::{boot, is_built_in};
pub use merging::{Merged, holds_program_data, merge_reload};
pub use reloading::{Staleness, stale_files};
pub(super) use reloading::{note_import, note_imported_operator, note_operator};
pub use undefined::similar_predicates;

use crate::atom;
use crate::machine::{BuiltinTable, Clause, Machine, PredicateId};
use crate::syntax::SourceText;
use crate::term::{Atom, Cell, Stored};

pub const FAMILIES: [BuiltinTable; 7] = [
    files::BUILTINS,
    reloading::BUILTINS,
    directives::BUILTINS,
    reading::BUILTINS,
    diagnostics::BUILTINS,
    undefined::BUILTINS,
    unsupported::BUILTINS,
];

/// A file that has been read.
#[derive(Clone)]
pub struct SourceFile {
    /// The text at its last reading. Its name is the absolute path.
    pub source: Rc<SourceText>,
    /// The file that included it, if it was not loaded on its own. That is the one to reload.
    pub included_by: Option<Atom>,
    /// The module that it declares.
    pub module: Option<Atom>,
    /// False for a text that came from a stream.
    is_on_disk: bool,
    /// The module from which it was loaded.
    context: Atom,
    /// Those that it declared or added clauses to.
    predicates: Vec<PredicateId>,
    /// The clauses of dynamic predicates that it has added, whether or not they have been retracted
    /// since.
    dynamic_clauses: Rc<[Rc<Clause>]>,
    declared: reloading::Declared,
}

impl SourceFile {
    /// The module in which its text is read.
    pub fn reading_module(&self) -> Atom {
        self.module.unwrap_or(self.context)
    }

    /// The file whose loading reads it: itself, or the one that includes it.
    fn owner(&self) -> Atom {
        self.included_by
            .unwrap_or_else(|| Atom::new(&self.source.name))
    }
}

#[derive(Clone, Default)]
struct Loader {
    files: IndexMap<Atom, SourceFile, FxBuildHasher>,
    /// The files that are being read, innermost last.
    open: Vec<reading::OpenFile>,
    diagnostics: Vec<Diagnostic>,
    libraries: Vec<&'static str>,
    /// The goal of `initialization(Goal, main)`.
    main: Option<Stored>,
    unchecked_styles: Vec<Atom>,
    /// While the debugger reloads a file.
    exceptions: Option<Exceptions>,
}

/// The goal, for module `user`, that loads or reloads files in order and then looks for undefined
/// procedures. It runs their `initialization/1` goals, but not a `main` goal. It succeeds unless a
/// file cannot be read, which is an exception.
pub fn load_goal(machine: &mut Machine, files: &[impl AsRef<Path>]) -> Cell {
    let names = files
        .iter()
        .map(|file| Atom::new(&file.as_ref().to_string_lossy()).into());
    let list = machine.heap.list_with_tail(names, Cell::NIL);
    machine.heap.compound(atom!("$load_program"), &[list])
}

/// As [`load_goal`], for a file that has changed. What its old text declared is taken back first.
pub fn reload_goal(machine: &mut Machine, file: &Path) -> Cell {
    machine.heap.compound(
        atom!("$reload_program"),
        &[Atom::new(&file.to_string_lossy()).into()],
    )
}

/// The goal of `initialization(Goal, main)`, qualified, if the program has one.
pub fn main_goal(machine: &mut Machine) -> Option<Cell> {
    let goal = machine.state::<Loader>()?.main.clone()?;
    Some(machine.heap.restore(&goal))
}

/// The user's files, included ones too, in the order in which they were first read.
pub fn source_files(machine: &Machine) -> impl Iterator<Item = &SourceFile> {
    machine
        .state::<Loader>()
        .into_iter()
        .flat_map(|loader| loader.files.values())
        .filter(|file| file.is_on_disk)
}

/// Whether a file has been opened and not yet read to its end.
pub fn is_reading(machine: &Machine) -> bool {
    machine
        .state::<Loader>()
        .is_some_and(|loader| !loader.open.is_empty())
}

/// Whether this file has been opened and not yet read to its end.
pub fn is_reading_file(machine: &Machine, path: &Path) -> bool {
    machine.state::<Loader>().is_some_and(|loader| {
        loader
            .open
            .iter()
            .any(|file| Path::new(&file.source.name) == path)
    })
}

/// The file to load again when this one has changed: itself, or the one that includes it.
pub fn owner_of(machine: &Machine, path: &Path) -> Option<PathBuf> {
    let file = source_files(machine).find(|file| Path::new(&file.source.name) == path)?;
    Some(file.owner().text().into())
}

/// What is wrong with the files as they were last loaded, in the order in which it was found.
pub fn diagnostics(machine: &Machine) -> &[Diagnostic] {
    machine
        .state::<Loader>()
        .map_or(&[], |loader| &loader.diagnostics)
}

/// Notes that the file being loaded, if any, has a part in a predicate.
pub(super) fn note_declaration(machine: &mut Machine, predicate: PredicateId) {
    let Some(owner) = machine
        .state::<Loader>()
        .and_then(|loader| loader.open.last())
        .map(|file| file.owner)
    else {
        return;
    };
    if machine.database[predicate].privacy == crate::machine::Privacy::User {
        machine.database[predicate]
            .properties
            .file
            .get_or_insert(owner);
    }
    if let Some(file) = machine.state_mut::<Loader>().files.get_mut(&owner) {
        file.predicates.push(predicate);
    }
}
