//! The configuration file and themes.

use ratatui::style::Color;

use crate::command_line::assert_says;
use crate::driver::{COLOURS, Driver, Project};
use crate::pty::Pty;

#[test]
fn a_mistake_is_named_with_its_place() {
    let project = Project::new(COLOURS);
    let cases: [(&str, &[&str]); 6] = [
        (
            "ascii = true\nthem = 'dark'",
            &["config.toml", "line 2, column 1", "unknown field `them`"],
        ),
        (
            "[keys]\ncrep = ['x']",
            &["line 2, column 1", "did you mean `creep`"],
        ),
        (
            "[keys]\ncreep = ['hyper-x']",
            &["line 2", "`hyper-x` is not a key"],
        ),
        (
            "[keys]\ncreep = ['x']\nskip = ['x']",
            &["`x` is given to both `creep` and `skip`"],
        ),
        ("leashed = ['call', 'exti']", &["line 1", "no port `exti`"]),
        ("theme = 'drak'", &["no theme `drak`"]),
    ];
    for (text, words) in cases {
        project.write("config/byrdwatch/config.toml", text);
        assert_says(&project, &["main.pl"], 2, words);
    }
    assert_says(
        &project,
        &["main.pl", "--theme", "main.pl"],
        2,
        &["main.pl is not a .tmTheme file"],
    );
    assert_says(
        &project,
        &["main.pl", "--config", "absent.toml"],
        2,
        &["absent.toml"],
    );
}

#[test]
fn a_chosen_key_replaces_the_defaults_and_shows_in_the_hints() {
    let project = Project::new(COLOURS);
    let mut options = project.options(Some("first(C)"));
    options.config = toml::from_str("[keys]\ncreep = ['n']").unwrap();
    Driver::start(options, (80, 24))
        .expect("n creep")
        .keys("space")
        .expect("event 1")
        .keys("n")
        .expect("Call: col(C)");
}

#[test]
fn any_tmtheme_file_colours_the_source_and_gets_port_colours_that_suit_it() {
    let project = Project::new(COLOURS);
    let setting = |key: &str, value: &str| format!("<key>{key}</key><string>{value}</string>");
    let base = setting("background", "#FFFFEE") + &setting("foreground", "#111111");
    let (scope, heads) = (
        setting("scope", "entity.name"),
        setting("foreground", "#AA0000"),
    );
    project.write(
        "paper.tmTheme",
        format!(
            "<plist version=\"1.0\"><dict><key>settings</key><array><dict><key>settings</key><dict>{base}</dict></dict>\
             <dict>{scope}<key>settings</key><dict>{heads}</dict></dict></array></dict></plist>"
        ),
    );
    let mut options = project.options(Some("first(C)"));
    options.config.theme = Some(project.path("paper.tmTheme").to_str().unwrap().to_owned());
    let mut driver = Driver::start(options, (80, 24));
    let buffer = driver.keys("space").buffer();
    let (head, badge) = (&buffer[(7, 2)], &buffer[(1, 23)]);
    assert_eq!(
        (head.symbol(), head.fg, head.bg),
        ("c", Color::Rgb(0xAA, 0, 0), Color::Rgb(0xFF, 0xFF, 0xEE))
    );
    assert_eq!(
        badge.fg,
        Color::Rgb(0x23, 0x79, 0x1F),
        "the light theme's green"
    );
}

fn start_with_keys(project: &Project, keys: &str) -> Pty {
    project.write(
        "config/byrdwatch/config.toml",
        format!("ascii = true\n[keys]\n{keys}"),
    );
    Pty::debug(project, "first(C)")
}

/// Waits for text that may be wrapped.
fn expect_words(pty: &mut Pty, words: &str) {
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    pty.wait_until(words, |screen| {
        squeezed(&screen.contents()).contains(&squeezed(words))
    });
}

#[test]
fn a_key_that_arrives_under_another_name_works() {
    let project = Project::new(COLOURS);
    for (name, code) in [
        ("ctrl-]", "\x1d"),
        ("ctrl-5", "\x1d"),
        ("ctrl-\\", "\x1c"),
        ("ctrl-^", "\x1e"),
        ("ctrl-_", "\x1f"),
        ("ctrl-/", "\x1f"),
        ("ctrl-@", "\0"),
        ("ctrl-2", "\0"),
        ("ctrl-alt-]", "\x1b\x1d"),
        ("f13", "\x1b[1;2P"),
        ("f24", "\x1b[24;2~"),
        ("shift-é", "É"),
        ("shift-y", "Y"),
        ("shift-!", "!"),
        ("alt-enter", "\x1b\r"),
        ("ctrl-up", "\x1b[1;5A"),
    ] {
        let mut pty = start_with_keys(&project, &format!("creep = ['{name}']"));
        assert!(
            !pty.expect("creep")
                .screen()
                .contents()
                .contains("config.toml"),
            "{name}"
        );
        pty.send(code).expect("Call: col(C)");
    }
}

#[test]
fn a_key_that_cannot_arrive_gets_a_warning_and_the_action_keeps_its_own() {
    let project = Project::new(COLOURS);
    for (name, advice) in [
        ("ctrl-i", "arrives as `tab`: write `tab`"),
        ("ctrl-m", "arrives as `enter`"),
        ("ctrl-[", "arrives as `esc`"),
        ("ctrl-?", "arrives as `backspace`"),
        ("ctrl-shift-a", "arrives as `ctrl-a`"),
        ("ctrl-enter", "arrives as `enter`"),
        ("ctrl-tab", "arrives as `tab`"),
        (
            "shift-1",
            "never arrives: write the character that it types, such as `!`",
        ),
        ("ctrl-1", "does not arrive"),
        ("alt-[", "does not arrive"),
        ("shift-f3", "does not arrive"),
    ] {
        let mut pty = start_with_keys(&project, &format!("creep = ['{name}']\nleap = ['y']"));
        expect_words(
            &mut pty,
            &format!("config.toml: line 3, column 10: `{name}` {advice}"),
        );
        expect_words(&mut pty, "creep is on `space`");
        pty.send("\t1 ")
            .expect("Call: col(C)")
            .send("y")
            .expect("C = green");
        assert!(pty.bytes.is_ascii());
    }
}

#[test]
fn two_names_for_one_key_are_no_error_and_leave_no_action_without_a_key() {
    let project = Project::new(COLOURS);
    let mut pty = start_with_keys(
        &project,
        "creep = ['ctrl-]']\nskip = ['ctrl-5', 'space', 'c', 'f11']\nleap = ['ctrl-h']",
    );
    expect_words(
        &mut pty,
        "`ctrl-]` is the same key as `ctrl-5`, which skip has: write another (for now, creep is on `f2`)",
    );
    pty.send("\x1bOQ")
        .expect("Call: col(C)")
        .send("\x08")
        .expect("C = green")
        .send("6m");
    expect_words(&mut pty, "line 5, column 9");
}

#[test]
fn a_key_that_only_some_terminals_send_works_in_those() {
    let project = Project::new(COLOURS);
    start_with_keys(&project, "creep = ['ctrl-i']")
        .send("\x1b[105;5u")
        .expect("Call: col(C)");
}
