//! The programs that are measured, laid out in a scratch folder.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "/usr/share/doc/gprolog-doc/examples/ExamplesPl";

/// The ExamplesPl that `swipl` runs, each with a repeat count that takes it a few tenths of a
/// second. Of the others `reducer` fails there, `sdda` does not end, and `tak_gvar` needs GNU
/// Prolog's global arrays.
const REPEATS: [(&str, usize); 17] = [
    ("boyer", 15),
    ("browse", 10),
    ("cal", 10),
    ("chat_parser", 30),
    ("crypt", 800),
    ("ham", 10),
    ("meta_qsort", 600),
    ("nand", 150),
    ("nrev", 8),
    ("poly_10", 90),
    ("qsort", 5000),
    ("queens", 4),
    ("queensn", 3),
    ("query", 4000),
    ("sendmore", 35),
    ("tak", 30),
    ("zebra", 250),
];

pub struct Program {
    pub name: String,
    pub file: String,
    pub goal: String,
}

fn benches() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches")
}

fn copy_programs(from: &Path, folder: &Path) -> Vec<String> {
    let paths = fs::read_dir(from)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut names = Vec::new();
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "pl")) {
        fs::copy(&path, folder.join(path.file_name().unwrap_or_default()))
            .expect("the program is copied");
        names.extend(
            path.file_stem()
                .map(|name| name.to_string_lossy().into_owned()),
        );
    }
    names.sort();
    names
}

/// None if Debian's `gprolog-doc` is not installed.
pub fn examples(folder: &Path) -> Vec<Program> {
    let present = copy_programs(Path::new(EXAMPLES), folder);
    fs::copy(benches().join("hook.pl"), folder.join("hook.pl")).expect("the hook is copied");
    let repeats = REPEATS
        .iter()
        .filter(|(name, _)| present.iter().any(|other| other == name));
    repeats
        .map(|(name, count)| Program {
            name: (*name).into(),
            file: format!("{name}.pl"),
            goal: format!("do_bench({count})"),
        })
        .collect()
}

/// Those in a folder of `benches/programs`.
pub fn own(group: &str, folder: &Path) -> Vec<Program> {
    fs::create_dir_all(folder.join(group)).expect("the folder is made");
    let names = copy_programs(&benches().join("programs").join(group), &folder.join(group));
    names
        .into_iter()
        .map(|name| Program {
            file: format!("{group}/{name}.pl"),
            name,
            goal: "main".into(),
        })
        .collect()
}

/// The size that a general program's `main` passes to its `work/1`.
pub fn size_of(program: &Program, folder: &Path) -> Option<usize> {
    let text = fs::read_to_string(folder.join(&program.file)).ok()?;
    text.split_once("main :- work(")?
        .1
        .split_once(')')?
        .0
        .parse()
        .ok()
}

/// Writes a file of facts, and gives its name.
pub fn facts(count: usize, folder: &Path) -> String {
    let mut text = String::new();
    for number in 0..count {
        let _ = writeln!(
            text,
            "person({number}, name_{}, city({}), \"note\").",
            number % 50_000,
            number * 7 % 1000
        );
    }
    let name = format!("facts_{count}.pl");
    fs::write(folder.join(&name), text).expect("the facts are written");
    name
}
