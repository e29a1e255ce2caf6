//! The program's files as the user sees them: the newest text of each, and what is wrong with it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::Debugger;
use super::view::{Diagnostic, Severity, Source};
use crate::builtins::host::{Host, HostReply, HostRequest};
use crate::builtins::loader;
use crate::syntax::{SourceText, decode};

#[derive(Default)]
pub struct Files {
    /// The newest text of each file, even one that was refused.
    pub newest: Vec<Arc<Source>>,
    pub diagnostics: Arc<[Diagnostic]>,
    /// The texts that the program was loaded from, and how many diagnostics it had, when the above
    /// were made.
    pub seen: (Vec<Rc<SourceText>>, usize),
    /// The syntax errors of each save that was refused, by the file that was saved.
    pub refused: BTreeMap<PathBuf, Vec<Diagnostic>>,
    /// Files from the command line that could not be read.
    pub missing: Vec<PathBuf>,
    /// The files whose change was not loaded, each with its text on disk if it has one.
    pub differing: BTreeMap<PathBuf, Option<String>>,
    /// What the program has last written into each of its files, with the texts of it that have
    /// been reloaded since.
    pub written: BTreeMap<PathBuf, (String, Vec<Rc<SourceText>>)>,
}

pub(super) fn short_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}

impl Debugger {
    /// The files to watch.
    pub fn files(&self) -> Vec<PathBuf> {
        self.files
            .newest
            .iter()
            .filter_map(|source| source.path())
            .chain(&self.files.missing)
            .cloned()
            .collect()
    }

    /// Takes note of a change that is not to be loaded. True if the file has only now come to
    /// differ from its text.
    pub fn note_change(&mut self, path: &Path, is_own: bool) -> bool {
        let text = self.text_on_disk(path);
        self.files.written.extend(
            text.clone()
                .filter(|_| is_own)
                .map(|text| (path.to_owned(), (text, Vec::new()))),
        );
        if self.is_as_on_disk(path, &text) {
            self.files.differing.remove(path);
            return false;
        }
        self.files.differing.insert(path.to_owned(), text).is_none()
    }

    pub(super) fn text_on_disk(&self, path: &Path) -> Option<String> {
        self.ask_outside(HostRequest::ReadFile(path.to_owned()))
            .bytes()
            .ok()
            .map(|bytes| decode(&bytes).text)
    }

    pub(super) fn is_as_on_disk(&self, path: &Path, text: &Option<String>) -> bool {
        self.files.newest.iter().any(|file| {
            file.path().is_some_and(|own| own == path) && Some(file.text()) == text.as_deref()
        })
    }

    /// Makes a request that is no part of the run.
    pub(super) fn ask_outside(&self, request: HostRequest) -> HostReply {
        self.run
            .head
            .capturing(|| self.run.head.clone().request(request))
            .0
    }

    pub(super) fn diagnostic(&mut self, found: &loader::Diagnostic) -> Diagnostic {
        let severity = if found.is_error() {
            Severity::Error
        } else {
            Severity::Warning
        };
        let message = found
            .message
            .lines()
            .map(str::trim)
            .collect::<Vec<_>>()
            .join(" ");
        Diagnostic {
            severity,
            place: self.painter.sources.place(&found.source, found.span),
            message,
        }
    }

    /// Takes note of what the program has loaded by now.
    pub(super) fn sync_files(&mut self) {
        let has_new_diagnostics =
            self.files.seen.1 != loader::diagnostics(&self.run.driver.machine).len();
        if (has_new_diagnostics || self.breakpoints.is_waiting_for_clauses)
            && self.history.is_present(&self.run)
        {
            self.rebuild_files();
        }
        self.show_new_files();
    }

    /// The part of [`Debugger::sync_files`] that is cheap enough to do while a file is being read.
    pub(super) fn show_new_files(&mut self) {
        let loaded =
            loader::source_files(&self.run.driver.machine).map(|file| Rc::as_ptr(&file.source));
        if !loaded.eq(self.files.seen.0.iter().map(Rc::as_ptr))
            && self.history.is_present(&self.run)
        {
            self.rebuild_files();
        }
    }

    pub(super) fn rebuild_files(&mut self) {
        if self.history.is_present(&self.run) {
            let machine = &self.run.driver.machine;
            let texts = loader::source_files(machine)
                .map(|file| file.source.clone())
                .collect();
            self.files.seen = (texts, loader::diagnostics(machine).len());
            self.breakpoints.is_waiting_for_clauses = loader::is_reading(machine);
            self.place_breakpoints();
        }
        let refused: Vec<Diagnostic> = self.files.refused.values().flatten().cloned().collect();
        let newest = |text: &Rc<SourceText>| {
            let loaded = self.painter.sources.of(text);
            refused
                .iter()
                .map(|error| &error.place.source)
                .find(|saved| saved.path() == loaded.path())
                .cloned()
                .unwrap_or(loaded)
        };
        self.files.newest = self.files.seen.0.iter().map(newest).collect();
        for error in &refused {
            if !self.files.newest.contains(&error.place.source) {
                self.files.newest.push(error.place.source.clone());
            }
        }
        let newest = &self.files.newest;
        self.files.differing.retain(|path, text| {
            newest
                .iter()
                .all(|file| file.path() != Some(path) || Some(file.text()) != text.as_deref())
        });
        let found = loader::diagnostics(&self.run.driver.machine).to_vec();
        let mut diagnostics: Vec<Diagnostic> =
            found.iter().map(|found| self.diagnostic(found)).collect();
        diagnostics.retain(|found| {
            self.files
                .newest
                .iter()
                .any(|source| source.id == found.place.source.id)
        });
        self.files.diagnostics = refused.into_iter().chain(diagnostics).collect();
    }

    /// The texts that the program's clauses now come from.
    pub(super) fn loaded_sources(&mut self) -> Vec<Arc<Source>> {
        self.files
            .seen
            .0
            .iter()
            .map(|text| self.painter.sources.of(text))
            .collect()
    }
}
