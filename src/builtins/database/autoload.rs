//! The autoload index: which embedded library exports a name. It reads the libraries' `module/2`
//! headers and loads nothing.

use std::cell::RefCell;
use std::sync::{LazyLock, OnceLock};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::atom;
use crate::builtins::arguments;
use crate::library::{LIBRARIES, Library};
use crate::syntax::{Operators, ReadOptions, read_term};
use crate::term::{Atom, Cell, Heap};

type Name = (Atom, usize);

/// The predicates that the library at this place in [`LIBRARIES`] exports. Its header is parsed on
/// first use.
fn exported_names(place: usize) -> &'static [Name] {
    static NAMES: [OnceLock<Vec<Name>>; LIBRARIES.len()] =
        [const { OnceLock::new() }; LIBRARIES.len()];
    NAMES[place].get_or_init(|| {
        let mut heap = Heap::default();
        let exports = exports(&mut heap, &LIBRARIES[place]);
        let indicators = exports
            .iter()
            .filter_map(|export| arguments::indicator(&heap, *export, Atom::USER).ok());
        indicators.map(|(_, name, arity)| (name, arity)).collect()
    })
}

/// The first library of a kind to export a name. Parsing only the headers that mention it keeps
/// start-up short.
fn exporter(name: Name, is_wanted: fn(&Library) -> bool) -> Option<&'static Library> {
    let mut candidates = LIBRARIES
        .iter()
        .enumerate()
        .filter(|(_, library)| is_wanted(library));
    let found = candidates.find(|(place, library)| {
        library.header().contains(name.0.text()) && exported_names(*place).contains(&name)
    });
    found.map(|(_, library)| library)
}

/// The library that autoloading finds a name in. A program may ask again and again for one that is
/// in none.
pub fn autoloaded_from(name: Atom, arity: usize) -> Option<&'static Library> {
    thread_local!(static KNOWN: RefCell<FxHashMap<Name, Option<&'static Library>>> = RefCell::default());
    KNOWN.with_borrow_mut(|known| {
        *known
            .entry((name, arity))
            .or_insert_with(|| exporter((name, arity), Library::is_autoloaded))
    })
}

/// The members of a library's export list.
pub fn exports(heap: &mut Heap, library: &Library) -> Vec<Cell> {
    static STANDARD: LazyLock<Operators> = LazyLock::new(Operators::standard);
    let header = read_term(
        heap,
        library.text,
        &mut 0,
        &*STANDARD,
        ReadOptions::default(),
    )
    .ok()
    .flatten();
    let declared =
        header.and_then(|header| heap.matching(heap.args(header.term).pop()?, atom!("module")));
    declared
        .and_then(|[_, exports]| heap.as_list(exports))
        .unwrap_or_default()
}

pub fn exporter_on_request(name: Atom, arity: usize) -> Option<&'static str> {
    exporter((name, arity), |library| {
        !library.is_autoloaded() && !library.is_private()
    })
    .map(|library| library.name)
}

/// The predicates that load their library on first use.
pub fn autoloadable() -> impl Iterator<Item = (Atom, usize)> {
    let places = (0..LIBRARIES.len()).filter(|place| LIBRARIES[*place].is_autoloaded());
    places
        .flat_map(exported_names)
        .copied()
        .collect::<IndexSet<Name>>()
        .into_iter()
}

pub fn is_autoloadable(name: Atom, arity: usize) -> bool {
    autoloaded_from(name, arity).is_some()
}

/// Whether SWI-Prolog has built in what one of our libraries supplies on first use.
pub fn is_built_in(name: Atom, arity: usize) -> bool {
    autoloaded_from(name, arity).is_some_and(|library| library.is_system())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_autoloadable_name_is_spelt_out_in_its_header() {
        assert!(autoloadable().count() > 500);
        for (name, arity) in autoloadable() {
            assert!(is_autoloadable(name, arity), "{name}/{arity}");
        }
    }
}
