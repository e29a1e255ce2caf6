//! Taking the terminal over, and giving it back whatever happens: on quit, on an error and on a
//! panic.

use std::io::{self, stdout};
use std::panic;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use crossterm::{cursor, execute};

use crate::session::WORKER_THREAD;

static TAKEN: AtomicBool = AtomicBool::new(false);

/// Holds the terminal in raw mode, on the alternate screen, until it is dropped.
pub struct TerminalGuard {
    mouse: bool,
}

impl TerminalGuard {
    pub fn take(mouse: bool) -> io::Result<TerminalGuard> {
        // Under NO_COLOR crossterm would drop bold as well. The colourless theme does that job.
        crossterm::style::force_color_output(true);
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            // The worker's panics are caught, and shown on the screen.
            if std::thread::current().name() != Some(WORKER_THREAD) {
                give_back();
                report(info);
            }
        }));
        let guard = TerminalGuard { mouse };
        guard.enter()?;
        Ok(guard)
    }

    /// Gives the terminal back for as long as `work` runs, or for good if that gives a signal that
    /// ends the program.
    pub fn lend(&self, work: impl FnOnce() -> io::Result<Option<i32>>) -> io::Result<Option<i32>> {
        give_back();
        let ending = work()?;
        if ending.is_none() {
            self.enter()?;
        }
        Ok(ending)
    }

    fn enter(&self) -> io::Result<()> {
        enable_raw_mode()?;
        TAKEN.store(true, Ordering::SeqCst);
        execute!(stdout(), EnterAlternateScreen, EnableBracketedPaste)?;
        if self.mouse {
            execute!(stdout(), EnableMouseCapture)
        } else {
            Ok(())
        }
    }
}

impl Drop for TerminalGuard {
    fn drop(&mut self) {
        give_back();
    }
}

fn give_back() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        // After a hang-up there is no terminal left to restore.
        let _ = execute!(
            stdout(),
            DisableMouseCapture,
            DisableBracketedPaste,
            LeaveAlternateScreen,
            cursor::Show
        );
        let _ = disable_raw_mode();
    }
}
