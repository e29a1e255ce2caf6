//! Ctrl-Z and `fg` under a real shell, in the debugger and in the editor that it starts.

use std::process::Command;

use crate::driver::{COLOURS, Project};
use crate::pty::{BINARY, Pty, command, debug_command};

const CTRL_Z: &str = "\x1a";
const DIRECT: &str = "\"$B\" main.pl -g 'first(C)'";
const WRAPPED: &str = "sh -c '\"$B\" main.pl -g \"first(C)\"; echo wrapper-$?'";

fn start_in_shell(project: &Project, line: &str, editor: &str) -> Pty {
    let mut shell = command("bash", project, &["--norc", "--noprofile", "-i"]);
    for (name, value) in [
        ("PS1", "ready> "),
        ("HISTFILE", "/dev/null"),
        ("B", BINARY),
        ("EDITOR", editor),
    ] {
        shell.env(name, value);
    }
    let mut pty = Pty::spawn(shell);
    pty.expect("ready>")
        .send(&format!("{line}\r"))
        .expect("Call: first(C)");
    pty
}

/// Waits for the shell to say that the job has stopped, and has it run a command.
fn expect_shell(pty: &mut Pty) {
    pty.wait_until("the shell", |screen| {
        let text = screen.contents();
        !screen.alternate_screen()
            && text.contains("Stopped")
            && text.trim_end().ends_with("ready>")
    });
    pty.send("printf '\\033[H\\033[2J'; echo $((6 * 7))\r");
    pty.wait_until("its answer", |screen| screen.contents().starts_with("42"));
}

#[test]
fn one_ctrl_z_gives_the_shell_back_and_fg_returns() {
    for line in [DIRECT, WRAPPED] {
        let project = Project::new(COLOURS);
        let mut pty = start_in_shell(&project, line, "");
        for next in ["Call: col(C)", "Exit: col(red)"] {
            expect_shell(pty.send(CTRL_Z));
            pty.send("fg\r")
                .expect("Call: first(C)")
                .send(" ")
                .expect(next);
        }
        pty.send("q")
            .expect("ready>")
            .wait_until("the end", |screen| !screen.contents().contains("Stopped"));
        if line == WRAPPED {
            pty.expect("wrapper-0");
        }
    }
}

#[test]
fn a_stopped_job_stops_again_in_the_background_and_can_be_killed() {
    let project = Project::new(COLOURS);
    let mut pty = start_in_shell(&project, DIRECT, "");
    expect_shell(pty.send(CTRL_Z));
    expect_shell(pty.send("bg; wait %1\r"));
    pty.send("fg\r").expect("Call: first(C)");
    expect_shell(pty.send(CTRL_Z));
    pty.send(
        "p=$(jobs -p); kill %1; while kill -0 $p 2>/dev/null; do sleep 0.05; done; echo gone-$?\r",
    )
    .expect("gone-0");
}

#[test]
fn ctrl_z_in_the_editor_gives_the_shell_back_and_fg_returns_to_the_editor() {
    // The terminal stops the first editor. The others stop their group or themselves, as
    // full-screen editors do. None reads while it stops, which would take keys that are meant for
    // the shell.
    for (stop, key) in [
        ("until test -e resume; do :; done", CTRL_Z),
        ("read key; kill -TSTP 0", "\r"),
        ("read key; kill -STOP 0", "\r"),
        ("read key; kill -STOP $$", "\r"),
    ] {
        for line in [DIRECT, WRAPPED] {
            let project = Project::new(COLOURS);
            project.write(
                "editor",
                format!("echo editing; {stop}\nread clause; echo \"$clause\" >> \"$2\"\n"),
            );
            let mut pty = start_in_shell(&project, line, "sh editor");
            expect_shell(pty.send("E").expect("editing").send(key));
            project.write("resume", "");
            pty.send("fg\r")
                .expect("main.pl")
                .send("added.\r")
                .expect("Reloaded")
                .send("?")
                .expect("Creep to the next port");
            assert_eq!(project.read("main.pl"), format!("{COLOURS}added.\n"));
        }
    }
}

#[test]
fn vim_is_suspended_and_resumed() {
    if Command::new("vim").arg("--version").output().is_err() {
        return eprintln!("skipped: vim is not installed");
    }
    for line in [DIRECT, WRAPPED] {
        let project = Project::new(COLOURS);
        let mut pty = start_in_shell(
            &project,
            line,
            "vim -u NONE -i NONE -n -N -c 'set laststatus=2 statusline=in-vim'",
        );
        expect_shell(pty.send("E").expect("in-vim").send(CTRL_Z));
        pty.send("fg\r")
            .expect("in-vim")
            .send(":$s/$/ added./\r:wq\r")
            .expect("Reloaded")
            .send("?")
            .expect("Creep to the next port");
        assert!(project.read("main.pl").ends_with(" added.\n"));
    }
}

#[test]
fn without_a_shell_nothing_stays_stopped() {
    let project = Project::new(COLOURS);
    project.write(
        "editor",
        "kill -TSTP 0; kill -STOP $$; echo added. >> \"$2\"\n",
    );
    let mut command = debug_command(&project, "first(C)");
    command.env("EDITOR", "sh editor");
    let mut pty = Pty::spawn(command);
    pty.expect("Call:")
        .send(CTRL_Z)
        .expect("no shell to go back to")
        .send("\r")
        .expect("Call: first(C)");
    assert!(
        pty.send("E")
            .expect("Reloaded")
            .send("q")
            .finish()
            .success()
    );
}
