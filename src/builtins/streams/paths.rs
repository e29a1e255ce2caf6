//! From the file name that a program gives to the path that the host wants, and from the host's
//! error back to an error term.

use std::borrow::Cow;
use std::io::ErrorKind;
use std::path::PathBuf;

use super::table;
use crate::builtins::host::{self, HostError, HostRequest};
use crate::builtins::text;
use crate::machine::{Error, Machine};
use crate::term::{Cell, Heap};

pub fn name(heap: &Heap, file: Cell) -> Result<Cow<'static, str>, Error> {
    let is_improper = file.is_cons() && heap.skip_list(file).1 != Cell::NIL;
    if is_improper {
        Err(text::not_text(heap, file))
    } else {
        text::required(heap, file)
    }
}

pub fn working_directory(machine: &mut Machine) -> PathBuf {
    if table(machine).working_directory.is_none() {
        let directory = host::request(machine, HostRequest::WorkingDirectory)
            .text()
            .unwrap_or_else(|_| "/".into());
        table(machine).working_directory = Some(directory.into());
    }
    table(machine).working_directory.clone().unwrap_or_default()
}

/// A name as the host wants it.
pub fn absolute(machine: &mut Machine, name: &str) -> PathBuf {
    // The empty name is no file, and must not come to mean the working directory.
    if name.is_empty() {
        PathBuf::new()
    } else {
        working_directory(machine).join(name)
    }
}

pub fn file_error(error: HostError, action: &str, kind: &str, file: Cell) -> Error {
    match error.kind {
        ErrorKind::FileTooLarge | ErrorKind::StorageFull => Error::resource("file_size"),
        ErrorKind::NotFound
        | ErrorKind::NotADirectory
        | ErrorKind::IsADirectory
        | ErrorKind::AlreadyExists => Error::existence(kind, file),
        _ => Error::permission(action, kind, file),
    }
    .with_message(error.message)
}
