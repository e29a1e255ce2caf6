//! What the terminal can show. The screen is drawn in full colour and Unicode, then reduced here, cell by cell.

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Colors {
    #[serde(rename = "16")]
    Sixteen,
    #[serde(rename = "256")]
    Indexed,
    #[serde(rename = "truecolor")]
    True,
}

#[derive(Clone, Copy, Debug)]
pub struct Display {
    pub colors: Colors,
    pub ascii: bool,
}

/// Each of our own signs, and what stands for it in ASCII.
const ASCII_SIGNS: [(&str, char); 18] = [
    ("─", '-'),
    ("━", '='),
    ("│", '|'),
    ("┌┐└┘├┤┬┴┼╭╮╰╯", '+'),
    ("●•", '*'),
    ("◆", '#'),
    ("○", 'o'),
    ("◉", '@'),
    ("▶›→", '>'),
    ("▷", '-'),
    ("▸", '+'),
    ("▾", '-'),
    ("✂", 'x'),
    ("✗", 'X'),
    ("✓↓", 'v'),
    ("↑", '^'),
    ("…", '~'),
    ("·", '.'),
];

impl Colors {
    /// Goes by the usual environment variables.
    pub fn detect() -> Colors {
        let says = |name: &str, words: &[&str]| {
            std::env::var(name).is_ok_and(|value| words.iter().any(|word| value.contains(word)))
        };
        if says("COLORTERM", &["truecolor", "24bit"]) || says("TERM", &["direct"]) {
            Colors::True
        } else if says("TERM", &["256", "kitty", "alacritty", "foot", "ghostty", "wezterm"]) {
            Colors::Indexed
        } else {
            Colors::Sixteen
        }
    }
}

impl Display {
    pub fn reduce(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            match self.colors {
                Colors::True => {}
                Colors::Indexed => (cell.fg, cell.bg) = (indexed(cell.fg), indexed(cell.bg)),
                Colors::Sixteen => reduce_to_sixteen(cell),
            }
            if self.ascii && !cell.symbol().is_ascii() {
                let sign = ASCII_SIGNS.iter().find(|(signs, _)| signs.contains(cell.symbol()));
                cell.set_char(sign.map_or('?', |(_, plain)| *plain));
            }
        }
    }
}

/// The nearest of xterm's 6x6x6 cube and its 24 greys.
fn indexed(colour: Color) -> Color {
    let Color::Rgb(red, green, blue) = colour else { return colour };
    let (low, high) = (red.min(green).min(blue), red.max(green).max(blue));
    let mean = low.midpoint(high);
    if high - low < 28 && (4..243).contains(&mean) {
        return Color::Indexed(232 + (mean - 4) / 10);
    }
    let step = |level: u8| if level < 48 { 0 } else { (level.max(75) - 35) / 40 };
    Color::Indexed(16 + 36 * step(red) + 6 * step(green) + step(blue))
}

/// The sixteen colours are the user's own, and suit the user's own background. So only the hue is kept.
fn reduce_to_sixteen(cell: &mut Cell) {
    cell.bg = Color::Reset;
    let Color::Rgb(red, green, blue) = cell.fg else { return };
    let (low, high) = (red.min(green).min(blue), red.max(green).max(blue));
    let middle = low.midpoint(high);
    if high - low < 40 {
        cell.fg = Color::Reset;
        if (70..190).contains(&middle) {
            cell.modifier |= Modifier::DIM;
        }
        return;
    }
    let lit = low + (high - low) / 9 * 4;
    cell.fg = match (red > lit, green > lit, blue > lit) {
        (true, false, false) => Color::Red,
        (false, true, false) => Color::Green,
        (true, true, _) => Color::Yellow,
        (true, false, true) => Color::Magenta,
        (false, true, true) => Color::Cyan,
        (false, false, _) => Color::Blue,
    };
}
