//! Running `byrdwatch` and `swipl` as commands, and comparing what they print.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Printed {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn byrdwatch() -> Command {
    Command::new(env!("CARGO_BIN_EXE_byrdwatch"))
}

pub fn printed(command: &mut Command) -> Printed {
    let finished = command.stdin(Stdio::null()).env("LC_ALL", "C.UTF-8").output().expect("the command starts");
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
    Printed { status: finished.status.code(), output: text(finished.stdout), errors: text(finished.stderr) }
}

/// Whether `swipl` and these files are installed. If not, the test is to be skipped, or fails under
/// `BYRDWATCH_REQUIRE_ORACLE`.
pub fn has_oracle(files: &[&str]) -> bool {
    let is_there = Command::new("swipl").arg("--version").output().is_ok()
        && files.iter().all(|file| Path::new(file).exists());
    if !is_there {
        assert!(std::env::var_os("BYRDWATCH_REQUIRE_ORACLE").is_none(), "swipl or one of {files:?} is missing");
        eprintln!("skipped: swipl or one of {files:?} is missing");
    }
    is_there
}

/// Fails with the lines that differ.
pub fn assert_same_lines(actual: &str, expected: &str, what: &str) {
    let differing = actual.lines().zip(expected.lines()).filter(|(actual, expected)| actual != expected);
    let shown: String = differing.take(20).map(|(actual, expected)| format!("\n- {expected}\n+ {actual}")).collect();
    let counts = (actual.lines().count(), expected.lines().count());
    assert!(actual == expected, "{what} has {} lines for {} expected:{shown}", counts.0, counts.1);
}
