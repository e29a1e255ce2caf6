//! Saving from the editor: the bytes that were not edited, and all else that belongs to a file.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crossterm::event::Event;
use encoding_rs::{BIG5, EUC_JP, EUC_KR, Encoding, GBK, KOI8_R, SHIFT_JIS, WINDOWS_1252};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::driver::{Driver, Project};
use crate::pty::{BINARY, Pty, command};

const COMMENTS: [(&Encoding, &str); 5] = [
    (GBK, "联通，这是一个中文注释"),
    (SHIFT_JIS, "これは日本語の表示です"),
    (EUC_KR, "이것은 한국어 주석입니다"),
    (EUC_JP, "これは日本語のコメントです"),
    (BIG5, "這是一個中文註解功能"),
];

fn encoded(encoding: &'static Encoding, text: &str) -> Vec<u8> {
    encoding.encode(text).0.into_owned()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// With the editor open at the start of the file.
fn editing(project: &Project) -> Driver {
    let mut driver = Driver::start(project.options(None), (80, 24));
    driver.keys("esc g e").expect("(editing)");
    driver
}

#[track_caller]
fn assert_holds(project: &Project, bytes: &[u8]) {
    let found = fs::read(project.path("main.pl")).unwrap();
    assert_eq!(
        found.escape_ascii().to_string(),
        bytes.escape_ascii().to_string()
    );
}

#[track_caller]
fn assert_edit(before: &[u8], keys: &str, after: &[u8]) {
    let project = Project::new(before);
    editing(&project)
        .keys(keys)
        .keys("ctrl-s")
        .reject("editing");
    assert_holds(&project, after);
}

#[test]
fn other_lines_keep_their_ends_and_their_stray_bytes() {
    assert_edit(
        b"a.\r\nb.\nc.\r% caf\xc3\xa9 \xe9\r\nd.",
        "space",
        b" a.\r\nb.\nc.\r% caf\xc3\xa9 \xe9\r\nd.",
    );
    assert_edit(
        b"a. % \xc3\xa9 \xe9 \xff\0\n",
        "x end \u{3bb}",
        b"xa. % \xc3\xa9 \xe9 \xff\0\xce\xbb\n",
    );
    let broken = |start: &str| [utf16(start), vec![0x00, 0xd8], utf16("\n"), vec![0x41]].concat();
    assert_edit(
        &broken("\u{feff}a.\r\n% 😀"),
        "x",
        &broken("\u{feff}xa.\r\n% 😀"),
    );
}

#[test]
fn editing_the_code_on_a_line_leaves_its_comment_alone() {
    for (encoding, comment) in COMMENTS
        .into_iter()
        .chain([(KOI8_R, "это комментарий"), (WINDOWS_1252, "größe")])
    {
        let file = |code: &str| encoded(encoding, &format!("{code} % {comment}\n% {comment}\n"));
        assert_edit(&file("a(1)."), "right*2 delete 2 3", &file("a(23)."));
    }
}

#[test]
fn part_of_a_character_is_not_saved_and_a_whole_one_can_go() {
    for (encoding, comment) in COMMENTS {
        let file = encoded(encoding, &format!("a.\n% {comment}\n"));
        for keys in ["backspace", "left x", "left enter", "left backspace*2"] {
            let project = Project::new(&file);
            editing(&project)
                .keys("down end")
                .keys(keys)
                .keys("ctrl-s")
                .expect("line 2 has only part of a character");
            assert_holds(&project, &file);
        }
        assert_edit(
            &file,
            "down end x",
            &encoded(encoding, &format!("a.\n% {comment}x\n")),
        );
        assert_edit(&file, "down right ctrl-k", b"a.\n%\n");
    }
}

#[test]
fn text_that_would_not_read_back_is_refused() {
    let chinese = encoded(GBK, &format!("a. % {}\n", COMMENTS[0].1));
    for (file, typed, reason) in [
        (chinese.as_slice(), "中", "seems to be in GBK"),
        (&chinese, "é", "seems to be in GBK"),
        (b"a. % caf\xe9\n", "Ã©", "another encoding"),
    ] {
        let project = Project::new(file);
        editing(&project)
            .type_text(typed)
            .keys("ctrl-s")
            .expect("Not saved")
            .expect(reason);
        assert_holds(&project, file);
    }
}

#[test]
fn western_text_is_edited_letter_by_letter() {
    for word in [
        "é",
        "élan",
        "größe",
        "Übung",
        "señor",
        "déjà vu",
        "naïve",
        "ação",
        "Ångström",
        "°C",
        "Müller",
        "ÄÖ",
        "“a” – b",
    ] {
        let file = |word: &str| encoded(WINDOWS_1252, &format!("%{word}\n"));
        let rest: String = word.chars().skip(1).collect();
        assert_edit(
            &file(word),
            "right delete end ü",
            &file(&format!("{rest}ü")),
        );
    }
}

#[test]
fn a_new_line_ends_as_its_neighbour_does_and_a_deleted_one_takes_its_own_end_along() {
    let file = b"a.\r\nb.\nc.\r\nd.";
    assert_edit(file, "down end enter x", b"a.\r\nb.\nx\nc.\r\nd.");
    assert_edit(file, "down down x enter", b"a.\r\nb.\nx\r\nc.\r\nd.");
    assert_edit(file, "down*3 end enter x", b"a.\r\nb.\nc.\r\nd.\r\nx");
    assert_edit(file, "down end backspace*3", b"a.\r\nc.\r\nd.");
    assert_edit(file, "down delete*3", b"a.\r\nc.\r\nd.");
    assert_edit(
        file,
        "end shift-down ctrl-x down ctrl-v",
        b"a.\r\nc.\r\nb.\nd.",
    );
    assert_edit(b"a.\rb.\n", "down ctrl-k", b"a.\r\r\n");
    let project = Project::new(file);
    editing(&project)
        .input(Event::Paste("x.\ry.\n".into()))
        .keys("ctrl-s");
    assert_holds(&project, b"x.\r\ny.\r\na.\r\nb.\nc.\r\nd.");
}

#[test]
fn what_is_cut_or_copied_can_be_pasted() {
    let file = b"a. %\xe9\r\nb. %\xc3\xa9\nc.\n";
    assert_edit(
        file,
        "shift-down ctrl-x down ctrl-v",
        b"b. %\xc3\xa9\na. %\xe9\r\nc.\n",
    );
    assert_edit(
        file,
        "shift-right*2 ctrl-c home down*2 ctrl-v",
        b"a. %\xe9\r\nb. %\xc3\xa9\na.c.\n",
    );
    assert_edit(
        file,
        "ctrl-k*4 down ctrl-v",
        b"c.\na. %\xe9\r\nb. %\xc3\xa9\n",
    );
    assert_edit(
        file,
        "end ctrl-u down*2 ctrl-v",
        b"\r\nb. %\xc3\xa9\na. %\xe9c.\n",
    );
    assert_edit(
        file,
        "ctrl-k*4 ctrl-z*4 ctrl-y x",
        b"x\r\nb. %\xc3\xa9\nc.\n",
    );
    let project = Project::new(file);
    editing(&project)
        .keys("ctrl-v")
        .expect("Nothing has been cut")
        .expect("ctrl-v paste");
    Driver::start(project.options(None), (80, 24))
        .type_text("a, ")
        .keys("ctrl-u ctrl-v ctrl-v")
        .expect("?- a, a,");
}

#[test]
fn a_cut_outlives_a_save_and_goes_into_another_file_as_text() {
    let file = encoded(GBK, &format!("% {}\na.\n", COMMENTS[0].1));
    let project = Project::new(&file);
    editing(&project).keys("shift-down ctrl-x ctrl-s g e ctrl-v ctrl-s");
    assert_holds(&project, &file);

    let project = Project::new(b"% caf\xe9\r\n:- include(other).\r\n");
    project.write("other.pl", "% thé\n");
    editing(&project)
        .keys("shift-down ctrl-c esc p")
        .type_text("other.pl")
        .keys("enter e ctrl-v ctrl-s");
    assert_eq!(project.read("other.pl"), "% café\n% thé\n");
}

#[test]
fn owner_group_links_and_attributes_survive() {
    for has_link in [false, true] {
        let project = Project::new("a.\n");
        let path = project.path("main.pl");
        // Only root can give a file away, and not every file system has attributes.
        let _ = chown(&path, Some(1234), Some(5678));
        let _ = xattr::set(&path, "user.note", b"kept");
        fs::set_permissions(&path, Permissions::from_mode(0o2750)).unwrap();
        if has_link {
            fs::hard_link(&path, project.path("link.pl")).unwrap();
        }
        let facts = || {
            let metadata = fs::metadata(&path).unwrap();
            (
                metadata.uid(),
                metadata.gid(),
                metadata.mode(),
                metadata.nlink(),
                xattr::get(&path, "user.note").ok(),
            )
        };
        let before = facts();
        let mut driver = editing(&project);
        for (keys, text) in [
            ("b . space ctrl-s", "b. a.\n"),
            ("g e delete*3 ctrl-s", "a.\n"),
        ] {
            driver.keys(keys);
            assert_eq!(
                project.read(if has_link { "link.pl" } else { "main.pl" }),
                text
            );
            assert_eq!(facts(), before);
        }
        assert_eq!(
            fs::read_dir(project.folder()).unwrap().count(),
            1 + usize::from(has_link)
        );
    }
}

#[test]
fn a_write_that_fails_loses_neither_the_file_nor_the_edit() {
    for has_link in [false, true] {
        let project = Project::new("a.\n");
        if has_link {
            fs::hard_link(project.path("main.pl"), project.path("link.pl")).unwrap();
        }
        let mut pty = Pty::spawn(command(
            "sh",
            &project,
            &["-c", "ulimit -f 1; exec \"$0\" main.pl -g a", BINARY],
        ));
        pty.expect("Call:")
            .send(&format!("ge\x1b[200~%{}\n\x1b[201~\x13", "x".repeat(3000)));
        pty.expect("Not saved: File too large")
            .expect("editing, unsaved");
        assert_eq!(project.read("main.pl"), "a.\n");
        pty.send("\x1ab. \x13").expect("Reloaded");
        assert_eq!(project.read("main.pl"), "b. a.\n");
    }
}

#[test]
fn a_writable_file_in_a_read_only_folder_is_saved() {
    const NOBODY: u32 = 65534;
    let project = Project::empty();
    project.write("locked/main.pl", "a.\n");
    fs::copy(BINARY, project.path("byrdwatch")).unwrap();
    let set_mode =
        |name, mode| fs::set_permissions(project.path(name), Permissions::from_mode(mode)).unwrap();
    [(".", 0o755), ("locked/main.pl", 0o666), ("locked", 0o555)]
        .into_iter()
        .for_each(|(name, mode)| set_mode(name, mode));
    let mut words = vec!["./byrdwatch", "locked/main.pl", "-g", "a"];
    // No folder is read-only to root.
    if Command::new("true").uid(NOBODY).status().is_ok() {
        words.splice(
            ..0,
            [
                "setpriv",
                "--reuid=65534",
                "--regid=65534",
                "--clear-groups",
            ],
        );
    }
    Pty::spawn(command("env", &project, &words))
        .expect("Call:")
        .send("geb. \x13")
        .expect("Reloaded");
    set_mode("locked", 0o755);
    assert_eq!(project.read("locked/main.pl"), "b. a.\n");
}

#[test]
fn the_rescued_edit_keeps_its_bytes_and_what_the_encoding_lacks() {
    let project = Project::new(b"a.\r\n% caf\xe9\n");
    let mut pty = Pty::debug(&project, "a");
    pty.send("ge%λ\r")
        .expect("%λ")
        .wait_until("a third line", |screen| {
            screen.contents().contains("3 % caf")
        });
    pty.signal("TERM").finish();
    assert_eq!(
        fs::read(project.path("main.pl.unsaved")).unwrap(),
        b"%\xce\xbb\r\na.\r\n% caf\xe9\n"
    );
}

#[test]
fn a_change_on_disk_is_shown_before_the_question() {
    let project = Project::new("a.\nold.\n");
    let mut driver = editing(&project);
    driver.type_text("mine. ");
    let added: String = (0..60)
        .map(|number| format!("theirs({number}).\n"))
        .collect();
    project.write(
        "main.pl",
        format!("a.\n% {} far\n{added}", "long ".repeat(30)),
    );
    driver
        .keys("ctrl-s")
        .expect("2 - old.")
        .expect("far")
        .expect("3 + theirs(0).")
        .expect("Overwrite that change?");
    driver
        .reject("theirs(20)")
        .keys("space")
        .expect("theirs(20)")
        .keys("end")
        .expect("1 + mine. a.");
    driver
        .keys("down*3 up")
        .reject("2   old.")
        .keys("ctrl-y")
        .expect("Overwrite that change?");

    project.write("main.pl", "a.\nnewer.\n");
    driver
        .keys("y")
        .expect("2 + newer.")
        .expect("Overwrite that change?");
    assert_eq!(project.read("main.pl"), "a.\nnewer.\n");
    project.write("main.pl", "a.\r\nold.\r\n");
    driver.keys("n ctrl-s").expect("other line ends").keys("y");
    assert_eq!(project.read("main.pl"), "mine. a.\nold.\n");
}

#[test]
fn a_file_that_is_gone_is_written_again_on_request() {
    let project = Project::empty();
    project.write("real.pl", "a.\n");
    fs::set_permissions(project.path("real.pl"), Permissions::from_mode(0o600)).unwrap();
    symlink("real.pl", project.path("main.pl")).unwrap();
    let mut driver = editing(&project);
    fs::remove_file(project.path("real.pl")).unwrap();
    driver.keys("x ctrl-s").expect("has been deleted").keys("y");
    assert_eq!(project.read("real.pl"), "xa.\n");
    assert!(project.path("main.pl").is_symlink());
    assert_eq!(
        fs::metadata(project.path("real.pl")).unwrap().mode() & 0o777,
        0o600
    );
}

const EDITING_KEYS: &str = "x 語 tab enter backspace delete left right up down home end shift-left shift-right shift-down \
    shift-up shift-end pagedown pageup ctrl-left ctrl-k ctrl-u ctrl-w ctrl-x ctrl-v ctrl-z ctrl-y ctrl-m alt-d alt-v";

/// A line of the model. Its comment is bytes, which no edit looks into.
#[derive(Clone, Debug)]
struct Line {
    code: String,
    comment: Vec<u8>,
    end: &'static str,
}

#[derive(Clone, Copy, Debug)]
enum Edit {
    Type,
    Open,
    Delete,
    Move,
    Copy,
    KillAndUndo,
}

/// The bytes of ASCII text, and those of comments, in one encoding.
#[derive(Clone, Debug)]
struct Kind {
    is_wide: bool,
    mark: Vec<u8>,
    comments: Vec<Vec<u8>>,
}

fn kinds() -> Vec<Kind> {
    let narrow = |mark: &[u8], comments| Kind {
        is_wide: false,
        mark: mark.into(),
        comments,
    };
    let strays = [
        "é".into(),
        vec![0xe9],
        "日本".into(),
        vec![0xf0, 0x9f],
        vec![0x81, 0xff],
        "e\u{301}".into(),
    ];
    let wide = vec![
        utf16("é"),
        utf16("😀"),
        vec![0x00, 0xdc],
        utf16("\u{a0d}\u{d0a}"),
    ];
    let legacy = COMMENTS.map(|(encoding, comment)| narrow(b"", vec![encoded(encoding, comment)]));
    let others = [
        narrow(b"", strays.to_vec()),
        narrow(b"\xef\xbb\xbf", strays.to_vec()),
        narrow(b"", vec![b"caf\xe9".into(), b"\x80\x85\xa0".into()]),
        Kind {
            is_wide: true,
            mark: vec![0xff, 0xfe],
            comments: wide,
        },
    ];
    legacy.into_iter().chain(others).collect()
}

fn files() -> impl Strategy<Value = (Kind, Vec<Line>)> {
    select(kinds()).prop_flat_map(|kind| {
        let line = (
            select(vec!["a. %", "b. %"]),
            select(kind.comments.clone()),
            select(vec!["\n", "\r\n", "\r"]),
        );
        let line = line.prop_map(|(code, comment, end)| Line {
            code: code.into(),
            comment,
            end,
        });
        (Just(kind), prop::collection::vec(line, 2..8))
    })
}

fn bytes_of(kind: &Kind, lines: &[Line], last: &str) -> Vec<u8> {
    let plain = |text: &str| {
        if kind.is_wide {
            utf16(text)
        } else {
            text.into()
        }
    };
    let lines = lines
        .iter()
        .flat_map(|line| [plain(&line.code), line.comment.clone(), plain(line.end)].concat());
    kind.mark
        .iter()
        .copied()
        .chain(lines)
        .chain(plain(last))
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(12), failure_persistence: None, max_shrink_iters: 100, ..ProptestConfig::default()
    })]

    #[test]
    fn the_saved_bytes_are_those_of_a_model_that_never_decodes(
        (kind, mut lines) in files(),
        last in select(vec!["", "z."]),
        edits in prop::collection::vec(
            (select(vec![Edit::Type, Edit::Open, Edit::Delete, Edit::Move, Edit::Copy, Edit::KillAndUndo]), any::<Index>(), any::<Index>()),
            0..10,
        ),
    ) {
        let project = Project::new(bytes_of(&kind, &lines, last));
        let mut driver = editing(&project);
        let go_to = |row: usize| format!("alt-< home down*{row}");
        for (edit, from, to) in edits {
            let row = from.index(lines.len());
            driver.keys(&go_to(row));
            match edit {
                Edit::Type => {
                    driver.keys("x y backspace");
                    lines[row].code.insert(0, 'x');
                }
                Edit::Open => {
                    driver.keys("end enter n .");
                    lines.insert(row + 1, Line { code: "n.".into(), comment: Vec::new(), end: lines[row].end });
                }
                Edit::Delete if lines.len() > 1 => {
                    driver.keys(if row > 0 && to.index(2) == 0 { "end ctrl-u backspace" } else { "ctrl-k ctrl-k" });
                    lines.remove(row);
                }
                Edit::Move | Edit::Copy => {
                    let moves = matches!(edit, Edit::Move);
                    driver.keys(if moves { "shift-down ctrl-x" } else { "shift-down ctrl-c" });
                    let line = if moves { lines.remove(row) } else { lines[row].clone() };
                    let row = to.index(lines.len() + 1);
                    driver.keys(&go_to(row)).keys("ctrl-v");
                    lines.insert(row, line);
                }
                Edit::Delete | Edit::KillAndUndo => drop(driver.keys("ctrl-k ctrl-k ctrl-z*2 ctrl-y ctrl-z")),
            }
        }
        // A change that is sure to show, since lines that differ in their bytes alone can look the
        // same.
        driver.keys(&go_to(0)).keys("q ctrl-s").reject("editing");
        lines[0].code.insert(0, 'q');
        assert_holds(&project, &bytes_of(&kind, &lines, last));
    }

    #[test]
    fn undoing_any_keys_gives_the_bytes_back(
        (kind, mut lines) in files(),
        keys in prop::collection::vec(select(EDITING_KEYS.split_whitespace().collect::<Vec<_>>()), 0..50),
    ) {
        let project = Project::new(bytes_of(&kind, &lines, ""));
        let mut driver = editing(&project);
        driver.keys(&keys.join(" ")).keys(&format!("ctrl-z*{} right alt-< home q ctrl-s", keys.len()));
        lines[0].code.insert(0, 'q');
        assert_holds(&project, &bytes_of(&kind, &lines, ""));
    }
}
