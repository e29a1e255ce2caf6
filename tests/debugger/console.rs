//! The line-mode top level and debugger.

use super::transcript::{play_fixture, play_page};
use crate::support::{Finished, byrdwatch, finish, fixture};

fn run(command: &str, arguments: &[&str], input: &str) -> Finished {
    finish(
        byrdwatch()
            .arg(command)
            .arg(fixture("breakpoints/program.pl"))
            .args(arguments),
        input,
    )
}

#[test]
fn each_command() {
    play_fixture("breakpoints/commands.txt");
}

#[test]
fn queries_and_answers() {
    play_fixture("breakpoints/top_level.txt");
}

#[test]
fn the_examples_of_the_docs() {
    play_page("console.md");
}

#[test]
fn from_a_pipe_answers_go_to_standard_output_and_trace_lines_to_standard_error() {
    let finished = run("console", &[], "col(X).\n;\ntrace, leaf(a).\nc\nc\n");
    assert_eq!(
        finished.stdout,
        "| ?- \nX = red ? \nX = green\nyes\n| ?- \nyes\n| ?- \n"
    );
    assert_eq!(
        finished.stderr,
        "% The debugger will first creep -- showing everything (trace)\n        1      1 Call: leaf(a) ? \n        \
         1      1 Exit: leaf(a) ? \n% trace\n"
    );
    assert_eq!(finished.status, Some(0));
}

#[test]
fn the_input_may_end_anywhere() {
    for input in [
        "",
        "col(X",
        "col(X).",
        "trace, top(X).\n",
        "trace, top(X).\nu\n",
        "trace, top(X).\nb\nbreak.\n",
    ] {
        assert_eq!(run("console", &[], input).status, Some(0), "{input}");
    }
}

#[test]
fn halt_gives_the_status_even_from_a_break_level_or_a_breakpoint() {
    for input in [
        "halt(3).\n",
        "trace, top(X).\nb\nhalt(3).\nhalt.\n",
        "spy(leaf/1, true(halt(3))), top(_).\n",
    ] {
        assert_eq!(run("console", &[], input).status, Some(3), "{input}");
    }
}

#[test]
fn the_help_lists_the_commands_of_the_docs() {
    let help = run("console", &[], "trace, leaf(a).\nh\nn\n").stderr;
    let keys: Vec<&str> = help
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .collect();
    let page = include_str!("../../docs/console.md");
    for key in keys.iter().filter(|key| !key.is_empty()) {
        assert!(
            page.contains(&format!("`{key}`")) || page.contains(&format!("`{key} N")),
            "{key}"
        );
    }
    assert!(keys.contains(&"jr"));
}

#[test]
fn a_program_can_use_the_debugger_under_run() {
    let logged = run(
        "run",
        &["-g", "spy(leaf/1, -unleash)", "-g", "top(X), print(X)"],
        "",
    );
    assert_eq!((logged.stdout.as_str(), logged.status), ("a", Some(0)));
    assert!(
        logged.stderr.ends_with(" *      1      1 Exit: leaf(a)\n"),
        "{}",
        logged.stderr
    );

    let failed = run("run", &["-g", "trace, top(a)"], "f\nc\n");
    assert!(
        failed
            .stderr
            .starts_with("        1      1 Call: top(a) ? \n        1      1 Fail: top(a) ? \n")
    );
    assert_eq!(failed.status, Some(1));
}

#[test]
fn a_test_can_use_the_debugger() {
    let folder = tempfile::tempdir().unwrap();
    let tests = ":- begin_tests(t).\ntest(spied) :- spy(leaf/1, call-proceed(leaf(X), X = b)), top(Y), Y == b.\n\
                 test(frame) :- prolog_current_frame(F), prolog_frame_attribute(F, level, L), L > 1.\n:- end_tests(t).\n";
    std::fs::write(folder.path().join("t.plt"), tests).unwrap();
    let finished = run("test", &[folder.path().join("t.plt").to_str().unwrap()], "");
    assert!(
        finished.stdout.ends_with("2 passed, 0 failed\n"),
        "{finished:?}"
    );
}
