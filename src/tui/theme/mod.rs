//! Colour themes. A theme is a `.tmTheme` file; the `byrdwatch.*` scopes style the screen around
//! the source, and a file that lacks them gets those of the built-in theme that suits its
//! background.

mod file;
mod tokens;

pub use tokens::TokenTheme;

use std::io::Cursor;

use ratatui::style::{Color, Style};
use syntect::highlighting::{self, ThemeSet};
use syntect::parsing::Scope;

use super::colour::{
    FAIR_CONTRAST, GOOD_CONTRAST, WHITE, blend, contrast, is_light, opposite, with_contrast,
};
use super::display::hue;
use crate::protocol::{Port, Severity};

/// How much of the text's colour is in a selection colour of our own making.
const SELECTION_ALPHA: u8 = 36;

const BORDER: &str = "byrdwatch.border";

const BUILT_IN: [(&str, &str); 3] = [
    ("dark", include_str!("../../../themes/dark.tmTheme")),
    ("light", include_str!("../../../themes/light.tmTheme")),
    ("none", include_str!("../../../themes/none.tmTheme")),
];

pub struct Theme {
    pub tokens: TokenTheme,
    pub base: Style,
    /// The row under the cursor in the pane that has the focus.
    pub selected: Style,
    pub border: Style,
    pub accent: Style,
    pub muted: Style,
    pub variable: Style,
    pub call: Style,
    pub exit: Style,
    pub redo: Style,
    pub fail: Style,
    pub exception: Style,
    pub cut: Style,
}

impl Theme {
    /// Loads the built-in theme of this name, or else the file at this path.
    pub fn load(name: &str) -> Result<Theme, String> {
        let rules = match built_in(name) {
            Some(theme) => theme,
            None if !std::path::Path::new(name).exists() => {
                return Err(format!(
                    "there is no theme `{name}`: give dark, light, none or the path of a .tmTheme file"
                ));
            }
            None => file::read(name)
                .map_err(|failure| format!("{name} is not a .tmTheme file: {failure}"))?,
        };
        let tokens = TokenTheme::new(rules);
        let base = readable_base(tokens.base);
        let fallback = match base.bg.and_then(is_light) {
            Some(true) => built_in("light"),
            None if base == Style::new() && !tokens.uses_palette => None,
            _ => built_in("dark"),
        };
        let fallback = TokenTheme::new(fallback.unwrap_or_default());
        let role = |scope| role(&tokens, &fallback, base, scope);
        Ok(Theme {
            base,
            selected: selection(&tokens, base)
                .map_or(Style::new().bold(), |colour| Style::new().bg(colour)),
            border: role(BORDER),
            accent: role("byrdwatch.accent"),
            muted: role("byrdwatch.muted"),
            variable: role("variable.parameter"),
            call: role("byrdwatch.call"),
            exit: role("byrdwatch.exit"),
            redo: role("byrdwatch.redo"),
            fail: role("byrdwatch.fail"),
            exception: role("byrdwatch.exception"),
            cut: role("byrdwatch.cut"),
            tokens,
        })
    }

    pub fn port(&self, port: Port) -> Style {
        match port {
            Port::Call | Port::Unblock => self.call,
            Port::Exit => self.exit,
            Port::Redo | Port::Next => self.redo,
            Port::Fail => self.fail,
            Port::Exception => self.exception,
            Port::Cut | Port::Pruned => self.cut,
            Port::Unify | Port::Break | Port::Block => self.accent,
        }
    }

    pub fn severity(&self, severity: Severity) -> Style {
        match severity {
            Severity::Info => self.accent,
            Severity::Warning => self.redo,
            Severity::Error => self.fail,
        }
    }
}

fn built_in(name: &str) -> Option<highlighting::Theme> {
    let (_, text) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
    ThemeSet::load_from_reader(&mut Cursor::new(text)).ok()
}

/// Gives a background its text colour, and dark text its background, where the theme has only the
/// one.
fn readable_base(base: Style) -> Style {
    let is_dark_text = base.fg.and_then(is_light) == Some(false);
    Style {
        fg: base.fg.or_else(|| opposite(base.bg?)),
        bg: base.bg.or(is_dark_text.then_some(WHITE)),
        ..base
    }
}

/// The theme's own, if text can be read on it.
fn selection(tokens: &TokenTheme, base: Style) -> Option<Color> {
    let is_usable = |colour: &Color| {
        let text = base.fg.unwrap_or(Color::Reset);
        ![text, base.bg.unwrap_or(Color::Reset)].contains(colour)
            && contrast(text, *colour).is_none_or(|contrast| contrast >= FAIR_CONTRAST)
    };
    tokens
        .selection()
        .filter(is_usable)
        .or_else(|| blend(base.fg?, base.bg?, SELECTION_ALPHA))
}

/// The style of a scope: the theme's own, over that of a built-in theme, which is fitted to the
/// background.
fn role(tokens: &TokenTheme, fallback: &TokenTheme, base: Style, scope: &str) -> Style {
    let scopes: Vec<Scope> = Scope::new(scope).into_iter().collect();
    let mut style = fallback.styler()(&scopes);
    if let Some(colour) = style.fg {
        let wanted = if scope == BORDER { 2.0 } else { GOOD_CONTRAST };
        style = match base
            .bg
            .and_then(|ground| with_contrast(colour, ground, wanted))
        {
            Some(fitted) => style.fg(fitted),
            None if tokens.uses_palette => hue(colour),
            None => style,
        };
    }
    let own = tokens.styler()(&scopes);
    if own.fg.is_some() {
        own
    } else {
        style.patch(own)
    }
}
