//! Past a limit the answer is an error that names it, within a cap on memory and processor time.

use std::process::Command;

use crate::support::{Finished, finish};

const PROGRAM: &str = "\
:- set_prolog_flag(stack_limit, 16000000), set_prolog_flag(table_space, 4000000).
recurse(N) :- M is N + 1, recurse(M), integer(M).
grow(List) :- grow([a|List]).
branch :- ( true ; true ), branch.
portray(p(X)) :- print(p(f(X))).
:- table numeral/1.
numeral(0).
numeral(s(N)) :- numeral(N).
";

fn run_capped(words: &[&str], prepare: impl FnOnce(&std::fs::File)) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program.pl");
    std::fs::write(&path, PROGRAM).unwrap();
    prepare(&std::fs::OpenOptions::new().write(true).open(&path).unwrap());
    let mut command = Command::new("sh");
    command.args([
        "-c",
        "ulimit -v 600000; ulimit -t 120; exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_byrdwatch"),
        "run",
    ]);
    finish(command.arg(path).args(words), "")
}

#[test]
fn each_runaway_ends_in_an_error_that_names_its_limit() {
    for (goal, limit) in [
        ("recurse(0)", "stack_overflow"),
        ("grow([])", "stack_overflow"),
        ("branch", "stack_overflow"),
        ("findall(X, between(1, inf, X), _)", "stack_overflow"),
        ("X is 2 ** (2 ** 40)", "an integer may have"),
        ("print(p(a))", "nested_hook_calls"),
        ("numeral(_)", "table_space"),
    ] {
        for mode in ["off", "debug"] {
            let finished = run_capped(&["-g", goal, "--mode", mode], |_| {});
            assert!(
                finished.status == Some(2) && finished.stderr.contains(limit),
                "{goal}, {mode}: {finished:?}"
            );
        }
    }
}

#[test]
fn a_huge_source_file_is_refused_unread() {
    let finished = run_capped(&[], |file| file.set_len(1 << 32).unwrap());
    assert!(
        finished.status == Some(2) && finished.stderr.contains("source_size"),
        "{finished:?}"
    );
}
