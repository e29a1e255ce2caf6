//! Telling one version of a file from another without reading it.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// One version of a file. Links are followed, so every name of a file has the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// The device and the inode.
    pub identity: (u64, u64),
    pub length: u64,
    /// When the contents and the inode last changed. A copy can be given the first, but not the
    /// second.
    times: [(i64, i64); 2],
}

impl Stamp {
    /// `None` if there is no such file.
    pub fn of(path: &Path) -> Option<Stamp> {
        let facts = fs::metadata(path).ok()?;
        let times = [
            (facts.mtime(), facts.mtime_nsec()),
            (facts.ctime(), facts.ctime_nsec()),
        ];
        Some(Stamp {
            identity: (facts.dev(), facts.ino()),
            length: facts.len(),
            times,
        })
    }
}
