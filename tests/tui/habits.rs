//! Files as people save them, and everyday work on them, with the real binary on a terminal.

use std::fs;

use byrdwatch::syntax::{Decoded, Encoding, LineEnd};
use vt100::{Color, Screen};

use crate::driver::{COLOURS, Project, repository};
use crate::pty::{BINARY, Pty, command};

const CTRL_S: &str = "\x13";

/// The columns of a row of Source that are highlighted.
fn highlighted(screen: &Screen, row: u16) -> Vec<u16> {
    (1..44)
        .filter(|column| screen.cell(row, *column).unwrap().inverse())
        .collect()
}

#[test]
fn the_highlight_and_the_gutter_are_in_place_however_the_file_was_saved() {
    use {Encoding::*, LineEnd::*};
    let (wide, narrow) = ("'日本e\u{301}'", "'thé €'");
    for (encoding, byte_order_mark, line_end, atom) in [
        (Utf8, false, Lf, wide),
        (Utf8, true, CrLf, wide),
        (Utf16Le, true, CrLf, wide),
        (Utf16Be, true, Cr, wide),
        (Windows1252, false, CrLf, narrow),
    ] {
        let text = format!("#!/usr/bin/env swipl\nmain :-\n\tp({atom}), q(1).\np(_).\nq(_).");
        let saved = Decoded {
            text: String::new(),
            encoding,
            byte_order_mark,
            line_end,
        };
        let project = Project::new(saved.encode(&text).unwrap());
        let mut pty = Pty::debug(&project, "main");
        // The border, the gutter and the tab take 15 columns, and the first goal with its comma and
        // space 12.
        pty.send("ccc")
            .expect("Call: q(1)")
            .send("b")
            .expect("●▶  3");
        pty.wait_until("the highlight on q(1)", |screen| {
            highlighted(screen, 4) == [27, 28, 29, 30]
        });
    }
}

#[test]
fn an_edit_in_place_is_saved_and_run() {
    let project = Project::new(COLOURS);
    let mut pty = Pty::debug(&project, "first(C)");
    pty.send("gecol(gold).\r")
        .expect("unsaved")
        .send(CTRL_S)
        .expect("Reloaded")
        .send("R")
        .send("l")
        .expect("C = gold");
    assert_eq!(project.read("main.pl"), format!("col(gold).\n{COLOURS}"));
}

#[test]
fn the_picker_and_the_definition_key_move_about() {
    let project = Project::new("main :- far.\n:- include(other).\n");
    project.write("other.pl", "far.\nelsewhere.\n");
    let mut pty = Pty::debug(&project, "main");
    pty.send("c")
        .expect("Call: far")
        .send("d")
        .expect("Source  other.pl")
        .send("d")
        .expect("Source  main.pl");
    pty.send("pelsw")
        .expect("elsewhere/0")
        .send("\r")
        .expect("›  2 elsewhere.");
}

#[test]
fn the_trace_is_filtered_and_saved() {
    let project = Project::new(COLOURS);
    let mut pty = Pty::debug(&project, "first(C)");
    pty.send("l")
        .expect("C = green")
        .send("FRedo\r")
        .expect("only `Redo`")
        .send(CTRL_S)
        .send("\r")
        .expect("Saved 1 ");
    assert!(project.read("trace.txt").contains("Redo: col(red)"));
}

#[test]
fn a_long_run_shows_its_inferences_depth_and_memory() {
    let project = Project::new("loop :- loop.\n");
    Pty::debug(&project, "loop")
        .send("n")
        .expect(" inferences, depth ")
        .expect(" MB");
}

#[test]
fn the_theme_option_takes_a_name_or_a_file() {
    let project = Project::new(COLOURS);
    fs::copy(
        repository().join("themes/light.tmTheme"),
        project.path("mine.tmTheme"),
    )
    .unwrap();
    let [dark, light, mine] = ["dark", "light", "mine.tmTheme"].map(|theme| {
        let mut pty = Pty::spawn(command(BINARY, &project, &["main.pl", "--theme", theme]));
        pty.expect("col(green)")
            .screen()
            .cell(2, 7)
            .unwrap()
            .fgcolor()
    });
    assert!(
        dark != light && light == mine && mine != Color::Default,
        "{dark:?} {light:?} {mine:?}"
    );
}

#[test]
fn polling_is_announced_and_notices_a_save() {
    let project = Project::new(COLOURS);
    project.write("config/byrdwatch/config.toml", "poll = true\n");
    let mut pty = Pty::debug(&project, "first(C)");
    pty.expect("polling");
    project.write_by_rename("main.pl", COLOURS.replace("green", "teal"));
    pty.expect("col(teal)");
}
