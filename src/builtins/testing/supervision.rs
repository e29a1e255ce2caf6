//! What `byrdwatch test` knows of its tests while they run, and how it stops one that halts or
//! takes too long.
//!
//! A test is stopped by throwing `'$escape'(Why)`, which only the runner catches.
//!
//! Invariant: the results are kept outside the machine, so another thread can report them if the
//! machine is stuck.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::atom;
use crate::machine::{Error, Machine, Solved};
use crate::term::Cell;

#[derive(Clone)]
pub struct Test {
    /// `unit:name`.
    pub name: String,
    /// `file:line`.
    pub place: String,
}

#[derive(Clone, Default)]
pub struct TestLog {
    /// Each with `passed`, `failed` or `skipped`.
    pub results: Vec<(&'static str, Test)>,
    pub running: Option<Test>,
    /// Whether the files have been loaded, and the tests are not over yet.
    pub is_testing: bool,
    pub has_load_errors: bool,
    /// Whether anything has been stopped, be it no part of a test.
    pub has_stopped: bool,
    /// When the piece of work that is under way began.
    since: Option<Instant>,
}

impl TestLog {
    pub fn count(&self, status: &str) -> usize {
        self.results
            .iter()
            .filter(|(own, _)| *own == status)
            .count()
    }
}

pub struct Supervisor {
    /// The time for one test, and for each piece of work between tests.
    pub limit: Option<Duration>,
    log: Mutex<TestLog>,
}

impl Supervisor {
    pub fn new(limit: Option<Duration>) -> Arc<Supervisor> {
        Arc::new(Supervisor {
            limit,
            log: Mutex::default(),
        })
    }

    pub fn log(&self) -> MutexGuard<'_, TestLog> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn restart_clock(&self) {
        self.log().since = Some(Instant::now());
    }

    /// When the piece of work that is under way has had its time.
    pub fn deadline(&self) -> Option<Instant> {
        self.log().since?.checked_add(self.limit?)
    }

    pub fn is_overdue(&self) -> bool {
        self.deadline()
            .is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// `timed out after 2 s`.
    pub fn timeout_text(&self) -> String {
        format!(
            "timed out after {} s",
            self.limit.unwrap_or_default().as_secs_f64()
        )
    }

    /// The ball that stops a test for this reason. Its cleanup gets a time of its own.
    pub fn stopping_ball(&self, machine: &mut Machine, why: &str) -> Cell {
        self.log().has_stopped = true;
        self.restart_clock();
        // The handlers that would lift these limits are passed over.
        (machine.limits.inferences, machine.limits.depth) = (u64::MAX, None);
        let why = machine.heap.string(why);
        machine.heap.compound(atom!("$escape"), &[why])
    }
}

#[derive(Clone, Default)]
struct Supervision(Option<Arc<Supervisor>>);

pub fn supervise(machine: &mut Machine, supervisor: Arc<Supervisor>) {
    machine.state_mut::<Supervision>().0 = Some(supervisor);
}

pub fn supervisor(machine: &Machine) -> Option<Arc<Supervisor>> {
    machine.state::<Supervision>()?.0.clone()
}

fn supervisor_of_tests(machine: &Machine) -> Option<Arc<Supervisor>> {
    supervisor(machine).filter(|supervisor| supervisor.log().is_testing)
}

/// `'$stop_test'(+Why)`, where `Why` is `halt(Status)` or a string. It just succeeds unless tests
/// are supervised.
pub(super) fn stop_test(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let Some(supervisor) = supervisor_of_tests(machine) else {
        return Ok(true);
    };
    let why = match machine.heap.matching(terms[0], atom!("halt")) {
        Some([status]) => format!(
            "called halt({})",
            machine.heap.as_integer(status).unwrap_or_default()
        ),
        None => machine.heap.as_string(terms[0]).unwrap_or_default(),
    };
    Err(Error::ball(supervisor.stopping_ball(machine, &why)))
}

/// `'$stop_test_if_late'`, for the time that has passed inside a built-in.
pub(super) fn stop_test_if_late(machine: &mut Machine, _: &[Cell]) -> Solved {
    match supervisor_of_tests(machine).filter(|supervisor| supervisor.is_overdue()) {
        Some(supervisor) => Err(Error::ball(
            supervisor.stopping_ball(machine, &supervisor.timeout_text()),
        )),
        None => Ok(true),
    }
}

/// `'$note_test'(+Status, +Name, +Place)`, where the status is `running` or that of a result.
pub(super) fn note_test(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let Some(supervisor) = supervisor(machine) else {
        return Ok(true);
    };
    let [name, place] =
        [terms[1], terms[2]].map(|text| machine.heap.as_string(text).unwrap_or_default());
    supervisor.restart_clock();
    let mut log = supervisor.log();
    log.running = None;
    match terms[0].name().text() {
        "running" => log.running = Some(Test { name, place }),
        status => log.results.push((status, Test { name, place })),
    }
    Ok(true)
}

/// `'$restart_clock'`: a unit's setup has the whole time limit to itself.
pub(super) fn restart_clock(machine: &mut Machine, _: &[Cell]) -> Solved {
    supervisor(machine)
        .into_iter()
        .for_each(|supervisor| supervisor.restart_clock());
    Ok(true)
}

/// `'$note_load_error'`.
pub(super) fn note_load_error(machine: &mut Machine, _: &[Cell]) -> Solved {
    supervisor(machine)
        .into_iter()
        .for_each(|supervisor| supervisor.log().has_load_errors = true);
    Ok(true)
}
