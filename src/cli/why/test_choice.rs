//! Picks the test that `byrdwatch why --test` explains.
//!
//! The tests first run as the Tests pane runs them: on an engine of their own, with no input, and
//! with their changes to files kept in memory.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;

use crate::cli::Program;
use crate::engines::native;
use crate::protocol::{Command, OutputKind, ProgramIo, TestOutcome, TestRow};

/// How many tests a message names.
const MOST_NAMED: usize = 8;

pub enum Choice {
    /// The query that runs the test, and what else to say.
    Explain { query: String, notes: Vec<String> },
    /// Why there is nothing to explain.
    Nothing(String),
}

struct Unattended;

impl ProgramIo for Unattended {
    fn is_attended(&self) -> bool {
        false
    }

    fn write(&self, _: &str, _: OutputKind) {}

    fn flush(&self) {}

    fn take_line(&self) -> Option<String> {
        Some(String::new())
    }

    fn await_line(&self, _: String) -> bool {
        true
    }

    fn change_files(&self, _: &[PathBuf], change: &mut dyn FnMut()) {
        change();
    }
}

/// When the time is up, the test that is running counts as failed, and the later ones as skipped.
pub fn run_tests(program: &Program, interrupt: &Arc<AtomicBool>, time: Duration) -> Vec<TestRow> {
    let mut engine = native::factory(program.argv.clone())(Rc::new(Unattended), interrupt.clone());
    engine.command(Command::LoadUnattended);
    program.files.iter().for_each(|file| engine.load(file));
    let (running, end) = crossbeam_channel::bounded::<()>(0);
    let rows = std::thread::scope(|scope| {
        scope.spawn(move || {
            if end.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                interrupt.store(true, Ordering::Relaxed);
            }
        });
        let _running = running;
        engine.run_tests()
    });
    interrupt.store(false, Ordering::Relaxed);
    rows
}

/// The first failing test, among those with this name if one is given.
pub fn choose(rows: &[TestRow], name: Option<&str>) -> Result<Choice, String> {
    // Such a row stands for a loading that has ended early.
    if let Some(row) = rows
        .iter()
        .find(|row| row.place.is_none() && row.outcome == TestOutcome::Failed)
    {
        return Err(row.detail.clone());
    }
    if rows.is_empty() {
        return Err("the files have no plunit tests, or loading them has not ended in time".into());
    }
    let is_named = |row: &&TestRow| {
        name.is_none_or(|name| {
            row.name == name || row.name.split_once(':').is_some_and(|(_, own)| own == name)
        })
    };
    let named: Vec<&TestRow> = rows.iter().filter(is_named).collect();
    let with = |outcome| {
        named
            .iter()
            .copied()
            .filter(move |row| row.outcome == outcome)
    };
    let failed: Vec<&TestRow> = with(TestOutcome::Failed).collect();
    let explain = |row: &TestRow, notes| {
        Ok(Choice::Explain {
            query: row.query.clone(),
            notes,
        })
    };
    match (&failed[..], name) {
        ([first, others @ ..], _) => {
            let mut notes = vec![format!(
                "In the run of all tests, {} had this result: {}",
                first.name, first.detail
            )];
            notes.extend((!others.is_empty()).then(|| {
                format!(
                    "Also failing: {}. --test NAME explains another.",
                    names(others)
                )
            }));
            explain(first, notes)
        }
        (_, Some(name)) => match with(TestOutcome::Nondeterministic)
            .next()
            .or(named.first().copied())
        {
            Some(row) if row.outcome == TestOutcome::Passed => {
                Ok(Choice::Nothing(format!("{} passes.", row.name)))
            }
            Some(row) => explain(row, Vec::new()),
            None => Err(format!(
                "there is no test {name}; the tests are {}",
                names(&Vec::from_iter(rows))
            )),
        },
        (_, None) => {
            let skipped = with(TestOutcome::Skipped).count();
            Ok(Choice::Nothing(format!(
                "No test fails: {} passed, {skipped} skipped.",
                rows.len() - skipped
            )))
        }
    }
}

fn names(rows: &[&TestRow]) -> String {
    let names: Vec<&str> = rows
        .iter()
        .take(MOST_NAMED)
        .map(|row| row.name.as_str())
        .collect();
    match rows.len() - names.len() {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}
