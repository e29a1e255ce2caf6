//! Themes as people write them, at each depth of colour.

use byrdwatch::tui::Colors;
use ratatui::buffer::Cell;
use ratatui::style::Color;

use crate::driver::{COLOURS, Driver, Project};
use crate::pty::{Pty, debug_command};

/// `general` and `heads` are such as `background=#fff foreground=#000`.
fn write_theme(project: &Project, general: &str, heads: &str) -> String {
    let settings = |pairs: &str| {
        let pairs = pairs
            .split_whitespace()
            .filter_map(|pair| pair.split_once('='));
        let entries: String = pairs
            .map(|(key, value)| format!("<key>{key}</key><string>{value}</string>"))
            .collect();
        format!("<key>settings</key><dict>{entries}</dict>")
    };
    let (general, heads) = (settings(general), settings(heads));
    project.write(
        "own.tmTheme",
        format!(
            "<plist version=\"1.0\"><dict><key>settings</key><array><dict>{general}</dict>\
             <dict><key>scope</key><string>entity.name</string>{heads}</dict></array></dict></plist>"
        ),
    );
    project.path("own.tmTheme").to_str().unwrap().to_owned()
}

fn start(project: &Project, general: &str, heads: &str, colors: Colors) -> Driver {
    let mut options = project.options(Some("first(C)"));
    (options.config.theme, options.config.colors) =
        (Some(write_theme(project, general, heads)), Some(colors));
    Driver::start(options, (80, 24))
}

fn rgb(hex: u32) -> Color {
    Color::from_u32(hex)
}

#[test]
fn each_way_to_write_a_colour_is_understood() {
    use Color::{Indexed, Reset};
    let project = Project::new(COLOURS);
    let (white, black) = (rgb(0xffffff), rgb(0));
    let paper = "background=#fff foreground=#000";
    for (general, heads, plain, head) in [
        (
            paper,
            "foreground=#a00",
            (black, white),
            (rgb(0xaa0000), white),
        ),
        (
            "background=#ffff foreground=#000f",
            "foreground=#0008",
            (black, white),
            (rgb(0x777777), white),
        ),
        (
            paper,
            "foreground=#fff background=#369 fontStyle=strikethrough",
            (black, white),
            (white, rgb(0x336699)),
        ),
        (
            paper,
            "foreground=#00000080 background=#ff000033",
            (black, white),
            (rgb(0x7f6666), rgb(0xffcccc)),
        ),
        (
            paper,
            "foreground=#a00 background=#00000000",
            (black, white),
            (rgb(0xaa0000), white),
        ),
        (
            "background=#000000cc foreground=#ffffffcc",
            "background=",
            (rgb(0xcccccc), black),
            (rgb(0xcccccc), black),
        ),
        (
            "background=#00000001 foreground=#07000000",
            "foreground=#04000000",
            (Indexed(7), Reset),
            (Indexed(4), Reset),
        ),
        (
            "background=#00000000 foreground=#07000000",
            "foreground=#d0000000",
            (Indexed(7), Indexed(0)),
            (Indexed(208), Indexed(0)),
        ),
        (
            "background=#00000001 foreground=#00000001",
            "foreground=#00000001",
            (Reset, Reset),
            (Reset, Reset),
        ),
    ] {
        let mut driver = start(&project, general, heads, Colors::True);
        let buffer = driver.keys("space").buffer();
        let colours = |cell: &Cell| (cell.fg, cell.bg);
        assert_eq!(
            (buffer[(7, 2)].symbol(), buffer[(10, 2)].symbol()),
            ("c", "(")
        );
        assert_eq!(
            (colours(&buffer[(10, 2)]), colours(&buffer[(7, 2)])),
            (plain, head),
            "{general}; {heads}"
        );
    }
}

/// `None` for the colours that are the user's own.
fn luminance(colour: Color) -> Option<f64> {
    let levels = match colour {
        Color::Rgb(red, green, blue) => [red, green, blue],
        Color::Indexed(grey @ 232..) => [(grey - 232) * 10 + 8; 3],
        Color::Indexed(cube @ 16..) => [36, 6, 1]
            .map(|place| [0, 95, 135, 175, 215, 255][usize::from((cube - 16) / place % 6)]),
        _ => return None,
    };
    let linear = levels.map(|level| ((f64::from(level) / 255.0 + 0.055) / 1.055).powf(2.4));
    Some(0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2])
}

#[test]
fn every_pane_is_readable_at_every_depth_of_colour() {
    let project = Project::new(COLOURS);
    for (general, heads) in [
        (
            "background=#fff foreground=#000 selection=#000",
            "foreground=#fff background=#369",
        ),
        (
            "background=#777 foreground=#fff selection=#fff3",
            "foreground=#888",
        ),
        (
            "background=#008 foreground=#ff0 selection=#74a9ff",
            "background=#ff0",
        ),
        (
            "background=#ffffff10 foreground=#eee",
            "foreground=#ffffff08",
        ),
        (
            "background=#00000001 foreground=#07000000",
            "foreground=#00000000 background=#03000000",
        ),
        (
            "background=#00000000 foreground=#07000000 selection=#07000000",
            "foreground=#10000000 background=#11000000",
        ),
        ("background=#fed", "background=#000"),
        ("foreground=#111", "foreground=#fff"),
        ("", "background=#fff"),
    ] {
        for colors in [Colors::True, Colors::Indexed, Colors::Sixteen] {
            let mut driver = start(&project, general, heads, colors);
            for keys in ["space*3", "b g", "3", "B", "esc l", "?"] {
                for cell in driver
                    .keys(keys)
                    .buffer()
                    .content
                    .iter()
                    .filter(|cell| cell.symbol() != " ")
                {
                    let is_readable = match (luminance(cell.fg), luminance(cell.bg)) {
                        (Some(text), Some(back)) => {
                            colors != Colors::Sixteen
                                && text.max(back) + 0.05 > 1.95 * (text.min(back) + 0.05)
                        }
                        (None, Some(_)) => false,
                        _ => cell.fg != cell.bg || cell.fg == Color::Reset,
                    };
                    assert!(
                        is_readable,
                        "{general}; {heads}; {colors:?}; {keys}: {cell:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_theme_in_the_terminals_colours_sends_no_others() {
    let project = Project::new(COLOURS);
    write_theme(
        &project,
        "background=#00000001 foreground=#07000000",
        "foreground=#04000000",
    );
    for (name, value) in [
        ("COLORTERM", "truecolor"),
        ("TERM", "xterm-256color"),
        ("TERM", "xterm"),
    ] {
        let mut command = debug_command(&project, "first(C)");
        command.args(["--theme", "own.tmTheme"]);
        command.env(name, value);
        let mut pty = Pty::spawn(command);
        let screen = pty.expect("Call:").expect("creep").screen();
        assert_eq!(
            screen.cell(23, 1).unwrap().fgcolor(),
            vt100::Color::Idx(2),
            "the Call port is green"
        );
        for cell in
            (0..24).flat_map(|row| (0..80).filter_map(move |column| screen.cell(row, column)))
        {
            assert!(matches!(
                cell.fgcolor(),
                vt100::Color::Default | vt100::Color::Idx(1..8)
            ));
            assert_eq!(cell.bgcolor(), vt100::Color::Default);
        }
    }
}
