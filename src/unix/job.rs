//! Signals and job control: stopping for the shell, and running a program on our terminal.
//!
//! A shell takes a job for stopped only when the process that it started has stopped, which may be
//! a wrapper script or `cargo run`. So we stop our whole process group, as the terminal does for
//! Ctrl-Z.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use crossbeam_channel::Receiver;
use crossterm::event;
use rustix::process::{self, Pid, Signal, WaitId, WaitIdOptions};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGXFSZ};
use signal_hook::flag;
use signal_hook::iterator::Signals;
use signal_hook::low_level::raise;

pub use signal_hook::consts::SIGTSTP;
pub use signal_hook::low_level::emulate_default_handler as die_of;

/// How often a wait looks at what sends no signal.
const LOOK_TIME: Duration = Duration::from_millis(25);

/// How long a signal that came together with SIGCONT may take to be passed on.
const SIGNAL_TIME: Duration = Duration::from_millis(200);

pub struct Job {
    /// SIGTSTP, and the signals that end the program.
    pub signals: Receiver<i32>,
    /// SIGTSTP or SIGCONT, whichever came last. The channel lags, so only this tells whether a stop
    /// is still due.
    last_control: Arc<AtomicUsize>,
}

impl Job {
    pub fn watch() -> io::Result<Job> {
        let last_control = Arc::new(AtomicUsize::new(0));
        for signal in [SIGTSTP, SIGCONT] {
            flag::register_usize(signal, last_control.clone(), signal as usize)?;
        }
        // With a handler, a write beyond the limit on file sizes fails, and does not end the
        // program.
        flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)))?;
        let mut caught = Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP])?;
        let (sender, signals) = crossbeam_channel::unbounded();
        thread::Builder::new()
            .spawn(move || caught.forever().try_for_each(|signal| sender.send(signal)))?;
        Ok(Job {
            signals,
            last_control,
        })
    }

    /// Whether a SIGTSTP asks for a stop that has not been made.
    pub fn is_asked_to_stop(&self) -> bool {
        self.is_stop_due() && has_shell()
    }

    fn is_stop_due(&self) -> bool {
        self.last_control.load(Ordering::SeqCst) == SIGTSTP as usize
    }

    fn set_stop_due(&self, is_due: bool) {
        self.last_control.store(
            if is_due { SIGTSTP } else { SIGCONT } as usize,
            Ordering::SeqCst,
        );
    }

    /// Stops the job until it is in the foreground again. Gives the signal that ends the program,
    /// if one comes first.
    pub fn suspend(&self) -> io::Result<Option<i32>> {
        self.set_stop_due(true);
        if !has_shell() {
            return self.wait_for_enter().map(|()| None);
        }
        self.stop()?;
        // After `bg` or `kill`, the terminal is still the shell's.
        while rustix::termios::tcgetpgrp(io::stdout())
            .is_ok_and(|group| group != process::getpgrp())
        {
            match self.signals.recv_timeout(SIGNAL_TIME) {
                Ok(SIGTSTP) => {}
                Ok(signal) => return Ok(Some(signal)),
                Err(_) => process::kill_current_process_group(Signal::TTOU)?,
            }
        }
        Ok(None)
    }

    /// The shell may continue the job as soon as a wrapper has stopped, and then it is too late to
    /// stop.
    fn stop(&self) -> io::Result<()> {
        if self.is_stop_due() {
            process::kill_current_process_group(Signal::TSTP)?;
        }
        if self.is_stop_due() {
            raise(SIGSTOP)?;
        }
        self.set_stop_due(false);
        Ok(())
    }

    /// Takes the place of a stop that nothing would end.
    fn wait_for_enter(&self) -> io::Result<()> {
        writeln!(
            io::stdout(),
            "byrdwatch: there is no shell to go back to. Press Enter to go on."
        )?;
        while self.is_stop_due() && self.signals.is_empty() && !event::poll(LOOK_TIME)? {}
        while event::poll(LOOK_TIME)? {
            event::read()?;
        }
        self.set_stop_due(false);
        Ok(())
    }

    /// Runs a program on the terminal, and stops whenever it does. Gives also a signal that is to
    /// end us.
    pub fn run(&self, command: &mut Command) -> io::Result<(ExitStatus, Option<i32>)> {
        if !io::stdin().is_terminal() {
            command.stdin(File::options().read(true).write(true).open("/dev/tty")?);
        }
        if !io::stderr().is_terminal() {
            command.stderr(io::stdout().as_fd().try_clone_to_owned()?);
        }
        let mut child = command.spawn()?;
        let (id, mut ending) = (Pid::from_child(&child), None);
        loop {
            let status = child.try_wait()?;
            // Ctrl-C and Ctrl-Z in the program reach us too, and are not meant for us.
            while let Ok(signal) = self.signals.recv_timeout(LOOK_TIME) {
                ending = ending.or(matches!(signal, SIGTERM | SIGHUP).then_some(signal));
            }
            if let Some(status) = status {
                self.set_stop_due(false);
                return Ok((status, ending));
            }
            self.set_stop_due(true);
            if let Ok(Some(_)) = process::waitid(
                WaitId::Pid(id),
                WaitIdOptions::STOPPED | WaitIdOptions::NOHANG,
            ) {
                if has_shell() {
                    self.stop()?
                } else {
                    process::kill_current_process_group(Signal::CONT)?
                }
            }
        }
    }
}

/// A shell with job control gives each job a process group apart from that of the session's leader.
fn has_shell() -> bool {
    process::getsid(None).is_ok_and(|session| session != process::getpgrp())
}
