//! The host under `byrdwatch why`, which keeps the program's output out of the explanation.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::builtins::host::system::SystemHost;
use crate::builtins::host::{Channel, Host, HostReply, HostRequest};

/// How much of the program's standard error is passed on, and how much of its output is kept as a
/// prompt.
const MOST_BYTES: usize = 4_000;

#[derive(Default)]
pub struct QuietHost {
    system: SystemHost,
    prompt: String,
    passed_on: usize,
    is_reading: Arc<AtomicBool>,
}

impl QuietHost {
    /// `is_reading` is set while the program waits for a line of input.
    pub fn new(is_reading: Arc<AtomicBool>) -> QuietHost {
        QuietHost {
            is_reading,
            ..QuietHost::default()
        }
    }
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
