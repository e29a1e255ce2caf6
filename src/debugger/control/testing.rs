//! The rows of the test list.
//!
//! Tests run outside history and change the program's state, so this is for a debugger made for the
//! purpose.

use std::path::Path;

use crate::builtins::loader;
use crate::builtins::testing::{self, Status, TestResult};
use crate::debugger::inspect::Replayer;
use crate::debugger::inspect::wording::short_name;
use crate::protocol::{
    Place, Report, Severity, TestOutcome, TestRow, as_sentences, in_users_words,
};
use crate::syntax::Span;

/// Runs every plunit test of a program whose loading has given these reports.
pub fn run(replayer: &mut Replayer, reports: Vec<Report>) -> Vec<TestRow> {
    let mut rows: Vec<TestRow> = reports.into_iter().filter_map(loading_row).collect();
    let results = testing::run_all(replayer.machine_mut());
    rows.extend(results.into_iter().map(|result| test_row(replayer, result)));
    rows
}

fn test_row(replayer: &mut Replayer, result: TestResult) -> TestRow {
    let outcome = match result.status {
        Status::Passed => TestOutcome::Passed,
        Status::Nondeterministic => TestOutcome::Nondeterministic,
        Status::Failed => TestOutcome::Failed,
        Status::Skipped => TestOutcome::Skipped,
    };
    let place = line_place(replayer, &result.file, result.line);
    // A row has no room for the folders of the files that it names.
    let detail = loader::source_files(replayer.machine()).fold(
        as_sentences(&in_users_words(&result.detail)),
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

fn line_place(replayer: &mut Replayer, file: &str, line: usize) -> Option<Place> {
    let source = &loader::source_files(&replayer.run.driver.machine)
        .find(|loaded| loaded.source.name == file)?
        .source;
    let start = source.line_start(line);
    Some(
        replayer
            .cache
            .sources
            .place(source, Span::new(start, start + source.line(line).len())),
    )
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
