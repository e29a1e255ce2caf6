//! The Rust side of `library/plunit.pl`: the results for a test list, a test under the name that it
//! was written with, and saying what left a test's choicepoint.

pub mod supervision;

use super::arguments;
use crate::atom;
use crate::machine::{
    Alternative, BuiltinTable, Choice, ChoiceKind, Clause, Machine, Privacy, Solved, Stop,
};
use crate::syntax::{Span, quoted_atom};
use crate::term::{Atom, Cell, Heap};

pub const BUILTINS: BuiltinTable = &[
    ("$choicepoint_since", 2, choicepoint_since),
    ("$stop_test", 1, supervision::stop_test),
    ("$stop_test_if_late", 0, supervision::stop_test_if_late),
    ("$note_test", 3, supervision::note_test),
    ("$note_load_error", 0, supervision::note_load_error),
    ("$restart_clock", 0, supervision::restart_clock),
];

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

/// Whether this names the predicate whose clauses are the tests of a unit.
pub fn is_test_body(name: Atom) -> bool {
    name == atom!("unit body")
}

/// Whether this names one of the predicates that tests are expanded to.
pub fn is_generated(name: Atom) -> bool {
    is_test_body(name) || name == atom!("unit test")
}

/// Whether this is the module that sets tests up and judges them.
pub fn is_runner(module: Atom) -> bool {
    module == atom!("plunit_runner")
}

/// The name of the test whose body `goal` calls, if it calls one.
pub fn test_name(heap: &Heap, goal: Cell) -> Option<Cell> {
    let [_, variables] =
        heap.matching(heap.strip_module(goal, Atom::USER).1, atom!("unit body"))?;
    heap.raw_args(heap.deref(variables)).first().copied()
}

/// A query as the user knows it: `test(name)` for the one that debugs a test.
pub fn query_in_users_words(query: &str) -> String {
    let key = query
        .strip_prefix("plunit:debug_test(")
        .and_then(|arguments| arguments.split_once(','));
    key.map_or_else(|| query.to_owned(), |(_, key)| format!("test({key}"))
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
            ask(machine, "$run_test", Some(id))
        };
        let (status, detail) = match outcome {
            Ok(outcome) => {
                let status = match machine.heap.arg(outcome, 0).name().text() {
                    "passed" => Status::Passed,
                    "nondeterministic" => Status::Nondeterministic,
                    "skipped" => Status::Skipped,
                    _ => Status::Failed,
                };
                (
                    status,
                    machine
                        .heap
                        .as_string(machine.heap.arg(outcome, 1))
                        .unwrap_or_default(),
                )
            }
            Err(Stop::Interrupted) if is_interrupted => (Status::Skipped, "not run".to_owned()),
            Err(Stop::Interrupted) => {
                is_interrupted = true;
                (Status::Failed, "interrupted".to_owned())
            }
            Err(Stop::Alarm) => (
                Status::Failed,
                format!("still running after {MOST_INFERENCES} calls: it may loop"),
            ),
            Err(Stop::Halt(status)) => (Status::Failed, format!("it called halt({status})")),
            Err(_) => (Status::Failed, "it was aborted".to_owned()),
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

/// `'$choicepoint_since'(+Count, -Left)`: `none`, or a string that says what left the newest
/// choicepoint above `Count`.
fn choicepoint_since(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let newer = machine
        .choices()
        .iter()
        .skip(arguments::natural(&machine.heap, terms[0])?);
    let is_open = |choice: &&Choice| {
        !matches!(
            choice.kind,
            ChoiceKind::Catch | ChoiceKind::Cleanup { .. } | ChoiceKind::Spent | ChoiceKind::Query
        )
    };
    let left = match newer
        .rev()
        .find(is_open)
        .map(|choice| describe(machine, choice))
    {
        Some(text) => machine.heap.string(&text),
        None => atom!("none").into(),
    };
    machine.unify(terms[1], left)
}

fn describe(machine: &Machine, choice: &Choice) -> String {
    let frame = choice.frame as usize;
    let predicate = machine.definition_of(frame);
    let name = match is_test_body(predicate.name) {
        true => "the test itself".to_owned(),
        false => format!("{}/{}", quoted_atom(predicate.name), predicate.arity),
    };
    let users = |clause: &Clause| clause.privacy == Privacy::User;
    match machine.alternative_of(choice) {
        Alternative::Clause(next) if users(&next) && next.origin.is_some() => {
            let head =
                |clause: &Clause| place(clause, clause.origin.as_ref().map(|origin| origin.head));
            let taken = machine
                .clause_of(frame)
                .and_then(|clause| head(clause))
                .unwrap_or_default();
            format!(
                "{name}{taken}: its clause{} is still to be tried",
                head(&next).unwrap_or_default()
            )
        }
        Alternative::Branch(clause, site) if users(&clause) => {
            format!(
                "{name}: its branch{} is still to be tried",
                place(&clause, clause.span_of(&site)).unwrap_or_default()
            )
        }
        _ => {
            let mut callers = std::iter::successors(machine.parent_of(frame), |caller| {
                machine.parent_of(caller.frame)
            });
            let call = callers.find_map(|caller| {
                let clause = machine
                    .clause_of(caller.frame)
                    .filter(|clause| users(clause))?;
                place(clause, clause.span_of(&clause.site_before(caller.pc)?))
            });
            let owner = match predicate.privacy {
                Privacy::Library => format!("library({})", predicate.module),
                _ => name,
            };
            format!(
                "{owner}{}",
                call.map(|place| format!(", under the goal{place}"))
                    .unwrap_or_default()
            )
        }
    }
}

fn place(clause: &Clause, span: Option<Span>) -> Option<String> {
    let source = &clause.origin.as_ref()?.source;
    Some(format!(
        " at {}:{}",
        source.name,
        source.line_of(span?.start)
    ))
}
