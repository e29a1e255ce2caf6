//! Constraints and tables under the debugger's commands. `fixtures/screen/` shows how they look.

use byrdwatch::protocol::{Command, Selection};

use crate::rig::Rig;

const PATHS: &str = ":- table path/2.
path(X, Y) :- path(X, Z), edge(Z, Y).
path(X, Y) :- edge(X, Y).
edge(a, b).
edge(b, c).
";

fn with_clpfd(clauses: &str, query: &str) -> Rig {
    Rig::new(&format!(":- use_module(library(clpfd)).\n{clauses}"), query)
}

fn tables(rig: &mut Rig) -> Vec<String> {
    rig.viewport.tables = 0..100;
    let rows = rig.view().tables.rows;
    rows.into_iter()
        .map(|row| format!("{} {}", row.text, row.status.unwrap_or_default()))
        .collect()
}

#[test]
fn a_long_propagation_can_be_interrupted() {
    for command in [Command::Leap, Command::Zip, Command::Nodebug] {
        let mut rig = with_clpfd(
            "p :- [X, Y] ins 0..1000000000000, X #< Y, Y #< X, true.",
            "p",
        );
        assert_eq!(rig.send_and_interrupt(command).note(), "interrupted");
        assert_eq!(rig.place(), "2: Y #< X");
    }
}

#[test]
fn a_failing_constraint_names_a_variable_of_the_users() {
    let notes = [
        ("X in 1..3, X #> 5", "no value left for X"),
        ("[X, Y] ins 1..3, abs(X * Y) #> 9", ""),
        (
            "X in 1..2, Y in 1..2, X #\\= Y, X + Y #= 4",
            "no value left for Y",
        ),
        ("1 #> 2", ""),
    ];
    for (body, expected) in notes {
        let mut rig = with_clpfd(&format!("p :- {body}."), "p");
        while !rig.at().starts_with("Fail") {
            rig.send(Command::Creep);
        }
        assert_eq!(rig.note(), expected, "{body}");
        assert_eq!(
            (rig.send(Command::Creep).at(), rig.note()),
            ("Fail: p".into(), String::new())
        );
    }
}

#[test]
fn stepping_back_restores_domains_and_tables() {
    let mut rig = with_clpfd("p :- X in 1..9, X #> 4, true.", "p");
    assert_eq!(rig.creep_to("Exit: X#>4").bindings(), ["*X in 5..9"]);
    assert_eq!(rig.send(Command::StepBack).bindings(), ["X in 1..9"]);

    let mut rig = Rig::new(PATHS, "path(a, Y)");
    assert_eq!(
        tables(rig.creep_to("?Exit: path(a,b)")),
        ["path(a,_A) complete, 2 answers"]
    );
    assert_eq!(rig.choices(), ["path(a,Y) answer 2/2 Open"]);
    assert_eq!(
        tables(rig.send(Command::StepBack)),
        ["path(a,_A) open, 2 answers"]
    );
}

#[test]
fn a_retry_or_an_abort_discards_an_open_table() {
    let mut rig = Rig::new(PATHS, "findall(Y, path(a, Y), Ys)");
    rig.creep_to("Call: edge(b,Y_2)");
    let outermost = rig.view().stack.total - 1;
    assert_eq!(
        tables(rig.send(Command::Retry(Selection::Frame(outermost)))),
        [""; 0]
    );
    assert_eq!(rig.send(Command::Leap).answers(), ["Ys = [b, c]"]);

    let mut rig = Rig::new(PATHS, "path(a, Y)");
    rig.creep_to("Call: edge(b,Y_2)")
        .send(Command::Abort)
        .send(Command::Query("path(a, Y)".into()));
    assert_eq!(
        (tables(&mut rig), rig.note()),
        (Vec::new(), "starts a table".into())
    );
}

#[test]
fn a_reload_clears_the_tables() {
    let mut rig = Rig::new(
        PATHS,
        "findall(Y, path(a, Y), Old), true, findall(Y, path(a, Y), New)",
    );
    assert_eq!(tables(rig.creep_to("Call: true")).len(), 1);
    assert_eq!(tables(rig.save(&format!("{PATHS}edge(c, d).\n"))), [""; 0]);
    assert_eq!(
        rig.send(Command::Leap).answers(),
        ["Old = [b, c],\nNew = [b, c, d]"]
    );
}

#[test]
fn an_answer_has_its_residual_goals() {
    assert_eq!(
        with_clpfd("", "X * X #= 144").send(Command::Leap).answers(),
        ["X in -12\\/12"]
    );
}

#[test]
fn solver_state_survives_collections() {
    let program = ":- table fib/2.
        fib(N, F) :- N #< 2, F #= N.
        fib(N, F) :- N #> 1, A #= N - 1, B #= N - 2, fib(A, G), fib(B, H), F #= G + H.
        p(Xs, F) :- length(Xs, 4), Xs ins 1..4, all_distinct(Xs), Xs = [A, B, C, D], A * B #= C + 10 // D,
            labeling([max(A)], Xs), fib(100, F).";
    let mut rig = with_clpfd(program, "p(Xs, F)");
    rig.engine.debugger.stress_collector();
    assert_eq!(
        rig.send(Command::Leap).answers(),
        ["Xs = [4, 3, 2, 1],\nF = 354224848179261915075"]
    );
}
