//! Keeping the program's files whole when events are dropped, or when the debugger ends in the
//! past.
//!
//! A new future goes on with the streams as they were, so the files that it has open must be as
//! they were too. Other files stay as the dropped events left them, unless that would lose text.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::Debugger;
use super::history::{ChangeCount, Obstacle, Restore};
use super::source_files::short_name;
use super::view::Severity;
use super::wording::listed;
use crate::builtins::host::{HostRequest, WriteAt};
use crate::builtins::streams::{self, Device, OutputFile, Stream, Streams};

type Remarks = Vec<(Severity, String)>;

#[derive(Default)]
pub struct OpenFiles {
    /// The output files of the newest event, for when the run is left in the past.
    newest: Vec<OutputFile>,
    finished: Vec<Finished>,
}

/// A file that dropped events had written to its end, and that the new future has not yet got as
/// far with.
struct Finished {
    stream: u32,
    path: PathBuf,
    bytes: Arc<[u8]>,
}

impl OpenFiles {
    /// The files that the newest event is writing, and that have no finished text to go back to.
    pub fn unfinished(&self) -> impl Iterator<Item = &OutputFile> {
        self.newest.iter().filter(|file| {
            self.finished
                .iter()
                .all(|finished| finished.path != file.path)
        })
    }
}

fn names(paths: &[&Rc<Path>]) -> String {
    listed(
        &paths
            .iter()
            .map(|path| short_name(path))
            .collect::<Vec<_>>(),
    )
}

impl Debugger {
    /// For a run at its newest event.
    pub(super) fn note_open_files(&mut self) {
        let Some(table) = self.run.driver.machine.state::<Streams>() else {
            return;
        };
        self.open_files.newest = table
            .files_being_written()
            .map(|(_, file)| file.clone())
            .collect();
        // After a retry, another stream may be the one that rewrites the file.
        self.open_files.finished.retain_mut(|finished| {
            let mut written = table.files_being_written();
            let rewriting =
                written.find(|(_, file)| file.path == finished.path && file.offset.is_some());
            let Some((stream, _)) = rewriting else {
                return false;
            };
            finished.stream = stream;
            table[stream].position.bytes < finished.bytes.len()
        });
    }

    /// Undoes what the dropped events did to the open files, and tells what became of each file
    /// that they changed.
    pub(super) fn put_back_open_files(&mut self) -> Remarks {
        let (count, newest) = (
            self.run.head.position().file_changes,
            std::mem::take(&mut self.open_files.newest),
        );
        let is_open = |debugger: &Debugger, path: &Path| {
            debugger
                .run
                .driver
                .machine
                .state::<Streams>()
                .is_some_and(|table| table.files().any(|(_, open)| open == path))
        };
        // Nothing will finish these. An appended text loses nothing by being cut short, and another
        // does.
        let (appended, unfinished): (Vec<_>, Vec<_>) =
            newest.into_iter().partition(|file| file.offset.is_none());
        for mut file in appended
            .into_iter()
            .filter(|file| !file.pending.is_empty() && !is_open(self, &file.path))
        {
            self.ask_outside(file.take_pending());
        }
        let changed = self.history.journal().files.changed_since(count);
        let (mut remarks, mut tried) = (Vec::new(), Vec::new());
        for path in &changed {
            let (is_open, is_unfinished) = (
                is_open(self, path),
                unfinished.iter().any(|file| file.path == **path),
            );
            if is_open || is_unfinished {
                let finished = (!is_unfinished).then(|| self.finished_text(path)).flatten();
                match self.undo(
                    path,
                    count,
                    if is_open {
                        Restore::AsLeft
                    } else {
                        Restore::AsFound
                    },
                ) {
                    Ok(()) => self.open_files.finished.extend(finished),
                    Err(obstacle) => {
                        remarks.push((Severity::Warning, self.leave_open_file(path, &obstacle)))
                    }
                }
                tried.push(path);
            }
        }
        if tried.len() > remarks.len() {
            // The text that is gone from an open file may have been the only copy of one that was
            // deleted.
            let deleted = self.history.journal().files.deleted_since(count);
            deleted
                .iter()
                .for_each(|path| _ = self.undo(path, count, Restore::AsFound));
        }
        remarks.extend(self.tell_of_files(&changed, &tried, count));
        remarks
    }

    fn undo(&self, path: &Path, count: ChangeCount, restore: Restore) -> Result<(), Obstacle> {
        self.history.journal_mut().undo(path, count, restore)
    }

    /// What a file holds now, if the current event is in the middle of rewriting it.
    fn finished_text(&self, path: &Path) -> Option<Finished> {
        let mut written = self
            .run
            .driver
            .machine
            .state::<Streams>()?
            .files_being_written();
        let (stream, _) = written.find(|(_, file)| file.path == path && file.offset.is_some())?;
        let bytes = self
            .ask_outside(HostRequest::ReadFile(path.to_owned()))
            .bytes()
            .ok()?;
        Some(Finished {
            stream,
            path: path.to_owned(),
            bytes,
        })
    }

    fn tell_of_files(
        &self,
        changed: &[Rc<Path>],
        tried: &[&Rc<Path>],
        count: ChangeCount,
    ) -> Remarks {
        let still_changed = self.history.journal().files.changed_since(count);
        let (mut kept, restored): (Vec<_>, Vec<_>) = changed
            .iter()
            .partition(|path| still_changed.contains(path));
        kept.retain(|path| !tried.contains(path));
        let is_half_written = |path: &&Rc<Path>| {
            self.open_files
                .finished
                .iter()
                .any(|finished| finished.path == ***path)
        };
        let (half_written, restored): (Vec<_>, Vec<_>) =
            restored.into_iter().partition(is_half_written);
        let sentences = [
            (
                &half_written,
                format!(
                    "{} is half written again, as it was then; it gets its finished text back if you end the run here",
                    names(&half_written)
                ),
            ),
            (
                &restored,
                format!(
                    "What the dropped events did to {} is undone",
                    names(&restored)
                ),
            ),
            (
                &kept,
                format!("What the dropped events did to {} stays", names(&kept)),
            ),
        ];
        sentences
            .into_iter()
            .filter(|(paths, _)| !paths.is_empty())
            .map(|(_, sentence)| (Severity::Info, sentence))
            .collect()
    }

    /// Keeps the streams on a file that could not be put back from damaging it, and says so.
    fn leave_open_file(&mut self, path: &Path, obstacle: &Obstacle) -> String {
        let (table, mut consequence) = (streams::table(&mut self.run.driver.machine), "");
        for stream in table
            .files()
            .filter(|(_, open)| *open == path)
            .map(|(stream, _)| stream)
            .collect::<Vec<_>>()
        {
            match &mut table[stream].device {
                // The dropped events have appended this already.
                Device::File(file) if file.offset.is_none() => file.pending.clear(),
                device @ Device::File(_) => {
                    (*device, consequence) = (
                        Device::Null,
                        ", and what the run still writes to that stream is dropped",
                    );
                }
                _ => {}
            }
        }
        format!(
            "{} was open, but is left as it is because {obstacle}{consequence}",
            short_name(path)
        )
    }

    /// For a run that has been cut short.
    pub(super) fn tell_of_unfinished_files(&mut self) {
        let files = self
            .run
            .driver
            .machine
            .state::<Streams>()
            .into_iter()
            .flat_map(Streams::files_being_written);
        let names: Vec<String> = files
            .filter(|(_, file)| file.offset.is_some())
            .map(|(_, file)| short_name(&file.path))
            .collect();
        if !names.is_empty() {
            self.log(&format!(
                "The run has not finished writing {}",
                listed(&names)
            ));
        }
    }

    /// For a run at its newest event that is about to be closed. A file that a new future has half
    /// written gets back the text that the dropped events had finished.
    pub(super) fn restore_finished_files(&mut self) {
        self.note_open_files();
        let streams: Vec<u32> = self
            .open_files
            .finished
            .iter()
            .map(|finished| finished.stream)
            .collect();
        // Nothing more is written to one that something else has changed either.
        streams.into_iter().for_each(|stream| {
            streams::table(&mut self.run.driver.machine)[stream] = Stream::new(Device::Null)
        });
        for path in self.write_finished_files() {
            self.log(&format!("{} has its finished text back", short_name(&path)));
        }
    }

    fn write_finished_files(&mut self) -> Vec<PathBuf> {
        let mut finished = std::mem::take(&mut self.open_files.finished);
        finished.retain(|Finished { path, bytes, .. }| {
            let is_as_left = self.history.journal_mut().is_as_left(path);
            is_as_left
                && self
                    .ask_outside(HostRequest::WriteFile(
                        path.clone(),
                        WriteAt::Truncating(0),
                        bytes.to_vec(),
                    ))
                    .done()
                    .is_ok()
        });
        finished.into_iter().map(|finished| finished.path).collect()
    }

    /// Leaves the files as the newest event would, without a replay, which could take longer than
    /// the process has.
    pub(super) fn leave_files_from_the_past(&mut self) {
        let unfinished = self.open_files.unfinished().cloned().collect::<Vec<_>>();
        self.write_finished_files();
        for mut file in unfinished
            .into_iter()
            .filter(|file| !file.pending.is_empty())
        {
            self.ask_outside(file.take_pending());
        }
    }
}
