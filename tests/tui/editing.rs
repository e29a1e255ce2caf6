//! Editing in place: what ends up on disk.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use byrdwatch::tui::Effect;

use crate::driver::{COLOURS, Project};

#[test]
fn saving_keeps_the_encoding_and_the_line_ends() {
    let utf16 = |text: &str| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    let cases: [(Vec<u8>, Vec<u8>); 5] = [
        (b"a(1).\r\nb.\r\n".into(), "a(é).\r\na(1).\r\nb.\r\n".into()),
        (b"a(1).\rb.".into(), "a(é).\ra(1).\rb.".into()),
        (
            b"\xef\xbb\xbfa(1).\n".into(),
            "\u{feff}a(é).\na(1).\n".into(),
        ),
        (b"a(1). % \x80\n".into(), b"a(\xe9).\na(1). % \x80\n".into()),
        (utf16("a(1).\r\n"), utf16("a(é).\r\na(1).\r\n")),
    ];
    for (before, after) in cases {
        let project = Project::new(before);
        project
            .debug("a(X)")
            .keys("e")
            .type_text("a(é).")
            .keys("enter ctrl-s R l")
            .expect("X = é");
        assert_eq!(fs::read(project.path("main.pl")).unwrap(), after);
    }
}

#[test]
fn a_character_that_the_encoding_lacks_is_refused() {
    let project = Project::new(b"a. % \xe9\n");
    project
        .debug("a")
        .keys("e")
        .type_text("%λ")
        .keys("enter ctrl-s")
        .expect("has no `λ`")
        .expect("editing, unsaved");
    assert_eq!(fs::read(project.path("main.pl")).unwrap(), b"a. % \xe9\n");
}

#[test]
fn saving_keeps_permissions_and_links_and_leaves_no_other_file() {
    let project = Project::empty();
    project.write("real/file.pl", "a.\n");
    fs::set_permissions(
        project.path("real/file.pl"),
        fs::Permissions::from_mode(0o754),
    )
    .unwrap();
    symlink("real/file.pl", project.path("main.pl")).unwrap();
    project.debug("a").keys("e").type_text("b. ").keys("ctrl-s");
    assert_eq!(project.read("real/file.pl"), "b. a.\n");
    assert!(project.path("main.pl").is_symlink());
    assert_eq!(
        fs::metadata(project.path("main.pl"))
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o754
    );
    assert_eq!(fs::read_dir(project.path("real")).unwrap().count(), 1);
}

#[test]
fn a_read_only_file_stays_as_it_is() {
    let project = Project::new("a.\n");
    fs::set_permissions(project.path("main.pl"), fs::Permissions::from_mode(0o444)).unwrap();
    project
        .debug("a")
        .keys("e")
        .type_text("b. ")
        .keys("ctrl-s")
        .expect("Not saved: the file is read-only");
    assert_eq!(project.read("main.pl"), "a.\n");
}

#[test]
fn a_change_on_disk_is_overwritten_only_on_request() {
    let project = Project::new("a.\n");
    let mut driver = project.debug("a");
    driver.keys("e").type_text("mine. ");
    project.write("main.pl", "theirs. a.\n");
    driver
        .reload()
        .keys("ctrl-s")
        .expect("changed on disk")
        .keys("enter n")
        .expect("mine. a.");
    assert_eq!(project.read("main.pl"), "theirs. a.\n");
    driver.keys("ctrl-s y");
    assert_eq!(project.read("main.pl"), "mine. a.\n");
}

#[test]
fn quitting_asks_only_when_an_edit_is_unsaved() {
    let project = Project::new(COLOURS);
    let mut driver = project.debug("first(C)");
    assert_eq!(driver.keys("e x ctrl-z esc q").effect, Some(Effect::Quit));
    assert_eq!(
        driver
            .keys("e x esc space q")
            .expect("Quit and lose it?")
            .effect,
        None
    );
    assert_eq!(
        driver
            .keys("n e")
            .expect("xfirst(C)")
            .keys("ctrl-q y q")
            .effect,
        Some(Effect::Quit)
    );
    assert_eq!(project.read("main.pl"), COLOURS);
}

#[test]
fn the_trace_is_saved_as_filtered_and_replaces_a_file_only_on_request() {
    let project = Project::new(COLOURS);
    let mut driver = project.debug("first(C)");
    project.write("trace.txt", "precious");
    driver.keys("l F").type_text("Exit: col").keys("enter");
    for (answer, text) in [
        ("n", "precious"),
        (
            "y",
            "?       2      2 Exit: col(red)\n?       2      2 Exit: col(green)\n",
        ),
    ] {
        driver
            .keys("ctrl-s ctrl-u")
            .type_text(project.path("trace.txt").to_str().unwrap())
            .keys("enter")
            .keys(answer);
        assert_eq!(project.read("trace.txt"), text);
    }
}
