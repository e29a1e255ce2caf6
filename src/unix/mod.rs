//! The calls that only Unix has: signals, job control, inodes, permissions and the thread's clock.
//!
//! Invariant: no other layer makes such a call, so a port to another system changes this one alone.

pub mod job;
pub mod saving;
pub mod stamp;

use std::fs::{Metadata, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustix::fs::{Access, access};
use rustix::time::{ClockId, clock_gettime};
use signal_hook::consts::SIGINT;

pub fn is_readable(path: &Path) -> bool {
    access(path, Access::READ_OK).is_ok()
}

pub fn is_writable(path: &Path) -> bool {
    access(path, Access::WRITE_OK).is_ok()
}

pub fn is_executable(path: &Path) -> bool {
    access(path, Access::EXEC_OK).is_ok()
}

pub fn permissions_from_bits(bits: u32) -> Permissions {
    Permissions::from_mode(bits)
}

pub fn permission_bits(metadata: &Metadata) -> u32 {
    metadata.permissions().mode()
}

/// The seconds of processor time that this thread has used.
pub fn processor_time() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// Makes Ctrl-C set a flag, and not end the process.
pub fn catch_interrupts(flag: &Arc<AtomicBool>) -> io::Result<()> {
    signal_hook::flag::register(SIGINT, flag.clone()).map(drop)
}

/// Like [`catch_interrupts`], but a Ctrl-C that finds the flag still set ends the process.
pub fn catch_first_interrupt(flag: &Arc<AtomicBool>) -> io::Result<()> {
    signal_hook::flag::register_conditional_default(SIGINT, flag.clone())?;
    catch_interrupts(flag)
}
