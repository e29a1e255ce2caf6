//! Each layer knows only those that `docs/architecture.md` puts above it.

use crate::files;

const TERMINAL: &[&str] = &[
    "ratatui",
    "crossterm",
    "tui_textarea",
    "syntect",
    "rustyline",
];
const THREADS: &[&str] = &[
    "std::thread::spawn",
    "std::thread::Builder",
    "crossbeam_channel",
    "notify",
];
const OUTSIDE: &[&str] = &[
    "std::fs",
    "std::env",
    "std::process",
    "std::io::std",
    "SystemTime::now",
    "println!",
];

type Names = &'static [&'static str];

/// A folder of `src/`, the layers that it may name, and other things that it may not.
const LAYERS: &[(&str, Names, &[Names])] = &[
    ("term", &[], &[TERMINAL, THREADS, OUTSIDE]),
    ("syntax", &["term"], &[TERMINAL, THREADS, OUTSIDE]),
    (
        "machine",
        &["term", "syntax"],
        &[TERMINAL, THREADS, OUTSIDE, &["Instant"]],
    ),
    ("library", &[], &[TERMINAL, THREADS, OUTSIDE]),
    (
        "builtins",
        &["term", "syntax", "machine", "library"],
        &[TERMINAL, THREADS, OUTSIDE],
    ),
    (
        "debugger",
        &["term", "syntax", "machine", "library", "builtins"],
        &[TERMINAL, THREADS],
    ),
    ("session", &["syntax", "builtins", "debugger"], &[TERMINAL]),
    // The front ends see owned views, and never the heap.
    (
        "tui",
        &["syntax", "debugger", "session"],
        &[&["Heap", "Machine"]],
    ),
    (
        "console",
        &["builtins", "debugger"],
        &[&["Heap", "Machine"]],
    ),
    (
        "cli",
        &["builtins", "debugger", "session", "tui", "console"],
        &[&["Heap", "Machine"]],
    ),
];

/// The one file that is the outside, for all the rest of `builtins`.
const REAL_HOST: &str = "src/builtins/system_host.rs";

fn code_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .take_while(|line| *line != "#[cfg(test)]")
        .filter(|line| !line.trim_start().starts_with("//"))
}

#[test]
fn every_folder_is_a_layer() {
    for (path, _) in files("src", "rs")
        .iter()
        .filter(|(path, _)| path.components().count() > 2)
    {
        assert!(
            LAYERS
                .iter()
                .any(|(layer, ..)| path.starts_with(format!("src/{layer}"))),
            "{}",
            path.display()
        );
    }
}

#[test]
fn layers_know_only_those_above_them() {
    let mut faults = Vec::new();
    for (layer, allowed, banned) in LAYERS {
        let others = LAYERS
            .iter()
            .map(|(other, ..)| other)
            .filter(|other| *other != layer && !allowed.contains(other));
        let mut words: Vec<String> = others.map(|other| format!("crate::{other}")).collect();
        // A grouped import would hide a layer from this search.
        words.push("crate::{".into());
        words.extend(
            banned
                .iter()
                .copied()
                .flatten()
                .map(|word| word.to_string()),
        );
        for (path, text) in files(&format!("src/{layer}"), "rs") {
            for line in code_lines(&text) {
                let is_excused = |word: &str| path.ends_with(REAL_HOST) && OUTSIDE.contains(&word);
                let named = words
                    .iter()
                    .filter(|word| line.contains(*word) && !is_excused(word));
                faults.extend(named.map(|word| format!("{} names {word}", path.display())));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
