//! A program that waits for input.

use crossterm::event::Event;

use crate::driver::{Driver, Project};
use crate::pty::{BINARY, Pty, command};

const NOTES: &str = "main :- write('New note? '), read_line_to_string(user_input, S),
    open('notes.txt', write, O), format(O, \"~w~n\", [S]), close(O), writeln(saved).
";
const TWO_READS: &str =
    "main(A-B) :- write('a? '), read(A), write('b? '), read(B), writeln(A-B).\n";

fn notes() -> Project {
    let project = Project::new(NOTES);
    project.write("notes.txt", "precious\n");
    project
}

#[test]
fn ctrl_c_pauses_at_the_read_with_nothing_consumed() {
    for go_on in ["l", "z", "n"] {
        let project = notes();
        let mut pty = Pty::debug(&project, "main");
        pty.send(go_on)
            .expect("the program reads this line")
            .send("half\x03")
            .expect("no input has been taken");
        assert_eq!(project.read("notes.txt"), "precious\n");
        pty.send("l")
            .expect("the program reads this line")
            .send("whole\r")
            .expect("Done");
        assert_eq!(project.read("notes.txt"), "whole\n");
    }
}

#[test]
fn neither_an_abort_nor_a_rerun_nor_quitting_ends_the_input() {
    for keys in ["esc a", "esc R", "esc ctrl-r", "esc q"] {
        let project = notes();
        project.debug_here("main").keys("l").keys(keys);
        assert_eq!(project.read("notes.txt"), "precious\n", "{keys}");
    }
}

#[test]
fn ctrl_c_at_a_read_in_the_console_asks_what_to_do() {
    let project = notes();
    let mut pty = Pty::spawn(command(BINARY, &project, &["console", "main.pl"]));
    pty.expect("?-")
        .send("main.\r")
        .expect("New note?")
        .wait_until("the line editor", |screen| screen.bracketed_paste())
        .send("\x03")
        .expect("read again (Enter)?");
    assert_eq!(project.read("notes.txt"), "precious\n");
    pty.send("a\r").expect("Execution aborted");
    assert_eq!(project.read("notes.txt"), "precious\n");
}

#[test]
fn the_panes_show_the_read_and_one_can_step_back_from_it() {
    let project = Project::new(TWO_READS);
    let mut driver = project.debug("main(X)");
    driver
        .keys("l")
        .enter("1.")
        .expect("A = 1")
        .expect("read(B)")
        .expect("reading");
    driver
        .type_text("2")
        .keys("esc backspace*3")
        .expect("Exit")
        .reject("Waiting for input");
    driver.keys("l").enter(".").expect("X = 1-2");
}

#[test]
fn output_drops_the_input_of_a_dropped_future() {
    let project = Project::new(TWO_READS);
    let mut driver = project.debug("main(X)");
    driver
        .keys("l")
        .enter("1.")
        .enter("2.")
        .keys("< space*7 r l")
        .enter("9.");
    assert_eq!(
        driver.output(),
        ["?- main(X).", "a? 1.", "b? 9.", "1-9", "X = 1-9."]
    );
}

#[test]
fn a_read_of_several_lines_loses_none_at_an_interrupt() {
    for (read, lines, answer) in [
        ("read(X)", ["f(a,", "b)."], "X = f(a, b)"),
        (
            "read_string(user_input, 4, X)",
            ["ab", "c"],
            "X = \"ab\\nc\"",
        ),
    ] {
        let project = Project::new(format!("main(X) :- {read}.\n"));
        project
            .debug("main(X)")
            .keys("l")
            .enter(lines[0])
            .keys("ctrl-c backspace l l")
            .enter(lines[1])
            .expect(answer);
    }
}

#[test]
fn half_a_term_goes_with_its_run() {
    let project = Project::new("");
    project
        .debug("read(X)")
        .keys("l")
        .enter("foo(")
        .keys("ctrl-c a R l")
        .enter("bar.")
        .expect("X = bar");
}

#[test]
fn a_paste_gives_the_program_its_lines_one_by_one() {
    let project =
        Project::new("main(L) :- length(L, 3), maplist(read_line_to_string(user_input), L).\n");
    let mut driver = project.debug("main(L)");
    driver
        .keys("l")
        .input(Event::Paste("a\tb\r\nc % d\ne".into()))
        .enter("f")
        .expect(r#"L = ["a\tb", "c % d", "ef"]"#);
}

#[test]
fn a_typed_goal_and_a_hook_can_read_too() {
    let project = Project::new(
        "main(X) :- catch(format(atom(X), '~@', [(read(Y), write(Y))]), _, true), writeln(went_on).\n",
    );
    let mut driver = project.debug("main(X)");
    driver
        .keys(":")
        .enter("write('Z? '), read(Z)")
        .expect("Z?")
        .enter("typed.")
        .expect("Z = typed");
    driver.keys("l ctrl-c").expect("paused before the read");
    assert!(!driver.output().contains(&"went_on".to_owned()));
    driver.keys("l").enter("hooked.").expect("X = hooked");
}

#[test]
fn a_program_that_starts_itself_can_be_paused_at_its_read_and_reloaded_there() {
    let program = ":- initialization(main).\nmain :- write('Guess: '), read(X), judge(X).\njudge(_) :- writeln(old).\n";
    let project = Project::new(program);
    let mut driver = Driver::start(project.options(None), (100, 30));
    driver
        .keys("ctrl-c")
        .expect("no input has been taken")
        .keys("l");
    project.write("main.pl", program.replace("old", "new"));
    driver.reload().enter("7.");
    assert_eq!(driver.output(), ["Guess: 7.", "new"]);
}

#[test]
fn log_points_stand_in_order_and_go_with_their_future() {
    let project = Project::new(
        "main :-\n    forall(between(1, 3, N),\n           p(N)).\np(N) :-\n    writeln(N).\n",
    );
    let mut driver = project.debug("main");
    driver
        .keys("G b B enter tab tab")
        .enter("at {N}")
        .keys("esc l");
    assert_eq!(
        driver.output(),
        ["?- main.", "at 1", "1", "at 2", "2", "at 3", "3", "true."]
    );
    driver.keys("< space*4 r a");
    assert_eq!(driver.output(), ["?- main.", "Aborted"]);
}

#[test]
fn an_answer_that_is_typed_ahead_is_no_command() {
    let project = Project::new("main(A-B) :- read(A), repeat, exists_file(go), !, read(B).\n");
    let mut pty = Pty::debug(&project, "main(X)");
    pty.send("l")
        .expect("reads this line")
        .send("one.\r")
        .expect("reads this next")
        .send("quit.")
        .expect("quit.")
        .send("\r");
    project.write("go", "");
    pty.expect("X = one-quit");
}
