//! Notices when the contents of a loaded file change, and waits until the change is complete.
//!
//! Notifications only make it look sooner. They come from watches on folders, because a watch on a
//! file goes silent once an editor has saved by renaming. But a folder can be replaced too, so
//! every file is polled as well.
//!
//! Invariant: a file counts as changed when its bytes differ, and not before it has stopped
//! changing.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};

use super::own_writes::OwnWrites;
use crate::protocol::Watching;
use crate::unix::stamp::Stamp;

const POLL_TIME: Duration = Duration::from_millis(400);
/// How often a file that is changing is looked at.
const SETTLING_POLL_TIME: Duration = Duration::from_millis(25);

/// How long a file must stay as it is. The first is enough for an editor's save that takes several
/// steps.
const QUIET_TIME: Duration = Duration::from_millis(150);
/// For one that has been changing for at least as long.
const LONGEST_QUIET_TIME: Duration = Duration::from_secs(1);
/// For one that is missing or empty, which is how many tools begin to write one.
const MISSING_TIME: Duration = Duration::from_millis(600);
const EMPTY_TIME: Duration = Duration::from_secs(2);
/// For one that its writer has not closed.
const OPEN_TIME: Duration = Duration::from_secs(10);
/// Only inotify tells when a file is closed.
const TELLS_OF_CLOSING: bool = cfg!(target_os = "linux");

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub path: PathBuf,
    /// The program that is being debugged has made it.
    pub is_own: bool,
}

pub struct Watcher {
    /// `None` where there is only polling.
    notifier: Option<RecommendedWatcher>,
    notifications: Receiver<notify::Result<notify::Event>>,
    folders: BTreeSet<PathBuf>,
    files: BTreeMap<PathBuf, Watched>,
    own_writes: OwnWrites,
    next_poll: Instant,
}

struct Watched {
    /// The names under which it may appear in the watched folders.
    names: BTreeSet<OsString>,
    stamp: Option<Stamp>,
    /// Of its contents when they were last given as changed.
    digest: Option<u64>,
    /// While it is changing: when that began, and when it was last seen to.
    changing: Option<(Instant, Instant)>,
    is_open_for_writing: bool,
}

fn digest(path: &Path) -> Option<u64> {
    // Reading a pipe or a device would take the text away from the loader, or never end.
    let bytes = path.is_file().then(|| fs::read(path).ok())??;
    let mut hasher = DefaultHasher::new();
    hasher.write(&bytes);
    Some(hasher.finish())
}

impl Watched {
    fn look(&mut self, path: &Path, now: Instant) {
        let stamp = Stamp::of(path);
        if std::mem::replace(&mut self.stamp, stamp) != stamp {
            self.changing = Some((self.changing.map_or(now, |(began, _)| began), now));
        }
    }

    /// `is_notified`: its first change was seen as it happened, and not at some later poll.
    fn has_settled(&self, now: Instant, is_notified: bool) -> bool {
        self.changing.is_some_and(|(began, last)| {
            let quiet_time = match self.stamp {
                None => MISSING_TIME,
                Some(_) if self.is_open_for_writing => OPEN_TIME,
                Some(stamp) if stamp.length == 0 => EMPTY_TIME,
                Some(_) => (2 * (last - began)).clamp(
                    if is_notified { QUIET_TIME } else { POLL_TIME },
                    LONGEST_QUIET_TIME,
                ),
            };
            now - last >= quiet_time
        })
    }
}

impl Watcher {
    pub fn new(poll: bool, own_writes: OwnWrites) -> Watcher {
        let (sender, notifications) = crossbeam_channel::unbounded();
        // Without the mask, our own reading of a file would be the next notification.
        let config = notify::Config::default()
            .with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE);
        let forward = move |event| drop(sender.send(event));
        let notifier = if poll {
            None
        } else {
            RecommendedWatcher::new(forward, config).ok()
        };
        let notifications = if notifier.is_some() {
            notifications
        } else {
            crossbeam_channel::never()
        };
        let (folders, files) = Default::default();
        Watcher {
            notifier,
            notifications,
            folders,
            files,
            own_writes,
            next_poll: Instant::now() + POLL_TIME,
        }
    }

    pub fn watching(&self) -> Watching {
        if self.notifier.is_some() {
            Watching::Notified
        } else {
            Watching::Polling
        }
    }

    /// Starts to watch `path`, unless it is watched already.
    pub fn add(&mut self, path: &Path) {
        if !self.files.contains_key(path) {
            let (stamp, digest, names) =
                (Stamp::of(path), digest(path), self.watch_folders_of(path));
            self.files.insert(
                path.to_owned(),
                Watched {
                    names,
                    stamp,
                    digest,
                    changing: None,
                    is_open_for_writing: false,
                },
            );
        }
    }

    /// A symbolic link can change in its own folder, and in its target's. Gives its names there.
    fn watch_folders_of(&mut self, path: &Path) -> BTreeSet<OsString> {
        let mut names = BTreeSet::new();
        for spelling in [std::path::absolute(path), path.canonicalize()]
            .into_iter()
            .flatten()
        {
            let (Some(folder), Some(name)) = (spelling.parent(), spelling.file_name()) else {
                continue;
            };
            names.insert(name.to_owned());
            let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
            if let Some(notifier) = &mut self.notifier
                && self.folders.insert(folder.clone())
                && notifier
                    .watch(&folder, RecursiveMode::NonRecursive)
                    .is_err()
            {
                self.stop_notifications();
            }
        }
        names
    }

    /// The folders may be other ones by now, under the same names.
    fn renew_watches(&mut self) {
        for folder in std::mem::take(&mut self.folders) {
            // The watch has gone with its folder, if that has.
            let _ = self
                .notifier
                .as_mut()
                .map(|notifier| notifier.unwatch(&folder));
        }
        for path in self
            .files
            .keys()
            .filter(|path| path.exists())
            .cloned()
            .collect::<Vec<_>>()
        {
            let names = self.watch_folders_of(&path);
            self.files.entry(path).and_modify(|file| file.names = names);
        }
    }

    fn stop_notifications(&mut self) {
        self.notifier = None;
        self.notifications = crossbeam_channel::never();
        self.files
            .values_mut()
            .for_each(|file| file.is_open_for_writing = false);
    }

    /// Waits until a file may have changed, or until `other` has a message or is closed.
    pub fn wait<T>(&self, other: &Receiver<T>) {
        let mut select = crossbeam_channel::Select::new();
        select.recv(other);
        select.recv(&self.notifications);
        let _timed_out = select.ready_deadline(self.next_poll);
    }

    /// Takes in the notifications, and tells whether any concerns a file of ours.
    fn take_notifications(&mut self) -> bool {
        let mut concerns_us = false;
        while let Ok(notification) = self.notifications.try_recv() {
            let Ok(event) = notification else {
                self.stop_notifications();
                return true;
            };
            let is_open = match event.kind {
                EventKind::Modify(ModifyKind::Data(_)) => TELLS_OF_CLOSING,
                EventKind::Access(AccessKind::Close(AccessMode::Write))
                | EventKind::Modify(ModifyKind::Name(_))
                | EventKind::Remove(_) => false,
                _ => continue,
            };
            let names = || event.paths.iter().filter_map(|path| path.file_name());
            for file in self
                .files
                .values_mut()
                .filter(|file| names().any(|name| file.names.contains(name)))
            {
                (file.is_open_for_writing, concerns_us) = (is_open, true);
            }
        }
        concerns_us
    }

    /// The files that have changed and are complete. It is cheap when none has.
    pub fn changes(&mut self) -> Vec<Change> {
        let (is_notified, now) = (self.notifier.is_some(), Instant::now());
        if !self.take_notifications() && now < self.next_poll {
            return Vec::new();
        }
        self.files
            .iter_mut()
            .for_each(|(path, file)| file.look(path, now));
        let changes = self.compare_where(|file| file.has_settled(now, is_notified));
        let is_settling = self.files.values().any(|file| file.changing.is_some());
        self.next_poll = now
            + if is_settling {
                SETTLING_POLL_TIME
            } else {
                POLL_TIME
            };
        changes
    }

    /// Reads every file now, and gives those whose contents differ from the last time.
    pub fn compare(&mut self) -> Vec<Change> {
        self.compare_where(|_| true)
    }

    fn compare_where(&mut self, is_due: impl Fn(&Watched) -> bool) -> Vec<Change> {
        let (mut changes, mut has_new_version) = (Vec::new(), false);
        for (path, file) in self.files.iter_mut().filter(|(_, file)| is_due(file)) {
            let (stamp, digest) = (Stamp::of(path), digest(path));
            has_new_version |=
                std::mem::replace(&mut file.stamp, stamp) != stamp || file.changing.is_some();
            (file.changing, file.is_open_for_writing) = (None, false);
            if std::mem::replace(&mut file.digest, digest) != digest {
                changes.push(Change {
                    path: path.clone(),
                    is_own: self.own_writes.has_made(path, stamp),
                });
            }
        }
        if has_new_version {
            self.renew_watches();
        }
        changes
    }
}
