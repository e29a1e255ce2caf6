//! The crate's package is complete. `tests/install-test.sh` goes on to install it.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{files, root};

fn packaged() -> Vec<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    let output = cargo
        .args(["package", "--list", "--allow-dirty", "--offline"])
        .current_dir(root())
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .filter_map(|name| root().join(name).canonicalize().ok())
        .collect()
}

#[test]
fn it_holds_the_sources_all_that_they_embed_and_the_licences() {
    let mut needed = Vec::from(["README.md", "LICENSE-MIT", "LICENSE-APACHE"].map(PathBuf::from));
    // The libraries are embedded by a macro, under names that no search would find.
    needed.extend(files("src", "pl").into_iter().map(|(path, _)| path));
    for (path, text) in files("src", "rs") {
        let uses = ["include_str!(", "include_bytes!(", "include!("]
            .iter()
            .flat_map(|word| text.split(word).skip(1));
        for argument in uses.map(str::trim_start) {
            match argument
                .strip_prefix('"')
                .and_then(|rest| rest.split('"').next())
            {
                Some(name) => needed.push(path.with_file_name(name)),
                None => assert_eq!(path, Path::new("src/library/mod.rs"), "what does it embed?"),
            }
        }
        needed.push(path);
    }
    assert!(
        needed
            .iter()
            .any(|path| path.ends_with("themes/dark.tmTheme")),
        "the search finds nothing"
    );
    let packaged = packaged();
    needed.retain(|path| !packaged.contains(&root().join(path).canonicalize().unwrap()));
    assert!(needed.is_empty(), "the package lacks {needed:?}");
}

#[test]
fn the_manifest_has_its_metadata_and_the_readme_starts_with_what_a_newcomer_needs() {
    assert_eq!(env!("CARGO_PKG_LICENSE"), "MIT OR Apache-2.0");
    assert_ne!(env!("CARGO_PKG_DESCRIPTION"), "");
    let readme = std::fs::read_to_string(root().join(env!("CARGO_PKG_README"))).unwrap();
    let opening = readme.split("\n## ").next().unwrap();
    let version = concat!("Rust ", env!("CARGO_PKG_RUST_VERSION"), " or later");
    for words in [
        version,
        "(docs/screen.svg)",
        "cargo install",
        "cargo run",
        "cargo test",
    ] {
        assert!(
            opening.contains(words),
            "the README's opening lacks `{words}`"
        );
    }
}
