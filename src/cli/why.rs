//! `byrdwatch why`: runs a goal under the debugger and prints the explanation that `w` would show.
//!
//! Standard output holds the explanation alone. What the program prints there is shown only as a
//! prompt.
//!
//! The debugger runs on a thread of its own, since a built-in or a read may never return. It keeps
//! this one up to date with what to print if it has said no more by some time.

use std::io::IsTerminal;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::{WhyArgs, error, print, spawn};
use crate::builtins::host::{Channel, Host, HostReply, HostRequest};
use crate::builtins::system_host::SystemHost;
use crate::engines::native::NativeEngine;
use crate::machine::Beacon;
use crate::protocol::{
    Command, Engine, Explanation, Finding, FindingKind, MarkedLine, Origin, Report, Severity,
    StopReason,
};

const MOST_LINES: usize = 30;
/// How much of the program's standard error is passed on, and how much of its output is kept as a
/// prompt.
const MOST_BYTES: usize = 4_000;
/// The depth at which the stack is first searched for a cycle. It doubles each time.
const FIRST_DEPTH_CHECKED: usize = 2_000;
/// How long the debugger is waited for when its time is up.
const PATIENCE: Duration = Duration::from_secs(3);
/// A longer timeout is as good as none, and might not fit the clock.
const LONGEST_TIMEOUT: u64 = 1 << 30;

#[derive(Default)]
struct QuietHost {
    system: SystemHost,
    prompt: String,
    passed_on: usize,
    is_reading: Arc<AtomicBool>,
}

impl Host for QuietHost {
    fn request(&mut self, request: HostRequest) -> HostReply {
        match &request {
            HostRequest::Write(Channel::Output, text) => {
                self.prompt.push_str(text);
                if self.prompt.len() > 2 * MOST_BYTES {
                    self.prompt.drain(
                        ..self
                            .prompt
                            .floor_char_boundary(self.prompt.len() - MOST_BYTES),
                    );
                }
                return HostReply::Done;
            }
            HostRequest::Write(_, _) if self.passed_on > MOST_BYTES => return HostReply::Done,
            HostRequest::Write(_, text) => self.passed_on += text.len(),
            HostRequest::ReadLine { .. } if std::io::stdin().is_terminal() => {
                self.system.request(HostRequest::Write(
                    Channel::Error,
                    std::mem::take(&mut self.prompt),
                ));
            }
            _ => {}
        }
        self.is_reading.store(
            matches!(request, HostRequest::ReadLine { .. }),
            Ordering::Relaxed,
        );
        let reply = self.system.request(request);
        self.is_reading.store(false, Ordering::Relaxed);
        reply
    }
}

/// What to say if the debugger says no more.
enum Standing {
    Refusal(String),
    /// The goal is running.
    Running,
    Explained {
        explanation: Explanation,
        has_timed_out: bool,
    },
}

/// A standing, and for how long the debugger may be silent after it. The last one has no time.
type Update = (Standing, Option<Duration>);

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
        let host = QuietHost {
            is_reading: shared.1,
            ..QuietHost::default()
        };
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
    let mut lines = lines(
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
            kind: FindingKind::RunningGoal,
            headline: format!("{place}{}/{} {state}", goal.name, goal.arity),
            place: None,
            event: None,
            details: Vec::new(),
        }
    });
    Explanation {
        title: title.into(),
        findings: findings.into_iter().collect(),
    }
}

struct Runner<'a> {
    engine: Box<dyn Engine>,
    interrupt: Arc<AtomicBool>,
    timeout: Duration,
    updates: &'a Sender<Update>,
}

impl Runner<'_> {
    fn explain(mut self, arguments: &WhyArgs) -> Result<Standing, String> {
        let deadline = Instant::now() + self.timeout;
        for file in &arguments.program.files {
            let refusal = format!(
                "loading {} has not ended after {} s",
                file.display(),
                arguments.timeout
            );
            self.stand(
                Standing::Refusal(refusal.clone()),
                deadline.saturating_duration_since(Instant::now()),
            );
            self.engine.load(file);
            let has_timed_out = self.run(deadline);
            self.complaint(Severity::Error).map_or(Ok(()), Err)?;
            if has_timed_out {
                return Err(refusal);
            }
        }
        self.stand(Standing::Running, self.timeout);
        self.engine.command(Command::Query(arguments.goal.clone()));
        let has_timed_out = self.run(Instant::now() + self.timeout);
        self.complaint(Severity::Error).map_or(Ok(()), Err)?;

        let (deadline, title) = (
            Instant::now() + 2 * self.timeout,
            "The explanation was cut short before it had begun.",
        );
        let mut explanation = Explanation {
            title: title.into(),
            findings: Vec::new(),
        };
        // The first one needs no replay, which could get stuck.
        for may_replay in [false, true] {
            let time = deadline.saturating_duration_since(Instant::now());
            self.stand(
                Standing::Explained {
                    explanation: explanation.clone(),
                    has_timed_out,
                },
                time,
            );
            self.engine
                .command(Command::LimitExplanations(if may_replay {
                    time
                } else {
                    Duration::ZERO
                }));
            match self.ask_why() {
                Ok(found) => explanation = found,
                Err(reason) if may_replay && explanation.findings.is_empty() => return Err(reason),
                Err(_) => {}
            }
        }
        // Dropping the debugger closes the program's files, and frees what may be gigabytes.
        self.stand(
            Standing::Explained {
                explanation: explanation.clone(),
                has_timed_out,
            },
            Duration::ZERO,
        );
        Ok(Standing::Explained {
            explanation,
            has_timed_out,
        })
    }

    fn stand(&self, standing: Standing, time: Duration) {
        // Nobody listens once the last standing has been printed.
        let _ = self.updates.send((standing, Some(time)));
    }

    fn ask_why(&mut self) -> Result<Explanation, String> {
        self.engine.command(Command::Why);
        let mut reason = String::new();
        for report in self.engine.take_reports() {
            match report {
                Report::Explanation(explanation) => return Ok(explanation),
                Report::Notice(_, text) => reason = text,
                _ => {}
            }
        }
        Err(reason)
    }

    /// Leaps on, past the program's own breakpoints, until there is something to explain. True if
    /// the deadline has stopped it.
    fn run(&mut self, deadline: Instant) -> bool {
        let (mut depth_checked, mut interrupts, mut is_late) = (FIRST_DEPTH_CHECKED, 0, false);
        loop {
            let is_deeper = self.engine.progress().depth >= depth_checked;
            depth_checked *= if is_deeper { 2 } else { 1 };
            is_late |= interrupts == 0 && Instant::now() >= deadline;
            // The second interrupt spares the lines of a trace that nobody reads. More would only
            // delay the pause.
            if interrupts < 2
                && (interrupts > 0 || is_late || is_deeper && self.engine.is_looping())
            {
                self.interrupt.store(true, Ordering::Relaxed);
                interrupts += 1;
            }
            if self.engine.advance() {
                continue;
            }
            match self.engine.stop_reason() {
                Some(StopReason::Interrupt) => return is_late,
                None
                | Some(StopReason::Exception | StopReason::StackOverflow | StopReason::Input) => {
                    return false;
                }
                Some(_) => {}
            }
            interrupts = 0;
            self.engine.command(Command::Leap);
        }
    }

    fn complaint(&mut self, least: Severity) -> Option<String> {
        self.engine
            .take_reports()
            .into_iter()
            .find_map(|report| match report {
                Report::Notice(severity, text) if severity >= least => Some(text),
                _ => None,
            })
    }
}

/// At most [`MOST_LINES`] less one. The first finding is given in full, and later ones as far as
/// there is room.
fn lines(explanation: &Explanation, underlines: bool) -> Vec<String> {
    let mut lines = vec![harmless(&explanation.title)];
    for (index, finding) in explanation.findings.iter().enumerate() {
        let place = match &finding.place {
            Some(place) if place.source.origin == Origin::Query => "the query: ".into(),
            Some(place) => format!("{place}: "),
            None => String::new(),
        };
        let Some(room) = (MOST_LINES - 3).checked_sub(lines.len()) else {
            break;
        };
        let later = (explanation.findings.len() - index - 1).min(2);
        lines.extend([
            String::new(),
            harmless(&format!("{}. {place}{}", index + 1, finding.headline)),
        ]);
        lines.extend(
            finding
                .details
                .iter()
                .take(room.saturating_sub(2 * later))
                .map(|line| marked(line, underlines)),
        );
    }
    lines
}

fn marked(line: &MarkedLine, underlines: bool) -> String {
    let (open, close) = if underlines {
        ("\x1b[1;4m", "\x1b[0m")
    } else {
        ("«", "»")
    };
    let parts = line.mark.clone().and_then(|mark| {
        Some([
            line.text.get(..mark.start)?,
            line.text.get(mark.clone())?,
            line.text.get(mark.end..)?,
        ])
    });
    match parts.map(|parts| parts.map(harmless)) {
        Some([before, subterm, after]) => format!("     {before}{open}{subterm}{close}{after}"),
        None => format!("     {}", harmless(&line.text)),
    }
}

/// The program's text must not steer the terminal.
fn harmless(text: &str) -> String {
    text.replace(char::is_control, "?")
}
