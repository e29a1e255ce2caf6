//! Agreement with SWI-Prolog. Each `NAME.pl` of `fixtures/programs` and `fixtures/library` has a
//! `main/0`, and what `swipl` prints for it is in `NAME.out`.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Finished, byrdwatch, finish, fixture, is_available, swipl};

fn printed(command: &mut Command) -> Finished {
    finish(command, "")
}

/// Fails with the lines that differ.
fn assert_same_lines(actual: &str, expected: &str, what: &str) {
    let differing = actual
        .lines()
        .zip(expected.lines())
        .filter(|(actual, expected)| actual != expected);
    let shown: String = differing
        .take(20)
        .map(|(actual, expected)| format!("\n- {expected}\n+ {actual}"))
        .collect();
    let counts = (actual.lines().count(), expected.lines().count());
    assert!(
        actual == expected,
        "{what} has {} lines for {} expected:{shown}",
        counts.0,
        counts.1
    );
}

fn programs(folder: &str) -> Vec<(PathBuf, String)> {
    let entries = std::fs::read_dir(fixture(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let sources =
        entries.filter(|path| path.extension().is_some_and(|extension| extension == "pl"));
    sources
        .map(|source| {
            (
                source.clone(),
                std::fs::read_to_string(source.with_extension("out")).unwrap(),
            )
        })
        .collect()
}

fn check_folder(folder: &str, mode: &str, at_least: usize) {
    let programs = programs(folder);
    assert!(programs.len() >= at_least);
    for (source, expected) in programs {
        let run = printed(
            byrdwatch()
                .args(["run", "--mode", mode, "-g", "main"])
                .arg(&source),
        );
        assert_eq!(run.status, Some(0), "{}: {}", source.display(), run.stderr);
        assert!(
            !run.stderr.contains("ERROR") && !run.stderr.contains("Warning"),
            "{}",
            run.stderr
        );
        assert_same_lines(&run.stdout, &expected, &source.to_string_lossy());
    }
}

fn swipl_main() -> Command {
    let mut command = swipl().unwrap();
    command.args(["-g", "main", "-t", "halt"]);
    command
}

#[test]
fn programs_print_what_swipl_prints() {
    check_folder("programs", "off", 25);
}

#[test]
fn debugging_does_not_change_what_programs_print() {
    check_folder("programs", "debug", 25);
}

#[test]
fn libraries_answer_as_swipls_do() {
    check_folder("library", "off", 5);
    check_folder("library", "debug", 5);
}

#[test]
fn the_expected_outputs_are_swipls() {
    if swipl().is_some() {
        for (source, expected) in ["programs", "library"].into_iter().flat_map(programs) {
            // swipl expands a wildcard in a file name from the working directory.
            let output = printed(
                swipl_main()
                    .arg(&source)
                    .current_dir(source.parent().unwrap()),
            )
            .stdout;
            assert_same_lines(&output, &expected, &source.to_string_lossy());
        }
    }
}

#[test]
fn iso_builtins_have_swipls_outcomes_and_errors() {
    if swipl().is_some() {
        let (source, folder) = (fixture("iso/builtins.pl"), tempfile::tempdir().unwrap());
        let expected = printed(swipl_main().arg(&source).current_dir(&folder)).stdout;
        let actual = printed(
            byrdwatch()
                .args(["run", "-g", "main"])
                .arg(&source)
                .current_dir(&folder),
        )
        .stdout;
        assert!(expected.lines().count() > 3000);
        assert_same_lines(&actual, &expected, "the ISO table");
    }
}

#[test]
fn swipls_own_tests_pass_but_for_the_known_failures() {
    // `fixtures/swi-prolog-test.txt` has the lines and counts of this version.
    let Some(mut swipl) = swipl() else { return };
    let is_installed = Path::new("/usr/lib/swi-prolog/test/Tests").exists()
        && printed(swipl.arg("--version")).stdout.contains(" 9.0.4 ");
    if is_available("swi-prolog-test 9.0.4", is_installed) {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/swi-prolog-test.sh");
        let run = printed(
            Command::new("bash")
                .arg(script)
                .arg(env!("CARGO_BIN_EXE_byrdwatch")),
        );
        assert_eq!(run.status, Some(0), "{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn what_is_missing_is_named_at_the_line_that_needs_it() {
    let run = printed(byrdwatch().arg("run").arg(fixture("unsupported.pl")));
    let expected = [
        ":2:1: source_sink `library(chr)' does not exist (byrdwatch does not support CHR)",
        ":3:1: source_sink `library(http/http_open)' does not exist (byrdwatch does not support HTTP",
        ":4:1: source_sink `library(some_pack)' does not exist (byrdwatch does not have this library",
        ":5:1: Unknown procedure: use_foreign_library/1 (byrdwatch does not support foreign code)",
        ":6:8: Syntax error: dicts are not supported",
        ":7:13: Syntax error: operator expected: this needs `:- use_module(library(clpfd)).`",
        ":8:10: Unknown procedure thread_create/3: byrdwatch does not support threads",
        ":9:10: Unknown procedure blanks/2: it needs `:- use_module(library(dcg/basics)).`",
    ];
    for message in expected {
        assert!(
            run.stderr.contains(message),
            "no {message:?} in\n{}",
            run.stderr
        );
    }
}

#[test]
fn a_block_declaration_delays_calls_without_making_an_operator() {
    let goal = "merge_when_known(A, [2,4], C), copy_term(C, _, [G]), G = user:merge_when_known(_, _, _), \
                A = [1,3], print(block(C))";
    let run = printed(
        byrdwatch()
            .args(["run", "-g", goal])
            .arg(fixture("block.pl")),
    );
    assert_eq!(
        (run.stdout.as_str(), run.stderr.as_str()),
        ("block([1,2,3,4])", "")
    );
}

/// The line and the first words of each message that loading `fixtures/warnings.pl` gives.
const WARNINGS: [(usize, &str); 12] = [
    (2, "Exported procedure warnings:misspelt/1 is not defined"),
    (
        4,
        "Local definition of warnings:last/2 overrides weak import from lists",
    ),
    (5, "Singleton variable in branch: Y"),
    (6, "Singleton variable in \\+: Y"),
    (7, "Singleton variable in branch: Y"),
    (8, "Singleton-marked variable appears more than once: _Y"),
    (9, "Test is always false: X==Y"),
    (10, "Test is always true: var(Y)"),
    (11, "Test is always false: atom(Y)"),
    (20, "Singleton variables: [_old]"),
    (20, "Singleton variable in branch: Y"),
    (21, "No permission to declare module `late'"),
];

#[test]
fn loading_warns_where_swipl_does() {
    let ours = printed(byrdwatch().arg("run").arg(fixture("warnings.pl"))).stderr;
    assert_eq!(
        ours.matches("warnings.pl:").count(),
        WARNINGS.len(),
        "{ours}"
    );
    for (line, message) in WARNINGS {
        let place = format!("warnings.pl:{line}:");
        assert!(
            ours.lines()
                .any(|found| found.contains(&place) && found.contains(message)),
            "no {message:?} in\n{ours}"
        );
    }
    if let Some(mut command) = swipl() {
        let theirs = printed(command.args(["-g", "halt"]).arg(fixture("warnings.pl"))).stderr;
        // SWI-Prolog takes the late header for a call of an unknown procedure.
        assert!(
            WARNINGS[..WARNINGS.len() - 1]
                .iter()
                .all(|(_, message)| theirs.contains(message)),
            "{theirs}"
        );
        assert!(
            (12..20).all(|line| !theirs.contains(&format!("warnings.pl:{line}:"))),
            "{theirs}"
        );
    }
}

#[test]
fn clauses_can_be_typed_in() {
    let goal = "[user], forall(typed(X), print(X)), read(After), print(After)";
    let run = finish(
        byrdwatch()
            .args(["run", "-g", goal])
            .arg(fixture("block.pl")),
        "typed(1).\ntyped(2).\nend_of_file.\nrest.\n",
    );
    assert_eq!(
        (run.stdout.replace("|: ", "").as_str(), run.stderr.as_str()),
        ("12rest", "")
    );
}

#[test]
fn boolean_and_linear_constraints_agree_with_brute_force() {
    for (file, expected) in [
        ("booleans", "150 systems agree\n"),
        ("linear", "60 systems agree\n"),
    ] {
        let run = printed(
            byrdwatch()
                .args(["run", "-g", "main"])
                .arg(fixture(&format!("solver/random_{file}.pl"))),
        );
        assert_eq!((run.stdout.as_str(), run.stderr.as_str()), (expected, ""));
    }
}

#[test]
fn shell_clears_the_screen_and_runs_nothing() {
    let goal = "shell(clear), catch(shell(ls), error(Why, _), print(Why))";
    let run = printed(
        byrdwatch()
            .args(["run", "-g", goal])
            .arg(fixture("block.pl")),
    );
    assert_eq!(run.stdout, "unsupported('running other processes')");
}
