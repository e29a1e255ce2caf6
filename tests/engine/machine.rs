//! The machine's own tests in `fixtures/engine`, and what `byrdwatch run` promises.

use crate::support::{Finished, byrdwatch, finish, fixture, swipl};

fn run(source: &str, words: &[&str]) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("program.pl"), source).unwrap();
    finish(
        byrdwatch()
            .current_dir(folder.path())
            .args(["run", "program"])
            .args(words),
        "",
    )
}

#[test]
fn the_machine_passes_its_tests_as_swipl_does() {
    passes_as_swipl_does("engine/machine.pl");
}

#[test]
fn the_edges_of_the_fast_paths_give_the_answers_of_swipl() {
    passes_as_swipl_does("engine/fast_paths.pl");
}

fn passes_as_swipl_does(name: &str) {
    let file = fixture(name);
    for mode in ["off", "debug"] {
        let ours = finish(
            byrdwatch()
                .args(["run", "-g", "run_tests", "--mode", mode])
                .arg(&file),
            "",
        );
        assert_eq!(ours.status, Some(0), "{mode}: {}", ours.stderr);
    }
    if let Some(mut swipl) = swipl() {
        let theirs = finish(swipl.args(["-g", "run_tests", "-t", "halt"]).arg(&file), "");
        assert_eq!(theirs.status, Some(0), "{}", theirs.stderr);
    }
}

#[test]
fn exit_codes_tell_how_the_run_ended() {
    for (goal, status) in [
        ("true", 0),
        ("fail", 1),
        ("throw(x)", 2),
        ("nonesuch", 2),
        ("halt(7)", 7),
        ("a b", 2),
    ] {
        assert_eq!(run("", &["-g", goal]).status, Some(status), "{goal}");
    }
    assert_eq!(
        finish(byrdwatch().args(["run", "no_such_file.pl"]), "").status,
        Some(2)
    );
}

#[test]
fn goals_run_once_each_after_initialization() {
    let source = ":- initialization(write(loaded)).\n:- write(directive).\n";
    let finished = run(
        source,
        &["-g", "member(X, [a, b]), write(X)", "-g", "write(c)"],
    );
    assert_eq!(finished.stdout, "directiveloadedac");
}

#[test]
fn loading_goes_on_after_errors_and_says_where_they_are() {
    let source = "one(1).\nbroken(a b).\ntwo(Lonely).\none(2).\n:- fail.\nmain :- forall(one(X), write(X)).\nother :-\n  findall(X, onne(X), _).\n";
    let finished = run(source, &["-g", "main"]);
    assert_eq!((finished.status, finished.stdout.as_str()), (Some(0), "12"));
    for finding in [
        "program.pl:2:10: Syntax error",
        "program.pl:3:5: Singleton variables: [Lonely]",
        "program.pl:4:1: Clauses of one/1 are not together",
        "program.pl:5:1: Goal (directive) failed",
        "program.pl:8:14: Unknown procedure onne/1. Did you mean one/1",
        "     8 |   findall(X, onne(X), _).\n       |              ^^^^^^^\n",
    ] {
        assert!(
            finished.stderr.contains(finding),
            "no {finding:?} in {}",
            finished.stderr
        );
    }
}

#[test]
fn a_file_is_found_through_a_link_with_spaces_and_accents_and_without_its_extension() {
    let folder = tempfile::tempdir().unwrap();
    let course = folder.path().join("cours d'été; $HOME");
    std::fs::create_dir(&course).unwrap();
    std::fs::write(course.join("réel.pl"), ":- include('part two').\n").unwrap();
    std::fs::write(course.join("part two.pl"), "main :- write(found).").unwrap();
    std::os::unix::fs::symlink("réel.pl", course.join("le lien.pl")).unwrap();
    let finished = finish(
        byrdwatch()
            .args(["run", "-g", "main"])
            .arg(course.join("le lien")),
        "",
    );
    assert_eq!(
        (finished.stdout.as_str(), finished.stderr.as_str()),
        ("found", "")
    );
}

#[test]
fn a_hook_that_is_never_called_is_named() {
    let finished = run("exception(undefined_predicate, _, fail).\n", &[]);
    assert!(
        finished
            .stderr
            .contains("program.pl:1:1: byrdwatch does not support the hook exception/3"),
        "{finished:?}"
    );
}

#[test]
fn a_programs_own_append_leaves_the_librarys_alone() {
    let source = "append(_, _, mine).\nmain :- append(a, b, X), flatten([[1], [2]], Y), last(Y, Z), append([[X], [Z]], L), print(L).\n";
    assert_eq!(run(source, &["-g", "main"]).stdout, "[mine,2]");
}

#[test]
fn a_second_file_replaces_the_clauses_of_a_dynamic_predicate_and_says_so() {
    let rooms = fixture("library/parts/rooms.pl");
    let source =
        ":- op(700, xfx, borders), dynamic(borders/2).\nattic borders roof.\ngreeting(_).\n";
    let goal = "forall(Room borders _, writeln(Room))";
    let finished = run(source, &[rooms.to_str().unwrap(), "-g", goal]);
    assert_eq!(finished.stdout, "hall\n");
    assert!(
        finished
            .stderr
            .contains("rooms.pl:2:1: Redefine dynamic procedure borders/2"),
        "{}",
        finished.stderr
    );
}
