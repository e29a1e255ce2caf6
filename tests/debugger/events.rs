//! The stream of events for each construct, and what the panes show at them.

use byrdwatch::protocol::*;

use crate::rig::{Rig, place_text, short_line};

pub const COLOURS: &str = "\
col(red).
col(green).
col(blue).
first(C) :-
    col(C),
    C \\== red,
    !.
";

fn creep(program: &str, query: &str) -> String {
    Rig::new(program, query).stops(Command::Creep).join(" | ")
}

#[test]
fn backtracking_and_a_cut() {
    let mut rig = Rig::new(COLOURS, "first(C)");
    rig.stops(Command::Creep);
    let lines: Vec<String> = rig
        .view()
        .trace
        .iter()
        .map(|line| {
            format!("{}  {}", line.text, line.note)
                .trim_end()
                .to_owned()
        })
        .collect();
    let expected = [
        "        1      1 Call: first(C)",
        "        2      2 Call: col(C)",
        "?       2      2 Exit: col(red)",
        "        3      2 Call: red\\==red",
        "        3      2 Fail: red\\==red",
        "        2      2 Redo: col(red)",
        "?       2      2 Exit: col(green)",
        "        4      2 Call: green\\==red",
        "        4      2 Exit: green\\==red",
        "        1      1 Cut: first(green)  will prune 1 choicepoint",
        "        1      1 Pruned: col(C), clause 3/3",
        "        1      1 Exit: first(green)",
    ];
    assert_eq!(lines, expected);
    assert_eq!(
        (rig.at(), rig.answers()),
        ("Ended(Succeeded)".into(), vec!["C = green"])
    );
}

#[test]
fn a_cut_shows_what_it_prunes_until_the_next_step() {
    let mut rig = Rig::new(COLOURS, "first(C)");
    assert_eq!(
        rig.creep_to("Call: green\\==red").choices(),
        ["col(C) clause 3/3 Open"]
    );
    assert_eq!(
        rig.creep_to("Cut: first(green)").choices(),
        ["col(C) clause 3/3 WillPrune"]
    );
    assert_eq!(rig.place(), "7: !");
    assert_eq!(
        rig.send(Command::Creep).choices(),
        ["col(C) clause 3/3 Pruned(\"!:7\")"]
    );
    assert_eq!(
        (rig.place(), place_text(&rig.view().alternatives[0].place)),
        ("7: !".into(), "3: col(blue)".into())
    );
    assert!(rig.send(Command::Creep).choices().is_empty());
}

#[test]
fn a_cut_that_removes_nothing_says_so() {
    assert_eq!(
        creep("p :- !.", "p"),
        "Call: p | Cut: p | Pruned: nothing | Exit: p"
    );
}

#[test]
fn commits_show_without_a_stop_of_their_own() {
    for (body, by) in [
        ("( col(X) -> q(X) ; true )", "->:9"),
        ("once(col(X)), q(X)", "once:9"),
        ("( \\+ col(X) ; q(red) )", "\\\\+:9"),
    ] {
        let mut rig = Rig::new(&format!("{COLOURS}q(_).\np :- {body}."), "p");
        rig.creep_to("?Exit: col(red)").send(Command::Creep);
        assert_eq!(
            rig.choices()[0],
            format!("col(X) clauses 2-3 of 3 Pruned(\"{by}\")"),
            "{body}"
        );
        assert!(!rig.at().starts_with("Cut"));
    }
}

#[test]
fn the_next_clause_or_branch_is_an_event() {
    let program = "p :- fail.\np :- ( fail ; true ).";
    assert_eq!(
        creep(program, "p"),
        "Call: p | Call: fail | Fail: fail | Next: p | Call: fail | Fail: fail | Next: p | Call: true | Exit: true | Exit: p"
    );
    let mut rig = Rig::new(program, "p");
    assert_eq!(rig.creep_to("Next: p").place(), "2: p");
    assert_eq!(
        rig.send(Command::Creep).creep_to("Next: p").place(),
        "2: true"
    );
}

#[test]
fn redo_is_logged_for_each_box_and_stops_at_the_innermost() {
    let mut rig = Rig::new("a(X) :- b(X).\nb(1).\nb(2).", "a(X), X > 1");
    rig.creep_to("Fail: 1>1").send(Command::Creep);
    let lines: Vec<String> = rig.view().trace.iter().map(short_line).collect();
    assert_eq!(lines[lines.len() - 2..], ["Redo: a(1)", "Redo: b(1)"]);
}

#[test]
fn unify_shows_when_asked_for() {
    let mut rig = Rig::new(COLOURS, "col(X)");
    rig.configure(|settings| _ = settings.visible.insert(Port::Unify));
    assert_eq!(
        rig.stops(Command::Creep),
        ["Call: col(X)", "Unify: col(red)", "?Exit: col(red)"]
    );
    assert_eq!(rig.at(), "Answered");
}

#[test]
fn an_exception_passes_each_frame_up_to_its_catch() {
    assert_eq!(
        creep("p :- catch(q, oops, true).\nq :- throw(oops).", "p"),
        "Call: p | Call: catch(q,oops,true) | Call: q | Call: throw(oops) | Exception: throw(oops) | Exception: q | \
         Call: true | Exit: true | Exit: catch(q,oops,true) | Exit: p"
    );
}

#[test]
fn an_uncaught_error_stops_where_it_was_thrown() {
    for command in [Command::Leap, Command::Zip, Command::Nodebug] {
        let mut rig = Rig::new("p(X) :- q(X), true.\nq(X) :- Y is X + 1, print(Y).", "p(a)");
        rig.send(command.clone());
        assert!(
            matches!(
                rig.view().state,
                State::Paused(Stop {
                    port: Port::Exception,
                    ..
                })
            ),
            "{command:?}"
        );
        assert!(
            rig.note().starts_with("uncaught: ") && rig.note().contains("a/0"),
            "{}",
            rig.note()
        );
        assert_eq!(rig.place(), "2: Y is X + 1");
        assert!(
            rig.stack().ends_with(&["q(a)".into(), "p(a)".into()])
                && rig.bindings().contains(&"X = a".into())
        );
        assert_eq!(rig.send(Command::Leap).at(), "Ended(Error)");
    }
}

#[test]
fn a_library_predicate_is_one_step_but_shows_the_goals_it_calls() {
    assert_eq!(
        creep("", "append([a], [b], L)"),
        "Call: append([a],[b],L) | Exit: append([a],[b],[a,b])"
    );
    assert_eq!(
        creep("q(_).", "maplist(q, [a])"),
        "Call: maplist(q,[a]) | Call: q(a) | Exit: q(a) | Exit: maplist(q,[a])"
    );
    let mut rig = Rig::new("", "append([a], [b], L)");
    rig.configure(|settings| settings.step_into_libraries = true)
        .send(Command::Creep);
    assert_eq!(rig.view().place.unwrap().source.origin, Origin::Library);
}

#[test]
fn a_goal_inside_a_meta_call_is_highlighted_exactly() {
    let program = "q(_).\nr(_).\np(G) :-\n findall(X, (q(X), nl,\n r(X), nl), _),\n maplist(q,\n [1]),\n call(G),\n forall(r(2),\n \\+ \\+ r(3)),\n maplist([Y]>>\n r(Y), [4]).";
    let mut rig = Rig::new(program, "true, p(q(0))");
    let mut places = Vec::new();
    while let State::Paused(stop) = rig.view().state {
        places.extend(
            (stop.port == Port::Call)
                .then(|| rig.place())
                .filter(|place| !place.contains(", ") && !place.contains('\n')),
        );
        rig.send(Command::Creep);
    }
    assert_eq!(
        places,
        [
            "1: true",
            "1: p(q(0))",
            "4: q(X)",
            "4: nl",
            "5: r(X)",
            "5: nl",
            "6: q",
            "8: G",
            "9: r(2)",
            "10: r(3)",
            "12: r(Y)"
        ]
    );
}

#[test]
fn an_asserted_clause_is_shown_decompiled() {
    let mut rig = Rig::new(
        "",
        "assertz((d(X) :- X = 1, ( X > 1 -> fail ; \\+ atom(X) ))), d(_)",
    );
    let place = rig.creep_to("Call: atom(1)").view().place.unwrap();
    assert_eq!(
        place.source.text(),
        "d(A) :-\n    A=1,\n    (   A>1\n    ->  fail\n    ;   \\+ ( atom(A) )\n    ).\n"
    );
    assert_eq!(
        (place_text(&place), &place.source.origin),
        ("5: atom(A)".into(), &Origin::Decompiled)
    );
    assert_eq!(rig.bindings(), ["A = 1"]);
}

#[test]
fn an_unbound_variable_keeps_one_name() {
    let mut rig = Rig::new(
        "len([], 0).\nlen([_|T], N) :- len(T, M), N is M + 1.",
        "len([a,b], Length)",
    );
    assert_eq!(
        rig.repeat(2, Command::Creep).stack(),
        ["len([],M_2)", "len([b],M)", "len([a,b],Length)"]
    );
    assert_eq!(rig.bindings(), ["T = []", "N (M)", "M (M_2)"]);
    assert_eq!(
        rig.send(Command::Creep).bindings(),
        ["T = []", "N (M)", "*M = 0"]
    );
}

#[test]
fn a_variable_that_a_head_makes_is_named_after_it() {
    assert_eq!(
        Rig::new("p(D-L) :- q(D, L).\nq(_, _).", "p(P)")
            .send(Command::Creep)
            .stack(),
        ["q(D,L)", "p(D-L)"]
    );
}

#[test]
fn a_selected_frame_or_choicepoint_moves_source_and_bindings() {
    let mut rig = Rig::new(&format!("{COLOURS}top(Z) :- first(Z)."), "top(A)");
    rig.creep_to("Call: red\\==red").viewport.selection = Selection::Frame(2);
    assert_eq!(
        (rig.place(), rig.bindings()),
        ("8: first(Z)".into(), vec!["Z = red".into()])
    );
    let row = rig.view().stack.rows.remove(1);
    assert_eq!(
        (row.level, row.invocation, row.clause, row.has_alternatives),
        (2, Some(2), Some((1, 1)), false)
    );
    rig.viewport.selection = Selection::Choicepoint(0);
    assert_eq!(rig.place(), "2: col(green)");
}

#[test]
fn terms_unfold_and_codes_can_show_as_text() {
    let mut rig = Rig::new("p(T) :- atom(T).", "p(f([a,g(b)|_], `hi`))");
    let path = |steps: &[usize]| TermPath {
        variable: "T".into(),
        steps: steps.to_vec(),
    };
    rig.send(Command::Creep)
        .viewport
        .unfolded
        .extend([path(&[]), path(&[1])]);
    rig.viewport.codes_as_text = true;
    assert_eq!(
        rig.bindings(),
        [
            "T = f([a,g(b)|_A],`hi`)",
            " 1 = [a,g(b)|_A]",
            "  1 = a",
            "  2 = g(b)",
            "  3 = _A",
            " 2 = `hi`"
        ]
    );
    rig.viewport.bindings = 3..5;
    assert_eq!(
        (rig.bindings(), rig.view().bindings.total),
        (vec!["  2 = g(b)".into(), "  3 = _A".into()], 6)
    );
}

#[test]
fn a_grammar_rule_shows_its_input() {
    let mut rig = Rig::new("s --> \"ab\", t, \"d\".\nt --> \"c\".", "phrase(s, `abcd`)");
    rig.creep_to("Call: t([99,100],_B)");
    assert_eq!(
        (rig.place(), rig.bindings()),
        (
            "1: t".into(),
            vec!["consumed: `ab`".into(), "left: `cd`".into()]
        )
    );
    assert_eq!(
        rig.send(Command::Skip).bindings(),
        ["consumed: `abc`", "left: `d`"]
    );
}

#[test]
fn a_suspended_goal_is_logged_and_listed() {
    let mut rig = Rig::new("q(_).\np(X) :- freeze(X, q(X)), X = 1.", "p(X)");
    assert_eq!(rig.creep_to("Call: X=1").bindings(), ["X", "X: q(X)"]);
    rig.stops(Command::Creep);
    let lines: Vec<String> = rig
        .view()
        .trace
        .iter()
        .map(|line| line.text.clone())
        .filter(|line| line.contains("lock"))
        .collect();
    assert_eq!(
        lines,
        [
            "        -      - Block: q(X)",
            "        -      - Unblock: q(1)"
        ]
    );
}

#[test]
fn an_answer_reads_as_at_the_top_level() {
    let mut rig = Rig::new(
        ":- use_module(library(clpfd)).",
        "X = f(Y, 'A', \"s\"), Z = Y, _Hidden = 1, dif(Y, a), N in 1..3",
    );
    assert_eq!(
        rig.send(Command::Leap).answers(),
        ["X = f(Y, 'A', \"s\"),\nZ = Y,\ndif(Y, a),\nN in 1..3"]
    );
}

#[test]
fn a_tabled_predicate_has_one_frame() {
    let mut rig = Rig::new(":- table t/1.\nt(X) :- q(X).\nq(1).", "t(X)");
    assert_eq!(rig.creep_to("Call: q(X)").stack(), ["q(X)", "t(X)"]);
    assert_eq!(
        (rig.place(), rig.view().stack.rows[1].clause),
        ("2: q(X)".into(), Some((1, 1)))
    );
}
