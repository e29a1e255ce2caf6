//! Conventions that are cheap to check.

use byrdwatch::builtins::host::system::SystemHost;
use byrdwatch::debugger::runtime::new_machine;
use byrdwatch::library::{BOOT, LIBRARIES};
use byrdwatch::syntax::{Operators, ReadOptions, read_whole};
use byrdwatch::term::Atom;

use crate::files;

#[test]
fn every_module_opens_with_its_job() {
    for (extension, opening) in [("rs", "//!"), ("pl", "%")] {
        for (path, text) in files("src", extension) {
            assert!(
                text.starts_with(opening),
                "{} has no opening comment",
                path.display()
            );
        }
    }
}

#[test]
fn every_library_file_is_embedded() {
    for (path, _) in files("src/library", "pl") {
        let name = path.strip_prefix("src/library").unwrap().with_extension("");
        let mut embedded = LIBRARIES
            .iter()
            .map(|library| library.name)
            .chain(BOOT.map(|(name, _)| name));
        assert!(
            embedded.any(|other| name.as_os_str() == other),
            "{} is not in src/library/mod.rs",
            path.display()
        );
    }
}

#[test]
fn every_library_loads_and_defines_all_that_it_calls() {
    let mut machine = new_machine(Box::new(SystemHost::default()));
    for library in LIBRARIES {
        let text = format!("'$load_library'('{}', _)", library.name);
        let goal = read_whole(
            &mut machine.heap,
            &text,
            &Operators::standard(),
            ReadOptions::default(),
        )
        .unwrap()
        .term;
        assert!(
            matches!(machine.solve_once(Atom::USER, goal), Ok(true)),
            "library({})",
            library.name
        );
    }
    let mut missing = Vec::new();
    for id in machine.database.ids() {
        let clauses: Vec<_> = machine.database[id].clauses().cloned().collect();
        for callee in clauses
            .iter()
            .flat_map(|clause| clause.sites().filter_map(|site| clause.callee(&site)))
        {
            if !machine.link(callee).unwrap() {
                let entry = &machine.database[callee];
                missing.push(format!("{}:{}/{}", entry.module, entry.name, entry.arity));
            }
        }
    }
    assert!(missing.is_empty(), "{missing:?}");
}
