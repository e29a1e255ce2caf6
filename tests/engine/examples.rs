//! GNU Prolog's ExamplesPl, where Debian installs them, print what they print under `swipl`.

use std::path::Path;

use crate::support::{byrdwatch, finish, is_available, swipl};

const EXAMPLES: &str = "/usr/share/doc/gprolog-doc/examples/ExamplesPl";

/// Not programs; and `sdda`, which does not end under `swipl` either.
const LEFT_OUT: [&str; 3] = ["hook.pl", "common.pl", "sdda.pl"];

#[test]
fn examples_print_what_swipl_prints_with_and_without_the_debugger() {
    if !is_available("gprolog-doc", Path::new(EXAMPLES).is_dir()) || swipl().is_none() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let names = std::fs::read_dir(EXAMPLES)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter(|name| name.ends_with(".pl")).collect();
    for name in &names {
        std::fs::copy(Path::new(EXAMPLES).join(name), folder.path().join(name)).unwrap();
    }
    std::fs::copy(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/hook.pl"),
        folder.path().join("hook.pl"),
    )
    .unwrap();
    let untimed = |output: &str| {
        output
            .lines()
            .filter(|line| !line.contains("msec"))
            .collect::<Vec<_>>()
            .join("\n")
    };
    let mut succeeded = 0;
    for name in names
        .iter()
        .filter(|name| !LEFT_OUT.contains(&name.as_str()))
    {
        let file = folder.path().join(name);
        let theirs = finish(
            swipl().unwrap().args(["-g", "q", "-t", "halt"]).arg(&file),
            "",
        );
        succeeded += usize::from(theirs.status == Some(0));
        for mode in ["off", "debug"] {
            let ours = finish(
                byrdwatch()
                    .args(["run", "-g", "q", "--mode", mode])
                    .arg(&file),
                "",
            );
            assert_eq!(
                (ours.status, untimed(&ours.stdout)),
                (theirs.status, untimed(&theirs.stdout)),
                "{name}, {mode}"
            );
        }
    }
    assert_eq!(succeeded, 17);
}
