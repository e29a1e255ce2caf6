//! Colour themes. A theme is a `.tmTheme` file; the `byrdwatch.*` scopes style the screen around the source, and a
//! file that lacks them gets those of the built-in theme that suits its background.

use std::io::Cursor;

use ratatui::style::{Color, Modifier, Style};
use syntect::highlighting::{self, FontStyle, Highlighter, ThemeSet};
use syntect::parsing::Scope;

use crate::debugger::view::{Port, Severity};

const BUILT_IN: [(&str, &str); 3] = [
    ("dark", include_str!("../../themes/dark.tmTheme")),
    ("light", include_str!("../../themes/light.tmTheme")),
    ("none", include_str!("../../themes/none.tmTheme")),
];

pub struct Theme {
    pub tokens: highlighting::Theme,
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
        let tokens = match built_in(name) {
            Some(theme) => theme,
            None if !std::path::Path::new(name).exists() => {
                return Err(format!(
                    "there is no theme `{name}`: give dark, light, none or the path of a .tmTheme file"
                ));
            }
            None => ThemeSet::get_theme(name).map_err(|failure| format!("{name} is not a .tmTheme file: {failure}"))?,
        };
        let settings = &tokens.settings;
        let is_light = settings.background.is_some_and(|colour| brightness(colour) > 128);
        let fallback = match settings.foreground {
            Some(_) => built_in(if is_light { "light" } else { "dark" }).unwrap_or_default(),
            None => highlighting::Theme::default(),
        };
        let role = |scope: &str| {
            let scopes: Vec<Scope> = Scope::new(scope).into_iter().collect();
            style_of(&Highlighter::new(&fallback), &scopes).patch(style_of(&Highlighter::new(&tokens), &scopes))
        };
        // A see-through selection colour would have to be blended; the built-in one will do.
        let selection = settings.selection.filter(|colour| colour.a == u8::MAX).or(fallback.settings.selection);
        Ok(Theme {
            base: Style { fg: settings.foreground.map(rgb), bg: settings.background.map(rgb), ..Style::new() },
            selected: selection.map_or(Style::new().bold(), |colour| Style::new().bg(rgb(colour))),
            border: role("byrdwatch.border"),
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

/// What a theme says about a stack of scopes, and no more: unset colours stay unset.
pub fn style_of(highlighter: &Highlighter, scopes: &[Scope]) -> Style {
    let found = highlighter.style_mod_for_stack(scopes);
    let font = found.font_style.unwrap_or_default();
    [
        (FontStyle::BOLD, Modifier::BOLD),
        (FontStyle::ITALIC, Modifier::ITALIC),
        (FontStyle::UNDERLINE, Modifier::UNDERLINED),
    ]
    .into_iter()
    .filter(|(flag, _)| font.contains(*flag))
    .fold(Style { fg: found.foreground.map(rgb), ..Style::new() }, |style, (_, flag)| style.add_modifier(flag))
}

fn rgb(colour: highlighting::Color) -> Color {
    Color::Rgb(colour.r, colour.g, colour.b)
}

fn brightness(colour: highlighting::Color) -> u32 {
    (u32::from(colour.r) * 3 + u32::from(colour.g) * 6 + u32::from(colour.b)) / 10
}
