//! `byrdwatch why`: runs a goal under the debugger and prints the explanation that `w` would show.
//!
//! Standard output holds the explanation alone. What the program prints there is shown only as a
//! prompt.
//!
//! The debugger runs on a thread of its own, since a built-in or a read may never return. It keeps
//! this one up to date with what to print if it has said no more by some time.

mod host;
mod printing;
mod runner;

use std::io::IsTerminal;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::{WhyArgs, error, print, spawn};
use crate::engines::native::NativeEngine;
use crate::machine::Beacon;
use crate::protocol::{Explanation, Finding};
use host::QuietHost;
use runner::{Runner, Standing, Update};

/// How long the debugger is waited for when its time is up.
const PATIENCE: Duration = Duration::from_secs(3);
/// A longer timeout is as good as none, and might not fit the clock.
const LONGEST_TIMEOUT: u64 = 1 << 30;

pub fn why(arguments: WhyArgs) -> ExitCode {
    let interrupt = Arc::new(AtomicBool::new(false));
    // The first Ctrl-C asks what the goal is doing. If that is not heard, the second ends the
    // process.
    let _ = crate::unix::catch_first_interrupt(&interrupt);
    let (beacon, is_reading, seconds) = (
        Arc::<Beacon>::default(),
        Arc::<AtomicBool>::default(),
        arguments.timeout,
    );
    let shared = (beacon.clone(), is_reading.clone());
    let updates = spawn(move |updates| {
        let host = QuietHost::new(shared.1);
        let mut engine = NativeEngine::new(Box::new(host), interrupt.clone());
        engine.debugger.set_argv(&arguments.program.argv);
        engine.debugger.set_beacon(shared.0);
        let timeout = Duration::from_secs(seconds.min(LONGEST_TIMEOUT));
        let standing = Runner {
            engine: Box::new(engine),
            interrupt,
            timeout,
            updates,
        }
        .explain(&arguments);
        (standing.unwrap_or_else(Standing::Refusal), None)
    });
    let standing = match updates {
        Ok(updates) => last_standing(&updates, &is_reading),
        Err(failure) => return error(failure),
    };
    let (explanation, has_timed_out) = match standing {
        Standing::Refusal(reason) => return error(reason),
        Standing::Running => (stuck(&beacon, is_reading.load(Ordering::Relaxed)), true),
        Standing::Explained {
            explanation,
            has_timed_out,
        } => (explanation, has_timed_out),
    };
    let mut lines = printing::lines(
        &explanation,
        std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none(),
    );
    lines.extend(
        has_timed_out.then(|| format!("Stopped after {seconds} s; --timeout lets it run longer.")),
    );
    print((lines.join("\n") + "\n").as_bytes())
}

fn last_standing(updates: &Receiver<Update>, is_reading: &AtomicBool) -> Standing {
    let mut update = updates.recv().map_err(RecvTimeoutError::from);
    while let Ok((standing, time)) = update {
        let Some(time) = time else { return standing };
        update = match updates.recv_timeout(time) {
            Err(RecvTimeoutError::Timeout) if !is_reading.load(Ordering::Relaxed) => {
                updates.recv_timeout(PATIENCE)
            }
            next => next,
        };
        if matches!(update, Err(RecvTimeoutError::Timeout)) {
            return standing;
        }
    }
    // Its panic has said more.
    Standing::Refusal("no explanation was found, because of a bug in byrdwatch".into())
}

/// For a goal that could not be paused.
fn stuck(beacon: &Beacon, is_reading: bool) -> Explanation {
    let title = match is_reading {
        true => "It has not ended: it waits for input, and standard input is still open.",
        false => "It has not ended, and could not be paused. This explanation was cut short.",
    };
    let findings = beacon.sighting().map(|goal| {
        let place = goal
            .place
            .and_then(|(file, line)| Some((Path::new(file.text()).file_name()?.display(), line)));
        let place = place
            .map(|(file, line)| format!("{file}:{line}: "))
            .unwrap_or_default();
        let state = if is_reading {
            "is waiting"
        } else {
            "is running"
        };
        Finding {
            headline: format!("{place}{}/{} {state}", goal.name, goal.arity),
            ..Finding::default()
        }
    });
    Explanation {
        title: title.into(),
        findings: findings.into_iter().collect(),
    }
}
