//! The record of the user's source files: which have been read, which are being read, and what each
//! has declared. The loader keeps it, and `dynamic/1`, `op/3` and imports add to it, so that a
//! reload can take back what a file's old text did.

mod declared;
mod directive;
mod open_file;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use declared::{
    Declared, add_new, define_operator, note_declaration, note_import, note_imported_operator,
};
pub use directive::{Directive, directive_at, running_directive};
pub use open_file::{Condition, OpenFile};

use crate::machine::{Clause, Machine, PredicateId};
use crate::syntax::SourceText;
use crate::term::Atom;

#[derive(Clone, Default)]
pub struct Sources {
    pub files: IndexMap<Atom, SourceFile, FxBuildHasher>,
    /// The files that are being read, innermost last.
    pub open: Vec<OpenFile>,
    /// What `style_check/1` has turned off, until the end of the innermost file.
    pub unchecked_styles: Vec<Atom>,
}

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
    pub(in crate::builtins) is_on_disk: bool,
    /// The module from which it was loaded.
    pub(in crate::builtins) context: Atom,
    /// Those that it declared or added clauses to.
    pub(in crate::builtins) predicates: Vec<PredicateId>,
    /// The clauses of dynamic predicates that it has added, whether or not they have been retracted
    /// since.
    pub(in crate::builtins) dynamic_clauses: Rc<[Rc<Clause>]>,
    pub(in crate::builtins) declared: Declared,
}

impl SourceFile {
    /// The module in which its text is read.
    pub fn reading_module(&self) -> Atom {
        self.module.unwrap_or(self.context)
    }

    /// The file whose loading reads it: itself, or the one that includes it.
    pub(in crate::builtins) fn owner(&self) -> Atom {
        self.included_by
            .unwrap_or_else(|| Atom::new(&self.source.name))
    }
}

/// The user's files, included ones too, in the order in which they were first read.
pub fn source_files(machine: &Machine) -> impl Iterator<Item = &SourceFile> {
    machine
        .state::<Sources>()
        .into_iter()
        .flat_map(|sources| sources.files.values())
        .filter(|file| file.is_on_disk)
}

/// Whether a file has been opened and not yet read to its end.
pub fn is_reading(machine: &Machine) -> bool {
    machine
        .state::<Sources>()
        .is_some_and(|sources| !sources.open.is_empty())
}

/// Whether this file has been opened and not yet read to its end.
pub fn is_reading_file(machine: &Machine, path: &Path) -> bool {
    machine.state::<Sources>().is_some_and(|sources| {
        sources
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
