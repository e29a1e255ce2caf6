//! A theme's rules, and the terminal colours that their colours stand for.
//!
//! A terminal has no translucency, so such a colour is blended with what lies under it. In bat's
//! themes an alpha of 0 means the colour of the terminal's palette whose number is in red, and an
//! alpha of 1 the terminal's default.

use ratatui::style::{Color, Modifier, Style};
use syntect::highlighting::{self, FontStyle, Highlighter};
use syntect::parsing::Scope;

use crate::tui::colour::{BLACK, WHITE, blend, is_light};

#[derive(Default)]
pub struct TokenTheme {
    rules: highlighting::Theme,
    /// The colours of plain text. Those that the theme leaves to the terminal are unset.
    pub base: Style,
    /// Whether plain text is in the terminal's colours, by bat's convention.
    pub uses_palette: bool,
}

impl TokenTheme {
    pub fn new(rules: highlighting::Theme) -> TokenTheme {
        let (text, ground) = (rules.settings.foreground, rules.settings.background);
        let uses_palette = text
            .or(ground)
            .is_some_and(|colour| palette_colour(colour).is_some());
        let mut theme = TokenTheme {
            rules,
            base: Style::new(),
            uses_palette,
        };
        // Under a translucent window lies whatever suits the text.
        let under = text.filter(|text| text.a > 1).map(|text| {
            if is_light(opaque(text)) == Some(true) {
                BLACK
            } else {
                WHITE
            }
        });
        let ground = ground.and_then(|ground| {
            theme
                .background(ground, under)
                .or((ground.a > 1).then(|| opaque(ground)))
        });
        let text = text.and_then(|text| foreground(text, ground));
        let own = |colour: &Color| *colour != Color::Reset;
        theme.base = Style {
            fg: text.filter(own),
            bg: ground.filter(own),
            ..Style::new()
        };
        theme
    }

    /// What the theme says about a stack of scopes, and no more: unset colours stay unset.
    pub fn styler(&self) -> impl Fn(&[Scope]) -> Style {
        let highlighter = Highlighter::new(&self.rules);
        move |scopes| {
            let found = highlighter.style_mod_for_stack(scopes);
            let bg = found
                .background
                .and_then(|colour| self.background(colour, self.base.bg));
            let fg = found
                .foreground
                .and_then(|colour| foreground(colour, bg.or(self.base.bg)));
            // The usual background must not cover that of the cursor's line.
            let bg = bg.filter(|colour| *colour != self.base.bg.unwrap_or(Color::Reset));
            let font = found.font_style.unwrap_or_default();
            [
                (FontStyle::BOLD, Modifier::BOLD),
                (FontStyle::ITALIC, Modifier::ITALIC),
                (FontStyle::UNDERLINE, Modifier::UNDERLINED),
            ]
            .into_iter()
            .filter(|(flag, _)| font.contains(*flag))
            .fold(
                Style {
                    fg,
                    bg,
                    ..Style::new()
                },
                |style, (_, flag)| style.add_modifier(flag),
            )
        }
    }

    pub fn selection(&self) -> Option<Color> {
        self.background(self.rules.settings.selection?, self.base.bg)
    }

    /// In any theme but one of bat's kind, `#00000000` is the usual way to say that there is no
    /// background.
    fn background(&self, colour: highlighting::Color, under: Option<Color>) -> Option<Color> {
        match (palette_colour(colour), colour.a) {
            (Some(found), _) if self.uses_palette || colour.r != 0 || colour.a == 1 => Some(found),
            (_, u8::MAX) => Some(opaque(colour)),
            _ => blend(opaque(colour), under?, colour.a),
        }
    }
}

fn foreground(colour: highlighting::Color, under: Option<Color>) -> Option<Color> {
    let blended = || {
        under
            .and_then(|under| blend(opaque(colour), under, colour.a))
            .unwrap_or(opaque(colour))
    };
    palette_colour(colour).or_else(|| (colour.a > 0).then(blended))
}

fn palette_colour(colour: highlighting::Color) -> Option<Color> {
    match (colour.g, colour.b, colour.a) {
        (0, 0, 0) => Some(Color::Indexed(colour.r)),
        (_, _, 1) => Some(Color::Reset),
        _ => None,
    }
}

fn opaque(colour: highlighting::Color) -> Color {
    Color::Rgb(colour.r, colour.g, colour.b)
}
