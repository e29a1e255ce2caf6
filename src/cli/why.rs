//! `byrdwatch why`: runs a goal under the debugger and prints the explanation that `w` would show.
//!
//! Standard output holds the explanation alone. What the program prints there is shown only as a prompt.

use std::io::IsTerminal;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{WhyArgs, error, print};
use crate::builtins::host::{Channel, Host, HostReply, HostRequest};
use crate::builtins::system_host::SystemHost;
use crate::debugger::Debugger;
use crate::debugger::view::{Command, Explanation, MarkedLine, Origin, Report, Severity};

const MOST_LINES: usize = 30;
/// How much of the program's standard error is passed on, and how much of its output is kept as a prompt.
const MOST_BYTES: usize = 4_000;
/// The depth at which the stack is first searched for a cycle. It doubles each time.
const FIRST_DEPTH_CHECKED: usize = 2_000;

#[derive(Default)]
struct QuietHost {
    system: SystemHost,
    prompt: String,
    passed_on: usize,
}

impl Host for QuietHost {
    fn request(&mut self, request: HostRequest) -> HostReply {
        match &request {
            HostRequest::Write(Channel::Output, text) => {
                self.prompt.push_str(text);
                if self.prompt.len() > 2 * MOST_BYTES {
                    self.prompt.drain(..self.prompt.floor_char_boundary(self.prompt.len() - MOST_BYTES));
                }
                return HostReply::Done;
            }
            HostRequest::Write(_, _) if self.passed_on > MOST_BYTES => return HostReply::Done,
            HostRequest::Write(_, text) => self.passed_on += text.len(),
            HostRequest::ReadLine { .. } if std::io::stdin().is_terminal() => {
                self.system.request(HostRequest::Write(Channel::Error, std::mem::take(&mut self.prompt)));
            }
            _ => {}
        }
        self.system.request(request)
    }
}

pub fn why(arguments: &WhyArgs) -> ExitCode {
    let interrupt = Arc::new(AtomicBool::new(false));
    // The first Ctrl-C asks what the goal is doing. If that is not heard, the second ends the process.
    let _ = signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, interrupt.clone());
    let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt.clone());
    let mut debugger = Debugger::new(Box::new(QuietHost::default()), interrupt.clone());
    debugger.set_argv(&arguments.program.argv);
    let mut runner =
        Runner { debugger, interrupt, timeout: Duration::from_secs(arguments.timeout), has_timed_out: false };
    match runner.explain(arguments) {
        Ok(explanation) => {
            let mut lines =
                lines(&explanation, std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none());
            lines.extend(
                runner
                    .has_timed_out
                    .then(|| format!("Stopped after {} s; --timeout lets it run longer.", arguments.timeout)),
            );
            print((lines.join("\n") + "\n").as_bytes())
        }
        Err(reason) => error(reason),
    }
}

struct Runner {
    debugger: Debugger,
    interrupt: Arc<AtomicBool>,
    timeout: Duration,
    has_timed_out: bool,
}

impl Runner {
    fn explain(&mut self, arguments: &WhyArgs) -> Result<Explanation, String> {
        for file in &arguments.program.files {
            self.debugger.load(file);
            self.run();
            self.complaint(Severity::Error).map_or(Ok(()), Err)?;
            if self.has_timed_out {
                return Err(format!("loading {} has not ended after {} s", file.display(), arguments.timeout));
            }
        }
        self.debugger.command(Command::Query(arguments.goal.clone()));
        self.run();
        self.complaint(Severity::Error).map_or(Ok(()), Err)?;
        self.debugger.command(Command::Why);
        let mut reason = String::new();
        for report in self.debugger.take_reports() {
            match report {
                Report::Explanation(explanation) => return Ok(explanation),
                Report::Notice(_, text) => reason = text,
                _ => {}
            }
        }
        Err(reason)
    }

    /// Leaps on, past the program's own breakpoints, until there is something to explain.
    fn run(&mut self) {
        let (started, mut depth_checked) = (Instant::now(), FIRST_DEPTH_CHECKED);
        loop {
            while self.debugger.advance() {
                self.has_timed_out |= started.elapsed() >= self.timeout;
                let is_deeper = self.debugger.progress().depth >= depth_checked;
                depth_checked *= if is_deeper { 2 } else { 1 };
                if self.has_timed_out || is_deeper && self.debugger.is_going_in_circles() {
                    self.interrupt.store(true, Ordering::Relaxed);
                }
            }
            if self.debugger.has_outcome() {
                return;
            }
            self.debugger.command(Command::Leap);
        }
    }

    fn complaint(&mut self, least: Severity) -> Option<String> {
        self.debugger.take_reports().into_iter().find_map(|report| match report {
            Report::Notice(severity, text) if severity >= least => Some(text),
            _ => None,
        })
    }
}

/// At most [`MOST_LINES`] less one. The first finding is given in full, and later ones as far as there is room.
fn lines(explanation: &Explanation, underlines: bool) -> Vec<String> {
    let mut lines = vec![harmless(&explanation.title)];
    for (index, finding) in explanation.findings.iter().enumerate() {
        let place = match &finding.place {
            Some(place) if place.source.origin == Origin::Query => "the query: ".into(),
            Some(place) => format!("{place}: "),
            None => String::new(),
        };
        let Some(room) = (MOST_LINES - 3).checked_sub(lines.len()) else { break };
        let later = (explanation.findings.len() - index - 1).min(2);
        lines.extend([String::new(), harmless(&format!("{}. {place}{}", index + 1, finding.headline))]);
        lines.extend(finding.details.iter().take(room.saturating_sub(2 * later)).map(|line| marked(line, underlines)));
    }
    lines
}

fn marked(line: &MarkedLine, underlines: bool) -> String {
    let (open, close) = if underlines { ("\x1b[1;4m", "\x1b[0m") } else { ("«", "»") };
    let parts = line.mark.clone().and_then(|mark| {
        Some([line.text.get(..mark.start)?, line.text.get(mark.clone())?, line.text.get(mark.end..)?])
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
