//! Explanations end, whatever the program does, and say when they were cut short.

use std::process::Stdio;
use std::time::Duration;

use byrdwatch::protocol::*;
use byrdwatch::term::Atom;

use crate::rig::Rig;
use crate::support::byrdwatch;
use crate::why::{ask, assert_says, why};

const CUT_SHORT: &str = "This explanation was cut short.";
const SHARED: &str = "sum(0, 1) :- !.\nsum(N, E + E) :- M is N - 1, sum(M, E).\n";

/// What `byrdwatch why --timeout 1` prints for `go`, while standard input stays open.
fn printed(program: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.pl"), program).unwrap();
    let (reader, _writer) = std::io::pipe().unwrap();
    let mut command = byrdwatch();
    command
        .current_dir(&folder)
        .args(["why", "p.pl", "--timeout", "1", "-g", "go"])
        .stdin(Stdio::from(reader));
    let output = command.output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[track_caller]
fn assert_prints(program: &str, words: &str) {
    let printed = printed(program);
    assert!(
        printed.contains(words),
        "no `{words}` for {program} in:\n{printed}"
    );
}

#[test]
fn the_command_stops_a_term_that_grows() {
    for step in [
        "Y = X - 1",
        "Y = f(X, X)",
        "atom_concat(X, x, Y)",
        "string_concat(X, x, Y)",
        "Y is X * 1000000007",
    ] {
        assert_prints(
            &format!("go :- p(1).\np(X) :- {step}, p(Y)."),
            "1. p.pl:2: p/1 calls p(Y)",
        );
    }
    assert_prints(
        "go :- X = f(X), p(X).\np(X) :- p(g(X)).",
        "its arguments are too big to compare",
    );
}

#[test]
fn the_command_stops_a_goal_that_waits() {
    assert_prints("go :-\n sleep(1000).", "1. p.pl:2: sleep(1000) is running");
    assert_prints(
        "go :- repeat, sleep(0.06), fail.",
        "1. p.pl:1: repeat keeps giving answers",
    );
    assert_prints(
        "go :-\n read(_).",
        "it waits for input, and standard input is still open.\n\n1. p.pl:2: read/1 is",
    );
    assert_prints(":- read(_).\ngo.", "loading p.pl has not ended after 1 s");
}

#[test]
fn the_command_names_a_built_in_that_does_not_return() {
    assert_prints(
        &format!("{SHARED}go :- sum(80, E),\n _ is E."),
        &format!("{CUT_SHORT}\n\n1. p.pl:4: is/2 is running"),
    );
}

#[test]
fn repeated_interrupts_do_not_put_the_pause_off() {
    let mut rig = Rig::new("p(X) :- p(X - 1).", "p(1)");
    // With no checkpoint near, the lines before an interrupt are written on the way to the pause.
    rig.configure(|settings| settings.history_budget = 4 << 20)
        .engine
        .command(Command::Leap);
    while rig.engine.debugger.timeline().last < 1_200_000 {
        assert!(rig.engine.advance(), "it ended by itself");
    }
    let interrupted = |_: &u32| {
        rig.interrupt
            .store(true, std::sync::atomic::Ordering::Relaxed);
        rig.engine.advance()
    };
    assert!((0..100).take_while(interrupted).count() < 10);
}

#[test]
fn huge_terms_are_explained_by_their_start() {
    let program = format!("{SHARED}p(1).\np(2).\ndouble(_, A, B) :- string_concat(A, A, B).");
    assert_says(
        &why(&program, "sum(80, E), atom_length(E, _)"),
        "Type error: `text' expected, found `",
    );
    assert_says(&why(&program, "sum(80, E), p(E)"), "no clause matches p(");
    assert_says(
        &why(&program, "X is 1 << 4000000, p(X)"),
        "no clause matches p(9608507307769842940394515392",
    );
    assert_says(
        &why(&program, "numlist(1, 20, L), foldl(double, L, ab, S), p(S)"),
        "no clause matches p(\"abababab",
    );
}

#[test]
fn without_time_an_explanation_gives_what_the_stack_tells() {
    let mut rig = Rig::new(
        "go :- v(X), half(X).\nv(two).\nhalf(X) :- _ is X / 2.",
        "go",
    );
    let whole = ask(rig.send(Command::Leap), Command::Why);
    rig.engine
        .command(Command::LimitExplanations(Duration::ZERO));
    let short = ask(&mut rig, Command::Why);
    assert_eq!(short.title, format!("{}. {CUT_SHORT}", whole.title));
    assert_eq!(short.findings[0], whole.findings[0]);
    assert!(short.findings.len() < whole.findings.len());

    rig.send(Command::WhoBound(
        Selection::Current,
        TermPath {
            variable: "X".into(),
            steps: Vec::new(),
        },
    ));
    assert_eq!(
        rig.notice(),
        "The search was cut short, as the run is too long"
    );
    let failed = ask(
        rig.send(Command::Query("v(one)".into()))
            .send(Command::Leap),
        Command::Why,
    );
    assert_eq!(failed.title, format!("Why does v(one) fail? {CUT_SHORT}"));
}

#[test]
fn of_a_run_that_is_too_long_the_end_is_explained() {
    let program = "go(N) :- forall(between(1, 1000000, I), I > 0), try, down(N).\ntry :- 1 > 2 ; true.\n\
        down(N) :- ( N > 0 -> M is N - 1, down(M) ; check(3) ).\ncheck(N) :- N > 5.";
    for goal in ["go(0)", "go(20000)"] {
        let mut rig = Rig::new(program, goal);
        rig.send(Command::Leap);
        // Whatever the speed of the machine, some time is enough for the end and not for the whole.
        let mut explanations = (4..16).map(|power| {
            rig.engine
                .command(Command::LimitExplanations(Duration::from_millis(
                    1 << power,
                )));
            ask(&mut rig, Command::Why)
        });
        let explanation = explanations
            .find(|explanation| !explanation.findings.is_empty())
            .unwrap();
        assert!(
            explanation
                .title
                .contains("events near its end. This explanation was"),
            "{explanation:?}"
        );
        assert_eq!(explanation.findings[0].headline, "N > 5 fails as 3>5");
        assert!(
            explanation
                .findings
                .iter()
                .all(|finding| !finding.headline.contains("1>2"))
        );
    }
}

#[test]
fn an_edit_that_runs_away_ends_and_leaves_room_for_atoms() {
    let doubling = "twice(N, A, A) :- N >= 2, !.\ntwice(N, A, R) :- atom_concat(A, A, B), M is N + 1, twice(M, B, R).";
    assert_says(
        &why(
            doubling,
            "call_with_time_limit(1000, twice(0, ab, R)), R == no",
        ),
        "abababab==no",
    );
    assert!(Atom::has_room(Atom::MEMORY_LIMIT / 4 * 3));
    let hook =
        "portray(X) :- X = down(N), down(N).\ndown(0) :- !.\ndown(N) :- M is N - 1, down(M).";
    assert_says(&why(hook, "print(down(2)), atom(f(x))"), "atom(f(x)) fails");
}

#[test]
fn a_pause_between_ports_does_not_keep_a_later_failure_from_being_explained() {
    let mut rig = Rig::new("go :- sleep(1), atom(f(x)).", "go");
    assert_eq!(
        rig.send_and_interrupt(Command::Leap).at(),
        "Call (interrupted)"
    );
    assert_says(
        &ask(rig.send(Command::Leap), Command::Why),
        "atom(f(x)) fails",
    );
}
