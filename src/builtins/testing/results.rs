//! Runs the loaded tests one by one, for the debugger's test list.

use std::sync::atomic::Ordering;

use crate::atom;
use crate::machine::{Machine, Stop};
use crate::term::{Atom, Cell, Heap};

/// A test that makes this many calls is taken to loop, so that the tests after it get their turn.
const MOST_INFERENCES: u64 = 300_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    Passed,
    /// It passed, and left a choicepoint.
    Nondeterministic,
    Failed,
    Skipped,
}

#[derive(Clone, Debug)]
pub struct TestResult {
    /// `unit:name`.
    pub name: String,
    /// The absolute path of its file, and its line there from 1.
    pub file: String,
    pub line: usize,
    pub status: Status,
    /// Why it failed or was skipped, or what left the choicepoint. It may have several lines.
    pub detail: String,
    /// A query that runs just this test, with its setup, and catches no error that it does not
    /// expect.
    pub query: String,
}

/// Runs every loaded test, each as a query of its own. After an interrupt the rest are skipped.
pub fn run_all(machine: &mut Machine) -> Vec<TestResult> {
    let tests = ask(machine, "$tests", None)
        .ok()
        .and_then(|list| machine.heap.as_list(list))
        .unwrap_or_default();
    let tests: Vec<_> = tests
        .into_iter()
        .map(|test| machine.heap.store(test))
        .collect();
    let (mut results, mut is_interrupted) = (Vec::new(), false);
    for test in &tests {
        let test = machine.heap.restore(test);
        let Some([id, name, file, line, query]) = machine.heap.matching(test, atom!("test")) else {
            continue;
        };
        let [name, query] =
            [name, query].map(|text| machine.heap.as_string(text).unwrap_or_default());
        let outcome = if is_interrupted {
            Err(Stop::Interrupted)
        } else {
            let outcome = ask(machine, "$run_test", Some(id));
            // An interrupt that has cut a sleep short may not have met a safepoint.
            match machine.interrupt.swap(false, Ordering::Relaxed) {
                true => Err(Stop::Interrupted),
                false => outcome,
            }
        };
        let (status, detail) = match outcome {
            Ok(outcome) => read_outcome(&machine.heap, outcome),
            Err(Stop::Interrupted) if is_interrupted => (Status::Skipped, "not run".to_owned()),
            Err(stop) => {
                is_interrupted |= matches!(stop, Stop::Interrupted);
                (Status::Failed, describe_stop(stop))
            }
        };
        let (file, line) = (
            file.name().text().to_owned(),
            line.as_small().unwrap_or(1) as usize,
        );
        results.push(TestResult {
            name,
            file,
            line,
            status,
            detail,
            query,
        });
    }
    results
}

/// The status and the detail in the term that the library gives for a test that ran to its end.
fn read_outcome(heap: &Heap, outcome: Cell) -> (Status, String) {
    let status = match heap.arg(outcome, 0).name().text() {
        "passed" => Status::Passed,
        "nondeterministic" => Status::Nondeterministic,
        "skipped" => Status::Skipped,
        _ => Status::Failed,
    };
    (
        status,
        heap.as_string(heap.arg(outcome, 1)).unwrap_or_default(),
    )
}

fn describe_stop(stop: Stop) -> String {
    match stop {
        Stop::Interrupted => "interrupted".to_owned(),
        Stop::Alarm => format!("still running after {MOST_INFERENCES} calls: it may loop"),
        Stop::Halt(status) => format!("it called halt({status})"),
        _ => "it was aborted".to_owned(),
    }
}

/// The last argument of `plunit:Name(Input, Output)` at its first answer, or what came instead.
fn ask(machine: &mut Machine, name: &str, input: Option<Cell>) -> Result<Cell, Stop> {
    let output = machine.heap.variable();
    let goal = machine.heap.compound(
        Atom::new(name),
        &Vec::from_iter(input.into_iter().chain([output])),
    );
    machine.start(atom!("plunit"), goal, output);
    let alarm = machine.counters.inferences + MOST_INFERENCES;
    machine.limits.alarm = alarm;
    let stop = loop {
        match machine.run() {
            Stop::Port(_) | Stop::Uncaught | Stop::Overflow | Stop::Requested => {}
            Stop::Alarm if machine.counters.inferences < alarm => machine.limits.alarm = alarm,
            stop => break stop,
        }
    };
    let has_answer = matches!(stop, Stop::Answer { .. });
    let output = machine.finish(has_answer);
    if has_answer { Ok(output) } else { Err(stop) }
}
