//! SWI-Prolog's hooks.

use std::path::PathBuf;

use super::transcript::{play_fixture, play_page};
use crate::support::{byrdwatch, finish, fixture, swipl};

/// The programs that `logger.pl` traces, each with what `swipl` printed for it.
fn traced_programs() -> Vec<(PathBuf, String)> {
    let paths = std::fs::read_dir(fixture("hooks/programs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let programs = paths.filter(|path| path.extension().is_some_and(|extension| extension == "pl"));
    let programs: Vec<_> = programs
        .map(|path| {
            (
                path.clone(),
                std::fs::read_to_string(path.with_extension("out")).unwrap(),
            )
        })
        .collect();
    assert!(programs.len() >= 40);
    programs
}

#[test]
fn the_ports_of_user_predicates_are_those_that_swipl_printed() {
    for (program, expected) in traced_programs() {
        let mut command = byrdwatch();
        command
            .arg("run")
            .arg(fixture("hooks/logger.pl"))
            .arg(&program)
            .args(["-g", "trace_main"]);
        assert_eq!(
            finish(&mut command, "").stdout,
            expected,
            "{}",
            program.display()
        );
    }
}

#[test]
fn swipl_still_prints_them() {
    for (program, expected) in traced_programs() {
        let Some(mut command) = swipl() else { return };
        command
            .args(["-q", "-g", "trace_main", "-t", "halt"])
            .arg(fixture("hooks/logger.pl"))
            .arg(&program);
        assert_eq!(
            finish(&mut command, "").stdout,
            expected,
            "{}",
            program.display()
        );
    }
}

#[test]
fn the_trace_hook() {
    play_fixture("hooks/tracer.txt");
}

#[test]
fn frames_and_choicepoints() {
    play_fixture("hooks/inspection.txt");
}

#[test]
fn source_breakpoints_and_the_break_hook() {
    play_fixture("hooks/break_hook.txt");
}

#[test]
fn the_examples_of_the_docs() {
    play_page("hooks.md");
}
