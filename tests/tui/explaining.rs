//! Getting out of a long run and of a long explanation, on a terminal.

use crate::driver::Project;
use crate::pty::Pty;

const CTRL_C: &str = "\x03";

#[test]
fn ctrl_c_ends_an_explanation() {
    let project = Project::new("go :- forall(between(1, 3000000, N), N > 0), atom(f(x)).\n");
    let mut pty = Pty::debug(&project, "go");
    pty.send("l")
        .expect(" False ")
        .send("w")
        .expect("finding out why");
    pty.send(CTRL_C)
        .expect("Interrupted before an explanation was found");
    assert!(pty.send("q").finish().success());
}

#[test]
fn ctrl_c_pauses_a_long_sleep_and_why_names_it() {
    let project = Project::new("go :- sleep(100000).\n");
    let mut pty = Pty::debug(&project, "go");
    pty.send("l")
        .expect("inferences")
        .send(CTRL_C)
        .expect("interrupted");
    pty.send("w").expect("sleep(100000) is running");
}
