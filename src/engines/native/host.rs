//! The outside world of a program in a session: the real one, but with the front end as its
//! standard streams.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::builtins::host::system::SystemHost;
use crate::builtins::host::{Channel, Host, HostReply, HostRequest};
use crate::protocol::{OutputKind, ProgramIo};

/// How often a sleeping program looks at the interrupt flag.
const NAP: Duration = Duration::from_millis(20);

pub struct SessionHost {
    system: SystemHost,
    io: Rc<dyn ProgramIo>,
    interrupt: Arc<AtomicBool>,
}

impl SessionHost {
    pub fn new(io: Rc<dyn ProgramIo>, interrupt: Arc<AtomicBool>) -> SessionHost {
        SessionHost {
            system: SystemHost::default(),
            io,
            interrupt,
        }
    }
}

impl Host for SessionHost {
    fn request(&mut self, request: HostRequest) -> HostReply {
        match request {
            HostRequest::Write(Channel::Output, text) => self.io.write(&text, OutputKind::Standard),
            HostRequest::Write(Channel::Error, text) => self.io.write(&text, OutputKind::Error),
            HostRequest::Echo(text) => self.io.write(&text, OutputKind::Echo),
            HostRequest::Flush => self.io.flush(),
            HostRequest::ReadLine { .. } => {
                return self.io.take_line().map_or(HostReply::Pending, |line| {
                    HostReply::Bytes(line.into_bytes().into())
                });
            }
            HostRequest::AwaitInput { prompt } => {
                if !self.io.await_line(prompt) {
                    self.interrupt.store(true, Ordering::Relaxed);
                    return HostReply::Pending;
                }
            }
            HostRequest::Sleep(length) => {
                let start = Instant::now();
                while start.elapsed() < length && !self.interrupt.load(Ordering::Relaxed) {
                    self.io.flush();
                    std::thread::sleep(length.saturating_sub(start.elapsed()).min(NAP));
                }
            }
            other => {
                let paths: Vec<PathBuf> = other.changed_paths().cloned().collect();
                let (mut request, mut reply) = (Some(other), HostReply::Done);
                self.io.change_files(&paths, &mut || {
                    if let Some(request) = request.take() {
                        reply = self.system.request(request);
                    }
                });
                return reply;
            }
        }
        HostReply::Done
    }
}
