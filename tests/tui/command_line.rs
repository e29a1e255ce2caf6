//! What the command says when there is no screen to show.

use std::process::{Command, Stdio};

use crate::driver::{COLOURS, Project};
use crate::pty::BINARY;

/// The exit code, and standard output followed by standard error.
pub fn byrdwatch(project: &Project, arguments: &[&str]) -> (i32, String) {
    let mut command = Command::new(BINARY);
    let output = command
        .args(arguments)
        .current_dir(project.folder())
        .env("XDG_CONFIG_HOME", project.path("config"));
    let output = output
        .env("XDG_STATE_HOME", project.path("state"))
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[track_caller]
pub fn assert_says(project: &Project, arguments: &[&str], code: i32, words: &[&str]) {
    let (found, text) = byrdwatch(project, arguments);
    assert!(
        found == code && words.iter().all(|word| text.contains(word)),
        "exit code {found}, and:\n{text}"
    );
}

#[test]
fn help_completions_and_the_man_page_cover_the_commands() {
    let project = Project::empty();
    assert_says(
        &project,
        &["--help"],
        0,
        &["Examples:", "byrdwatch --tutorial", "console"],
    );
    assert_says(&project, &["run", "--help"], 0, &["Example:", "--mode"]);
    assert_says(
        &project,
        &["man"],
        0,
        &[".TH byrdwatch 1", "tutorial", "why"],
    );
    for shell in ["bash", "zsh", "fish"] {
        assert_says(&project, &["completions", shell], 0, &["theme", "console"]);
    }
}

#[test]
fn without_a_terminal_it_names_the_commands_that_need_none() {
    assert_says(
        &Project::new(COLOURS),
        &["main.pl"],
        2,
        &["needs a terminal", "byrdwatch run"],
    );
}

#[test]
fn a_file_that_is_not_there_is_named() {
    assert_says(&Project::empty(), &["mian.pl"], 2, &["cannot read mian.pl"]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Command::new(BINARY)
        .arg("man")
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
}
