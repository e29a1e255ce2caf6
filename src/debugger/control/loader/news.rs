//! What the user is told of a save: one notice, once the reloads that it has drawn after it are
//! done.

use std::path::{Path, PathBuf};

use super::Loader;
use crate::builtins::loader::Staleness;
use crate::debugger::control::outbox::Remarks;
use crate::debugger::inspect::wording::{listed, short_name};
use crate::protocol::{EventNumber, Severity};

/// What has come of one save, with the reloads that it has drawn after it.
#[derive(Default)]
pub struct News {
    pub reloaded: Vec<PathBuf>,
    pub refused: Vec<PathBuf>,
    /// The files that are reloaded though they were not saved.
    pub stale: Vec<(PathBuf, Staleness)>,
    has_dropped_events: bool,
    /// Each with the file that it says was not reloaded, if it does.
    remarks: Vec<(Option<PathBuf>, (Severity, String))>,
}

impl News {
    /// A later attempt outdates what was said of an earlier one.
    pub fn set_failure(&mut self, path: &Path, failure: Option<(Severity, String)>) {
        self.remarks
            .retain(|(failed, _)| failed.as_deref() != Some(path));
        self.remarks
            .extend(failure.map(|remark| (Some(path.to_owned()), remark)));
    }

    fn sentence(&self) -> Option<String> {
        let staleness = |path: &PathBuf| {
            self.stale
                .iter()
                .find(|(stale, _)| stale == path)
                .map(|(_, why)| *why)
        };
        let names = |why: Option<Staleness>| {
            let paths = self.reloaded.iter().filter(|path| staleness(path) == why);
            Some(listed(
                &paths.map(|path| short_name(path)).collect::<Vec<_>>(),
            ))
            .filter(|names| !names.is_empty())
        };
        let mut sentence = format!("Reloaded {}", names(None)?);
        if self.has_dropped_events {
            sentence += " and dropped the later events";
        }
        for (why, cause) in [
            (Staleness::Exports, "exports have changed"),
            (Staleness::Operators, "operators have changed"),
            (
                Staleness::Reading,
                "expansion hooks or flags may have changed",
            ),
        ] {
            sentence.extend(names(Some(why)).map(|names| format!(", and {names} as {cause}")));
        }
        Some(sentence)
    }
}

impl Loader {
    pub(super) fn news(&mut self) -> &mut News {
        self.news.get_or_insert_default()
    }

    /// Makes a new future that starts from now on part of the news of a save.
    pub fn open_news(&mut self) {
        self.news();
    }

    pub fn remark(&mut self, severity: Severity, text: String) {
        self.news().remarks.push((None, (severity, text)));
    }

    /// Gives what to say at once of a new future. While there is news of a reload to come, which
    /// would take the place of a notice, the remarks join that instead.
    pub fn tell_of_new_future(&mut self, event: EventNumber, mut remarks: Remarks) -> Remarks {
        match &mut self.news {
            Some(news) => news.has_dropped_events = true,
            None => remarks.insert(
                0,
                (
                    Severity::Info,
                    format!("A new future starts at event {event}"),
                ),
            ),
        }
        if self.news.is_some() || self.has_reload_task() {
            remarks
                .drain(..)
                .for_each(|(severity, text)| self.remark(severity, text));
        }
        remarks
    }

    /// What has come of the reloads, unless more follow.
    pub fn take_news(&mut self) -> Option<Remarks> {
        if self.has_reload_task() {
            return None;
        }
        let news = self.news.take().unwrap_or_default();
        let headline = news.sentence().map(|sentence| (Severity::Info, sentence));
        Some(
            headline
                .into_iter()
                .chain(news.remarks.into_iter().map(|(_, remark)| remark))
                .collect(),
        )
    }
}
