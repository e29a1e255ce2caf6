//! `byrdwatch test`: runs a program's plunit tests, and prints their summary whatever the program
//! does.
//!
//! The tests run on a thread of their own, which may get stuck in a built-in. This one watches the
//! time.

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::{TestArgs, complain, error, print, spawn};
use crate::builtins::host::system::SystemHost;
use crate::builtins::host::{Channel, Host, HostReply, HostRequest};
use crate::builtins::testing::supervision::{Supervisor, TestLog};
use crate::console::{self, Launch};
use crate::debugger::runtime::actions::Mode;

/// How often the time is looked at, and how long past the limit a goal may be before it is
/// interrupted.
const TICK: Duration = Duration::from_millis(100);
/// How long a built-in that cannot be stopped is waited for past the limit, at least.
const LEAST_GRACE_PERIOD: Duration = Duration::from_secs(10);

/// The real outside, but no read waits past the time limit.
struct TimedHost {
    system: SystemHost,
    supervisor: Arc<Supervisor>,
    /// The reply to a read that is still under way.
    line: Option<Receiver<HostReply>>,
    is_in_mid_line: Arc<AtomicBool>,
}

impl Host for TimedHost {
    fn request(&mut self, request: HostRequest) -> HostReply {
        match (&request, self.supervisor.limit) {
            (HostRequest::ReadLine { .. }, Some(_)) => return self.read_in_time(request),
            (HostRequest::Write(Channel::Output, text), _) if !text.is_empty() => {
                self.is_in_mid_line
                    .store(!text.ends_with('\n'), Ordering::Relaxed);
            }
            _ => {}
        }
        self.system.request(request)
    }
}

impl TimedHost {
    fn read_in_time(&mut self, request: HostRequest) -> HostReply {
        self.system.request(HostRequest::Flush);
        let line = match self
            .line
            .take()
            .map_or_else(|| spawn(|_| SystemHost::default().request(request)), Ok)
        {
            Ok(line) => line,
            Err(failure) => return HostReply::Error(failure.into()),
        };
        let reply = self
            .supervisor
            .deadline()
            .map_or_else(|| line.recv().ok(), |end| line.recv_deadline(end).ok());
        reply.unwrap_or_else(|| {
            self.line = Some(line);
            HostReply::Error(std::io::Error::from(std::io::ErrorKind::TimedOut).into())
        })
    }
}

pub fn test(
    TestArgs {
        program,
        verbose,
        strict,
        timeout,
    }: TestArgs,
) -> ExitCode {
    let supervisor = Supervisor::new(timeout);
    let (interrupt, is_in_mid_line) = (Arc::<AtomicBool>::default(), Arc::<AtomicBool>::default());
    let shared = (
        supervisor.clone(),
        interrupt.clone(),
        is_in_mid_line.clone(),
    );
    let ended = spawn(move |_| {
        let (supervisor, interrupt, is_in_mid_line) = shared;
        let host = TimedHost {
            system: SystemHost::default(),
            supervisor: supervisor.clone(),
            line: None,
            is_in_mid_line,
        };
        let (files, argv, input_is_echoed) =
            (&program.files, &program.argv, console::is_interactive());
        Launch {
            host: Box::new(host),
            files,
            argv,
            input_is_echoed,
            mode: Mode::Off,
        }
        .test(&supervisor, strict, interrupt)
    });
    let status = match ended.map(|ended| wait(&ended, &supervisor, &interrupt)) {
        Ok(status) => status,
        Err(failure) => return error(failure),
    };
    report(&supervisor, status, strict, verbose, &is_in_mid_line)
}

/// Prints the summary, and gives the exit code. `status` is what the run of the tests asks for.
fn report(
    supervisor: &Supervisor,
    status: u8,
    strict: bool,
    verbose: bool,
    is_in_mid_line: &AtomicBool,
) -> ExitCode {
    let mut log = supervisor.log();
    if status == 2 && log.results.is_empty() {
        return status.into();
    }
    if let Some(test) = log.running.take() {
        log.results.push(("failed", test));
    }
    let has_passed = log.count("failed") == 0 && log.count("passed") > 0;
    let objection = match () {
        () if strict && log.has_load_errors => {
            Some("there were errors while loading, which --strict refuses")
        }
        () if has_passed && log.has_stopped => {
            Some("a cleanup or a fixme test halted, was aborted or timed out")
        }
        () => None,
    };
    objection.into_iter().for_each(complain);
    let margin = if is_in_mid_line.load(Ordering::Relaxed) {
        "\n"
    } else {
        ""
    };
    match print(format!("{margin}{}", summary(&log, verbose)).as_bytes()) {
        ExitCode::SUCCESS => ExitCode::from(if has_passed && objection.is_none() {
            status
        } else {
            1
        }),
        failure => failure,
    }
}

/// The exit status that the run of the tests asks for.
fn wait(ended: &Receiver<u8>, supervisor: &Supervisor, interrupt: &AtomicBool) -> u8 {
    loop {
        match ended.recv_timeout(TICK) {
            Ok(status) => return status,
            // A panic has said why.
            Err(RecvTimeoutError::Disconnected) => return 2,
            Err(RecvTimeoutError::Timeout) => {}
        }
        let late = supervisor.deadline().map_or(Duration::ZERO, |end| {
            Instant::now().saturating_duration_since(end)
        });
        // A hook such as portray/1 runs inside a built-in, where only the interrupt flag is
        // checked.
        interrupt.store(late > TICK, Ordering::Relaxed);
        if late > supervisor.limit.unwrap_or_default().max(LEAST_GRACE_PERIOD) {
            let running = supervisor.log().running.clone();
            let what = running.map_or("the program".into(), |test| {
                format!("{}: test {}", test.place, test.name)
            });
            let why = supervisor.timeout_text();
            complain(format!(
                "{what} {why} in a built-in that cannot be stopped, so no further test was run"
            ));
            return 1;
        }
    }
}

fn summary(log: &TestLog, verbose: bool) -> String {
    let results = log.results.iter().filter(|_| verbose);
    let lines: String = results
        .map(|(status, test)| format!("{status} {} {}\n", test.place, test.name))
        .collect();
    let [passed, failed, skipped] = ["passed", "failed", "skipped"].map(|status| log.count(status));
    let skipped = if skipped > 0 {
        format!(", {skipped} skipped")
    } else {
        String::new()
    };
    format!("{lines}{passed} passed, {failed} failed{skipped}\n")
}
