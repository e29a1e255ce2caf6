//! Which instance of its variable a watch stops for, and what the panes then say.

use byrdwatch::protocol::*;

use crate::rig::Rig;

const LENGTH: &str =
    "len([], 0).\nlen([_|T], N) :- len(T, M), N is M + 1.\nmain(N) :- len([a, b, c], N).";

fn pick(rig: &mut Rig, selection: Selection, variable: &str) {
    rig.send(Command::ToggleWatch(
        selection,
        TermPath {
            variable: variable.into(),
            steps: vec![],
        },
    ));
}

fn store(rig: &mut Rig, predicate: &str, variable: &str) {
    let target = Target::Watch {
        predicate: predicate.into(),
        variable: variable.into(),
    };
    rig.send(Command::AddBreakpoint(Breakpoint::at(target)));
}

/// The note and the watched row of Bindings at each stop of a leap.
fn stops(rig: &mut Rig) -> Vec<String> {
    let mut stops = Vec::new();
    while let State::Paused(stop) = rig.send(Command::Leap).view().state {
        let row = rig
            .view()
            .bindings
            .rows
            .into_iter()
            .find(|row| row.watched)
            .unwrap();
        assert_eq!(row.kind, BindingKind::Value);
        stops.push(format!("{}; {} = {}", stop.note, row.name, row.value));
    }
    stops
}

#[test]
fn a_picked_variable_is_that_instance() {
    let mut rig = Rig::new(LENGTH, "main(N)");
    pick(rig.creep_to("Call: len([b,c],M)"), Selection::Current, "M");
    assert!(
        rig.send(Command::Creep)
            .view()
            .bindings
            .rows
            .iter()
            .all(|row| !row.watched)
    );
    assert_eq!(stops(&mut rig), ["M was bound; M = 2"]);
    assert_eq!(
        (rig.send(Command::LeapBack).note(), rig.at()),
        ("M was bound".into(), "Exit: 2 is 1+1".into())
    );
    let frames = rig.view().stack.rows;
    assert_eq!(
        frames.iter().find(|row| row.is_watched).unwrap().goal,
        "len([a,b,c],N)"
    );
}

#[test]
fn picking_another_instance_moves_the_watch() {
    let mut rig = Rig::new(LENGTH, "main(N)");
    pick(rig.creep_to("Call: len([b,c],M)"), Selection::Current, "M");
    pick(rig.creep_to("Call: len([],M_3)"), Selection::Frame(2), "M");
    assert_eq!(rig.view().breakpoints.len(), 1);
    assert_eq!(stops(&mut rig), ["M_2 was bound to 1 (M in len/2); M = 1"]);
    pick(rig.send(Command::LeapBack), Selection::Current, "M");
    assert!(rig.view().breakpoints.is_empty());
}

#[test]
fn a_stored_watch_takes_every_instance_and_names_each() {
    let every = [
        "M_3 was bound to 0 (M in len/2); M = 0",
        "M_2 was bound to 1 (M in len/2); M = 1",
        "M was bound; M = 2",
    ];
    let mut rig = Rig::new(LENGTH, "main(N)");
    store(&mut rig, "len/2", "M");
    assert_eq!(stops(&mut rig), every);

    let mut rig = Rig::new(LENGTH, "main(N)");
    pick(rig.creep_to("Call: len([b,c],M)"), Selection::Current, "M");
    assert_eq!(stops(rig.send(Command::Query("main(N)".into()))), every);
}

#[test]
fn a_pick_outlasts_a_retry_and_any_depth() {
    let mut rig = Rig::new(LENGTH, "numlist(1, 200, L), len(L, _)");
    pick(rig.repeat(3, Command::Creep), Selection::Current, "M");
    let stops = stops(rig.send(Command::Retry(Selection::Frame(1))));
    assert!(
        stops.len() == 1 && stops[0].ends_with("; M = 199"),
        "{stops:?}"
    );
}

#[test]
fn backtracking_stops_at_each_new_binding_and_at_no_old_one() {
    let program = "go :- p, fail.\np :- X = 1, q(Y), r(X, Y).\nq(Y) :- s(Y).\ns(Y) :- member(Y, [a, b]).\nr(_, _).";
    let watching = |variable: &str| {
        let mut rig = Rig::new(program, "go");
        store(&mut rig, "p/0", variable);
        stops(&mut rig)
    };
    assert_eq!(watching("X"), ["X was bound; X = 1"]);
    assert_eq!(watching("Y"), ["Y was bound; Y = a", "Y was bound; Y = b"]);
}
