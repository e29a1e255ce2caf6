//! The outside world of a program in a session: the real one, but with the front end as its
//! standard streams.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Streams;
use super::protocol::OutputKind;
use crate::builtins::host::{Channel, Host, HostReply, HostRequest};
use crate::builtins::system_host::SystemHost;

/// How often a sleeping program looks at the interrupt flag.
const NAP: Duration = Duration::from_millis(20);

pub struct SessionHost {
    system: SystemHost,
    streams: Streams,
    interrupt: Arc<AtomicBool>,
}

impl SessionHost {
    pub fn new(streams: Streams, interrupt: Arc<AtomicBool>) -> SessionHost {
        SessionHost {
            system: SystemHost::default(),
            streams,
            interrupt,
        }
    }
}

impl Host for SessionHost {
    fn request(&mut self, request: HostRequest) -> HostReply {
        match request {
            HostRequest::Write(Channel::Output, text) => {
                self.streams.write(&text, OutputKind::Standard)
            }
            HostRequest::Write(Channel::Error, text) => {
                self.streams.write(&text, OutputKind::Error)
            }
            HostRequest::Echo(text) => self.streams.write(&text, OutputKind::Echo),
            HostRequest::Flush => self.streams.send_output_if_due(),
            HostRequest::ReadLine { .. } => {
                return self.streams.take_line().map_or(HostReply::Pending, |line| {
                    HostReply::Bytes(line.into_bytes().into())
                });
            }
            HostRequest::AwaitInput { prompt } => {
                if !self.streams.await_line(prompt) {
                    self.interrupt.store(true, Ordering::Relaxed);
                    return HostReply::Pending;
                }
            }
            HostRequest::Sleep(length) => {
                let start = Instant::now();
                while start.elapsed() < length && !self.interrupt.load(Ordering::Relaxed) {
                    self.streams.send_output_if_due();
                    std::thread::sleep(length.saturating_sub(start.elapsed()).min(NAP));
                }
            }
            other => {
                let paths: Vec<PathBuf> = other.changed_paths().cloned().collect();
                return self.streams.1.noting(paths, || self.system.request(other));
            }
        }
        HostReply::Done
    }
}
