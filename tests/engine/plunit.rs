//! `byrdwatch test`, and the test results that the debugger lists.

use byrdwatch::builtins::host::system::SystemHost;
use byrdwatch::builtins::testing::{self, Status};
use byrdwatch::builtins::{self, flags, loader};
use byrdwatch::machine::Stop;
use byrdwatch::term::{Atom, Cell};

use crate::support::{Finished, byrdwatch, finish, fixture};

fn run(arguments: &[&str]) -> Finished {
    finish(
        byrdwatch().args(arguments).current_dir(fixture("plunit")),
        "",
    )
}

#[test]
fn every_option_decides_its_test() {
    let run = run(&["test", "--verbose", "options.pl"]);
    let lines: Vec<&str> = run.stdout.lines().collect();
    let (summary, results) = lines.split_last().unwrap();
    for result in results {
        let (status, name) = (
            result.split(' ').next().unwrap(),
            result.rsplit(':').next().unwrap(),
        );
        assert!(name.starts_with(status), "{result}");
    }
    assert_eq!(
        (*summary, run.status),
        ("18 passed, 13 failed, 4 skipped", Some(1))
    );
    assert!(!run.stderr.contains("choicepoint"), "{}", run.stderr);
}

#[test]
fn words_after_the_dashes_reach_the_tests() {
    let some = run(&["test", "leap.pl", "leap_tests.plt"]);
    assert_eq!(
        (some.stdout.as_str(), some.status),
        ("1 passed, 0 failed, 4 skipped\n", Some(0))
    );
    let all = run(&["test", "leap.pl", "leap_tests.plt", "--", "--all"]);
    assert_eq!(
        (all.stdout.as_str(), all.status),
        ("2 passed, 3 failed\n", Some(1))
    );
    for detail in [
        "must fail but succeeded",
        "Expected: 366",
        "Got:      365",
        "`year/0' is not a function",
    ] {
        assert!(
            all.stderr.contains(detail),
            "no {detail:?} in\n{}",
            all.stderr
        );
    }
}

#[test]
fn a_program_without_tests_does_not_pass() {
    let run = run(&["test", "leap.pl"]);
    assert_eq!(
        (run.stdout.as_str(), run.status),
        ("0 passed, 0 failed\n", Some(1))
    );
}

#[test]
fn run_tests_takes_units_and_tests_and_fails_with_them() {
    let status = |goal| run(&["run", "options.pl", "-g", goal]).status;
    assert_eq!(
        status("run_tests([second, options:[passed_plain, passed_all]])"),
        Some(0)
    );
    assert_eq!(status("run_tests(options:failed_plain)"), Some(1));
    assert_eq!(status("run_tests(no_such_unit)"), Some(2));
}

#[test]
fn results_name_the_clause_that_left_a_choicepoint_and_a_query_for_each_test() {
    let files = ["leap.pl", "leap_tests.plt"].map(|name| fixture("plunit").join(name));
    let mut machine = builtins::new_machine(Box::new(SystemHost::default()));
    flags::set_argv(&mut machine, &["--all".to_owned()]);
    let load = loader::load_goal(&mut machine, &files);
    machine.start(Atom::USER, load, Cell::NIL);
    let end =
        std::iter::repeat_with(|| machine.run()).find(|stop| !matches!(stop, Stop::Requested));
    assert!(matches!(end, Some(Stop::Answer { .. })));
    machine.finish(false);

    let results = testing::run_all(&mut machine);
    let found: Vec<_> = results
        .iter()
        .map(|result| (result.name.as_str(), result.line, result.status))
        .collect();
    let expected = [
        ("leap:fourth_year", 6, Status::Passed),
        ("leap:century", 7, Status::Failed),
        ("leap:any_colour", 8, Status::Nondeterministic),
        ("leap:length", 9, Status::Failed),
        ("leap:text", 10, Status::Failed),
    ];
    assert_eq!(found, expected);
    let file = files[0].display();
    let left = format!("left by colour/1 at {file}:4: its clause at {file}:5 is still to be tried");
    assert!(results[2].detail.ends_with(&left), "{}", results[2].detail);
    let status = |query: &str| {
        run(&[
            "run",
            "leap.pl",
            "leap_tests.plt",
            "-g",
            query,
            "--",
            "--all",
        ])
        .status
    };
    let statuses: Vec<_> = results
        .iter()
        .filter_map(|result| status(&result.query))
        .collect();
    assert_eq!(statuses, [0, 1, 0, 1, 2]);
}
