//! The configuration file and themes.

use ratatui::style::Color;

use crate::command_line::assert_says;
use crate::driver::{COLOURS, Driver, Project};

#[test]
fn a_mistake_is_named_with_its_place() {
    let project = Project::new(COLOURS);
    let cases: [(&str, &[&str]); 6] = [
        ("ascii = true\nthem = 'dark'", &["config.toml", "line 2, column 1", "unknown field `them`"]),
        ("[keys]\ncrep = ['x']", &["line 2, column 1", "did you mean `creep`"]),
        ("[keys]\ncreep = ['hyper-x']", &["line 2", "`hyper-x` is not a key"]),
        ("[keys]\ncreep = ['x']\nskip = ['x']", &["`x` is given to both `creep` and `skip`"]),
        ("leashed = ['call', 'exti']", &["line 1", "no port `exti`"]),
        ("theme = 'drak'", &["no theme `drak`"]),
    ];
    for (text, words) in cases {
        project.write("config/byrdwatch/config.toml", text);
        assert_says(&project, &["main.pl"], 2, words);
    }
    assert_says(&project, &["main.pl", "--theme", "main.pl"], 2, &["main.pl is not a .tmTheme file"]);
    assert_says(&project, &["main.pl", "--config", "absent.toml"], 2, &["absent.toml"]);
}

#[test]
fn a_chosen_key_replaces_the_defaults_and_shows_in_the_hints() {
    let project = Project::new(COLOURS);
    let mut options = project.options(Some("first(C)"));
    options.config = toml::from_str("[keys]\ncreep = ['n']").unwrap();
    Driver::start(options, (80, 24)).expect("n creep").keys("space").expect("event 1").keys("n").expect("Call: col(C)");
}

#[test]
fn any_tmtheme_file_colours_the_source_and_gets_port_colours_that_suit_it() {
    let project = Project::new(COLOURS);
    let setting = |key: &str, value: &str| format!("<key>{key}</key><string>{value}</string>");
    let base = setting("background", "#FFFFEE") + &setting("foreground", "#111111");
    let (scope, heads) = (setting("scope", "entity.name"), setting("foreground", "#AA0000"));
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
    assert_eq!((head.symbol(), head.fg, head.bg), ("c", Color::Rgb(0xAA, 0, 0), Color::Rgb(0xFF, 0xFF, 0xEE)));
    assert_eq!(badge.fg, Color::Rgb(0x23, 0x79, 0x1F), "the light theme's green");
}
