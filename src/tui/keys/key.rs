//! Keys and their names.

use std::fmt;
use std::str::FromStr;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::action::{ACTIONS, LEGEND, TYPING_KEYS};

const NAMED_KEYS: [(&str, KeyCode); 15] = [
    ("space", KeyCode::Char(' ')),
    ("enter", KeyCode::Enter),
    ("esc", KeyCode::Esc),
    ("tab", KeyCode::Tab),
    ("backspace", KeyCode::Backspace),
    ("delete", KeyCode::Delete),
    ("insert", KeyCode::Insert),
    ("up", KeyCode::Up),
    ("down", KeyCode::Down),
    ("left", KeyCode::Left),
    ("right", KeyCode::Right),
    ("home", KeyCode::Home),
    ("end", KeyCode::End),
    ("pageup", KeyCode::PageUp),
    ("pagedown", KeyCode::PageDown),
];

const PREFIXES: [(&str, KeyModifiers); 3] = [
    ("ctrl-", KeyModifiers::CONTROL),
    ("alt-", KeyModifiers::ALT),
    ("shift-", KeyModifiers::SHIFT),
];

/// A key press in one spelling: a shifted character is that character, and back-tab is Shift with
/// Tab.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

impl Key {
    pub fn is_control(self, letter: char) -> bool {
        self.code == KeyCode::Char(letter) && self.modifiers == KeyModifiers::CONTROL
    }

    /// Whether it closes what is open.
    pub fn cancels(self) -> bool {
        self.code == KeyCode::Esc || self.is_control('c')
    }
}

impl From<KeyEvent> for Key {
    fn from(
        KeyEvent {
            code, modifiers, ..
        }: KeyEvent,
    ) -> Key {
        let unshifted = modifiers - KeyModifiers::SHIFT;
        match code {
            KeyCode::BackTab => Key {
                code: KeyCode::Tab,
                modifiers: modifiers | KeyModifiers::SHIFT,
            },
            // Some terminals send Ctrl-H for Backspace, and a line feed for an Enter typed ahead.
            KeyCode::Char('h') if modifiers == KeyModifiers::CONTROL => {
                KeyEvent::from(KeyCode::Backspace).into()
            }
            KeyCode::Char('j') if modifiers == KeyModifiers::CONTROL => {
                KeyEvent::from(KeyCode::Enter).into()
            }
            KeyCode::Char(letter) if modifiers != unshifted => {
                let capital = Some(letter.to_uppercase())
                    .filter(|capital| capital.len() == 1)
                    .and_then(Iterator::last);
                Key {
                    code: KeyCode::Char(capital.unwrap_or(letter)),
                    modifiers: unshifted,
                }
            }
            _ => Key { code, modifiers },
        }
    }
}

impl From<Key> for KeyEvent {
    fn from(key: Key) -> KeyEvent {
        KeyEvent::new(key.code, key.modifiers)
    }
}

/// A key's name as it is written, before it is put in the one spelling.
pub fn parse_name(name: &str) -> Result<KeyEvent, String> {
    let (mut rest, mut modifiers) = (name, KeyModifiers::NONE);
    while let Some((prefix, modifier)) =
        PREFIXES.iter().find(|(prefix, _)| rest.starts_with(prefix))
    {
        rest = &rest[prefix.len()..];
        modifiers |= *modifier;
    }
    let named = NAMED_KEYS
        .iter()
        .find(|(known, _)| *known == rest)
        .map(|(_, code)| *code);
    let function = || {
        rest.strip_prefix('f')?
            .parse()
            .ok()
            .filter(|number| (1..=24).contains(number))
            .map(KeyCode::F)
    };
    match named
        .or(rest.parse().ok().map(KeyCode::Char))
        .or_else(function)
    {
        Some(code) => Ok(KeyEvent {
            modifiers,
            ..code.into()
        }),
        None => Err(format!(
            "`{name}` is not a key: write a character, or a name such as f5, space or ctrl-n"
        )),
    }
}

impl FromStr for Key {
    type Err = String;

    fn from_str(name: &str) -> Result<Key, String> {
        parse_name(name).map(Key::from)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (prefix, _) in PREFIXES
            .iter()
            .filter(|(_, modifier)| self.modifiers.contains(*modifier))
        {
            formatter.write_str(prefix)?;
        }
        match (
            NAMED_KEYS.iter().find(|(_, code)| *code == self.code),
            self.code,
        ) {
            (Some((name, _)), _) => formatter.write_str(name),
            (_, KeyCode::F(number)) => write!(formatter, "f{number}"),
            (_, code) => write!(formatter, "{code}"),
        }
    }
}

/// The text of `docs/keys.md`.
pub fn reference() -> String {
    let code = |words: &mut dyn Iterator<Item = &str>| {
        words
            .map(|word| format!("`{word}`"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let mut page = String::from(
        "# Keys\n\nPress `?` in the debugger for this list with your own keys. The names in the last column are for \
         `[keys]` in the\n[configuration](configuration.md).\n\n\
         <!-- Made from src/tui/keys/action.rs by `BYRDWATCH_UPDATE_DOCS=1 cargo test --test tui docs`. -->\n",
    );
    for group in ACTIONS.chunk_by(|first, second| first.group == second.group) {
        page += &format!(
            "\n## {}\n\n| Keys | Action | Name |\n|-|-|-|\n",
            group[0].group
        );
        for info in group {
            page += &format!(
                "| {} | {} | `{}` |\n",
                code(&mut info.keys.iter().copied()),
                info.help,
                info.name
            );
        }
    }
    for (title, heading, rows) in [
        ("While typing", "Keys | Action", TYPING_KEYS),
        ("Markers", "Marker | Meaning", LEGEND),
    ] {
        page += &format!("\n## {title}\n\n| {heading} |\n|-|-|\n");
        for (signs, meaning) in rows {
            page += &format!("| `{signs}` | {meaning} |\n");
        }
    }
    page
}
