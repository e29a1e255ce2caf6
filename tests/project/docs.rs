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
fn links_lead_to_files_and_headings() {
    let pages = ["README.md", "CONTRIBUTING.md", "docs"].map(|name| files(name, "md"));
    for (path, text) in pages.concat() {
        let targets = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next());
        for target in targets {
            let (file, fragment) = target.split_once('#').unwrap_or((target, ""));
            let page = if file.is_empty() {
                Some(text.clone())
            } else if file.ends_with(".md") || file.ends_with(".svg") {
                std::fs::read_to_string(root().join(&path).with_file_name(file)).ok()
            } else {
                continue;
            };
            assert!(
                page.is_some_and(|page| fragment.is_empty() || has_heading(&page, fragment)),
                "{} links to {target}",
                path.display()
            );
        }
    }
}

/// A heading's fragment is its words in lower case, without punctuation, joined by hyphens.
fn has_heading(page: &str, fragment: &str) -> bool {
    page.lines()
        .filter_map(|line| line.strip_prefix('#'))
        .any(|heading| {
            let words = heading.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
            words.trim().to_lowercase().replace(' ', "-") == fragment
        })
}
