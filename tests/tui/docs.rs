//! The docs that are made from the code, or that the code must accept. `BYRDWATCH_UPDATE_DOCS=1`
//! rewrites the former.

use std::{env, fs};

use crate::driver::{COLOURS, Driver, Project, repository};

pub fn check_generated(name: &str, text: &str) {
    let path = repository().join(name);
    if env::var_os("BYRDWATCH_UPDATE_DOCS").is_some() {
        fs::write(&path, text).unwrap();
    }
    let is_current = fs::read_to_string(path).is_ok_and(|found| found == text);
    assert!(
        is_current,
        "{name} is out of date: run `BYRDWATCH_UPDATE_DOCS=1 cargo test --test tui`"
    );
}

#[test]
fn the_key_reference_is_the_action_table() {
    check_generated("docs/keys.md", &byrdwatch::tui::key_reference());
}

#[test]
fn the_example_configuration_works() {
    let page = fs::read_to_string(repository().join("docs/configuration.md")).unwrap();
    let example = page
        .split("```toml")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let project = Project::new(COLOURS);
    let mut options = project.options(Some("first(C)"));
    options.config = toml::from_str(example).unwrap();
    Driver::start(options, (80, 24))
        .keys("f7")
        .expect("Unify: first(C)");
}
