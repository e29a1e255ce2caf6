//! What is kept from one start to the next: a project's breakpoints, watches and prompt history.
//!
//! A project is named by its first file. Its state is one TOML file with a version, replaced
//! atomically. A damaged file is set aside, and one from a newer byrdwatch is left alone. Several
//! instances can share the file: each saves by merging its own changes into what it finds there,
//! under a lock.

mod merge;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{io, thread};

use serde::{Deserialize, Serialize};

use crate::protocol::Breakpoint;
use crate::unix::saving::{unused_name, write_atomically};
use merge::Kept;

const VERSION: i64 = 1;

/// How many entries the history holds.
pub const KEPT_ENTRIES: usize = 500;

/// An instance that holds the lock for longer has been stopped, and must not freeze this one.
const LOCK_TIME: Duration = Duration::from_secs(2);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Remembered {
    /// Oldest first.
    pub history: Vec<String>,
    pub breakpoints: Vec<Breakpoint>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct State {
    history: Vec<String>,
    breakpoints: Vec<Kept>,
}

#[derive(Default)]
pub struct Store {
    /// `None` when nothing is to be written.
    path: Option<PathBuf>,
    /// This instance's own state, as it was last read or saved.
    saved: State,
}

impl Store {
    /// Opens the state of the project of `first_file`, and gives a message with it if something was
    /// wrong.
    pub fn open(folder: Option<&Path>, first_file: Option<&Path>) -> (Store, Option<String>) {
        let Some(folder) = folder else {
            return (Store::default(), None);
        };
        let (path, _lock) = (folder.join(file_name(first_file)), lock(folder));
        match read(&path) {
            Ok((state, remark)) => (
                Store {
                    path: Some(path),
                    saved: state.unwrap_or_default(),
                },
                remark,
            ),
            Err(message) => (Store::default(), Some(message)),
        }
    }

    pub fn remembered(&self) -> Remembered {
        let breakpoints = self
            .saved
            .breakpoints
            .iter()
            .map(|kept| kept.breakpoint.clone())
            .collect();
        Remembered {
            history: self.saved.history.clone(),
            breakpoints,
        }
    }

    /// Writes what has changed. After a failure it writes no more, so that the message comes once.
    pub fn save(&mut self, now: &Remembered) -> Result<(), String> {
        let breakpoints = self.saved.breakpoints.iter().map(|kept| &kept.breakpoint);
        let is_saved = now.history == self.saved.history && breakpoints.eq(&now.breakpoints);
        let Some(path) = self.path.take_if(|_| !is_saved) else {
            return Ok(());
        };
        let folder = path.parent().unwrap_or(&path);
        fs::create_dir_all(folder).map_err(|failure| not_kept(&path, failure))?;
        let _lock = lock(folder);
        let (found, remark) = read(&path)?;
        let mut shared = found.clone().unwrap_or_else(|| self.saved.clone());
        merge::merge_history(&mut shared.history, &self.saved.history, &now.history);
        let breakpoints = merge::merge_breakpoints(
            &mut shared.breakpoints,
            &self.saved.breakpoints,
            &now.breakpoints,
        );
        if found.as_ref() != Some(&shared) {
            let text = toml::to_string(&shared).map_err(|failure| not_kept(&path, failure))?;
            write_atomically(&path, format!("version = {VERSION}\n{text}").as_bytes())
                .map_err(|failure| not_kept(&path, failure))?;
        }
        self.saved = State {
            history: now.history.clone(),
            breakpoints,
        };
        self.path = Some(path);
        remark.map_or(Ok(()), Err)
    }
}

fn not_kept(path: &Path, failure: impl std::fmt::Display) -> String {
    format!(
        "Breakpoints will not be kept: {}: {failure}",
        path.display()
    )
}

/// Locks the folder, since the file is replaced at each save. Without a lock, as on some network
/// file systems, only saves at the very same moment can miss each other.
fn lock(folder: &Path) -> Option<File> {
    let (folder, deadline) = (File::open(folder).ok()?, Instant::now() + LOCK_TIME);
    while matches!(folder.try_lock(), Err(TryLockError::WouldBlock)) && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(1));
    }
    Some(folder)
}

/// The state in the file if there is one, and a remark if it was damaged. After an error the file
/// must be left alone.
fn read(path: &Path) -> Result<(Option<State>, Option<String>), String> {
    match fs::read(path).map(|bytes| parse(&bytes)) {
        Ok(Ok(mut state)) => {
            merge::identify(&mut state.breakpoints);
            Ok((Some(state), None))
        }
        Ok(Err(Unusable::Damaged)) => {
            let aside = set_aside(path)
                .map_err(|failure| format!("{} is damaged: {failure}", path.display()))?;
            Ok((
                None,
                Some(format!(
                    "The saved breakpoints were damaged, and are set aside as {}",
                    aside.display()
                )),
            ))
        }
        Ok(Err(Unusable::Newer)) => Err(format!(
            "Breakpoints will not be kept: {} is from a newer byrdwatch",
            path.display()
        )),
        Err(failure) if failure.kind() == io::ErrorKind::NotFound => Ok((None, None)),
        Err(failure) => Err(not_kept(path, failure)),
    }
}

enum Unusable {
    Damaged,
    Newer,
}

fn parse(bytes: &[u8]) -> Result<State, Unusable> {
    let table: toml::Table = toml::from_slice(bytes).map_err(|_| Unusable::Damaged)?;
    match table.get("version").and_then(toml::Value::as_integer) {
        Some(VERSION) => table.try_into().map_err(|_| Unusable::Damaged),
        Some(version) if version > VERSION => Err(Unusable::Newer),
        _ => Err(Unusable::Damaged),
    }
}

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let aside = unused_name(path, "damaged");
    fs::rename(path, &aside).map(|()| aside)
}

fn file_name(first_file: Option<&Path>) -> String {
    let file = first_file.unwrap_or(Path::new("."));
    let file = file.canonicalize().unwrap_or_else(|_| file.to_owned());
    let hash = stable_hash(file.as_os_str().as_encoded_bytes());
    let stem: String = file
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .chars()
        .take(40)
        .collect();
    format!("{stem}-{hash:016x}.toml")
}

/// FNV-1a, because what is made from it must outlast any one version of Rust's own hasher.
fn stable_hash(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
