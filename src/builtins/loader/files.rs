//! Finding a source file, opening it, and closing it again.

use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use super::{Loader, libraries, merging, storing};
use crate::atom;
use crate::builtins::host::{self, HostRequest};
use crate::builtins::sources::{OpenFile, SourceFile, Sources, is_reading_file};
use crate::builtins::{arguments, dialect, streams};
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::syntax::{SourceText, decode};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("$find_source", 3, find_source),
    ("$load_library", 2, load_library),
    ("$is_library", 1, |machine, terms| {
        Ok(crate::library::find(&path_text(&machine.heap, terms[0])?).is_some())
    }),
    ("$open_source", 2, open_source),
    ("$open_source", 3, open_source),
    ("$include", 1, include),
    ("$close_source", 0, close_source),
    ("$unload_file", 1, unload_file),
    ("$source_file", 3, source_file),
    ("$source_changed", 1, source_changed),
    ("$add_initialization", 2, add_initialization),
    ("$initializations", 1, initializations),
];

/// A file name: an atom, a string, or segments joined by `/`.
pub(super) fn path_text(heap: &Heap, name: Cell) -> Result<String, Error> {
    let segment = |cell: Cell| {
        heap.as_string(cell)
            .or_else(|| Some(cell.as_atom()?.text().to_owned()))
            .ok_or_else(|| Error::expected("file_path", cell))
    };
    let (mut rest, mut segments) = (heap.deref(name), Vec::new());
    while let Some([directory, last]) = heap
        .matching(rest, Atom::SLASH)
        .filter(|_| segments.len() < 4096)
    {
        segments.push(segment(last)?);
        rest = directory;
    }
    segments.push(segment(rest)?);
    segments.reverse();
    Ok(segments.join("/"))
}

fn without_dots(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = clean.pop(),
            other => clean.push(other),
        }
    }
    clean
}

/// `'$find_source'(+Name, +Directory, -Path)` fails if there is no such file, with or without an
/// extension.
fn find_source(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (mut name, directory) = (
        path_text(&machine.heap, terms[0])?,
        path_text(&machine.heap, terms[1])?,
    );
    if let Some(rest) = name.strip_prefix("~/")
        && let Ok(home) = host::request(machine, HostRequest::Environment("HOME".into())).text()
    {
        name = format!("{home}/{rest}");
    }
    let extensions = if name.ends_with(".pl") {
        ["", ".pl", ".prolog"]
    } else {
        [".pl", ".prolog", ""]
    };
    for extension in extensions {
        let path = without_dots(&Path::new(&directory).join(format!("{name}{extension}")));
        if host::request(machine, HostRequest::Inspect(path.clone()))
            .file()
            .is_ok_and(|file| !file.is_directory)
        {
            return machine.unify(terms[2], Atom::new(&path.to_string_lossy()).into());
        }
    }
    Ok(false)
}

/// `'$load_library'(+Name, -Module)` fails if we have no such library.
fn load_library(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let module = libraries::load(machine, &path_text(&machine.heap, terms[0])?)?;
    Ok(module.is_some_and(|module| machine.heap.unify(terms[1], module.into())))
}

fn read_source(machine: &mut Machine, path: Atom) -> Result<Rc<SourceText>, Error> {
    let mut given = machine
        .state::<Loader>()
        .into_iter()
        .flat_map(|loader| &loader.reload_options)
        .flat_map(|options| &options.texts);
    if let Some(text) = given
        .find(|text| text.name == path.text())
        .map(|given| given.text.clone())
    {
        return Ok(new_source(machine, path, text));
    }
    streams::refuse_half_written(machine, Path::new(path.text()))?;
    let bytes = host::request(machine, HostRequest::ReadFile(path.text().into())).bytes();
    let bytes = bytes.map_err(|error| match error.kind {
        ErrorKind::FileTooLarge => {
            Error::resource("source_size").with_message(format!("{path}: {error}"))
        }
        _ => Error::permission("open", "source_sink", path.into()).with_message(error.message),
    })?;
    Ok(new_source(machine, path, decode(&bytes).text))
}

fn new_source(machine: &mut Machine, name: Atom, text: String) -> Rc<SourceText> {
    machine
        .state_mut::<Loader>()
        .diagnostics
        .retain(|diagnostic| diagnostic.source.name != name.text());
    Rc::new(SourceText::new(name.text(), text))
}

/// `'$open_source'(+Path, +Module)` fails if the file is being loaded already. A third argument is
/// a string to load under that name.
fn open_source(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (path, context) = (
        arguments::atom(&machine.heap, terms[0])?,
        arguments::atom(&machine.heap, terms[1])?,
    );
    if is_open(machine, path) {
        return Ok(false);
    }
    let text = terms.get(2).and_then(|text| machine.heap.as_string(*text));
    let is_on_disk = text.is_none();
    let source = match text {
        Some(text) => new_source(machine, path, text),
        None => read_source(machine, path)?,
    };
    let file = SourceFile {
        source: source.clone(),
        included_by: None,
        is_on_disk,
        module: None,
        context,
        predicates: Vec::new(),
        dynamic_clauses: Rc::default(),
        declared: Default::default(),
    };
    let mut open = OpenFile::new(machine, source, path);
    if let Some(earlier) = machine.state_mut::<Sources>().files.insert(path, file) {
        // The debugger merges a whole reload at its end.
        if machine.state_mut::<Loader>().reload_options.is_none() {
            open.mixed = Rc::new(merging::mixed_predicates(machine, &earlier));
        }
        machine.state_mut::<Sources>().files[&path]
            .declared
            .importers = earlier.declared.importers;
        storing::forget(machine, path, &earlier.predicates);
    }
    machine.state_mut::<Sources>().open.push(open);
    dialect::set_source_module(machine, context);
    Ok(true)
}

/// Takes away what a file added, unless it is still loading.
fn unload_file(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let path = arguments::atom(&machine.heap, terms[0])?;
    if is_open(machine, path) {
        return Err(
            Error::permission("unload", "source_sink", terms[0]).with_message("it is being loaded")
        );
    }
    if let Some(file) = machine.state_mut::<Sources>().files.shift_remove(&path) {
        storing::forget(machine, path, &file.predicates);
    }
    Ok(true)
}

fn is_open(machine: &Machine, path: Atom) -> bool {
    is_reading_file(machine, Path::new(path.text()))
}

fn include(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (path, context) = (
        arguments::atom(&machine.heap, terms[0])?,
        dialect::source_module(machine),
    );
    let owner = machine
        .state::<Sources>()
        .and_then(|sources| sources.open.last())
        .map(|file| file.owner);
    let Some(owner) = owner.filter(|_| !is_open(machine, path)) else {
        return Err(Error::permission("include", "source_sink", terms[0])
            .with_message("it includes itself"));
    };
    let source = read_source(machine, path)?;
    let file = SourceFile {
        source: source.clone(),
        included_by: Some(owner),
        is_on_disk: true,
        module: None,
        context,
        predicates: Vec::new(),
        dynamic_clauses: Rc::default(),
        declared: Default::default(),
    };
    let open = OpenFile::new(machine, source, owner);
    let sources = machine.state_mut::<Sources>();
    sources.files.insert(path, file);
    sources.open.push(open);
    Ok(true)
}

/// Closes the innermost file, and what it is still including.
fn close_source(machine: &mut Machine, _: &[Cell]) -> Solved {
    let open = &mut machine.state_mut::<Sources>().open;
    while open.pop_if(|file| file.is_included()).is_some() {}
    if let Some(file) = open.pop() {
        merging::finish_file(machine, file.owner, &file.mixed);
        file.restore_surroundings(machine);
    }
    // A debugger can now set its breakpoints, before the initialization goals run.
    machine.request_stop();
    Ok(true)
}

/// `'$source_file'(?Path, -Context, -Module)`: each loaded file, and its module or `[]`.
fn source_file(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let files = machine
        .state::<Sources>()
        .into_iter()
        .flat_map(|sources| &sources.files)
        .filter(|(_, file)| file.included_by.is_none());
    let facts: Vec<[Cell; 3]> = files
        .map(|(path, file)| {
            [
                (*path).into(),
                file.context.into(),
                file.module.map_or(Cell::NIL, Cell::atom),
            ]
        })
        .collect();
    let candidates: Vec<Cell> = facts.iter().map(|fact| machine.heap.list(fact)).collect();
    let wanted = machine.heap.list(terms);
    machine.unify_each(wanted, &candidates)
}

fn source_changed(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let path = arguments::atom(&machine.heap, terms[0])?;
    let Ok(bytes) = host::request(machine, HostRequest::ReadFile(path.text().into())).bytes()
    else {
        return Ok(false);
    };
    let file = machine
        .state::<Sources>()
        .and_then(|sources| sources.files.get(&path));
    Ok(file.is_some_and(|file| file.source.text != decode(&bytes).text))
}

/// `'$add_initialization'(+When, +Goal)` fails if it is to wait for the end of a file and none is
/// loading.
fn add_initialization(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let goal = machine.heap.store(terms[1]);
    if terms[0] == atom!("main").into() {
        machine.state_mut::<Loader>().main = Some(goal);
        return Ok(true);
    }
    Ok(machine
        .state_mut::<Sources>()
        .open
        .iter_mut()
        .rfind(|file| !file.is_included())
        .map(|file| file.initializations.push(goal))
        .is_some())
}

fn initializations(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let stored = machine
        .state::<Sources>()
        .and_then(|sources| sources.open.last())
        .map(|file| file.initializations.clone());
    let goals: Vec<Cell> = stored
        .iter()
        .flatten()
        .map(|goal| machine.heap.restore(goal))
        .collect();
    let list = machine.heap.list(&goals);
    machine.unify(terms[0], list)
}
