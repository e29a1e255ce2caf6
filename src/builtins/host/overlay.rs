//! A host whose changes to files stay in memory. A run on it sees its own changes, and nothing else
//! does.
//!
//! Invariant: no request that changes a file reaches the host underneath.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::normalize;
use super::system::FILE_SIZE_LIMIT;
use super::{FileFacts, Host, HostError, HostReply, HostRequest, WriteAt};

#[derive(Clone)]
enum Entry {
    File {
        bytes: Vec<u8>,
        modified: f64,
    },
    /// A new one, through which nothing real shows.
    Directory,
    /// A real link that has been renamed, with the path that it leads to.
    Link(PathBuf),
    Removed,
}

pub struct OverlayHost<Real> {
    real: Real,
    /// By the paths that links lead to.
    entries: BTreeMap<PathBuf, Entry>,
}

type Served<T> = Result<T, HostError>;

fn fault<T>(kind: ErrorKind, message: &str) -> Served<T> {
    Err(HostError {
        kind,
        message: message.into(),
    })
}

fn missing<T>() -> Served<T> {
    fault(ErrorKind::NotFound, "No such file or directory")
}

impl<Real: Host> Host for OverlayHost<Real> {
    fn request(&mut self, request: HostRequest) -> HostReply {
        self.serve(request).unwrap_or_else(HostReply::Error)
    }
}

impl<Real: Host> OverlayHost<Real> {
    pub fn new(real: Real) -> Self {
        OverlayHost {
            real,
            entries: BTreeMap::new(),
        }
    }

    fn serve(&mut self, request: HostRequest) -> Served<HostReply> {
        let done = |()| HostReply::Done;
        match request {
            HostRequest::ReadFile(path) => {
                self.read(&path).map(|bytes| HostReply::Bytes(bytes.into()))
            }
            HostRequest::ReadPart(path, part) => self.read(&path).map(|bytes| {
                let end = bytes.len().min(part.end as usize);
                HostReply::Bytes(bytes[end.min(part.start as usize)..end].into())
            }),
            HostRequest::WriteFile(path, at, bytes) => self.write(&path, at, &bytes).map(done),
            HostRequest::SetPermissions(..) => Ok(HostReply::Done),
            HostRequest::Inspect(path) => self.inspect(&path).map(HostReply::File),
            HostRequest::Canonicalize(path) => self
                .inspect(&path)
                .map(|_| HostReply::Text(self.target_of(&path).to_string_lossy().into_owned())),
            HostRequest::ListDirectory(path) => self.list(&path).map(HostReply::Names),
            HostRequest::DeleteFile(path) => self.remove(&path, false).map(done),
            HostRequest::DeleteDirectory(path) => self.remove(&path, true).map(done),
            HostRequest::MakeDirectory(path) => self.make_directory(&path).map(done),
            HostRequest::Rename(from, to) => self.rename(&from, &to).map(done),
            other => Ok(self.real.request(other)),
        }
    }

    /// A path with the links among its folders followed.
    fn name_of(&mut self, path: &Path) -> PathBuf {
        match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) => self.target_of(folder).join(name),
            _ => normalize(path),
        }
    }

    /// The same, with the last name followed too.
    fn target_of(&mut self, path: &Path) -> PathBuf {
        let name = self.name_of(path);
        match self.entry(&name) {
            Some(Entry::Link(target)) => target.clone(),
            Some(_) => name,
            None => self
                .real
                .request(HostRequest::Canonicalize(name.clone()))
                .text()
                .map_or(name, PathBuf::from),
        }
    }

    /// `None` if the real file counts.
    fn entry(&self, name: &Path) -> Option<&Entry> {
        let is_covered = || {
            name.ancestors()
                .any(|folder| self.entries.contains_key(folder))
        };
        self.entries
            .get(name)
            .or_else(|| is_covered().then_some(&Entry::Removed))
    }

    fn inspect(&mut self, path: &Path) -> Served<FileFacts> {
        let target = self.target_of(path);
        let (is_directory, size, modified) = match self.entry(&target) {
            None => return self.real.request(HostRequest::Inspect(target)).file(),
            Some(Entry::Removed | Entry::Link(_)) => return missing(),
            Some(Entry::File { bytes, modified }) => (false, bytes.len() as u64, *modified),
            Some(Entry::Directory) => (true, 0, 0.0),
        };
        let (is_regular, executable, permissions) = (!is_directory, is_directory, 0o600);
        Ok(FileFacts {
            is_directory,
            is_regular,
            size,
            permissions,
            modified,
            readable: true,
            writable: true,
            executable,
        })
    }

    fn read(&mut self, path: &Path) -> Served<Vec<u8>> {
        let target = self.target_of(path);
        match self.entry(&target) {
            None => self
                .real
                .request(HostRequest::ReadFile(target))
                .bytes()
                .map(|bytes| bytes.to_vec()),
            Some(Entry::File { bytes, .. }) => Ok(bytes.clone()),
            Some(Entry::Directory) => fault(ErrorKind::IsADirectory, "Is a directory"),
            Some(Entry::Removed | Entry::Link(_)) => missing(),
        }
    }

    fn check_folder_of(&mut self, name: &Path) -> Served<()> {
        match self.inspect(name.parent().unwrap_or(name))? {
            FileFacts {
                is_directory: false,
                ..
            } => fault(ErrorKind::NotADirectory, "Not a directory"),
            FileFacts {
                writable: false, ..
            } => fault(ErrorKind::PermissionDenied, "Permission denied"),
            _ => Ok(()),
        }
    }

    fn write(&mut self, path: &Path, at: WriteAt, new: &[u8]) -> Served<()> {
        let target = self.target_of(path);
        let mut bytes = match (self.inspect(&target), self.entries.get_mut(&target)) {
            (_, Some(Entry::File { bytes, .. })) => std::mem::take(bytes),
            (
                Ok(FileFacts {
                    is_directory: true, ..
                }),
                _,
            ) => return fault(ErrorKind::IsADirectory, "Is a directory"),
            (
                Ok(FileFacts {
                    writable: false, ..
                }),
                _,
            ) => {
                return fault(ErrorKind::PermissionDenied, "Permission denied");
            }
            (
                Ok(FileFacts {
                    is_regular: false, ..
                }),
                _,
            ) => return Ok(()),
            (Ok(_), _) if at != WriteAt::Truncating(0) => self.read(&target)?,
            (Ok(_), _) => Vec::new(),
            (Err(_), _) => self.check_folder_of(&target).map(|()| Vec::new())?,
        };
        let start = if let WriteAt::Offset(start) | WriteAt::Truncating(start) = at {
            start as usize
        } else {
            bytes.len()
        };
        let (end, fits) = (
            start + new.len(),
            (start + new.len()) as u64 <= FILE_SIZE_LIMIT,
        );
        if fits {
            bytes.resize(
                if matches!(at, WriteAt::Truncating(_)) {
                    end
                } else {
                    end.max(bytes.len())
                },
                0,
            );
            bytes[start..end].copy_from_slice(new);
        }
        let modified = self.real.request(HostRequest::Now).seconds();
        self.entries.insert(target, Entry::File { bytes, modified });
        if fits {
            Ok(())
        } else {
            Err(io::Error::from(ErrorKind::FileTooLarge).into())
        }
    }

    fn list(&mut self, path: &Path) -> Served<Vec<String>> {
        let target = self.target_of(path);
        let mut names: BTreeSet<String> = match self.entry(&target) {
            None => self
                .real
                .request(HostRequest::ListDirectory(target.clone()))
                .names()?
                .into_iter()
                .collect(),
            Some(Entry::Directory) => BTreeSet::new(),
            Some(Entry::File { .. }) => return fault(ErrorKind::NotADirectory, "Not a directory"),
            Some(Entry::Removed | Entry::Link(_)) => return missing(),
        };
        for (path, entry) in self
            .entries
            .iter()
            .filter(|(path, _)| path.parent() == Some(&target))
        {
            let name = path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
            _ = if matches!(entry, Entry::Removed) {
                names.remove(&name)
            } else {
                names.insert(name)
            };
        }
        Ok(names.into_iter().collect())
    }

    fn remove(&mut self, path: &Path, is_directory: bool) -> Served<()> {
        let name = self.name_of(path);
        self.check_folder_of(&name)?;
        if is_directory && !self.list(path)?.is_empty() {
            return fault(ErrorKind::DirectoryNotEmpty, "Directory not empty");
        }
        if !is_directory && self.inspect(path)?.is_directory && self.target_of(path) == name {
            return fault(ErrorKind::IsADirectory, "Is a directory");
        }
        self.entries.insert(name, Entry::Removed);
        Ok(())
    }

    fn make_directory(&mut self, path: &Path) -> Served<()> {
        let name = self.name_of(path);
        if self.inspect(path).is_ok() {
            return fault(ErrorKind::AlreadyExists, "File exists");
        }
        self.check_folder_of(&name)?;
        self.entries.insert(name, Entry::Directory);
        Ok(())
    }

    fn rename(&mut self, from: &Path, to: &Path) -> Served<()> {
        let (facts, from, to) = (self.inspect(from)?, self.name_of(from), self.name_of(to));
        self.check_folder_of(&to)?;
        if to.starts_with(&from) {
            return if to == from {
                Ok(())
            } else {
                fault(ErrorKind::InvalidInput, "Invalid argument")
            };
        }
        if self.inspect(&to).is_ok() {
            let is_link = self.target_of(&from) != from;
            self.remove(&to, facts.is_directory && !is_link)?;
        }
        let mut pending = vec![(from.clone(), to.clone())];
        while let Some((old, new)) = pending.pop() {
            let target = self.target_of(&old);
            let entry = match self.inspect(&old) {
                _ if target != old => Entry::Link(
                    target
                        .strip_prefix(&from)
                        .map_or(target.clone(), |rest| to.join(rest)),
                ),
                Ok(FileFacts {
                    is_directory: true, ..
                }) => {
                    pending.extend(
                        self.list(&old)?
                            .iter()
                            .map(|name| (old.join(name), new.join(name))),
                    );
                    Entry::Directory
                }
                Ok(facts) => Entry::File {
                    bytes: self.read(&old)?,
                    modified: facts.modified,
                },
                // A link that leads nowhere.
                Err(_) => Entry::Removed,
            };
            self.entries.insert(new, entry);
        }
        self.entries.retain(|path, _| !path.starts_with(&from));
        self.entries.insert(from, Entry::Removed);
        Ok(())
    }
}
