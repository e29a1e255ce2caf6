//! What arrives when a key is pressed. A terminal has fewer codes than a keyboard has keys.
//!
//! The reference is xterm, which most terminals follow, as crossterm reads it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use serde::Deserialize;

use super::key::Key;
use super::key::parse_name;

/// The signs of a US keyboard without Shift, and with it.
const UNSHIFTED: &str = "`1234567890-=[]\\;',./";
const SHIFTED: &str = "~!@#$%^&*()_+{}|:\"<>?";

/// A key as the configuration names it.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct ChosenKey {
    pub name: String,
    pub key: Key,
    pub fault: Option<Fault>,
}

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// We take it for another key, which the action gets.
    SameKey,
    /// Most terminals send another key's code.
    ArrivesAs(Key),
    /// Most terminals send nothing that can be read as a key.
    Lost,
    /// Shift makes another character of it, which is this one on a US keyboard.
    Shifted(Option<Key>),
    NoKey,
}

impl TryFrom<String> for ChosenKey {
    type Error = String;

    fn try_from(name: String) -> Result<ChosenKey, String> {
        let written = parse_name(&name)?;
        Ok(ChosenKey {
            name,
            key: written.into(),
            fault: fault(written),
        })
    }
}

impl Fault {
    pub fn wording(self, name: &str, key: Key) -> String {
        match self {
            Fault::SameKey => {
                format!("`{name}` is the same key as `{key}`: write `{key}` or another key")
            }
            Fault::ArrivesAs(other) => {
                format!("`{name}` arrives as `{other}`: write `{other}` or another key")
            }
            Fault::Shifted(Some(sign)) => {
                format!(
                    "`{name}` never arrives: write the character that it types, such as `{sign}`"
                )
            }
            Fault::Shifted(None) => {
                format!("`{name}` never arrives: write the character that it types")
            }
            Fault::Lost => format!(
                "`{name}` does not arrive from most terminals: write another key, such as `f6`"
            ),
            Fault::NoKey => {
                format!(
                    "`{}` is a control character: write the key's name, such as `tab`",
                    name.escape_debug()
                )
            }
        }
    }
}

impl Key {
    /// The name under which it arrives, where that is another name for a code that it has to
    /// itself.
    pub fn as_sent(self) -> Key {
        match self.code {
            KeyCode::F(number @ 13..) => Key {
                code: KeyCode::F(number - 12),
                modifiers: self.modifiers | KeyModifiers::SHIFT,
            },
            KeyCode::Char(sign) if self.modifiers.contains(KeyModifiers::CONTROL) => {
                let sent = match sign {
                    '@' | '2' | '`' => ' ',
                    '\\' => '4',
                    ']' => '5',
                    '^' => '6',
                    '_' | '/' => '7',
                    other => other,
                };
                Key {
                    code: KeyCode::Char(sent),
                    ..self
                }
            }
            _ => self,
        }
    }
}

fn fault(written: KeyEvent) -> Option<Fault> {
    use KeyCode::{Backspace, Char, Enter, Esc, F, Tab};
    let key = Key::from(written);
    let Key { code, modifiers } = key.as_sent();
    let (has_control, has_alt) = (
        modifiers.contains(KeyModifiers::CONTROL),
        modifiers.contains(KeyModifiers::ALT),
    );
    let has_shift = written.modifiers.contains(KeyModifiers::SHIFT);
    let arrives_as =
        |code, modifiers| Some(Fault::ArrivesAs(KeyEvent::new(code, modifiers).into()));
    let alt = modifiers & KeyModifiers::ALT;
    match (written.code, code) {
        (Char(sign), _) if sign.is_control() => Some(Fault::NoKey),
        (Char(_), Backspace | Enter) => Some(Fault::SameKey),
        (Char(' '), _) if has_shift => Some(Fault::SameKey),
        (Char(sign), _)
            if has_shift
                && !sign.is_lowercase()
                && !sign.is_uppercase()
                && !SHIFTED.contains(sign) =>
        {
            let typed = UNSHIFTED
                .find(sign)
                .and_then(|index| SHIFTED.chars().nth(index));
            Some(Fault::Shifted(typed.filter(|_| !has_control).map(|sign| {
                Key {
                    code: Char(sign),
                    modifiers,
                }
            })))
        }
        (_, Char(sign)) if has_control => match sign {
            'i' | 'I' => arrives_as(Tab, alt),
            'm' | 'M' => arrives_as(Enter, alt),
            '[' | '3' => arrives_as(Esc, KeyModifiers::NONE),
            '?' | '8' => arrives_as(Backspace, alt),
            'a'..='z' | ' ' | '4'..='7' => None,
            'A'..='Z' => arrives_as(Char(sign.to_ascii_lowercase()), modifiers),
            _ => Some(Fault::Lost),
        },
        // These start the codes of other keys.
        (_, Char('[' | 'O')) if has_alt => Some(Fault::Lost),
        (_, Esc) if !modifiers.is_empty() => arrives_as(Esc, KeyModifiers::NONE),
        (_, Tab) if has_shift && (has_control || has_alt) => arrives_as(Tab, KeyModifiers::SHIFT),
        (_, Tab) if has_control => arrives_as(Tab, alt),
        (_, Enter | Backspace) if has_control || has_shift => arrives_as(code, alt),
        // Its code is also that of a report of the cursor's position.
        (_, F(3)) if !modifiers.is_empty() => Some(Fault::Lost),
        _ => None,
    }
}
