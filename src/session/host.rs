//! The outside world of a program in a session: the real one, but with the front end as its standard streams.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Streams;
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
        SessionHost { system: SystemHost::default(), streams, interrupt }
    }
}

impl Host for SessionHost {
    fn request(&mut self, request: HostRequest) -> HostReply {
        match request {
            HostRequest::Write(channel, text) => self.streams.write(&text, channel == Channel::Error),
            HostRequest::Flush => self.streams.send_output_if_due(),
            HostRequest::ReadLine { prompt } => {
                return HostReply::Bytes(self.streams.read_line(prompt).unwrap_or_default().into_bytes().into());
            }
            HostRequest::Sleep(length) => {
                let start = Instant::now();
                while start.elapsed() < length && !self.interrupt.load(Ordering::Relaxed) {
                    self.streams.send_output_if_due();
                    std::thread::sleep(length.saturating_sub(start.elapsed()).min(NAP));
                }
            }
            other => return self.system.request(other),
        }
        HostReply::Done
    }
}
