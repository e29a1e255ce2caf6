//! Reading a `.tmTheme` file. syntect misreads short colours, and drops a whole rule for one value
//! that it does not know, so the file is put in its plainest form first.

use std::error::Error;
use std::io::Cursor;

use plist::{Dictionary, Value};
use syntect::highlighting::{Theme, ThemeSet};

pub fn read(path: &str) -> Result<Theme, Box<dyn Error>> {
    let mut file = Value::from_file(path)?;
    if let Some(rules) = file
        .as_dictionary_mut()
        .and_then(|file| file.get_mut("settings")?.as_array_mut())
    {
        // syntect takes the first rule for the general settings, whatever its scope.
        let is_general = |rule: &Value| {
            let scope = rule
                .as_dictionary()
                .and_then(|rule| rule.get("scope")?.as_string());
            scope.is_none_or(|scope| scope.trim().is_empty())
        };
        let general = rules
            .iter()
            .position(is_general)
            .map(|index| rules.remove(index));
        rules.insert(
            0,
            general
                .unwrap_or_else(|| Dictionary::from_iter([("settings", Dictionary::new())]).into()),
        );
        rules
            .iter_mut()
            .filter_map(|rule| {
                rule.as_dictionary_mut()?
                    .get_mut("settings")?
                    .as_dictionary_mut()
            })
            .for_each(simplify);
    }
    let mut plain = Vec::new();
    file.to_writer_binary(&mut plain)?;
    Ok(ThemeSet::load_from_reader(&mut Cursor::new(plain))?)
}

fn simplify(settings: &mut Dictionary) {
    settings.retain(|key, value| {
        let plain = value.as_string().and_then(|text| {
            if key == "fontStyle" {
                Some(font_style(text))
            } else {
                colour(text)
            }
        });
        plain.map(|plain| *value = plain.into()).is_some()
    });
}

fn font_style(text: &str) -> String {
    text.split([' ', ','])
        .filter(|word| ["bold", "italic", "underline"].contains(word))
        .collect::<Vec<_>>()
        .join(" ")
}

/// As `#rrggbb` or `#rrggbbaa`.
fn colour(text: &str) -> Option<String> {
    let digits = match text.trim().to_lowercase().as_str() {
        "black" => "000".to_owned(),
        "white" => "fff".to_owned(),
        other => other.strip_prefix('#')?.to_owned(),
    };
    match digits.len() {
        _ if !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) => None,
        3 | 4 => Some(
            std::iter::once('#')
                .chain(digits.chars().flat_map(|digit| [digit, digit]))
                .collect(),
        ),
        6 | 8 => Some(format!("#{digits}")),
        _ => None,
    }
}
