//! The rows of the test list.
//!
//! Tests run outside history and change the program's state, so this is for a debugger made for the
//! purpose.

use std::path::Path;

use super::Debugger;
use super::source_files::short_name;
use super::view::{Place, Report, Severity, TestOutcome, TestRow, as_sentences};
use crate::builtins::loader;
use crate::builtins::plunit::{self, Status, TestResult};
use crate::syntax::Span;

impl Debugger {
    /// Finishes loading, then runs every plunit test. Gives no rows if the loading is interrupted.
    pub fn run_tests(&mut self) -> Vec<TestRow> {
        while self.advance() {}
        if self.is_busy_loading() {
            return Vec::new();
        }
        let mut rows: Vec<TestRow> = self
            .take_reports()
            .into_iter()
            .filter_map(loading_row)
            .collect();
        rows.extend(
            plunit::run_all(&mut self.run.driver.machine)
                .into_iter()
                .map(|result| self.test_row(result)),
        );
        rows
    }

    fn test_row(&mut self, result: TestResult) -> TestRow {
        let outcome = match result.status {
            Status::Passed => TestOutcome::Passed,
            Status::Nondeterministic => TestOutcome::Nondeterministic,
            Status::Failed => TestOutcome::Failed,
            Status::Skipped => TestOutcome::Skipped,
        };
        let place = self.line_place(&result.file, result.line);
        // A row has no room for the folders of the files that it names.
        let detail = loader::source_files(&self.run.driver.machine).fold(
            as_sentences(&plunit::in_users_words(&result.detail)),
            |detail, file| {
                let path = &file.source.name;
                detail.replace(
                    &format!(" at {path}:"),
                    &format!(" at {}:", short_name(Path::new(path))),
                )
            },
        );
        TestRow {
            name: result.name,
            place,
            outcome,
            detail,
            query: result.query,
        }
    }

    fn line_place(&mut self, file: &str, line: usize) -> Option<Place> {
        let source = &loader::source_files(&self.run.driver.machine)
            .find(|loaded| loaded.source.name == file)?
            .source;
        let start = source.line_start(line);
        Some(
            self.painter
                .sources
                .place(source, Span::new(start, start + source.line(line).len())),
        )
    }
}

/// Loading that has ended early, as by a halt, may have left tests out.
fn loading_row(report: Report) -> Option<TestRow> {
    let Report::Notice(Severity::Error, text) = report else {
        return None;
    };
    let (name, detail, query) = ("loading".into(), as_sentences(&text), "run_tests".into());
    Some(TestRow {
        name,
        place: None,
        outcome: TestOutcome::Failed,
        detail,
        query,
    })
}
