//! Agreement with SWI-Prolog. Each `NAME.pl` of `fixtures/programs` and `fixtures/library` has a `main/0`, and what
//! `swipl` prints for it is in `NAME.out`.

use std::path::PathBuf;
use std::process::Command;

use crate::commands::{assert_same_lines, byrdwatch, has_oracle, in_repository, printed};

fn programs(folder: &str) -> Vec<(PathBuf, String)> {
    let entries = std::fs::read_dir(in_repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    let sources = entries.filter(|path| path.extension().is_some_and(|extension| extension == "pl"));
    sources.map(|source| (source.clone(), std::fs::read_to_string(source.with_extension("out")).unwrap())).collect()
}

fn check_folder(folder: &str, mode: &str, at_least: usize) {
    let programs = programs(folder);
    assert!(programs.len() >= at_least);
    for (source, expected) in programs {
        let run = printed(byrdwatch().args(["run", "--mode", mode, "-g", "main"]).arg(&source));
        assert_eq!(run.status, Some(0), "{}: {}", source.display(), run.errors);
        assert!(!run.errors.contains("ERROR") && !run.errors.contains("Warning"), "{}", run.errors);
        assert_same_lines(&run.output, &expected, &source.to_string_lossy());
    }
}

fn swipl_main() -> Command {
    let mut command = Command::new("swipl");
    command.args(["-g", "main", "-t", "halt"]);
    command
}

#[test]
fn programs_print_what_swipl_prints() {
    check_folder("fixtures/programs", "off", 25);
}

#[test]
fn debugging_does_not_change_what_programs_print() {
    check_folder("fixtures/programs", "debug", 25);
}

#[test]
fn libraries_answer_as_swipls_do() {
    check_folder("fixtures/library", "off", 4);
}

#[test]
fn the_expected_outputs_are_swipls() {
    if has_oracle(&[]) {
        for (source, expected) in ["fixtures/programs", "fixtures/library"].into_iter().flat_map(programs) {
            assert_same_lines(&printed(swipl_main().arg(&source)).output, &expected, &source.to_string_lossy());
        }
    }
}

#[test]
fn iso_builtins_have_swipls_outcomes_and_errors() {
    if has_oracle(&[]) {
        let (source, folder) = (in_repository("fixtures/iso/builtins.pl"), tempfile::tempdir().unwrap());
        let expected = printed(swipl_main().arg(&source).current_dir(&folder)).output;
        let actual = printed(byrdwatch().args(["run", "-g", "main"]).arg(&source).current_dir(&folder)).output;
        assert!(expected.lines().count() > 3000);
        assert_same_lines(&actual, &expected, "the ISO table");
    }
}

#[test]
fn nine_tenths_of_swipls_own_tests_pass() {
    if has_oracle(&["/usr/lib/swi-prolog/test/Tests"]) {
        let script = in_repository("tests/swi-prolog-test.sh");
        let run = printed(Command::new("bash").arg(script).arg(env!("CARGO_BIN_EXE_byrdwatch")));
        assert_eq!(run.status, Some(0), "{}{}", run.output, run.errors);
    }
}

#[test]
fn what_is_missing_is_named_at_the_line_that_needs_it() {
    let run = printed(byrdwatch().arg("run").arg(in_repository("fixtures/unsupported.pl")));
    let expected = [
        ":2:1: source_sink `library(chr)' does not exist (byrdwatch does not support CHR)",
        ":3:1: source_sink `library(http/http_open)' does not exist (byrdwatch does not support HTTP",
        ":4:1: source_sink `library(some_pack)' does not exist (byrdwatch does not have this library",
        ":5:1: Unknown procedure: use_foreign_library/1 (byrdwatch does not support foreign code)",
        ":6:14: Syntax error: dicts are not supported",
        ":7:13: Syntax error: operator expected: this needs `:- use_module(library(clpfd)).`",
        ":8:10: Unknown procedure thread_create/3: byrdwatch does not support threads",
        ":9:10: Unknown procedure blanks/2: it needs `:- use_module(library(dcg/basics)).`",
    ];
    for message in expected {
        assert!(run.errors.contains(message), "no {message:?} in\n{}", run.errors);
    }
}

#[test]
fn a_block_declaration_delays_calls_without_making_an_operator() {
    let goal = "merge_when_known(A, [2,4], C), copy_term(C, _, [G]), G = user:merge_when_known(_, _, _), \
                A = [1,3], print(block(C))";
    let run = printed(byrdwatch().args(["run", "-g", goal]).arg(in_repository("fixtures/block.pl")));
    assert_eq!((run.output.as_str(), run.errors.as_str()), ("block([1,2,3,4])", ""));
}
