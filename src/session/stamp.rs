//! Telling one version of a file from another without reading it, and the versions that programs
//! made from the rest.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

/// One version of a file. Links are followed, so every name of a file has the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// The device and the inode.
    identity: (u64, u64),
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

/// How the program last left the files that it changed. The host notes it, and the watcher asks.
#[derive(Clone, Default)]
pub struct OwnWrites(Rc<RefCell<Written>>);

#[derive(Default)]
struct Written {
    stamps: FxHashMap<(u64, u64), Stamp>,
    removed: HashSet<PathBuf>,
}

/// A name for a file that may not exist.
fn full_name(path: &Path) -> Option<PathBuf> {
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}

impl OwnWrites {
    /// Lets a program change these files, and notes how it leaves them.
    pub fn noting<T>(&self, paths: Vec<PathBuf>, change: impl FnOnce() -> T) -> T {
        let before: Vec<Option<Stamp>> = paths.iter().map(|path| Stamp::of(path)).collect();
        let result = change();
        for (path, before) in paths.iter().zip(before) {
            match Stamp::of(path) {
                after if after == before => {}
                Some(stamp) => _ = self.0.borrow_mut().stamps.insert(stamp.identity, stamp),
                None => self.0.borrow_mut().removed.extend(full_name(path)),
            }
        }
        result
    }

    /// Whether a program has made the file what it is now.
    pub fn has_made(&self, path: &Path, stamp: Option<Stamp>) -> bool {
        let was_removed =
            full_name(path).is_some_and(|name| self.0.borrow_mut().removed.remove(&name));
        stamp.map_or(was_removed, |stamp| {
            self.0.borrow_mut().stamps.get(&stamp.identity) == Some(&stamp)
        })
    }
}
