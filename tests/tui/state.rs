//! What comes back at the next start.

use std::fs;
use std::path::PathBuf;

use crate::driver::{COLOURS, Driver, Project};
use crate::pty::Pty;

fn state_file(project: &Project) -> PathBuf {
    let mut files = fs::read_dir(project.path("state"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    files
        .find(|path| path.extension().unwrap() == "toml")
        .unwrap()
}

#[test]
fn breakpoints_watches_and_history_come_back_and_follow_their_lines() {
    let project = Project::new(COLOURS);
    project
        .debug("first(C)")
        .keys("space + 2 v 1 j b B enter")
        .type_text("C == green")
        .keys("enter");
    project.write("main.pl", format!("% Two lines\n% more.\n{COLOURS}"));
    let mut driver = Driver::start(project.options(None), (100, 30));
    driver.keys("up").expect("?- first(C)").keys("enter B");
    driver
        .expect("spy   col/1")
        .expect("watch C in first/1")
        .expect("main.pl:9 C \\== red  if C == green");
}

#[test]
fn each_project_has_its_own() {
    let project = Project::new(COLOURS);
    project.write("other/main.pl", COLOURS);
    project.debug("first(C)").keys("space b");
    let mut options = project.options(Some("first(C)"));
    options.files = vec![project.path("other/main.pl")];
    Driver::start(options, (80, 24))
        .keys("B")
        .expect("None yet");
}

#[test]
fn the_file_is_replaced_and_never_written_in_place() {
    let project = Project::new(COLOURS);
    let mut driver = project.debug("first(C)");
    fs::hard_link(state_file(&project), project.path("earlier")).unwrap();
    driver.keys("space +");
    assert!(
        fs::read_to_string(state_file(&project))
            .unwrap()
            .contains("col/1")
    );
    assert!(!project.read("earlier").contains("col/1"));
}

/// Files like this one are out there, so it must keep loading.
#[test]
fn version_1_is_read() {
    let project = Project::new(COLOURS);
    project.debug("true");
    let file = project.path("main.pl");
    let text = format!(
        "version = 1\nhistory = ['col(X)']\n[[breakpoints]]\nenabled = true\nhits = '2'\n[breakpoints.target]\n\
         kind = 'goal'\nfile = {file:?}\nline = 7\ncolumn = 5\npredicate = 'first/1'\ntext = 'C \\== red'\n"
    );
    fs::write(state_file(&project), text).unwrap();
    project
        .debug("first(C)")
        .keys("l")
        .expect("C = green")
        .keys("B")
        .expect("2 hits");
}

#[test]
fn a_damaged_file_is_set_aside() {
    let project = Project::new(COLOURS);
    project.debug("first(C)");
    let path = state_file(&project);
    fs::write(&path, b"version = 1\nhistory = [\xff").unwrap();
    project.debug("first(C)").expect("damaged");
    assert_eq!(
        fs::read(path.with_added_extension("damaged")).unwrap(),
        b"version = 1\nhistory = [\xff"
    );
    assert!(
        fs::read_to_string(path)
            .unwrap()
            .starts_with("version = 1\n")
    );
}

#[test]
fn a_file_from_a_newer_version_is_left_alone() {
    let project = Project::new(COLOURS);
    project.debug("first(C)");
    fs::write(state_file(&project), "version = 2\n").unwrap();
    project
        .debug("first(C)")
        .expect("will not be kept")
        .keys("space b");
    assert_eq!(
        fs::read_to_string(state_file(&project)).unwrap(),
        "version = 2\n"
    );
}

const GOALS: &str = "main :-\n    a,\n    b,\n    a.\na.\nb.\n";

/// The rows of the breakpoint list at a new start, without their numbers and counts.
fn kept(project: &Project) -> Vec<String> {
    let screen = project.debug("main").keys("B").text();
    let rows = screen.lines().filter_map(|row| {
        Some(&row[row.find("goal  ").or(row.find("spy   "))?..row.find("0 hits")?])
    });
    let mut rows: Vec<_> = rows
        .map(|row| row.split_whitespace().skip(1).collect::<Vec<_>>().join(" "))
        .collect();
    rows.sort();
    rows
}

#[test]
fn two_instances_keep_both_their_breakpoints_and_their_history() {
    let project = Project::new(GOALS);
    let [mut first, mut second] = ["a", "b"].map(|goal| Pty::debug(&project, goal));
    first.send("gjb").expect("Breakpoint 1 set");
    second.send("gjjb").expect("Breakpoint 1 set");
    assert!(first.send("q").finish().success() && second.send("q").finish().success());
    let mut third = Pty::debug(&project, "main");
    third
        .send(":\x1b[A\x1b[A")
        .expect(":- b")
        .send("\x1b[A")
        .expect(":- a")
        .send("\x03");
    third
        .expect("creep")
        .send("B")
        .expect("main.pl:2 a")
        .expect("main.pl:3 b");
}

#[test]
fn the_edits_and_deletions_of_both_instances_survive() {
    let project = Project::new(GOALS);
    project.debug("main").keys("g j b j b j b");
    let [mut first, mut second] = [(); 2].map(|()| project.debug("main"));
    first
        .keys("B g enter")
        .type_text("true")
        .keys("enter j d esc");
    second
        .keys("B g enter tab")
        .type_text("5")
        .keys("enter G d +")
        .type_text("b/0")
        .keys("enter");
    first.keys("B +").type_text("b/0").keys("enter");
    assert_eq!(kept(&project), ["b/0", "main.pl:2 a if true hits 5"]);
    second.keys("g j space");
    assert_eq!(
        kept(&project),
        ["b/0", "main.pl:2 a if true hits 5", "main.pl:3 b disabled,"]
    );
}

#[test]
fn a_breakpoint_that_moves_is_neither_doubled_nor_brought_back() {
    let project = Project::new(GOALS);
    project.debug("main").keys("g j b j b");
    let [mut first, mut second] = [(); 2].map(|()| project.debug("main"));
    first.keys("g j*3 b B g j d esc");
    second.keys("g j*3 b");
    // The first `a` comes to stand where the second stood.
    for lines in [2, 3] {
        project.write("main.pl", "\n".repeat(lines) + GOALS);
        first.reload();
        second.reload();
    }
    assert_eq!(kept(&project), ["main.pl:5 a", "main.pl:7 a"]);
    project.write("main.pl", GOALS);
    first.reload();
    second.keys("B G d");
    assert_eq!(kept(&project), ["main.pl:2 a"]);
}

#[test]
fn a_file_without_ids_is_shared_as_well() {
    let project = Project::new(GOALS);
    project.debug("main").keys("g j b j b");
    let text = fs::read_to_string(state_file(&project)).unwrap();
    let plain: String = text
        .split_inclusive('\n')
        .filter(|line| !line.starts_with("id = "))
        .collect();
    assert_ne!(plain, text);
    fs::write(state_file(&project), plain).unwrap();
    let [mut first, mut second] = [(); 2].map(|()| project.debug("main"));
    project.write("main.pl", format!("\n{GOALS}"));
    first.reload();
    second.keys("B g d").reload();
    assert_eq!(kept(&project), ["main.pl:4 b"]);
}

#[test]
fn instances_that_save_at_the_same_time_lose_nothing() {
    let project = Project::new(GOALS);
    std::thread::scope(|scope| {
        for name in ["p", "q", "r"] {
            let project = &project;
            scope.spawn(move || {
                let mut driver = project.debug("main");
                driver.keys("B");
                (0..8).for_each(|arity| {
                    _ = driver
                        .keys("+")
                        .type_text(&format!("{name}/{arity}"))
                        .keys("enter")
                });
            });
        }
    });
    assert_eq!(
        fs::read_to_string(state_file(&project))
            .unwrap()
            .matches("[[breakpoints]]")
            .count(),
        24
    );
}
