//! Seeded property tests over generated programs, with cuts, exceptions, side effects, coroutines,
//! constraints and tables, and with the collector under stress. `PROPTEST_CASES` runs more of them.

use std::collections::BTreeMap;

use byrdwatch::protocol::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::rig::{Rig, moment};

/// A body for a clause of `p<level>(A, B)`, which calls only predicates of a higher level and so
/// ends.
fn body(level: usize) -> impl Strategy<Value = String> {
    let simple = prop::sample::select(vec![
        "A = 1",
        "B = f(A, C)",
        "C = B",
        "member(A, [1, 2, 3])",
        "between(1, 2, C)",
        "A \\== 2",
        "!",
        "fail",
        "throw(error(ball(B), _))",
        "assertz(d(A))",
        "asserta((d(C) :- true, C = 0))",
        "retract(d(_))",
        "d(C)",
        "write(A)",
        "read(C)",
        "random_between(1, 3, A)",
        "get_time(_T)",
        "freeze(C, write(woke))",
        "dif(A, C)",
        "nb_setval(v, B)",
        "nb_getval(v, C)",
        "b_setval(w, A)",
        "length(B, 2)",
        "numlist(1, 40, _L)",
        "flag(n, C, C + 1)",
        "A #> 1",
        "C in 1..2, label([C])",
        "t(A)",
    ]);
    let call = (
        level + 1..4,
        prop::sample::select(vec!["A, B", "B, C", "C, _"]),
    )
        .prop_map(|(level, terms)| format!("p{level}({terms})"));
    prop_oneof![3 => simple.prop_map(String::from), 1 => call].prop_recursive(3, 10, 3, |inner| {
        let shapes = prop::sample::select(vec![
            "$1, $2",
            "$1, $2",
            "$1, $2",
            "( $1 ; $2 )",
            "( $1 -> $2 ; true )",
            "\\+ \\+ ( $1 ), $2",
            "catch(( $1 ), _, ( $2 ))",
            "findall(A, ( $1 ), _F), $2",
            "once(( $1 )), $2",
            "setup_call_cleanup(true, ( $1 ), write(c)), $2",
        ]);
        (shapes, inner.clone(), inner)
            .prop_map(|(shape, first, second)| shape.replace("$1", &first).replace("$2", &second))
    })
}

fn program() -> impl Strategy<Value = String> {
    let clauses = |level: usize| {
        prop::collection::vec(
            body(level).prop_map(move |body| format!("p{level}(A, B) :- {body}.\n")),
            1..4,
        )
    };
    (clauses(0), clauses(1), clauses(2)).prop_map(|(first, second, third)| {
        let preamble = ":- use_module(library(clpfd)).\n:- style_check(-singleton).\n:- set_random(seed(1)).\n:- dynamic d/1.\n:- nb_setval(v, 0).\n\
            :- table t/1.\nt(1).\nt(X) :- t(Y), Y < 2, X is Y + 1.\np3(1, a).\np3(2, _).\n";
        preamble.to_owned() + &[first, second, third].concat().concat()
    })
}

fn started(program: &str) -> Rig {
    let mut rig = Rig::unloaded(program);
    rig.engine.debugger.stress_collector();
    rig.outside
        .borrow_mut()
        .input
        .extend((0..200).map(|number| format!("{}.\n", number % 3)));
    rig.viewport.tables = 0..10;
    rig.send(Command::Query(
        "between(1, 3, N), catch(p0(X, Y), error(E, _), true), write(X-Y-E), fail".into(),
    ));
    rig
}

/// The moves below this number only look at the run, and the others change it.
const LOOKING_MOVES: u8 = 24;

fn make_move(rig: &mut Rig, kind: u8, pick: usize) -> &mut Rig {
    let view = rig.view();
    let source = view.files[0].clone();
    let cursor = Cursor {
        offset: source.text().len() - 1 - pick % (source.text().len() - 150),
        source,
    };
    let selection = [
        Selection::Current,
        Selection::Frame(pick % 4),
        Selection::Choicepoint(pick % 4),
    ][pick % 3];
    let path = TermPath {
        variable: ["A", "B", "C", "X"][pick % 4].into(),
        steps: Vec::new(),
    };
    (rig.viewport.selection, rig.viewport.cursor) = (selection, Some(cursor.clone()));
    rig.viewport.unfolded.insert(path.clone());
    rig.viewport.tree = 0..pick % 2 * 10;
    let command = match kind {
        0 => Command::Skip,
        1 => Command::Out(selection),
        2 => Command::Leap,
        3 => Command::Zip,
        4 => Command::RunTo(cursor),
        5 => Command::StepBack,
        6 => [Command::SkipBack, Command::OutBack, Command::LeapBack][pick % 3].clone(),
        7 => Command::GoTo(pick as u64 % (view.timeline.last + 2)),
        8..=10 => Command::ToggleBreakpoint(cursor),
        11 => Command::Spy(Some(cursor)),
        12 => Command::ToggleWatch(selection, path),
        13 => Command::Evaluate(selection, "last([A, B], C), copy_term(A, D, E)".into()),
        14 if !view.breakpoints.is_empty() => {
            return rig.edit(|breakpoint| breakpoint.condition = "sumlist([1], N), A = N".into());
        }
        15 => Command::WhoBound(selection, path),
        14 | 16..LOOKING_MOVES => Command::Creep,
        24 => Command::Retry(selection),
        25 => Command::Fail(selection),
        26 => Command::Ignore,
        27 => Command::Jump(
            [
                JumpPort::Call,
                JumpPort::Exit,
                JumpPort::Redo,
                JumpPort::Fail,
            ][pick % 4],
            pick as u64 % 13,
        ),
        28 => Command::Raise("error(raised(A), _)".into()),
        29 => Command::Unify("_ :- member(_, [1, 2])".into()),
        30 => {
            return rig.configure(|settings| settings.step_into_libraries = pick.is_multiple_of(4));
        }
        _ => return rig.save(&format!("\n{}", view.files[0].text())),
    };
    rig.send(command)
}

/// Runs to the end, and gives the output without the numbers of variables, and how the query ended.
fn outcome(rig: &mut Rig) -> (String, State) {
    while !matches!(rig.send(Command::Nodebug).view().state, State::Ended(_)) {}
    let output = rig.output();
    let pieces: Vec<&str> = output
        .split('_')
        .map(|piece| {
            piece.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == 'G')
        })
        .collect();
    (
        pieces.join("_").replace(&*rig.path.to_string_lossy(), ""),
        rig.view().state,
    )
}

proptest! {
    #![proptest_config(Config { cases: 16, rng_seed: RngSeed::Fixed(6), failure_persistence: None, max_shrink_time: 10_000, ..Config::default() })]

    #[test]
    fn any_event_looks_as_it_did_on_the_way_forward(
        program in program(),
        moves in prop::collection::vec(0..24u8, 80),
        jumps in prop::collection::vec(any::<prop::sample::Index>(), 12),
    ) {
        let mut rig = started(&program);
        let mut seen = BTreeMap::new();
        for step in moves {
            seen.insert(rig.view().timeline.current, (moment(&mut rig), rig.output().len() + rig.outside.borrow().echoed));
            rig.send(match step {
                0 => Command::Retry(Selection::Current),
                1 => Command::Evaluate(Selection::Current, "assertz(d(typed))".into()),
                2 | 3 => Command::Skip,
                _ => Command::Creep,
            });
        }
        let (output, unread, loaded) = (rig.output(), rig.outside.borrow().input.len(), seen[&1].1);
        let events: Vec<EventNumber> = seen.keys().copied().filter(|event| *event < rig.engine.debugger.timeline().last).collect();
        for event in jumps.iter().map(|jump| *jump.get(&events)) {
            let written = rig.send(Command::GoTo(event)).view().timeline.written;
            prop_assert_eq!((&moment(&mut rig), written), (&seen[&event].0, Some((seen[&event].1 - loaded) as u64)));
            // Creeping on goes through the same stops, whatever was done at them.
            let next = rig.send(Command::Creep).view().timeline.current;
            if events.contains(&next) {
                prop_assert_eq!(&moment(&mut rig), &seen[&next].0);
            }
        }
        prop_assert_eq!((rig.output(), rig.outside.borrow().input.len()), (output, unread));
    }

    #[test]
    fn looking_changes_nothing(program in program(), moves in prop::collection::vec((0..LOOKING_MOVES, 0..1000usize), 50)) {
        let mut rig = started(&program);
        moves.into_iter().for_each(|(kind, pick)| _ = make_move(&mut rig, kind, pick));
        prop_assert_eq!(outcome(&mut rig), outcome(&mut started(&program)));
    }

    #[test]
    fn history_leads_back_to_the_present_whatever_was_done(
        program in program(),
        moves in prop::collection::vec((0..LOOKING_MOVES + 8, 0..1000usize), 50),
    ) {
        let mut rig = started(&program);
        moves.into_iter().for_each(|(kind, pick)| _ = make_move(&mut rig, kind, pick));
        rig.viewport.tree = 0..0;
        let (ended, present) = (outcome(&mut rig), moment(&mut rig));
        rig.send(Command::GoTo(1));
        prop_assert_eq!((outcome(&mut rig), moment(&mut rig)), (ended, present));
    }
}
