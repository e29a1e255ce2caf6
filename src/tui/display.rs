//! What the terminal can show. The screen is drawn in full colour and Unicode, then reduced here,
//! cell by cell.
//!
//! Whatever colours a theme brings together in a cell, its text comes out readable.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;

use super::colour::{FAIR_CONTRAST, components, contrast, opposite, with_contrast};

/// Themes make comments and borders faint on purpose, but not fainter than this.
const LEAST_CONTRAST: f32 = 2.0;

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
        } else if says(
            "TERM",
            &["256", "kitty", "alacritty", "foot", "ghostty", "wezterm"],
        ) {
            Colors::Indexed
        } else {
            Colors::Sixteen
        }
    }
}

impl Display {
    /// `ground` is the theme's background.
    pub fn reduce(self, buffer: &mut Buffer, ground: Color) {
        // Most cells are like the one before, and contrast is costly.
        let mut last = None;
        for cell in &mut buffer.content {
            let drawn = (cell.fg, cell.bg, cell.modifier.contains(Modifier::REVERSED));
            let shown = match last {
                Some((before, shown)) if before == drawn => shown,
                _ => self.colours(drawn, ground),
            };
            last = Some((drawn, shown));
            cell.set_style(shown);
            if self.ascii && !cell.symbol().is_ascii() {
                let sign = ASCII_SIGNS
                    .iter()
                    .find(|(signs, _)| signs.contains(cell.symbol()));
                cell.set_char(sign.map_or('?', |(_, plain)| *plain));
            }
        }
    }

    fn colours(self, (text, mut back, is_reversed): (Color, Color, bool), ground: Color) -> Style {
        // A highlight is made for the theme's background, and may lie on a token that has its own.
        if is_reversed && contrast(text, back).is_some_and(|contrast| contrast < FAIR_CONTRAST) {
            back = ground;
        }
        let nearest = match self.colors {
            Colors::True => |colour| colour,
            Colors::Indexed => indexed,
            Colors::Sixteen => return sixteen(text, back),
        };
        let (text, back) = (nearest(text), nearest(back));
        let readable = match contrast(text, back) {
            Some(contrast) if contrast < LEAST_CONTRAST => with_contrast(text, back, FAIR_CONTRAST),
            None if text == Color::Reset => opposite(back),
            None if text == back => return Style::new().fg(Color::Reset).bg(Color::Reset),
            _ => None,
        };
        Style::new().fg(readable.map_or(text, nearest)).bg(back)
    }
}

/// The nearest of xterm's 6x6x6 cube and its 24 greys.
fn indexed(colour: Color) -> Color {
    let Color::Rgb(red, green, blue) = colour else {
        return colour;
    };
    let (low, high) = (red.min(green).min(blue), red.max(green).max(blue));
    let mean = low.midpoint(high);
    if high - low < 28 && (4..243).contains(&mean) {
        return Color::Indexed(232 + (mean - 4) / 10);
    }
    let step = |level: u8| {
        if level < 48 {
            0
        } else {
            (level.max(75) - 35) / 40
        }
    };
    Color::Indexed(16 + 36 * step(red) + 6 * step(green) + step(blue))
}

/// The sixteen colours are the user's own, and suit the user's own background. So only the text's
/// hue is kept, unless the theme itself is in those colours.
fn sixteen(text: Color, back: Color) -> Style {
    match (text, back) {
        _ if components(text).is_none() && components(back).is_none() && text != back => {
            Style::new()
        }
        // Black, white and the greys are chosen for the background that goes.
        (Color::Indexed(0 | 7 | 8 | 15), _) => Style::new().fg(Color::Reset).bg(Color::Reset),
        _ => hue(text).bg(Color::Reset),
    }
}

/// What stands for a colour among the terminal's own.
pub fn hue(colour: Color) -> Style {
    let Some([red, green, blue]) = components(colour) else {
        return Style::new().fg(colour);
    };
    let (low, high) = (red.min(green).min(blue), red.max(green).max(blue));
    let middle = low.midpoint(high);
    if high - low < 40 {
        let plain = Style::new().fg(Color::Reset);
        return if (70..190).contains(&middle) {
            plain.dim()
        } else {
            plain
        };
    }
    let lit = low + (high - low) / 9 * 4;
    Style::new().fg(match (red > lit, green > lit, blue > lit) {
        (true, false, false) => Color::Red,
        (false, true, false) => Color::Green,
        (true, true, _) => Color::Yellow,
        (true, false, true) => Color::Magenta,
        (false, true, true) => Color::Cyan,
        (false, false, _) => Color::Blue,
    })
}
