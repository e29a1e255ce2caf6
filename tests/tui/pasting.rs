//! Prolog text of several lines, pasted where there is only one.

use byrdwatch::syntax::on_one_line;
use crossterm::event::Event;

use crate::driver::{COLOURS, Driver, Project};
use crate::pty::{BINARY, Pty, command};

fn paste(text: &str) -> Event {
    Event::Paste(text.into())
}

#[test]
fn a_pasted_query_runs_all_its_goals() {
    let project = Project::new(COLOURS);
    let mut pty = Pty::spawn(command(BINARY, &project, &["main.pl"]));
    pty.expect("a query to debug")
        .send("\x1b[200~% pick\r?- col(C), % any\r   C \\== red. % done\r\x1b[201~\r");
    pty.expect("Call:").send("l").expect("C = green");
}

/// The answers are those of `swipl` for the text on several lines.
#[test]
fn the_text_means_what_it_meant_on_several_lines() {
    let project = Project::new(COLOURS);
    let mut driver = Driver::start(project.options(None), (120, 30));
    for (text, answer) in [
        ("A = '50% off', % it's\r\nX = A-b", "X = '50% off'-b"),
        ("A = 0'%, B = 0''', % '\nX = A-B", "X = 37-39"),
        ("A = 1, /* 5% \n ' */ X = A % /*\n+ 2", "X = 1+2"),
        ("X = \"ab\\\n% cd\"", "X = \"ab% cd\""),
        ("X = 'ab\\c\n   cd'", "X = abcd"),
        ("atom_codes('\\x41\\\n\tb', X)", "X = [65,10,9,98]"),
        ("atom_codes('a\\\\\nb', X)", "X = [97,92,10,98]"),
        (
            "X = [0'\n, 0'\t, 16'1F, % '\n 1_\n000]",
            "X = [10,9,31,1000]",
        ),
        ("X = last.% comment", "X = last"),
        ("X = bare % comment", "X = bare"),
    ] {
        driver
            .input(paste(text))
            .keys("enter l")
            .expect(answer)
            .keys(":");
    }
}

#[test]
fn what_is_around_the_cursor_counts() {
    let project = Project::new(COLOURS);
    let mut driver = Driver::start(project.options(None), (120, 30));
    driver
        .type_text("X = ''")
        .keys("left")
        .input(paste("5% a\nb"))
        .expect("?- X = '5% a\\nb'")
        .keys("end ctrl-u");
    driver
        .type_text("X = f().")
        .keys("left*2")
        .input(paste("a % b"))
        .expect("?- X = f(a ).")
        .keys("end ctrl-u");
    driver
        .input(paste("a, % b"))
        .input(paste(" c\nd"))
        .expect("?- a, d");
    assert_eq!(on_one_line("[1\n2\t3]", false), "[1  2  3]");
    assert_eq!(on_one_line("a, % b\n/* c\nd", false), "a, /* c d");
}

#[test]
fn goals_terms_conditions_and_specs_are_pasted_alike() {
    let project = Project::new(COLOURS);
    let mut driver = project.debug("first(C)");
    driver
        .keys("space :")
        .input(paste("A = 1, % one\nB is A + 41"))
        .keys("enter 6")
        .expect("B = 42");
    driver
        .keys("u")
        .input(paste("col( % which\npink)"))
        .keys("enter l")
        .expect("C = pink");
    driver
        .keys("R x")
        .input(paste("oops % why\n- 7"))
        .keys("enter l")
        .expect("oops-7");
    driver
        .keys("R space 1 j b B enter")
        .input(paste("true, % and\nC == green"))
        .keys("tab")
        .input(paste("% 1\n"));
    driver.keys("enter").expect("if true, C == green  hits % 1");
    driver
        .keys("a")
        .input(paste("[pred(col/1), % only\n exit]"))
        .keys("enter")
        .expect("exit]");
}

#[test]
fn a_goal_of_several_lines_is_recalled_whole() {
    let project = Project::new(COLOURS);
    project
        .debug("col(C), % any\nC == blue")
        .keys("l a : up")
        .expect("?- col(C), C == blue");
}
