//! The machine's fast paths: a leap must leave it exactly as stepping does, or history would show
//! another run.

use byrdwatch::builtins::host::system::SystemHost;
use byrdwatch::builtins::{dialect, loader};
use byrdwatch::debugger::runtime::new_machine;
use byrdwatch::machine::{Filter, Machine, Reveal, Stop};
use byrdwatch::syntax::{ReadOptions, read_whole};
use byrdwatch::term::{Atom, Cell};

use crate::support::fixture;

const GOALS: [&str; 5] = [
    "shortcuts",
    "conditions",
    "generators",
    "lookups",
    "closures",
];

fn started(goal: &str, reveal: Reveal) -> Machine {
    let mut machine = new_machine(Box::new(SystemHost::default()));
    let load = loader::load_goal(&mut machine, &[fixture("engine/leaping.pl")]);
    assert!(
        machine
            .solve_once(Atom::USER, load)
            .is_ok_and(|loaded| loaded)
    );
    let operators = dialect::operators(&machine, Atom::USER);
    let goal = read_whole(&mut machine.heap, goal, &operators, ReadOptions::default())
        .ok()
        .unwrap()
        .term;
    machine.start(Atom::USER, goal, Cell::NIL);
    machine.set_reveal(reveal);
    machine
}

fn run(machine: &mut Machine, filter: Filter) -> Stop {
    machine.set_filter(filter);
    machine.run()
}

fn from(event: u64) -> Filter {
    Filter {
        from_event: event,
        ..Filter::default()
    }
}

fn state(machine: &Machine, stop: Stop) -> impl PartialEq + std::fmt::Debug + use<> {
    let frames = machine.ancestors().map(|open| {
        let clause = machine.clause_of(open.frame).map(|clause| clause.id);
        let record = machine.box_of(open.frame).copied();
        (
            open.frame,
            open.pc,
            clause,
            machine.frames()[open.frame].level,
            record,
            machine.arguments_of(open.frame).to_vec(),
        )
    });
    let (frames, heap) = (frames.collect::<Vec<_>>(), &machine.heap);
    (
        stop,
        machine.counters,
        frames,
        machine.choices().to_vec(),
        heap.next_serial,
        heap.trail.clone(),
        heap.cells.clone(),
    )
}

#[test]
fn a_leap_to_any_event_ends_where_stepping_does() {
    for (goal, reveal) in GOALS
        .into_iter()
        .flat_map(|goal| [(goal, Reveal::User), (goal, Reveal::Libraries)])
    {
        let (mut start, mut count) = (started(goal, reveal), 0);
        start.trim();
        let mut stepped = start.clone();
        while let stop @ Stop::Port(_) = run(&mut stepped, from(0)) {
            let mut leapt = start.clone();
            let leap = run(&mut leapt, from(stepped.counters.event));
            assert_eq!(state(&leapt, leap), state(&stepped, stop), "{goal}");
            count += 1;
        }
        assert!(count > 50, "{goal} has only {count} events");
        assert!(
            matches!(run(&mut start, Filter::default()), Stop::Answer { .. }),
            "{goal}"
        );
    }
}

/// The events at which a machine stops from here on.
fn stops(mut machine: Machine, filter: Filter, is_stepping: bool) -> Vec<u64> {
    let mut events = Vec::new();
    while let Stop::Port(port) = run(
        &mut machine,
        if is_stepping {
            filter.or(&from(0))
        } else {
            filter
        },
    ) {
        events.extend(
            machine
                .passes(&filter, port)
                .then_some(machine.counters.event),
        );
    }
    events
}

#[test]
fn a_filter_that_picks_boxes_misses_none_of_their_events() {
    let mut heard = 0;
    for goal in GOALS {
        let mut machine = started(goal, Reveal::User);
        while let Stop::Port(_) = {
            let next = machine.counters.event + 5;
            run(&mut machine, from(next))
        } {
            let skips = [0, 1, 4].map(|back| Filter {
                up_to_invocation: (machine.counters.invocation + 1).saturating_sub(back),
                ..Filter::default()
            });
            let flags = [
                ("count_down", 2),
                ("either", 2),
                ("square", 3),
                ("is", 2),
                ("member", 2),
                ("condition", 2),
            ];
            let flagged = Filter {
                flagged: true,
                ..Filter::default()
            };
            for (filter, (name, arity)) in skips
                .map(|skip| (skip, flags[0]))
                .into_iter()
                .chain(flags.map(|flag| (flagged, flag)))
            {
                let mut copy = machine.clone();
                copy.database.flag(&[(Atom::new(name), arity)].into());
                let expected = stops(copy.clone(), filter, true);
                heard += expected.len();
                assert_eq!(
                    stops(copy, filter, false),
                    expected,
                    "{goal} from {}: {name}, {filter:?}",
                    machine.counters.event
                );
            }
        }
    }
    assert!(heard > 10_000, "{heard}");
}

#[test]
fn a_landmark_does_not_cut_a_chain_of_ports() {
    let mut machine = started("count_down(3000, _), fail", Reveal::User);
    let (mut stops, mut near_event) = (0, 0);
    while let Stop::Port(_) = run(
        &mut machine,
        Filter {
            near_event,
            ..Filter::default()
        },
    ) {
        (stops, near_event) = (stops + 1, machine.counters.event + 100);
    }
    assert!(
        machine.counters.event > 3000 * 3000 && stops <= 2 * 3000,
        "{stops} stops"
    );
}
