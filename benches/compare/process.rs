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
    Command::new(program)
        .arg("--version")
        .stdin(Stdio::null())
        .output()
        .is_ok()
}

/// The fastest of several runs of each job. They take turns, so that a busy spell of the machine
/// meets them all.
pub fn in_turns<const N: usize>(
    runs: usize,
    jobs: [&dyn Fn() -> Option<Measured>; N],
) -> [Option<Measured>; N] {
    let mut results = jobs.map(|job| job());
    for _ in 1..runs {
        for (job, result) in jobs.iter().zip(&mut results) {
            if let Some(best) = result.as_mut().filter(|best| best.seconds < LONG)
                && let Some(next) = job().filter(|next| next.seconds < best.seconds)
            {
                *best = next;
            }
        }
    }
    results
}

/// `None` if the command did not succeed in time.
pub fn measure(words: &[&str], folder: &Path) -> Option<Measured> {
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
    command.envs([
        ("GLOBALSZ", "1000000"),
        ("LOCALSZ", "500000"),
        ("TRAILSZ", "200000"),
        ("MAX_ATOM", "1000000"),
    ]);
    let usage = command
        .spawn()
        .ok()?
        .wait4()
        .ok()
        .filter(|usage| usage.status.success())?
        .rusage;
    let mut output = String::new();
    file.rewind()
        .and_then(|()| file.read_to_string(&mut output))
        .ok()?;
    Some(Measured {
        seconds: (usage.utime + usage.stime).as_secs_f64(),
        megabytes: usage.maxrss as f64 / 1e6,
        output: output
            .lines()
            .filter(|line| !line.contains("msec"))
            .collect::<Vec<_>>()
            .join("\n"),
    })
}
