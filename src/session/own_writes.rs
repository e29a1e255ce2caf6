//! The versions of files that the program has made, which are not to be taken for saves.

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::unix::stamp::Stamp;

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
