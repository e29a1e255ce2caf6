//! Helpers that the test binaries share.

// Each binary uses only some of them.
#![allow(dead_code)]

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

/// What a process left behind.
#[derive(Debug, PartialEq)]
pub struct Finished {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("fixtures")
        .join(name)
}

pub fn byrdwatch() -> Command {
    Command::new(env!("CARGO_BIN_EXE_byrdwatch"))
}

/// `swipl`, if it is installed. If not, the test says that it skipped, or fails under
/// `BYRDWATCH_REQUIRE_ORACLE`.
pub fn swipl() -> Option<Command> {
    let mut command = Command::new("swipl");
    command.env("LC_ALL", "C.UTF-8");
    is_available(
        "swipl",
        Command::new("swipl").arg("--version").output().is_ok(),
    )
    .then_some(command)
}

/// Gives `present` back, with the notice or the failure that a missing oracle calls for.
pub fn is_available(what: &str, present: bool) -> bool {
    if !present {
        assert!(
            std::env::var_os("BYRDWATCH_REQUIRE_ORACLE").is_none(),
            "{what} is required but not installed"
        );
        // Not `eprintln!`, which the test harness would keep to itself.
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        let notice = format!("{test} skipped its comparison: {what} is not installed\n");
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    present
}

/// Runs a command to its end with this standard input.
pub fn finish(command: &mut Command, input: &str) -> Finished {
    // A file rather than a pipe, so that neither side can block the other.
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_bytes()).unwrap();
    file.rewind().unwrap();
    let output = command.stdin(file).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Finished {
        status: output.status.code(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}
