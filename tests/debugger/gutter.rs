//! Breakpoints that are set by key: on goals, on predicates and on variables.

use byrdwatch::protocol::*;

use crate::rig::{Rig, place_text};

const COUNT: &str = "\
count(0) :- !.
count(N) :- N > 0, M is N - 1, count(M).
all(L) :- findall(X, (between(1, 3, X), small(X)), L), maplist(small, L).
small(X) :- X < 3.
";

fn leaps(rig: &mut Rig) -> Vec<String> {
    rig.send(Command::Leap).stops(Command::Leap)
}

#[test]
fn a_breakpoint_sits_on_any_goal_of_a_line_in_every_mode() {
    for command in [Command::Leap, Command::Zip] {
        let mut rig = Rig::new(COUNT, "count(2)");
        rig.toggle("is N").send(command.clone());
        assert_eq!(
            (rig.note(), rig.place()),
            ("breakpoint 1".into(), "2: M is N - 1".into())
        );
        assert_eq!(rig.stops(command), ["Call: M is 2-1", "Call: M_2 is 1-1"]);
        assert_eq!(rig.view().breakpoints[0].hit_count, 2);
    }
    assert_eq!(
        Rig::new(COUNT, "count(2)")
            .toggle("is N")
            .send(Command::Nodebug)
            .at(),
        "Ended(Succeeded)"
    );
}

#[test]
fn a_breakpoint_can_sit_on_a_head_or_a_cut() {
    let mut rig = Rig::new(COUNT, "count(1)");
    rig.toggle("count(0)").toggle("!");
    assert_eq!(leaps(&mut rig), ["Break: count(0)", "Cut: count(0)"]);
}

#[test]
fn a_breakpoint_can_sit_inside_a_meta_call() {
    for command in [Command::Leap, Command::Zip] {
        let mut rig = Rig::new(COUNT, "all(L)");
        assert_eq!(
            rig.toggle("small(X)),").send(command).stops(Command::Leap),
            ["Call: small(1)", "Call: small(2)", "Call: small(3)"]
        );
    }
    assert_eq!(
        leaps(Rig::new(COUNT, "all(L)").toggle("small, L")),
        ["Call: small(1)", "Call: small(2)"]
    );
}

#[test]
fn the_goals_of_a_line_are_listed() {
    let mut rig = Rig::loaded(COUNT);
    rig.viewport.cursor = Some(rig.cursor("all(L)"));
    let goals: Vec<&str> = rig
        .view()
        .goals_on_line
        .into_iter()
        .map(|span| COUNT[span].split('(').next().unwrap())
        .collect();
    assert_eq!(
        goals,
        ["all", "findall", "between", "small", "maplist", "small"]
    );
}

#[test]
fn toggling_again_or_disabling_stops_the_stops() {
    assert!(leaps(Rig::new(COUNT, "count(2)").toggle("N > 0").toggle("N > 0")).is_empty());
    assert!(
        leaps(
            Rig::new(COUNT, "count(2)")
                .toggle("N > 0")
                .edit(|breakpoint| breakpoint.enabled = false)
        )
        .is_empty()
    );
    assert_eq!(
        Rig::loaded("a.\n\nb.").toggle("\nb").notice(),
        "There is no goal on line 2"
    );
}

#[test]
fn a_condition_sees_the_clauses_variables_and_binds_none() {
    let mut rig = Rig::new(COUNT, "count(9)");
    rig.toggle("count(M)")
        .edit(|breakpoint| breakpoint.condition = "member(N, [3, 7]), M > 0".into());
    assert_eq!(leaps(&mut rig), ["Call: count(6)", "Call: count(2)"]);
    assert_eq!(
        rig.send(Command::LeapBack).send(Command::LeapBack).at(),
        "Call: count(6)"
    );
    assert!(
        rig.edit(|breakpoint| breakpoint.condition = "N >".into())
            .notice()
            .starts_with("Condition: Syntax error")
    );
    rig.edit(|breakpoint| breakpoint.condition = "Typo > 1".into())
        .send(Command::Leap);
    assert!(
        rig.note()
            .starts_with("the condition of breakpoint 1 raised")
    );
}

#[test]
fn hit_counts_and_log_points() {
    let hits = |rule: &str| {
        leaps(
            Rig::new(COUNT, "count(5)")
                .toggle("N > 0")
                .edit(|breakpoint| breakpoint.hits = rule.into()),
        )
    };
    assert_eq!(hits("2"), ["Call: 4>0"]);
    assert_eq!(hits(">= 4"), ["Call: 2>0", "Call: 1>0"]);
    assert_eq!(hits("% 2"), ["Call: 4>0", "Call: 2>0"]);
    let mut rig = Rig::new(COUNT, "count(2)");
    assert!(
        rig.toggle("count(M)")
            .edit(|breakpoint| breakpoint.hits = "often".into())
            .notice()
            .starts_with("Hits:")
    );
    assert!(leaps(rig.edit(|breakpoint| breakpoint.log = "{N} to {M} {x".into())).is_empty());
    assert_eq!(
        rig.send(Command::GoTo(1)).send(Command::Leap).logs(),
        ["2 to 1 {x", "1 to 0 {x"]
    );
}

#[test]
fn a_spypoint_stops_at_every_port_of_its_predicate() {
    for command in [Command::Leap, Command::Zip] {
        let mut rig = Rig::new(COUNT, "small(1), small(4)");
        rig.send(Command::Spy(None));
        assert_eq!(
            rig.stops(command),
            [
                "+Call: small(1)",
                "+Exit: small(1)",
                "+Call: small(4)",
                "+Fail: small(4)"
            ]
        );
        assert_eq!(
            place_text(rig.view().breakpoints[0].place.as_ref().unwrap()),
            "4: small(X)"
        );
        let cursor = rig.cursor("small(X)");
        assert!(
            rig.send(Command::Nospy(Some(cursor)))
                .view()
                .breakpoints
                .is_empty()
        );
    }
}

#[test]
fn skip_passes_spypoints_and_stops_at_breakpoints() {
    let mut rig = Rig::new(COUNT, "count(3)");
    assert_eq!(
        rig.send(Command::Spy(None)).send(Command::Skip).at(),
        "+Exit: count(3)"
    );
    assert_eq!(
        rig.send(Command::SkipBack)
            .toggle("!")
            .send(Command::Skip)
            .at(),
        "+Cut: count(0)"
    );
}

#[test]
fn a_spypoint_can_be_on_a_library_predicate_that_is_not_loaded_yet() {
    let mut rig = Rig::new("p :- sumlist([1], _).", "p");
    rig.send(Command::AddBreakpoint(Breakpoint::at(Target::Spy {
        predicate: "sumlist/2".into(),
    })));
    assert_eq!(rig.send(Command::Zip).at(), "+Call: sumlist([1],_A)");
    rig.send(Command::AddBreakpoint(Breakpoint::at(Target::Spy {
        predicate: "sumlist".into(),
    })));
    assert_eq!(rig.notice(), "`sumlist` is not a predicate such as foo/2");
}

#[test]
fn a_watch_pauses_where_the_variable_gets_bound() {
    let mut rig = Rig::new(
        "p :- q(X), r(X).\nq(Y) :- true, s(Y).\ns(Z) :- Z = 1.\nr(_).",
        "p",
    );
    rig.send(Command::Creep).send(Command::ToggleWatch(
        Selection::Current,
        TermPath {
            variable: "X".into(),
            steps: vec![],
        },
    ));
    assert!(rig.view().bindings.rows[0].watched);
    assert_eq!(
        (rig.send(Command::Leap).at(), rig.note()),
        ("Exit: 1=1".into(), "X was bound".into())
    );
    assert_eq!(rig.send(Command::Leap).at(), "Ended(Succeeded)");
    assert_eq!(rig.send(Command::LeapBack).at(), "Exit: 1=1");
}

#[test]
fn a_watch_lets_go_of_a_frame_that_exits_without_a_box() {
    let mut rig = Rig::new(
        "top :- p(X), X = 1, r(X).\np(Y) :- q(Y), r(Y).\np(_).\nq(_).\nr(_).",
        "top",
    );
    assert_eq!(rig.toggle("q(Y)").send(Command::Zip).place(), "2: q(Y)");
    rig.send(Command::ToggleWatch(
        Selection::Current,
        TermPath {
            variable: "Y".into(),
            steps: vec![],
        },
    ));
    assert!(rig.view().bindings.rows[0].watched);
    assert_eq!(rig.send(Command::Leap).at(), "Answered");
}

#[test]
fn a_stored_breakpoint_is_placed_when_its_file_has_loaded() {
    let mut rig = Rig::unloaded(COUNT);
    let target = Target::Goal {
        file: rig.path.clone(),
        line: 40,
        column: 1,
        predicate: "count/1".into(),
        text: "M is N-1".into(),
    };
    rig.engine
        .command(Command::AddBreakpoint(Breakpoint::at(target)));
    assert_eq!(
        rig.send(Command::Query("count(1)".into()))
            .send(Command::Leap)
            .place(),
        "2: M is N - 1"
    );
}

#[test]
fn a_breakpoint_is_placed_before_the_goals_that_follow_a_load() {
    let stored = |rig: &Rig, name: &str| {
        let (file, predicate, text) = (
            rig.path.with_file_name(name),
            "count/1".into(),
            "N > 0".into(),
        );
        Command::AddBreakpoint(Breakpoint::at(Target::Goal {
            file,
            line: 2,
            column: 13,
            predicate,
            text,
        }))
    };
    let mut rig = Rig::unloaded(&format!("{COUNT}:- initialization(count(1))."));
    assert_eq!(rig.send(stored(&rig, "p.pl")).at(), "Call: 1>0");

    let mut rig = Rig::loaded("");
    let later = rig.path.with_file_name("later.pl");
    std::fs::write(&later, COUNT).unwrap();
    rig.send(stored(&rig, "later.pl"))
        .send(Command::Query(format!(
            "consult('{}'), count(2)",
            later.display()
        )));
    assert_eq!(rig.send(Command::Leap).at(), "Call: 2>0");
    assert!(rig.engine.files().contains(&later));
}

#[test]
fn a_breakpoint_on_a_last_call_does_not_grow_the_stack() {
    let mut rig = Rig::new(
        &format!("{COUNT}:- set_prolog_flag(stack_limit, 1_000_000)."),
        "count(100000)",
    );
    assert_eq!(
        rig.toggle("count(M)").send(Command::Nodebug).at(),
        "Ended(Succeeded)"
    );
}
