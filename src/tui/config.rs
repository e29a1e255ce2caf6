//! The user's configuration file. A mistake in it is an error with its line and column, never a
//! silent default.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use serde::Deserialize;

use super::display::Colors;
use super::keys::keymap::ChosenKeys;
use crate::protocol::{Port, Settings};
use crate::syntax::SourceText;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub theme: Option<String>,
    pub colors: Option<Colors>,
    pub ascii: bool,
    pub mouse: Option<bool>,
    pub poll: bool,
    pub codes_as_text: bool,
    pub step_into_libraries: bool,
    pub history_mb: Option<usize>,
    pub visible: Option<Vec<PortName>>,
    pub leashed: Option<Vec<PortName>>,
    pub keys: ChosenKeys,
    /// The file that it was read from, and its text.
    #[serde(skip)]
    pub origin: (PathBuf, String),
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct PortName(Port);

impl TryFrom<String> for PortName {
    type Error = String;

    fn try_from(name: String) -> Result<PortName, String> {
        Port::ALL
            .into_iter()
            .find(|port| port.label().eq_ignore_ascii_case(&name))
            .map(PortName)
            .ok_or_else(|| {
                format!(
                    "there is no port `{name}`: the ports are {}",
                    Port::ALL.map(Port::label).join(", ").to_lowercase()
                )
            })
    }
}

impl Config {
    /// Reads the file given, or else the one in the usual place if there is one.
    pub fn load(given: Option<&Path>) -> Result<Config, String> {
        let usual = || Some(user_folder("XDG_CONFIG_HOME", ".config")?.join("config.toml"));
        let Some(path) = given.map(Path::to_owned).or_else(usual) else {
            return Ok(Config::default());
        };
        let text = match fs::read_to_string(&path) {
            Ok(text) => text,
            Err(failure) if failure.kind() == io::ErrorKind::NotFound && given.is_none() => {
                String::new()
            }
            Err(failure) => return Err(format!("{}: {failure}", path.display())),
        };
        let mut config: Config =
            toml::from_str(&text).map_err(|failure| format!("{}: {failure}", path.display()))?;
        // A theme file is named from where the configuration lies, since byrdwatch starts in any
        // folder.
        if let (Some(theme), Some(folder)) = (&mut config.theme, path.parent())
            && theme.contains('.')
        {
            *theme = folder.join(&theme).to_string_lossy().into_owned();
        }
        Ok(Config {
            origin: (path, text),
            ..config
        })
    }

    /// The line and column of an offset in the file.
    pub fn place(&self, offset: usize) -> String {
        let text = SourceText::new("", &self.origin.1);
        format!(
            "line {}, column {}",
            text.line_of(offset as u32),
            text.column_of(offset as u32)
        )
    }

    pub fn settings(&self) -> Settings {
        let usual = Settings::default();
        let ports = |names: &Option<Vec<PortName>>| {
            names
                .as_ref()
                .map(|names| names.iter().map(|name| name.0).collect())
        };
        Settings {
            visible: ports(&self.visible).unwrap_or(usual.visible),
            leashed: ports(&self.leashed).unwrap_or(usual.leashed),
            step_into_libraries: self.step_into_libraries,
            history_budget: self.history_mb.map_or(usual.history_budget, |megabytes| {
                megabytes.saturating_mul(1 << 20)
            }),
        }
    }
}

/// byrdwatch's folder under the XDG base folder that `variable` names, or else under `in_home`.
pub fn user_folder(variable: &str, in_home: &str) -> Option<PathBuf> {
    let named = env::var_os(variable)
        .map(PathBuf::from)
        .filter(|folder| folder.is_absolute());
    Some(
        named
            .or_else(|| Some(env::home_dir()?.join(in_home)))?
            .join("byrdwatch"),
    )
}
