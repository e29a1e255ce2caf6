//! Notices when the contents of a loaded file change.
//!
//! It watches folders, because a watch on a file goes silent once an editor has saved by renaming. Notifications
//! only say when to look: a file counts as changed when its bytes differ. Without notifications it polls.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use crossbeam_channel::Receiver;
use notify::{EventKindMask, RecommendedWatcher, RecursiveMode};
use notify_debouncer_mini::{Config, DebounceEventResult, DebouncedEventBatch, Debouncer, new_debouncer_opt};

use super::protocol::Watching;

/// Long enough for an editor to finish a save that takes several steps.
const QUIET_TIME: Duration = Duration::from_millis(60);
const POLL_TIME: Duration = Duration::from_millis(400);

pub struct Watcher {
    /// `None` once polling has taken over.
    debouncer: Option<Debouncer<RecommendedWatcher>>,
    notifications: Receiver<DebounceEventResult>,
    folders: BTreeSet<PathBuf>,
    /// The names under which the files may appear in those folders.
    names: BTreeSet<OsString>,
    files: BTreeMap<PathBuf, Seen>,
    last_poll: Instant,
}

/// A file as it was last looked at. Both parts are `None` while it is missing.
struct Seen {
    stamp: Option<(SystemTime, u64)>,
    digest: Option<u64>,
}

impl Seen {
    fn now(path: &Path) -> Seen {
        let stamp = stamp(path);
        // Reading a pipe or a device would take the text away from the loader, or never end.
        let digest = path.is_file().then(|| fs::read(path).ok()).flatten().map(|bytes| {
            let mut hasher = DefaultHasher::new();
            hasher.write(&bytes);
            hasher.finish()
        });
        Seen { stamp, digest }
    }
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Watcher {
    pub fn new(poll: bool) -> Watcher {
        let (sender, notifications) = crossbeam_channel::unbounded();
        // Without the mask, our own reading of a file would be the next notification.
        let changes_only = notify::Config::default().with_event_kinds(EventKindMask::CORE);
        let config = Config::default().with_timeout(QUIET_TIME).with_notify_config(changes_only);
        let forward = move |batch| drop(sender.send(batch));
        let mut watcher = Watcher {
            debouncer: if poll { None } else { new_debouncer_opt(config, forward).ok() },
            notifications,
            folders: BTreeSet::new(),
            names: BTreeSet::new(),
            files: BTreeMap::new(),
            last_poll: Instant::now(),
        };
        if watcher.debouncer.is_none() {
            watcher.fall_back_to_polling();
        }
        watcher
    }

    pub fn watching(&self) -> Watching {
        if self.debouncer.is_some() { Watching::Notified } else { Watching::Polling }
    }

    /// Starts to watch `path`, unless it is watched already.
    pub fn add(&mut self, path: &Path) {
        if !self.files.contains_key(path) {
            self.watch_folders_of(path);
            self.files.insert(path.to_owned(), Seen::now(path));
        }
    }

    /// A symbolic link can change in its own folder, and in its target's.
    fn watch_folders_of(&mut self, path: &Path) {
        for spelling in [std::path::absolute(path), path.canonicalize()].into_iter().flatten() {
            let (Some(folder), Some(name)) = (spelling.parent(), spelling.file_name()) else { continue };
            self.names.insert(name.to_owned());
            let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
            if let Some(debouncer) = &mut self.debouncer
                && self.folders.insert(folder.clone())
                && debouncer.watcher().watch(&folder, RecursiveMode::NonRecursive).is_err()
            {
                self.fall_back_to_polling();
            }
        }
    }

    fn fall_back_to_polling(&mut self) {
        self.debouncer = None;
        self.notifications = crossbeam_channel::never();
    }

    /// A missing file's folder may be gone too, and its watch with it.
    fn polls(&self) -> bool {
        self.debouncer.is_none() || self.files.values().any(|seen| seen.stamp.is_none())
    }

    /// Waits until a file may have changed, or until `other` has a message or is closed.
    pub fn wait<T>(&self, other: &Receiver<T>) {
        let mut select = crossbeam_channel::Select::new();
        select.recv(other);
        select.recv(&self.notifications);
        if self.polls() {
            let _timed_out = select.ready_deadline(self.last_poll + POLL_TIME);
        } else {
            select.ready();
        }
    }

    /// The files that have changed, as far as notifications or a poll that is due tell. It is cheap when none has.
    pub fn changes(&mut self) -> Vec<PathBuf> {
        let is_ours = |path: &Path| path.file_name().is_some_and(|name| self.names.contains(name));
        let (mut look, mut broken) = (false, false);
        for batch in self.notifications.try_iter() {
            broken |= batch.is_err();
            look |= match batch {
                Ok(DebouncedEventBatch::Events(events)) => {
                    events.iter().any(|event| is_ours(&event.path) || self.folders.contains(&event.path))
                }
                _ => true,
            };
        }
        if broken {
            self.fall_back_to_polling();
        }
        if self.polls() && self.last_poll.elapsed() >= POLL_TIME {
            self.last_poll = Instant::now();
            look |= self.files.iter().any(|(path, seen)| stamp(path) != seen.stamp);
        }
        if look { self.compare() } else { Vec::new() }
    }

    /// Reads every file, and gives those whose contents differ from the last time.
    pub fn compare(&mut self) -> Vec<PathBuf> {
        let mut changed = Vec::new();
        for (path, seen) in &mut self.files {
            let before = std::mem::replace(seen, Seen::now(path));
            if before.stamp.is_none() && seen.stamp.is_some() {
                self.folders.clear();
            }
            if before.digest != seen.digest {
                changed.push(path.clone());
            }
        }
        for path in changed.iter().filter(|path| path.exists()) {
            self.watch_folders_of(path);
        }
        changed
    }
}
