//! The command that opens a file at a line in the user's own editor. No shell is involved.

use std::env;
use std::path::Path;
use std::process::Command;

/// How an editor is told the line.
#[derive(Clone, Copy)]
enum Syntax {
    /// `+LINE FILE`
    Plus,
    /// `FILE:LINE`
    Colon,
    /// `--goto FILE:LINE`
    Goto,
    /// `--line LINE FILE`
    Line,
}

/// Editors by the names of their programs and of their Flatpaks. Any other gets [`Syntax::Plus`].
const EDITORS: [(Syntax, &str); 4] = [
    (Syntax::Plus, "vi vim nvim gvim nano emacs emacsclient"),
    (
        Syntax::Goto,
        "code vscode codium vscodium cursor windsurf positron trae kiro void antigravity",
    ),
    (
        Syntax::Colon,
        "zed zeditor zedit subl sublime hx helix atom pulsar lapce",
    ),
    (
        Syntax::Line,
        "kate kwrite mate rmate idea intellij pycharm charm clion goland webstorm phpstorm rubymine rider rustrover \
         datagrip dataspell appcode aqua studio androidstudio",
    ),
];

/// Programs that run the editor which a later word names.
const LAUNCHERS: [&str; 7] = ["env", "flatpak", "snap", "nice", "nohup", "setsid", "sudo"];

pub fn command(path: &Path, line: usize) -> Result<Command, String> {
    let set = |name| {
        env::var(name)
            .ok()
            .filter(|value| !value.trim().is_empty())
            .map(|value| (name, value))
    };
    let (name, chosen) = set("VISUAL")
        .or_else(|| set("EDITOR"))
        .unwrap_or(("EDITOR", "vi".into()));
    let words = match Path::new(&chosen) {
        whole if whole.is_absolute() && whole.is_file() => vec![chosen],
        _ => shell_words::split(&expand(&chosen))
            .map_err(|failure| format!("${name} is `{chosen}`: {failure}"))?,
    };
    let settings: Vec<_> = words
        .iter()
        .map_while(|word| word.split_once('=').filter(|(name, _)| is_name(name)))
        .collect();
    let (program, arguments) = words[settings.len()..]
        .split_first()
        .ok_or(format!("${name} names no program"))?;
    let mut command = Command::new(program);
    command.envs(settings).args(arguments);
    let mut path_and_line = path.as_os_str().to_owned();
    path_and_line.push(format!(":{line}"));
    match syntax(program, arguments) {
        Syntax::Plus => command.arg(format!("+{line}")).arg(path),
        Syntax::Colon => command.arg(path_and_line),
        Syntax::Goto => command.arg("--goto").arg(path_and_line),
        Syntax::Line => command.arg("--line").arg(line.to_string()).arg(path),
    };
    Ok(command)
}

fn syntax(program: &str, arguments: &[String]) -> Syntax {
    let program = Path::new(program);
    let launched = || {
        let is_launcher = LAUNCHERS.iter().any(|name| program.ends_with(name));
        arguments
            .iter()
            .filter(|word| is_launcher && !word.contains('='))
            .find_map(|word| known(Path::new(word)))
    };
    // Such as Debian's `editor`.
    let linked = || {
        let folders = env::var_os("PATH").unwrap_or_default();
        let found = env::split_paths(&folders)
            .map(|folder| folder.join(program))
            .find(|path| path.is_file());
        known(&found?.canonicalize().ok()?)
    };
    known(program)
        .or_else(launched)
        .or_else(linked)
        .unwrap_or(Syntax::Plus)
}

/// Goes by the first word of a name such as `code-insiders`, `idea64.exe`, `sublime_text` or
/// `org.kde.kate`.
fn known(program: &Path) -> Option<Syntax> {
    let name = program.file_name()?.to_str()?.to_lowercase();
    let is_flatpak = name.matches('.').count() >= 2
        && ["com.", "org.", "dev.", "io."]
            .iter()
            .any(|top| name.starts_with(top));
    let name = if is_flatpak {
        name.rsplit('.').next()?
    } else {
        &name
    };
    let word = name.split(|letter: char| !letter.is_alphabetic()).next()?;
    EDITORS
        .iter()
        .find(|(_, names)| names.split_whitespace().any(|known| known == word))
        .map(|(syntax, _)| *syntax)
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_letter)
}

fn is_name_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// Fills in `~` and variables where a shell would, quoted so that their values stay text. Only a
/// variable that is a word by itself can hold several words, so a home folder may have a space in
/// its name.
fn expand(text: &str) -> String {
    let (mut expanded, mut rest, mut quote) = (String::new(), text, None);
    let ends_word = |rest: &str| rest.is_empty() || rest.starts_with(char::is_whitespace);
    while let Some(next) = rest.chars().next() {
        let starts_word =
            quote.is_none() && (expanded.is_empty() || expanded.ends_with(char::is_whitespace));
        rest = &rest[next.len_utf8()..];
        match (next, quote) {
            ('\\', None | Some('"')) => {
                let (escaped, after) = rest.split_at(rest.chars().next().map_or(0, char::len_utf8));
                expanded += &format!("\\{escaped}");
                rest = after;
            }
            ('~', None) if starts_word && (ends_word(rest) || rest.starts_with('/')) => {
                expanded +=
                    &shell_words::quote(&env::home_dir().unwrap_or("~".into()).to_string_lossy());
            }
            ('$', None | Some('"')) if let Some((value, after)) = variable(rest) => {
                expanded += &match quote {
                    None if starts_word && ends_word(after) => {
                        shell_words::join(value.split_whitespace())
                    }
                    None => shell_words::quote(&value).into_owned(),
                    Some(_) => format!("\"{}\"", shell_words::quote(&value)),
                };
                rest = after;
            }
            _ => {
                if matches!(next, '\'' | '"') && quote.is_none_or(|open| open == next) {
                    quote = quote.xor(Some(next));
                }
                expanded.push(next);
            }
        }
    }
    expanded
}

/// The value of the `NAME`, `{NAME}` or `{NAME:-default}` that `text` starts with, and the text
/// after it.
fn variable(text: &str) -> Option<(String, &str)> {
    let (inside, after) = match text.strip_prefix('{') {
        Some(braced) => braced.split_once('}')?,
        None => text.split_at(
            text.find(|letter| !is_name_letter(letter))
                .unwrap_or(text.len()),
        ),
    };
    let (name, default) = inside.split_once(":-").unwrap_or((inside, ""));
    let value = || env::var(name).ok().filter(|value| !value.is_empty());
    let default = || {
        shell_words::split(&expand(default))
            .unwrap_or_default()
            .join(" ")
    };
    is_name(name).then(|| (value().unwrap_or_else(default), after))
}
