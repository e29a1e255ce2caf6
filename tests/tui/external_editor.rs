//! What `E` runs: the words of `$EDITOR`, the line in each editor's own syntax, and the terminal.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::driver::Project;
use crate::pty::{BINARY, Pty, command, debug_command};

const PROGRAM: &str = "\n\nmain :- nl.\n";

/// Presses `E` with a script at `my home/bin/NAME`, and gives the script's arguments.
fn arguments(name: &str, editor: &str) -> String {
    let project = Project::new(PROGRAM);
    let script = format!("my home/bin/{name}");
    project.write(
        &script,
        "#!/bin/sh\nprintf '%s|' $SET \"$@\" > arguments\necho 'added.' >> main.pl\n",
    );
    fs::set_permissions(project.path(&script), Permissions::from_mode(0o755)).unwrap();
    symlink(name, project.path("my home/bin/linked")).unwrap();
    let mut command = debug_command(&project, "main");
    command.env("HOME", project.path("my home"));
    command.env(
        "PATH",
        format!("{}:/usr/bin:/bin", project.path("my home/bin").display()),
    );
    command.env("WORDS", "-a  -b");
    command.env("ODD", "it's \"$HOME\"");
    command.env(
        "VISUAL",
        editor.replace("FOLDER", project.folder().to_str().unwrap()),
    );
    command.env("EDITOR", "false");
    Pty::spawn(command)
        .expect("Call:")
        .send(" ")
        .expect("Call: nl")
        .send("E")
        .expect("Reloaded");
    project
        .read("arguments")
        .replace(&format!("{}/", project.folder().display()), "")
}

#[test]
fn the_home_folder_and_variables_are_filled_in_as_a_shell_would() {
    for editor in [
        "~/bin/mine",
        "$HOME/bin/mine",
        "${HOME}/bin/mine",
        "\"$HOME/bin/mine\"",
        "${UNSET:-~/bin}/mine",
        "FOLDER/my home/bin/mine",
    ] {
        assert_eq!(arguments("mine", editor), "+3|main.pl|", "{editor}");
    }
    assert_eq!(
        arguments(
            "mine",
            r#"SET=yes mine $WORDS "$WORDS" $UNSET '$HOME' \$HOME "~" a~ ~/rc -x$ODD "<$ODD>" '' $(id) $"#
        ),
        r#"yes|-a|-b|-a  -b|$HOME|$HOME|~|a~|my home/rc|-xit's "$HOME"|<it's "$HOME">||$(id)|$|+3|main.pl|"#
    );
}

#[test]
fn each_editor_gets_the_line_in_its_own_way() {
    for (names, expected) in [
        (
            "code code-insiders codium cursor windsurf",
            "--goto|main.pl:3|",
        ),
        ("zed zeditor subl sublime_text hx helix", "main.pl:3|"),
        (
            "kate kwrite org.kde.kate mate idea idea.sh pycharm64 rustrover",
            "--line|3|main.pl|",
        ),
        ("nvim nano emacsclient codec", "+3|main.pl|"),
    ] {
        names
            .split(' ')
            .for_each(|name| assert_eq!(arguments(name, name), expected, "{name}"));
    }
    assert_eq!(
        arguments("cursor", "env A=code cursor --wait"),
        "--wait|--goto|main.pl:3|"
    );
    assert_eq!(arguments("kate", "linked -b"), "-b|--line|3|main.pl|");
}

#[test]
fn the_editor_gets_the_terminal_when_our_input_is_a_pipe() {
    let project = Project::new(PROGRAM);
    project.write(
        "editor",
        "test -t 0 && test -t 2 && echo editing; read clause; echo \"$clause\" >> \"$2\"\n",
    );
    let mut command = command(
        "sh",
        &project,
        &["-c", "echo piped. | \"$0\" main.pl -g main 2> log", BINARY],
    );
    command.env("EDITOR", "sh editor");
    Pty::spawn(command)
        .expect("Call:")
        .send("E")
        .expect("editing")
        .send("typed.\r")
        .expect("Reloaded");
    assert_eq!(project.read("main.pl"), format!("{PROGRAM}typed.\n"));
}

#[test]
fn an_editor_that_cannot_be_run_is_named() {
    let project = Project::new(PROGRAM);
    for (editor, message) in [
        ("vi 'open", "$EDITOR is `vi 'open`"),
        ("absent-editor", "Cannot run absent-editor"),
        ("$UNSET", "names no program"),
    ] {
        let mut command = debug_command(&project, "main");
        command.env("EDITOR", editor);
        Pty::spawn(command)
            .expect("Call:")
            .send("E")
            .expect(message);
    }
}
