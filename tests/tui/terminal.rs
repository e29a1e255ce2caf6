//! The real binary on a terminal.

use std::fs;

use byrdwatch::tui::TerminalGuard;
use vt100::Color;

use crate::driver::{COLOURS, Project};
use crate::pty::{BINARY, Pty, command, debug_command};

const CTRL_C: &str = "\x03";
const CTRL_Z: &str = "\x1a";

#[test]
fn it_starts_steps_and_quits() {
    let project = Project::new(COLOURS);
    let mut pty = Pty::debug(&project, "first(C)");
    assert!(pty.screen().alternate_screen());
    pty.send("  ")
        .expect("Exit: col(red)")
        .send("\x7f")
        .expect("event 3 of 5")
        .send("l")
        .expect("C = green");
    assert!(pty.send("q").finish().success());
}

#[test]
fn without_a_goal_it_asks_for_one_and_finds_the_file_without_its_extension() {
    let project = Project::new(COLOURS);
    let mut pty = Pty::spawn(command(BINARY, &project, &["main"]));
    pty.expect("col(green)")
        .expect("a query to debug")
        .send("fir\t")
        .expect("?- first(")
        .send("X)\r")
        .expect("Call: first(X)");
}

#[test]
fn it_follows_the_size_of_the_window_down_to_nothing() {
    let project = Project::new(COLOURS);
    let mut pty = Pty::debug(&project, "first(C)");
    pty.resize(160, 50)
        .wait_until("a footer on row 50", |screen| {
            screen.rows(0, 160).last().unwrap().contains("creep")
        });
    pty.resize(20, 4).expect("Too small");
    pty.resize(2, 2).wait_until("what fits of that", |screen| {
        screen.rows(0, 2).last().unwrap().trim() == "o"
    });
    pty.resize(80, 24).send(" ").expect("Call: col(C)");
    assert!(pty.send("q").finish().success());
}

/// The terminal is not polled while keys that have been read wait their turn, so the next poll
/// finds both.
#[test]
fn a_key_that_comes_with_a_resize_is_handled_at_once() {
    let project = Project::new(COLOURS);
    let mut pty = Pty::debug(&project, "first(C)");
    pty.send(&format!("c{}", "1".repeat(1000)))
        .expect("Call: col(C)");
    pty.resize(100, 30)
        .wait_until("a footer on row 30", |screen| {
            screen.rows(0, 100).last().unwrap().contains("creep")
        });
    pty.send("c").expect("Exit: col(red)");
}

#[test]
fn a_burst_of_keys_longer_than_one_read_is_handled_to_its_end() {
    let project = Project::new(COLOURS);
    Pty::debug(&project, "first(C)")
        .send(&format!("{}c", "1".repeat(3000)))
        .expect("Call: col(C)");
}

#[test]
fn it_reloads_a_file_saved_in_place_or_by_rename_and_one_that_comes_back() {
    let project = Project::new(COLOURS);
    let mut pty = Pty::debug(&project, "first(C)");
    project.write("main.pl", COLOURS.replace("green", "teal"));
    pty.expect("col(teal)");
    for colour in ["lime", "olive"] {
        project.write_by_rename("main.pl", COLOURS.replace("green", colour));
        pty.expect(&format!("col({colour})"));
    }
    fs::remove_file(project.path("main.pl")).unwrap();
    pty.expect("deleted");
    project.write("main.pl", COLOURS.replace("green", "moss"));
    pty.expect("col(moss)").send("l").expect("C = moss");
}

#[test]
fn a_loop_leaves_the_screen_live_and_ctrl_c_pauses_it() {
    let project = Project::new("loop :- loop.\n");
    for run in ["l", "z", "n"] {
        let mut pty = Pty::debug(&project, "loop");
        pty.send(run)
            .expect("inferences")
            .send("?")
            .expect("Creep to the next port")
            .send("?")
            .expect("1 Source");
        pty.send(CTRL_C).expect("interrupted");
        assert!(pty.send("q").finish().success());
    }
}

#[test]
fn quitting_does_not_wait_for_a_running_program() {
    let project = Project::new("loop :- loop.\n");
    assert!(
        Pty::debug(&project, "loop")
            .send("n")
            .expect("inferences")
            .send("q")
            .finish()
            .success()
    );
}

#[test]
fn ctrl_c_gets_out_of_a_directive_that_loops() {
    let project = Project::new("loop :- loop.\n:- writeln(starting), loop.\nafter.\n");
    let mut pty = Pty::spawn(command(BINARY, &project, &["main.pl"]));
    pty.expect("Output•").send(CTRL_C).expect("loop :- loop.");
}

#[test]
fn a_runaway_recursion_can_be_paused_and_ends_in_an_error_that_can_be_caught() {
    let project = Project::new(
        "grow(N) :- M is N + 1, grow(M), true.\n\
         main(Caught) :- set_prolog_flag(stack_limit, 8 000 000), catch(grow(0), error(Caught, _), true).\n",
    );
    let mut pty = Pty::debug(&project, "grow(0)");
    pty.send("l")
        .expect("may never end")
        .send("s")
        .send(CTRL_C)
        .expect("interrupted");
    pty.send(":?- main(E)\r")
        .expect("Call: main(E)")
        .send("n")
        .expect("stack limit")
        .send("n")
        .expect("E = resource_error");
}

#[test]
fn halt_ends_the_run_and_not_the_debugger() {
    let project = Project::new("main :- halt(3).\n");
    let mut pty = Pty::debug(&project, "main");
    pty.send("l").expect("status 3").send("R").expect("creep");
    assert!(pty.send("q").finish().success());
}

#[test]
fn a_program_reads_what_is_typed() {
    let project = Project::new("main(X) :- write('Term? '), read(X).\n");
    let mut pty = Pty::debug(&project, "main(X)");
    pty.send("l")
        .expect("|:")
        .expect("2 read(X)")
        .send("hello(world).\r");
    pty.expect("Term? hello(world).").expect("X = hello(world)");
}

#[test]
fn a_flood_of_escape_sequences_does_not_harm_the_screen() {
    let project = Project::new(
        "% \x1b]0;source\x07\nflood :- repeat, write('\\e]0;owned\\a\\e[?1049l\\x9b\\2J'), nl, fail.\n",
    );
    let mut pty = Pty::debug(&project, "flood");
    pty.send("6n")
        .expect("␛]0;owned␇␛[?1049l")
        .expect("inferences")
        .send(CTRL_C)
        .expect("interrupted");
    assert!(pty.screen().alternate_screen());
    assert!(
        !pty.bytes
            .windows(2)
            .any(|pair| pair == b"\x1b]" || pair == "\u{9b}".as_bytes())
    );
    assert!(pty.send("q").finish().success());
}

#[test]
fn a_signal_restores_the_terminal_and_keeps_an_unsaved_edit() {
    for signal in ["TERM", "HUP"] {
        let project = Project::new(COLOURS);
        let mut pty = Pty::debug(&project, "first(C)");
        pty.send("e%mine\r").expect("%mine");
        assert!(pty.signal(signal).finish().signal().is_some());
        assert_eq!(project.read("main.pl"), COLOURS);
        assert!(project.read("main.pl.unsaved").contains("%mine\n"));
    }
}

#[test]
fn ctrl_z_gives_the_terminal_back_until_the_job_goes_on() {
    let project = Project::new(COLOURS);
    let mut pty = Pty::debug(&project, "first(C)");
    pty.send(CTRL_Z)
        .wait_for_raw_mode_to_end()
        .assert_restored();
    pty.resume()
        .expect("Call: first(C)")
        .send(" ")
        .expect("Call: col(C)");
    assert!(pty.send("q").finish().success());
}

#[test]
fn a_panic_restores_the_terminal_before_it_is_reported() {
    let project = Project::empty();
    let Some(mut pty) = Pty::rerun_test(&project, "a_panic_restores") else {
        let _guard = TerminalGuard::take(true).unwrap();
        panic!("on purpose");
    };
    assert!(!pty.finish().success());
    assert!(pty.screen().contents().contains("on purpose"));
}

#[test]
fn the_users_editor_gets_the_terminal_the_line_and_the_exact_name() {
    let project = Project::empty();
    let name = "my file; $(é).pl";
    project.write(name, COLOURS);
    project.write(
        "an editor",
        "printf 'editing at %s: ' \"$2\"; read clause; echo \"$clause\" >> \"$3\"\n",
    );
    let mut command = command(BINARY, &project, &[name, "-g", "first(C)"]);
    command.env("EDITOR", "sh './an editor' --wait");
    let mut pty = Pty::spawn(command);
    pty.expect("Call:")
        .send(" ")
        .expect("Call: col(C)")
        .send("E")
        .expect("editing at +6:")
        .assert_restored();
    pty.send("added.\r").expect("Reloaded");
    assert_eq!(project.read(name), format!("{COLOURS}added.\n"));
}

#[test]
fn the_colours_suit_the_terminal() {
    let project = Project::new(COLOURS);
    let colours_with = |name: &str, value: &str| {
        let mut command = debug_command(&project, "first(C)");
        command.env(name, value);
        let mut pty = Pty::spawn(command);
        let screen = pty
            .expect("? help")
            .expect("Call:")
            .expect("creep")
            .screen();
        let badge = screen.cell(23, 1).unwrap();
        assert!(badge.inverse() && badge.bold());
        let cells =
            (0..24).flat_map(|row| (0..80).filter_map(move |column| screen.cell(row, column)));
        cells
            .flat_map(|cell| [cell.fgcolor(), cell.bgcolor()])
            .filter(|colour| *colour != Color::Default)
            .collect::<Vec<_>>()
    };
    let all = |colours: Vec<Color>, suits: fn(&Color) -> bool| {
        !colours.is_empty() && colours.iter().all(suits)
    };
    assert!(all(
        colours_with("COLORTERM", "truecolor"),
        |colour| matches!(colour, Color::Rgb(..))
    ));
    assert!(all(
        colours_with("TERM", "xterm-256color"),
        |colour| matches!(colour, Color::Idx(16..))
    ));
    assert!(all(colours_with("TERM", "xterm"), |colour| matches!(
        colour,
        Color::Idx(..16)
    )));
    assert_eq!(colours_with("NO_COLOR", "1"), []);
}

#[test]
fn in_ascii_mode_nothing_else_is_written() {
    let project = Project::new(format!("{COLOURS}% größe\n"));
    let mut pty = Pty::spawn(command(
        BINARY,
        &project,
        &["main.pl", "--ascii", "-g", "first(C)"],
    ));
    pty.expect("Call:")
        .send("bccccccccccc")
        .expect("Pruned")
        .send("?G")
        .expect("Folded");
    assert!(pty.bytes.is_ascii());
}

#[test]
fn the_configuration_and_the_state_are_in_their_usual_places() {
    let project = Project::new(COLOURS);
    project.write("config/byrdwatch/config.toml", "[keys]\ncreep = ['y']\n");
    assert!(
        Pty::debug(&project, "first(C)")
            .send("y")
            .expect("Call: col(C)")
            .send("b")
            .expect("pc ")
            .send("q")
            .finish()
            .success()
    );
    assert_eq!(
        fs::read_dir(project.path("state/byrdwatch"))
            .unwrap()
            .count(),
        1
    );
    Pty::debug(&project, "first(C)").expect("pc ");
}

#[test]
fn the_tutorial_needs_no_file() {
    let project = Project::empty();
    let mut pty = Pty::spawn(command(BINARY, &project, &["--tutorial"]));
    assert!(
        pty.expect("1/9")
            .expect("Call: order(30,Dish)")
            .send("q")
            .finish()
            .success()
    );
}

#[test]
fn a_test_that_loops_leaves_the_debugger_usable_and_ctrl_c_ends_it() {
    let project =
        Project::new("loop :- loop.\n:- begin_tests(u).\ntest(spins) :- loop.\n:- end_tests(u).\n");
    let mut pty = Pty::spawn(command(BINARY, &project, &["main.pl"]));
    pty.expect("Tests  running")
        .send("X = 1\r")
        .expect("Call")
        .send("l")
        .expect("Done");
    pty.send("8")
        .expect("Tests  running")
        .send(CTRL_C)
        .expect("interrupted");
}

#[test]
fn ctrl_c_typed_ahead_stops_the_leap_and_drops_the_steps_behind_it() {
    let project = Project::new("loop :- loop.\n");
    Pty::debug(&project, "loop")
        .send("lll\x03")
        .expect("interrupted")
        .send("2")
        .expect("who bound it");
}
