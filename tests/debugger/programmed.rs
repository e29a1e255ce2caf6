//! A program's own breakpoints and hooks under the full-screen debugger, with its history.

use byrdwatch::protocol::{Breakpoint, Command, Engine, Target};

use super::rig::Rig;

const COLOURS: &str = "col(red).\ncol(green).\nfirst(C) :-\n    col(C),\n    C \\== red.\n";

fn spec(text: &str) -> Breakpoint {
    Breakpoint::at(Target::Spec { spec: text.into() })
}

#[test]
fn trace_and_gtrace_pause_the_run_in_any_mode() {
    for (goal, command) in [
        ("trace", Command::Leap),
        ("gtrace", Command::Zip),
        ("gtrace", Command::Nodebug),
    ] {
        let mut rig = Rig::new(&format!("go(X) :- atom(a), {goal}, X = 1.\n"), "go(X)");
        assert_eq!(rig.send(command).at(), "Call: X=1");
    }
}

#[test]
fn the_list_holds_what_the_program_set() {
    let directives = ":- spy(col/1, exit).\n:- add_breakpoint([advice,false], _).\n\
                      :- prolog_load_context(source, File), set_breakpoint(File, 5, 0, _).\n";
    let mut rig = Rig::new(&format!("{COLOURS}{directives}"), "first(C)");
    assert_eq!(rig.send(Command::Leap).at(), "?*Exit: col(red)");
    assert_eq!(rig.send(Command::Leap).at(), "Call: red\\==red");
    let rows = rig.view().breakpoints;
    let facts: Vec<_> = rows
        .iter()
        .map(|row| {
            (
                row.number(),
                &*row.spec_kind,
                row.hit_count,
                row.set_by_program,
            )
        })
        .collect();
    assert_eq!(
        facts,
        [
            (1, "conditional spypoint", 1, true),
            (2, "generic advice point", 0, true),
            (1, "", 1, true)
        ]
    );
    assert_eq!(rows[0].breakpoint, spec("[pred(user:col/1),exit]"));

    rig.send(Command::RemoveBreakpoint(rows[0].id))
        .edit(|source| source.condition = "C == blue".into());
    assert_eq!(rig.send(Command::Leap).answers(), ["C = green"]);
}

#[test]
fn a_spec_is_edited_in_place_and_a_bad_one_changes_nothing() {
    let mut rig = Rig::new(COLOURS, "first(C)");
    rig.send(Command::AddBreakpoint(spec("[pred(col/1), call]")));
    rig.edit(|row| *row = spec("pred(col/1)-[print, prosede]"));
    assert!(rig.notice().contains("`prosede'"), "{}", rig.notice());
    assert_eq!(
        rig.view().breakpoints[0].breakpoint,
        spec("[pred(col/1),call]")
    );
    rig.edit(|row| *row = spec("goal(col(green))"));
    assert_eq!(rig.send(Command::Leap).at(), "*Exit: col(green)");
    assert_eq!(
        rig.view()
            .breakpoints
            .iter()
            .map(|row| row.id)
            .collect::<Vec<_>>(),
        [1]
    );
}

#[test]
fn a_spec_that_is_set_by_hand_lasts_through_going_back_and_new_queries() {
    let mut rig = Rig::new(COLOURS, "first(C)");
    rig.repeat(2, Command::Creep)
        .send(Command::AddBreakpoint(spec("goal(col(green))")))
        .repeat(2, Command::StepBack);
    assert_eq!(rig.view().breakpoints.len(), 1);
    let id = rig
        .send(Command::Retry(Default::default()))
        .view()
        .breakpoints[0]
        .id;
    assert_eq!(rig.send(Command::Leap).at(), "*Exit: col(green)");
    rig.send(Command::Query("first(C)".into()));
    assert_eq!(rig.send(Command::Leap).at(), "*Exit: col(green)");
    assert_eq!(
        rig.send(Command::StepBack)
            .send(Command::RemoveBreakpoint(id))
            .view()
            .breakpoints,
        []
    );
}

#[test]
fn an_unleashed_spypoint_logs_its_lines() {
    let mut rig = Rig::new(
        &format!("{COLOURS}:- spy(col/1, exit-[print-[1],proceed]).\n"),
        "first(C)",
    );
    assert_eq!(
        rig.send(Command::Leap).logs(),
        [
            "?*      2      2 Exit: ^1 red",
            " *      2      2 Exit: ^1 green"
        ]
    );
}

#[test]
fn history_replays_what_an_action_did() {
    let mut rig = Rig::new(
        &format!("{COLOURS}:- spy(col/1, call-proceed(col(C), C = blue)).\n"),
        "first(C)",
    );
    assert_eq!(rig.send(Command::Leap).answers(), ["C = blue"]);
    assert_eq!(rig.send(Command::StepBack).at(), "Exit: first(blue)");
}

#[test]
fn a_trace_hook_drives_the_run_from_trace_to_notrace() {
    let hook = "prolog_trace_interception(Port, _, _, continue) :- print(Port), nl.\n";
    let mut rig = Rig::new(
        &format!("{COLOURS}{hook}go :- trace, col(red), notrace.\n"),
        "go",
    );
    assert_eq!((rig.at(), rig.output()), ("Call: go".into(), String::new()));
    assert_eq!(rig.send(Command::Leap).output(), "call\nexit\n");
}

#[test]
fn a_hook_that_loops_can_be_interrupted() {
    let hook = "prolog_trace_interception(call, _, _, continue).\nprolog_trace_interception(exit, _, _, _) :- nl, repeat, fail.\n";
    let mut rig = Rig::new(&format!("{hook}go :- trace, atom(a).\n"), "go");
    rig.engine.command(Command::Leap);
    // The flag is raised as the hook starts to loop, by the host that it writes to.
    rig.outside.borrow_mut().interrupts_on_write = Some(rig.interrupt.clone());
    assert_eq!(rig.settle().at(), "Exit: atom(a)");
    assert!(
        rig.output()
            .contains("Interrupted in prolog_trace_interception/4")
    );
    assert_eq!(rig.send(Command::StepBack).at(), "Call: atom(a)");
}
