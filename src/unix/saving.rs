//! Writing files so that a failure loses nothing.
//!
//! A user's file keeps its owner, group, permissions, links and extended attributes. It is replaced
//! all at once where a new file can be given all of those, and is otherwise written in place while
//! a copy of the old bytes exists.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// `path.suffix`, with a number if that is taken.
pub fn unused_name(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.with_added_extension(suffix);
    let mut number = 1;
    while name.symlink_metadata().is_ok() {
        number += 1;
        name = path.with_added_extension(format!("{suffix}-{number}"));
    }
    name
}

/// Writes a file of our own, or the one that it links to, all at once and with its permissions
/// kept.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let file = fill(create_beside(&path)?, bytes)?;
    if let Ok(metadata) = fs::metadata(&path) {
        refuse_read_only(&metadata)?;
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.persist(path)?;
    Ok(())
}

/// Writes a user's file. `permissions` are for one that is gone.
pub fn save(path: &Path, bytes: &[u8], permissions: &Permissions) -> io::Result<()> {
    let path = match path.canonicalize() {
        Err(failure) if failure.kind() == io::ErrorKind::NotFound => {
            return recreate(path, bytes, permissions);
        }
        found => found?,
    };
    let metadata = fs::metadata(&path)?;
    refuse_read_only(&metadata)?;
    // A rename needs only the folder's permission, and must not get round the file's.
    rustix::fs::access(&path, rustix::fs::Access::WRITE_OK)?;
    if metadata.nlink() == 1
        && let Ok(new) = create_beside(&path)
    {
        let new = fill(new, bytes)?;
        if copy_metadata(&path, &metadata, &new).is_ok() && new.persist(&path).is_ok() {
            return Ok(());
        }
    }
    write_in_place(&path, bytes)
}

fn refuse_read_only(metadata: &fs::Metadata) -> io::Result<()> {
    match metadata.permissions().readonly() {
        true => Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "the file is read-only",
        )),
        false => Ok(()),
    }
}

fn create_beside(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix(".byrdwatch")
        .tempfile_in(path.parent().unwrap_or(path))
}

fn fill(file: NamedTempFile, bytes: &[u8]) -> io::Result<NamedTempFile> {
    file.as_file().write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file)
}

/// Opening by name follows a link whose target is gone, where a rename would replace the link.
fn recreate(path: &Path, bytes: &[u8], permissions: &Permissions) -> io::Result<()> {
    let mut file = File::options()
        .write(true)
        .create(true)
        .truncate(true)
        .mode(permissions.mode())
        .open(path)?;
    file.write_all(bytes)
        .and_then(|()| file.sync_all())
        .inspect_err(|_| {
            // Part of a program must not be taken for the whole.
            let _ = path.canonicalize().and_then(fs::remove_file);
        })
}

/// In this order, because a change of owner clears some permissions and attributes.
fn copy_metadata(path: &Path, metadata: &fs::Metadata, new: &NamedTempFile) -> io::Result<()> {
    fchown(new.as_file(), Some(metadata.uid()), Some(metadata.gid()))?;
    let (wanted, inherited) = (attributes(path)?, attributes(new.path())?);
    for name in inherited.keys().filter(|name| !wanted.contains_key(*name)) {
        xattr::remove(new.path(), name)?;
    }
    for (name, value) in wanted
        .iter()
        .filter(|(name, value)| inherited.get(*name) != Some(value))
    {
        xattr::set(new.path(), name, value)?;
    }
    new.as_file().set_permissions(metadata.permissions())
}

/// The extended attributes, among which are access control lists and security labels.
fn attributes(path: &Path) -> io::Result<BTreeMap<OsString, Vec<u8>>> {
    match xattr::list(path) {
        Err(failure) if failure.kind() == io::ErrorKind::Unsupported => Ok(BTreeMap::new()),
        names => names?
            .map(|name| xattr::get(path, &name).map(|value| (name, value.unwrap_or_default())))
            .collect(),
    }
}

fn write_in_place(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::read(path)?;
    let file = File::options().write(true).open(path)?;
    let permissions = file.metadata()?.permissions();
    let elsewhere = std::env::temp_dir().join("copy");
    let copy_beside = |path: &Path| fill(create_beside(path)?, &old);
    let copy = copy_beside(path).or_else(|_| copy_beside(&elsewhere))?;
    let written = overwrite(&file, old.len(), bytes);
    if let Err(failure) = &written
        && overwrite(&file, old.len(), &old).is_err()
        && fs::read(path).ok() != Some(old)
    {
        let (_, kept) = copy.keep()?;
        return Err(io::Error::other(format!(
            "{failure}. The file may be damaged: its old text is in {}",
            kept.display()
        )));
    }
    // Writing clears the set-user-ID bit, which only the owner may set again.
    let _ = file.set_permissions(permissions);
    written
}

/// The file grows first, so that a full disk is met before any old byte is gone.
fn overwrite(file: &File, old_length: usize, bytes: &[u8]) -> io::Result<()> {
    let (over, beyond) = bytes.split_at(old_length.min(bytes.len()));
    file.write_all_at(beyond, over.len() as u64)?;
    file.sync_data()?;
    file.write_all_at(over, 0)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
