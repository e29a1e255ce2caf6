//! Runs one command and measures it.

use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};

use wait4::Wait4;

/// A run that takes longer than this is not repeated, in seconds.
const LONG: f64 = 2.0;

/// A run that takes longer than this is given up, in seconds.
const PATIENCE: &str = "20";

pub struct Measured {
    /// Processor time, user and system.
    pub seconds: f64,
    pub megabytes: f64,
    /// Standard output, without the lines that report times.
    pub output: String,
}

pub fn is_installed(program: &str) -> bool {
    Command::new(program).arg("--version").stdin(Stdio::null()).output().is_ok()
}

/// The fastest of several runs. `None` if the command did not succeed in time.
pub fn measure(words: &[&str], folder: &Path, runs: usize) -> Option<Measured> {
    let mut best = run(words, folder)?;
    for _ in 1..runs {
        if best.seconds < LONG {
            best = Some(run(words, folder)?).filter(|next| next.seconds < best.seconds).unwrap_or(best);
        }
    }
    Some(best)
}

fn run(words: &[&str], folder: &Path) -> Option<Measured> {
    let mut file = tempfile::tempfile().ok()?;
    let mut command = Command::new("timeout");
    command
        .arg(PATIENCE)
        .args(words)
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(file.try_clone().ok()?)
        .stderr(Stdio::null());
    // GNU Prolog's stacks do not grow; the sizes are in kilobytes.
    command.envs([("GLOBALSZ", "1000000"), ("LOCALSZ", "500000"), ("TRAILSZ", "200000"), ("MAX_ATOM", "1000000")]);
    let usage = command.spawn().ok()?.wait4().ok().filter(|usage| usage.status.success())?.rusage;
    let mut output = String::new();
    file.rewind().and_then(|()| file.read_to_string(&mut output)).ok()?;
    Some(Measured {
        seconds: (usage.utime + usage.stime).as_secs_f64(),
        megabytes: usage.maxrss as f64 / 1e6,
        output: output.lines().filter(|line| !line.contains("msec")).collect::<Vec<_>>().join("\n"),
    })
}
