//! The docs can be found, and their links lead somewhere.

use crate::{files, root};

#[test]
fn the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(root().join("README.md")).unwrap();
    for (path, _) in files("docs", "md") {
        assert!(
            readme.contains(&format!("({})", path.display())),
            "{}",
            path.display()
        );
    }
}

#[test]
fn links_lead_to_files() {
    let readme = (
        "README.md".into(),
        std::fs::read_to_string(root().join("README.md")).unwrap(),
    );
    for (path, text) in files("docs", "md").into_iter().chain([readme]) {
        let targets = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| target.ends_with(".md") || target.ends_with(".svg")) {
            assert!(
                root().join(&path).with_file_name(target).exists(),
                "{} links to {target}",
                path.display()
            );
        }
    }
}
