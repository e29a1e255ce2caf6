//! Gives the line-mode debugger a terminal.
//!
//! On a terminal, every line that is read from standard input can be edited, and Ctrl-C interrupts
//! the running goal. From a pipe, the plain system host serves, and Ctrl-C ends the process as
//! usual.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::builtins::host::system::SystemHost;
use crate::builtins::host::{Host, HostReply, HostRequest};

/// The editor redraws the prompt at each key, so a longer open line is left as it is.
const LONGEST_PROMPT: usize = 4096;

/// Whether what is typed shows up among what is written.
pub fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

/// The host for this process's standard streams. Ctrl-C on a terminal sets `interrupt`.
pub fn host(interrupt: &Arc<AtomicBool>) -> Box<dyn Host> {
    let Some(editor) = is_interactive()
        .then(DefaultEditor::new)
        .and_then(Result::ok)
    else {
        return Box::new(SystemHost::default());
    };
    // Without the handler Ctrl-C ends the process, which is no reason not to start.
    let _ = crate::unix::catch_interrupts(interrupt);
    Box::new(Terminal {
        system: SystemHost::default(),
        editor,
        open_line: String::new(),
        interrupt: interrupt.clone(),
    })
}

struct Terminal {
    system: SystemHost,
    editor: DefaultEditor,
    /// What stands on the cursor's line. It is the prompt, whoever wrote it.
    open_line: String,
    interrupt: Arc<AtomicBool>,
}

impl Host for Terminal {
    fn request(&mut self, request: HostRequest) -> HostReply {
        match &request {
            HostRequest::ReadLine { prompt } => return self.read_line(prompt),
            // A read is pending only after Ctrl-C.
            HostRequest::AwaitInput { .. } => return HostReply::Pending,
            HostRequest::Write(_, text) => {
                if text.contains('\n') {
                    self.open_line.clear();
                }
                if self.open_line.len() <= LONGEST_PROMPT {
                    self.open_line += text.rsplit('\n').next().unwrap_or_default();
                }
            }
            _ => {}
        }
        self.system.request(request)
    }
}

impl Terminal {
    fn read_line(&mut self, prompt: &str) -> HostReply {
        let mut open_line = std::mem::take(&mut self.open_line);
        if open_line.len() > LONGEST_PROMPT || !self.fits_on_a_row(&open_line) {
            // The editor can take over the cursor's row, but not the rows that a long line has
            // wrapped over.
            self.system.request(HostRequest::Write(
                crate::builtins::host::Channel::Output,
                "\n".into(),
            ));
            open_line = if open_line.ends_with(" ? ") {
                " ? ".into()
            } else {
                String::new()
            };
        }
        self.system.request(HostRequest::Flush);
        let line = match self.editor.readline(&(open_line + prompt)) {
            Ok(line) => {
                // One-letter commands would only bury the queries.
                if line.trim().len() > 2 {
                    let _ = self.editor.add_history_entry(&line);
                }
                line + "\n"
            }
            Err(ReadlineError::Interrupted) => {
                self.interrupt.store(true, Ordering::Relaxed);
                return HostReply::Pending;
            }
            Err(ReadlineError::Io(error)) => return HostReply::Error(error.into()),
            Err(_) => String::new(),
        };
        HostReply::Bytes(line.into_bytes().into())
    }

    fn fits_on_a_row(&mut self, text: &str) -> bool {
        let width = unicode_width::UnicodeWidthStr::width(text);
        self.editor
            .dimensions()
            .is_none_or(|(columns, _)| width < usize::from(columns))
    }
}
