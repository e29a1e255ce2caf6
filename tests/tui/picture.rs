//! A screen as an SVG picture, for the README.

use ratatui::buffer::Buffer;
use ratatui::style::Modifier;

use crate::driver::{rows, runs};

const CELL_WIDTH: usize = 9;
const CELL_HEIGHT: usize = 18;
const PADDING: usize = 10;

const FONT_STYLES: [(Modifier, &str); 4] = [
    (Modifier::BOLD, r#" font-weight="bold""#),
    (Modifier::ITALIC, r#" font-style="italic""#),
    (Modifier::UNDERLINED, r#" text-decoration="underline""#),
    (Modifier::CROSSED_OUT, r#" text-decoration="line-through""#),
];

pub fn svg(buffer: &Buffer) -> String {
    let width = usize::from(buffer.area.width) * CELL_WIDTH + 2 * PADDING;
    let height = usize::from(buffer.area.height) * CELL_HEIGHT + 2 * PADDING;
    let paper = buffer[(0, 0)].bg;
    let mut picture = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"15\">\n\
         <rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"{paper}\"/>\n"
    );
    for (row, cells) in rows(buffer).enumerate() {
        let y = PADDING + row * CELL_HEIGHT;
        for (column, text, cell) in runs(&cells) {
            let x = |offset: usize| PADDING + (column + offset) * CELL_WIDTH;
            let (ink, ground) = if cell.modifier.contains(Modifier::REVERSED) {
                (cell.bg, cell.fg)
            } else {
                (cell.fg, cell.bg)
            };
            if ground != paper {
                let width = text.chars().count() * CELL_WIDTH;
                picture += &format!(
                    r#"<rect x="{}" y="{y}" width="{width}" height="{CELL_HEIGHT}" fill="{ground}"/>"#,
                    x(0)
                );
            }
            let font: String = FONT_STYLES
                .iter()
                .filter(|(flag, _)| cell.modifier.contains(*flag))
                .map(|(_, style)| *style)
                .collect();
            // Each letter gets its own position, so that the columns line up in any font. Some
            // viewers heed only the first, so each word starts afresh.
            let letters: Vec<(usize, char)> = text.chars().enumerate().collect();
            for word in letters
                .split(|(_, letter)| *letter == ' ')
                .filter(|word| !word.is_empty())
            {
                let positions: Vec<_> = word
                    .iter()
                    .map(|(offset, _)| x(*offset).to_string())
                    .collect();
                let word = word
                    .iter()
                    .map(|(_, letter)| letter)
                    .collect::<String>()
                    .replace('&', "&amp;")
                    .replace('<', "&lt;");
                picture += &format!(
                    r#"<text x="{}" y="{}" fill="{ink}"{font}>{word}</text>"#,
                    positions.join(" "),
                    y + 14
                );
            }
        }
        picture.push('\n');
    }
    picture + "</svg>\n"
}
