//! `byrdwatch test` on programs that halt, abort, loop or do not load.

use std::process::{Command, Stdio};

use crate::support::{Finished, byrdwatch, finish};

fn unit(options: &str, tests: &str) -> String {
    format!(":- begin_tests(u, [{options}]).\n{tests}\n:- end_tests(u).\n")
}

/// Runs `byrdwatch test` on these files, the first of which is on the command line.
fn test_with(
    files: &[(&str, &str)],
    flags: &[&str],
    finish: impl FnOnce(&mut Command) -> Finished,
) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    files
        .iter()
        .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    finish(
        byrdwatch()
            .current_dir(&folder)
            .args(["test", files[0].0])
            .args(flags),
    )
}

fn test(program: &str, flags: &[&str]) -> Finished {
    test_with(&[("p.pl", program)], flags, |command| finish(command, ""))
}

#[track_caller]
fn assert_ends(run: &Finished, status: i32, summary: &str, complaint: &str) {
    assert_eq!(
        (run.status, run.stdout.lines().last()),
        (Some(status), Some(summary)),
        "{}",
        run.stderr
    );
    assert!(
        run.stderr.contains(complaint),
        "no `{complaint}` in:\n{}",
        run.stderr
    );
}

#[test]
fn a_test_that_halts_fails_and_the_others_run() {
    let halting = [
        ("test(h) :- halt.", "test u:h: called halt(0)"),
        (
            "test(h) :- print(unfinished), halt(3).",
            "test u:h: called halt(3)",
        ),
        ("test(h, throws(_)) :- halt.", "test u:h: called halt(0)"),
        (
            "test(h, fail) :- again.\nagain :- catch(halt, _, again).",
            "test u:h: called halt(0)",
        ),
        (
            "test(h) :- call_with_inference_limit(halt, 50, _).",
            "test u:h: called halt(0)",
        ),
        (
            "test(h, setup(halt)) :- true.",
            "test u:h: its setup called halt(0)",
        ),
        (
            "test(h, condition(halt)) :- true.",
            "test u:h: its condition called halt(0)",
        ),
        (
            "test(h, cleanup(halt)) :- true.",
            "test u:h: its cleanup called halt(0)",
        ),
        (
            "test(h, forall(halt)) :- true.",
            "test u:h: its generator called halt(0)",
        ),
        (
            "test(h, true(halt)) :- true.",
            "test u:h: the check halt called halt(0)",
        ),
        ("test(h) :- abort.", "test u:h: was aborted"),
        (
            "test(h, all(x)) :- true.",
            "test u:h: applying its options failed",
        ),
    ];
    for (clause, complaint) in halting {
        let run = test(
            &unit(
                "",
                &format!("test(a) :- true.\n{clause}\ntest(z) :- numlist(1, 99, _)."),
            ),
            &[],
        );
        assert_ends(&run, 1, "2 passed, 1 failed", complaint);
    }
}

#[test]
fn a_halt_leaves_the_unit_and_the_cleanups_in_order() {
    let tests = "test(h, [forall(member(N, [1, 2])), cleanup(print(c))]) :- N > 1 -> true ; halt.";
    let run = test(
        &(":- at_halt(print(end)).\n".to_owned()
            + &unit("setup(print(s)), cleanup(print(u))", tests)),
        &[],
    );
    assert_eq!(
        (run.status, &*run.stdout),
        (Some(1), "sccuend\n1 passed, 1 failed\n")
    );
}

#[test]
fn a_halt_outside_any_test_fails_the_run() {
    let passing = unit("", "test(a) :- true.");
    for directive in [
        ":- halt.",
        ":- initialization(halt).",
        ":- run_tests, halt.",
        ":- catch(halt(0), _, true).",
    ] {
        let run = test(&format!("{passing}{directive}"), &[]);
        assert_ends(
            &run,
            1,
            "1 passed, 0 failed",
            "loading p.pl was ended by halt(0)",
        );
    }
    assert_ends(
        &test(&format!(":- halt.\n{passing}"), &[]),
        1,
        "0 passed, 0 failed",
        "ended by halt(0)",
    );
    assert_ends(
        &test(&unit("setup(halt)", "test(a) :- true."), &[]),
        1,
        "0 passed, 1 failed",
        "setup called halt",
    );
    assert_ends(
        &test(&unit("cleanup(halt)", "test(a) :- true."), &[]),
        1,
        "1 passed, 0 failed",
        "called halt",
    );
    let hook = format!(":- at_halt(halt(0)).\n{}", unit("", "test(a) :- fail."));
    assert_ends(
        &test(&hook, &[]),
        1,
        "0 passed, 1 failed",
        "test u:a: failed",
    );

    let script = ":- initialization(main).\nmain :- halt.";
    for flags in [&["t.pl"][..], &[]] {
        let files = [
            ("p.pl", script),
            (flags.first().unwrap_or(&"p.plt"), &passing),
        ];
        assert_ends(
            &test_with(&files, flags, |command| finish(command, "")),
            1,
            "1 passed, 0 failed",
            "halt(0)",
        );
    }
}

#[test]
fn a_main_goal_is_not_run() {
    let run = test(
        &format!(
            ":- initialization(main, main).\nmain :- halt(0).\n{}",
            unit("", "test(a) :- true.")
        ),
        &[],
    );
    assert_ends(&run, 0, "1 passed, 0 failed", "");
}

#[test]
fn only_strict_refuses_errors_while_loading() {
    let faults = [
        ":- ensure_loaded(absent).",
        "test(b) :- true).",
        "test(b, [tru(1 == 1)]) :- true.",
        ":- X is foo + 1, print(X).",
        ":- catch(atom_length(_, _), Error, print_message(error, Error)).",
    ];
    for fault in faults {
        let program = unit("", &format!("test(a) :- true.\n{fault}"));
        assert_ends(&test(&program, &[]), 0, "1 passed, 0 failed", "ERROR");
        assert_ends(
            &test(&program, &["--strict"]),
            1,
            "1 passed, 0 failed",
            "--strict",
        );
    }
    let warned = unit(
        "",
        "test(a) :- print_message(error, format(expected, [])), var(Singleton).",
    );
    assert_ends(
        &test(&warned, &["--strict"]),
        0,
        "1 passed, 0 failed",
        "Singleton",
    );
    assert_eq!(
        finish(byrdwatch().args(["test", "--strict", "absent.pl"]), "").status,
        Some(2)
    );
}

#[test]
fn a_test_that_takes_too_long_fails_and_the_others_run() {
    let endless = [
        "test(t) :- repeat, fail.",
        "test(t, throws(_)) :- again.\nagain :- catch((repeat, fail), _, again).",
        "test(t) :- sleep(100000).",
        "test(t, fail) :- catch(read(_), _, fail).",
        "test(t) :- print(x).\nuser:portray(x) :- repeat, fail.",
        "test(t, cleanup((repeat, fail))) :- repeat, fail.",
    ];
    std::thread::scope(|scope| {
        for clause in endless {
            scope.spawn(move || {
                let program = unit("", &format!("{clause}\ntest(z) :- true."));
                let run = test_with(&[("p.pl", &program)], &["--timeout", "2"], |command| {
                    // The pipe stays open, so a read waits.
                    let (reader, _writer) = std::io::pipe().unwrap();
                    let output = command.stdin(Stdio::from(reader)).output().unwrap();
                    let [stdout, stderr] =
                        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
                    Finished {
                        status: output.status.code(),
                        stdout,
                        stderr,
                    }
                });
                assert_ends(
                    &run,
                    1,
                    "1 passed, 1 failed",
                    "test u:t: timed out after 2 s",
                );
            });
        }
    });
}

#[test]
fn loading_is_timed_too() {
    let run = test(
        &(unit("", "test(a) :- true.") + ":- repeat, fail."),
        &["--timeout", "2"],
    );
    assert_ends(
        &run,
        1,
        "1 passed, 0 failed",
        "loading p.pl timed out after 2 s",
    );
    assert!(test("", &["--timeout", "0"]).stderr.contains("above 0"));
}

#[test]
fn a_built_in_that_cannot_be_stopped_still_ends_in_a_summary() {
    let tests = "test(a) :- true.\ntest(t) :- numlist(1, 80, L), foldl([_, E, E+E]>>true, L, 1, Sum), _ is Sum.";
    let run = test(&unit("", tests), &["--timeout", "2"]);
    assert_ends(
        &run,
        1,
        "1 passed, 1 failed",
        "test u:t timed out after 2 s in a built-in",
    );
}
