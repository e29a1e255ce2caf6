//! Text, streams and source files through the real binary.

use std::io::Read;
use std::process::{Command, Stdio};

use byrdwatch::syntax::{Decoded, Encoding, LineEnd};

use crate::support::{Finished, byrdwatch, finish, fixture, swipl};

/// Each driver prints its table again from the table's first column.
const TABLES: [(&str, &str); 2] = [
    ("syntax/oracle.pl", "syntax/terms.tsv"),
    ("text/oracle.pl", "text/goals.tsv"),
];

fn check_table(command: &mut Command, table: &str) {
    let (folder, expected) = (
        tempfile::tempdir().unwrap(),
        std::fs::read_to_string(fixture(table)).unwrap(),
    );
    let finished = finish(command.current_dir(&folder), &expected);
    let wrong = finished
        .stdout
        .lines()
        .zip(expected.lines())
        .filter(|(line, expected)| line != expected);
    let wrong: Vec<String> = wrong
        .map(|(line, expected)| format!("got      {line}\nexpected {expected}"))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert_eq!(
        finished.stdout.lines().count(),
        expected.lines().count(),
        "{}",
        finished.stderr
    );
}

#[test]
fn built_ins_give_the_recorded_outcomes() {
    for (driver, table) in TABLES {
        check_table(
            byrdwatch()
                .arg("run")
                .arg(fixture(driver))
                .args(["-g", "main"]),
            table,
        );
    }
}

#[test]
fn the_recorded_outcomes_are_those_of_swipl() {
    for (driver, table) in TABLES {
        let Some(mut swipl) = swipl() else { return };
        check_table(
            swipl
                .args(["-g", "main", "-t", "halt"])
                .arg(fixture(driver)),
            table,
        );
    }
}

/// Runs `main` from a file with these bytes, whose name has a space and an accent and is given
/// without `.pl`.
fn run(source: impl AsRef<[u8]>, input: &str) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mon café.pl"), source).unwrap();
    finish(
        byrdwatch()
            .current_dir(&folder)
            .args(["run", "mon café", "-g", "main"]),
        input,
    )
}

fn assert_prints(source: impl AsRef<[u8]>, input: &str, expected: &str) {
    assert_eq!(
        run(source, input),
        Finished {
            status: Some(0),
            stdout: expected.into(),
            stderr: String::new()
        }
    );
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let source = "#!/usr/bin/env swipl\n% é\nmain\u{a0}:-\n\tprint(\"thé\n€\").";
    for encoding in [
        Encoding::Utf8,
        Encoding::Utf16Le,
        Encoding::Utf16Be,
        Encoding::Windows1252,
    ] {
        for (line_end, marked) in [
            (LineEnd::Lf, false),
            (LineEnd::CrLf, true),
            (LineEnd::Cr, false),
        ] {
            let byte_order_mark = marked && encoding != Encoding::Windows1252;
            let saved = Decoded {
                text: String::new(),
                encoding,
                byte_order_mark,
                line_end,
            };
            assert_prints(saved.encode(source).unwrap(), "", "\"thé\\n€\"");
        }
    }
    assert_prints(
        b":- encoding(iso_latin_1).\nmain :- write(th\xe9).\n",
        "",
        "thé",
    );
}

#[test]
fn a_slip_is_reported_with_its_cause_and_place() {
    for (source, place, cause) in [
        ("main.\na :- write(‘x’).\n", ":2:12:", "curly quote"),
        ("main.\n1 ?- main.\n", ":2:3:", "prompt"),
        ("main.\na(1)\na(2).\n", ":2:4:", "full stop"),
        ("#!/usr/bin/perl\nprint \"hi\";\n", ":1:1:", "Perl"),
    ] {
        let stderr = run(source, "").stderr;
        assert!(
            stderr
                .lines()
                .any(|line| line.contains(place) && line.contains(cause)),
            "{stderr}"
        );
    }
}

#[test]
fn standard_input_is_read_by_terms_lines_and_characters() {
    let source = "main :- read(A), read(B), skip('\\n'), read_line_to_string(user_input, C),
        open('/dev/stdin', read, In), get_char(In, D), read_string(In, _, E), read(F), print([A, B, C, D, E, F]).";
    assert_prints(
        source,
        "f(1,\n'. \n'). 2.\nline\r\né!",
        "[f(1,'. \\n'),2,\"line\",é,\"!\",end_of_file]",
    );
}

#[test]
fn a_file_left_open_is_written_and_a_temporary_one_removed() {
    let folder = tempfile::tempdir().unwrap();
    let source =
        "main :- set_prolog_flag(tmp_dir, '.'), tmp_file_stream(text, _, Out), write(Out, a),
        tell(kept), write(b), halt(3).";
    std::fs::write(folder.path().join("a.pl"), source).unwrap();
    assert_eq!(
        finish(
            byrdwatch()
                .current_dir(&folder)
                .args(["run", "a.pl", "-g", "main"]),
            ""
        )
        .status,
        Some(3)
    );
    assert_eq!(
        std::fs::read_to_string(folder.path().join("kept")).unwrap(),
        "b"
    );
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut command = byrdwatch();
    command
        .arg("run")
        .arg(fixture("text/oracle.pl"))
        .args(["-g", "repeat, writeln(y), fail"]);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 2])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(141), vec![]));
}

#[test]
fn a_text_too_long_for_the_stack_limit_is_a_resource_error() {
    let source = "
        shared(0, a) :- !.
        shared(N, f(T, T)) :- M is N - 1, shared(M, T).
        double(S) :- string_concat(S, S, T), double(T).
        try(Goal) :- catch(Goal, error(resource_error(_), _), write(caught)).
        main :- set_prolog_flag(stack_limit, 2000000), shared(60, T),
            try(write(T)), try(double(a)), try(tab(1 << 40)), try(format('~*c', [1000000000000, 0'a])),
            try(with_output_to(string(_), (repeat, tab(1000), fail))).";
    assert_prints(source, "", &"caught".repeat(5));
}

#[test]
fn what_is_unsupported_is_named() {
    for (goal, feature) in [
        ("shell(ls)", "other processes"),
        ("open(pipe(ls), read, _)", "pipes"),
        ("tcp_socket(_)", "sockets"),
    ] {
        let finished = run(format!("main :- {goal}."), "");
        assert!(
            finished.status == Some(2) && finished.stderr.contains(feature),
            "{finished:?}"
        );
    }
}
