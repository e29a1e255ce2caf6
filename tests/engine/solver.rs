//! Arithmetic, constraints and tabling. The programs are in `fixtures/solver/`; each `.out` there
//! is what SWI-Prolog 9.0.4 prints for `swipl -g main -t halt`.

use std::fs;
use std::path::Path;

use crate::support::{byrdwatch, finish, fixture, is_available, swipl};

const RECORDED: [&str; 3] = ["arithmetic", "constraints", "tables"];

/// The output of a goal that succeeds without a message.
fn output(program: &Path, goal: &str, mode: &str) -> String {
    let finished = finish(
        byrdwatch()
            .arg("run")
            .arg(program)
            .args(["-g", goal, "--mode", mode]),
        "",
    );
    assert_eq!(
        (finished.status, finished.stderr.as_str()),
        (Some(0), ""),
        "{goal}"
    );
    finished.stdout
}

fn solver_output(name: &str, goal: &str) -> String {
    output(&fixture(&format!("solver/{name}.pl")), goal, "off")
}

fn recorded(name: &str) -> String {
    fs::read_to_string(fixture(&format!("solver/{name}.out"))).unwrap()
}

/// Checks goals against what `solutions/1` of `show.pl` prints for them.
fn check_solutions(program: &str, cases: &[(&str, &str)]) {
    for (goal, expected) in cases {
        assert_eq!(
            solver_output(program, &format!("solutions(({goal}))")).trim_end(),
            *expected,
            "{goal}"
        );
    }
}

#[test]
fn programs_print_what_was_recorded() {
    for name in RECORDED {
        for mode in ["off", "debug"] {
            let printed = output(&fixture(&format!("solver/{name}.pl")), "main", mode);
            assert!(
                printed.lines().count() == recorded(name).lines().count(),
                "{name} in mode {mode}:\n{printed}"
            );
            printed
                .lines()
                .zip(recorded(name).lines())
                .for_each(|(printed, recorded)| assert_eq!(printed, recorded));
        }
    }
}

#[test]
fn the_recordings_are_swipls() {
    for name in RECORDED {
        let Some(mut swipl) = swipl() else { return };
        let program = fixture(&format!("solver/{name}.pl"));
        assert_eq!(
            finish(swipl.args(["-g", "main", "-t", "halt"]).arg(program), "").stdout,
            recorded(name),
            "{name}"
        );
    }
}

#[test]
fn the_constraint_benchmarks_print_what_swipl_prints() {
    for entry in fs::read_dir(fixture("../benches/programs/clpfd")).unwrap() {
        let (Some(mut swipl), program) = (swipl(), entry.unwrap().path()) else {
            return;
        };
        let expected = finish(swipl.args(["-g", "main", "-t", "halt"]).arg(&program), "").stdout;
        assert_eq!(
            output(&program, "main", "off"),
            expected,
            "{}",
            program.display()
        );
    }
}

#[test]
fn random_constraint_systems_agree_with_brute_force() {
    assert_eq!(
        solver_output("brute_force", "main"),
        "[agree_on_none-243,agree_on_some-157]\n"
    );
}

#[test]
fn random_tabled_programs_agree_with_a_fixpoint() {
    assert_eq!(
        solver_output("fixpoint", "main"),
        "[agree_on_none-116,agree_on_some-164]\n"
    );
}

#[test]
fn debians_arithmetic_tests_pass() {
    for (name, summary) in [
        ("core/test_arith.pl", "112 passed, 0 failed"),
        ("rational/test_rational.pl", "15 passed, 0 failed"),
    ] {
        let path = Path::new("/usr/lib/swi-prolog/test/Tests").join(name);
        if is_available(name, path.exists()) {
            assert_eq!(
                finish(byrdwatch().arg("test").arg(path), "")
                    .stdout
                    .lines()
                    .last(),
                Some(summary)
            );
        }
    }
}

#[test]
fn an_integer_that_is_too_large_is_a_resource_error() {
    let goals = [
        "_ is 9^9^9",
        "_ is 1 << (1 << 40)",
        "_ is 2 ** (1 << 100)",
        "X is 1 << 40000000, _ is X * X",
        "_ #= 9^9^9",
    ];
    check_solutions(
        "constraints",
        &goals.map(|goal| (goal, "resource_error(memory)")),
    );
}

#[test]
fn deep_and_cyclic_expressions_end() {
    let deep = "numlist(1, 100000, L), foldl([N, Sum, N + Sum]>>true, L, 0, E), X is E, Y #= E, print(X-Y)";
    assert_eq!(solver_output("constraints", deep), "5000050000-5000050000");
    for goal in [
        "_ is E",
        "_ #= E",
        "(F = (#\\ F), F #<==> _)",
        "(D = D \\/ 1, _ in D)",
    ] {
        solver_output(
            "constraints",
            &format!("E = E + 1, catch(({goal}, fail), error(Error, _), nonvar(Error))"),
        );
    }
}

#[test]
fn a_variable_bound_to_a_non_integer_along_with_others_is_a_type_error() {
    check_solutions(
        "constraints",
        &[("X #< Y, [X, Y] = [1, a]", "type_error(integer,a)")],
    );
}

#[test]
fn unsupported_tabling_is_refused_by_name() {
    check_solutions(
        "tables",
        &[
            (
                "table(p/1 as monotonic)",
                "unsupported('monotonic tabling')",
            ),
            (
                "assertz((liar :- tnot(liar))), table(liar/0), liar",
                "unsupported('well-founded negation (a loop through tnot/1)')",
            ),
        ],
    );
}

#[test]
fn tabling_that_cannot_work_is_an_error() {
    let inside_findall = "assertz((p(L) :- findall(X, p(X), L))), table(p/1), catch(p(_), error(existence_error(W, _), _), print(W))";
    assert_eq!(solver_output("tables", inside_findall), "reset");
    let endless =
        "set_prolog_flag(stack_limit, 2000000), assertz(n(0)), assertz((n(N) :- n(M), N is M + 1)), table(n/1),
        catch(n(_), error(Error, _), print(Error)), fibonacci(5, F), print(F)";
    assert_eq!(
        solver_output("tables", endless),
        "resource_error(table_space)8"
    );
}
