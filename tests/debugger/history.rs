//! Going back: the backward steps, replay without side effects, new futures and the budget.

use byrdwatch::protocol::*;

use crate::events::COLOURS;
use crate::rig::{Rig, moment};

const COUNT: &str =
    "count(0) :- !.\ncount(N) :- M is N - 1, count(M).\nspin(N) :- between(1, N, X), X < 0.\n";

#[test]
fn stepping_back_retraces_the_steps() {
    let mut rig = Rig::new(COLOURS, "first(C), C == blue");
    let mut stops = rig.stops(Command::Creep);
    while let Some(stop) = stops.pop() {
        assert_eq!(rig.send(Command::StepBack).at(), stop);
    }
    assert_eq!(
        rig.send(Command::StepBack).notice(),
        "This is the start of the run"
    );
}

#[test]
fn skip_out_and_leap_backwards() {
    let mut rig = Rig::new(COUNT, "count(3)");
    assert_eq!(
        rig.creep_to("Exit: count(1)").send(Command::SkipBack).at(),
        "Call: count(1)"
    );
    assert_eq!(rig.send(Command::OutBack).at(), "Call: count(2)");
    assert_eq!(
        rig.send(Command::Leap)
            .toggle("count(M)")
            .send(Command::LeapBack)
            .at(),
        "Call: count(0)"
    );
    assert_eq!(
        (rig.send(Command::LeapBack).at(), rig.note()),
        ("Call: count(1)".into(), "breakpoint 1".into())
    );
    assert_eq!(rig.repeat(2, Command::LeapBack).at(), "Call: count(3)");
    assert_eq!(rig.send(Command::Leap).at(), "Call: count(2)");
}

#[test]
fn going_forward_again_repeats_no_input_or_output() {
    let mut rig = Rig::loaded(
        "p(F, X) :- read(X), open(F, append, S), print(S, X), close(S), write(X), random(R), write(R).\nprint(S, X) :- write(S, X).",
    );
    let file = rig.path.with_extension("out");
    rig.outside
        .borrow_mut()
        .input
        .extend(["one.\n".into(), "two.\n".into()]);
    let end = rig
        .send(Command::Query(format!("p('{}', X)", file.display())))
        .send(Command::Leap)
        .view();
    let (output, writes) = (rig.output(), rig.outside.borrow().file_writes);
    assert_eq!(rig.send(Command::GoTo(1)).view().timeline.written, Some(0));
    assert_eq!(
        rig.creep_to("Exit: write(one)").view().timeline.written,
        Some("|: one.\none".len() as u64)
    );
    assert_eq!(rig.send(Command::Leap).view(), end);
    assert_eq!(
        (
            rig.output(),
            rig.outside.borrow().file_writes,
            rig.answers().len()
        ),
        (output, writes, 1)
    );
    assert_eq!(
        (
            std::fs::read_to_string(file).unwrap(),
            rig.outside.borrow().input.len()
        ),
        ("one".into(), 1)
    );
}

#[test]
fn the_past_has_the_database_that_it_had() {
    let mut rig = Rig::new(
        ":- dynamic f/1.",
        "assertz(f(1)), nb_setval(v, 1), assertz(f(2)), nb_setval(v, 2)",
    );
    rig.creep_to("Call: assertz(f(2))");
    let then = rig.view().timeline.current;
    rig.send(Command::Leap).send(Command::GoTo(then));
    for _ in 0..2 {
        rig.send(Command::Evaluate(
            Selection::Current,
            "findall(_X, f(_X), L), nb_getval(v, V), assertz(f(9)), nb_setval(v, 9)".into(),
        ));
        assert_eq!(rig.logs().last(), Some(&"L = [1],\nV = 1."));
    }
    assert_eq!(
        rig.send(Command::Query("findall(_X, f(_X), L)".into()))
            .send(Command::Leap)
            .answers()[1],
        "L = [1, 2]"
    );
}

#[test]
fn changing_the_past_starts_a_new_future() {
    let mut rig = Rig::new("p(X) :- write(a), read(X), write(X).", "p(X)");
    rig.outside
        .borrow_mut()
        .input
        .extend(["one.\n".into(), "two.\n".into()]);
    rig.send(Command::Leap)
        .send(Command::GoTo(1))
        .creep_to("Call: read(X)");
    let event = rig.view().timeline.current;
    rig.send(Command::Retry(Selection::Current));
    assert!(
        rig.reports
            .contains(&Report::NewFuture { event, written: 1 })
    );
    assert_eq!(
        rig.view().timeline,
        Timeline {
            first: 1,
            current: event + 1,
            last: event + 1,
            written: None
        }
    );
    assert_eq!(rig.send(Command::Leap).answers(), ["X = one", "X = two"]);
    assert_eq!(
        (
            rig.send(Command::GoTo(1)).send(Command::Leap).bindings(),
            rig.output()
        ),
        (vec!["X = two".into()], "aonetwo".into())
    );
}

#[test]
fn a_zip_leaves_a_gap_that_can_be_crossed_both_ways() {
    let mut rig = Rig::new(COUNT, "count(5)");
    rig.toggle("!")
        .creep_to("Call: count(4)")
        .send(Command::Zip);
    assert_eq!(rig.at(), "Cut: count(0)");
    assert_eq!(rig.send(Command::StepBack).at(), "Call: count(4)");
    assert_eq!(rig.send(Command::Leap).at(), "Cut: count(0)");
    assert_eq!(
        rig.send(Command::Leap).send(Command::LeapBack).at(),
        "Cut: count(0)"
    );
}

#[test]
fn a_long_leap_can_be_gone_through_inside_a_small_budget() {
    let mut rig = Rig::new(COUNT, "spin(60000)");
    rig.configure(|settings| settings.history_budget = 1 << 20)
        .send(Command::Leap);
    let timeline = rig.view().timeline;
    assert!(
        timeline.first == 1
            && timeline.last > 200_000
            && rig.engine.debugger.history_bytes() <= 1 << 20
    );
    assert_eq!(rig.repeat(2, Command::StepBack).at(), "Fail: 60000<0");
    rig.toggle("X < 0")
        .edit(|breakpoint| breakpoint.condition = "X =:= 59000".into());
    assert_eq!(rig.send(Command::LeapBack).at(), "Call: 59000<0");
    assert!(rig.engine.debugger.history_bytes() <= 1 << 20);
}

#[test]
fn the_oldest_part_goes_when_the_journal_outgrows_the_budget() {
    let mut rig = Rig::new("", "between(1, 60000, _), get_time(_), fail");
    rig.configure(|settings| settings.history_budget = 4 << 20)
        .send(Command::Leap);
    let first = rig.view().timeline.first;
    assert!(
        first > 1
            && first < rig.view().timeline.last
            && rig.engine.debugger.history_bytes() <= 4 << 20,
        "{first}"
    );
    assert_eq!(rig.send(Command::GoTo(1)).view().timeline.current, first);
    assert_eq!(
        rig.send(Command::StepBack).notice(),
        "History goes back no further"
    );
}

#[test]
fn a_machine_that_is_bigger_than_the_budget_still_steps_back() {
    let mut rig = Rig::new(COUNT, "count(30000)");
    rig.configure(|settings| settings.history_budget = 1 << 20)
        .toggle("!")
        .send(Command::Leap);
    assert_eq!(
        (rig.send(Command::StepBack).at(), rig.view().stack.total),
        ("Call: count(0)".into(), 30001)
    );
    assert!(rig.engine.debugger.history_bytes() <= 1 << 20);

    let mut rig = Rig::new(COUNT, "count(3)");
    rig.configure(|settings| settings.history_budget = 0)
        .repeat(3, Command::Creep);
    assert_eq!(
        (rig.send(Command::StepBack).notice().to_owned(), rig.at()),
        (
            "History goes back no further".into(),
            "Call: count(2)".into()
        )
    );
}

#[test]
fn an_interrupt_far_from_any_checkpoint_comes_with_its_trace() {
    let mut rig = Rig::new("loop :- loop.", "loop");
    rig.configure(|settings| settings.history_budget = 1 << 20)
        .engine
        .command(Command::Leap);
    while rig.engine.advance() && rig.engine.debugger.timeline().last < 1_100_000 {}
    rig.interrupt
        .store(true, std::sync::atomic::Ordering::Relaxed);
    rig.settle();
    // A replay would be cancelled.
    rig.interrupt
        .store(true, std::sync::atomic::Ordering::Relaxed);
    assert_eq!(
        (rig.view().trace.len(), rig.note()),
        (20, "interrupted".into())
    );
}

#[test]
fn a_big_machine_looks_the_same_on_the_way_back() {
    let program = "down(0, L, L) :- !, gtrace.\n\
        down(N, L, [X|R]) :- M is N - 1, ( M mod 3 =:= 0 ; true ), down(M, L, R), setarg(1, L, N), X = N, assertz(up(N)).";
    let mut rig = Rig::new(program, "down(8000, f(0), R)");
    let mut seen: Vec<View> = Vec::new();
    rig.send(Command::Leap);
    for _ in 0..3 {
        (0..40).for_each(|_| seen.push(moment(rig.send(Command::Creep))));
        for earlier in seen.iter().rev().skip(1).take(50) {
            assert_eq!(&moment(rig.send(Command::StepBack)), earlier);
        }
        let newest = seen.last().unwrap();
        assert_eq!(
            &moment(rig.send(Command::GoTo(newest.timeline.current))),
            newest
        );
    }
    assert_eq!(
        rig.send(Command::Leap).bindings()[0][..20],
        *"R = [8000,7999,7998,"
    );
}
