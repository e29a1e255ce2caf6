//! What comes back at the next start.

use std::fs;
use std::path::PathBuf;

use crate::driver::{COLOURS, Driver, Project};

fn state_file(project: &Project) -> PathBuf {
    let mut files = fs::read_dir(project.path("state")).unwrap().map(|entry| entry.unwrap().path());
    files.find(|path| path.extension().unwrap() == "toml").unwrap()
}

#[test]
fn breakpoints_watches_and_history_come_back_and_follow_their_lines() {
    let project = Project::new(COLOURS);
    project.debug("first(C)").keys("space + 2 v 1 j b B enter").type_text("C == green").keys("enter");
    project.write("main.pl", format!("% Two lines\n% more.\n{COLOURS}"));
    let mut driver = Driver::start(project.options(None), (100, 30));
    driver.keys("up").expect("?- first(C)").keys("enter B");
    driver.expect("spy   col/1").expect("watch C in first/1").expect("main.pl:9 C \\== red  if C == green");
}

#[test]
fn each_project_has_its_own() {
    let project = Project::new(COLOURS);
    project.write("other/main.pl", COLOURS);
    project.debug("first(C)").keys("space b");
    let mut options = project.options(Some("first(C)"));
    options.files = vec![project.path("other/main.pl")];
    Driver::start(options, (80, 24)).keys("B").expect("None yet");
}

#[test]
fn the_file_is_replaced_and_never_written_in_place() {
    let project = Project::new(COLOURS);
    let mut driver = project.debug("first(C)");
    fs::hard_link(state_file(&project), project.path("earlier")).unwrap();
    driver.keys("space +");
    assert!(fs::read_to_string(state_file(&project)).unwrap().contains("col/1"));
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
    project.debug("first(C)").keys("l").expect("C = green").keys("B").expect("2 hits");
}

#[test]
fn a_damaged_file_is_set_aside() {
    let project = Project::new(COLOURS);
    project.debug("first(C)");
    let path = state_file(&project);
    fs::write(&path, b"version = 1\nhistory = [\xff").unwrap();
    project.debug("first(C)").expect("damaged");
    assert_eq!(fs::read(path.with_added_extension("damaged")).unwrap(), b"version = 1\nhistory = [\xff");
    assert!(fs::read_to_string(path).unwrap().starts_with("version = 1\n"));
}

#[test]
fn a_file_from_a_newer_version_is_left_alone() {
    let project = Project::new(COLOURS);
    project.debug("first(C)");
    fs::write(state_file(&project), "version = 2\n").unwrap();
    project.debug("first(C)").expect("will not be kept").keys("space b");
    assert_eq!(fs::read_to_string(state_file(&project)).unwrap(), "version = 2\n");
}
