//! Which module of `src/` names which, with re-exports by name followed to where an item is
//! defined. A glob counts as naming its module.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::UseTree;
use syn::visit::Visit;

use crate::files;

/// A path from the crate's root, without `crate`.
pub type Names = Vec<String>;

/// The paths in one file, as they are written.
#[derive(Default)]
struct Written {
    paths: Vec<Names>,
    /// The names that its `use` items bind.
    bound: Vec<(String, Names)>,
}

impl Written {
    fn add_tree(&mut self, mut path: Names, tree: &UseTree) {
        let (last, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_tree(path, &step.tree);
            }
            UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|item| self.add_tree(path.clone(), item));
            }
            UseTree::Glob(_) => return self.paths.push(path),
            UseTree::Name(leaf) => (&leaf.ident, &leaf.ident),
            UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
        };
        path.extend((last != "self").then(|| last.to_string()));
        let name = if name == "self" {
            path[path.len() - 1].clone()
        } else {
            name.to_string()
        };
        self.bound.push((name, path.clone()));
        self.paths.push(path);
    }
}

impl Visit<'_> for Written {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_tree(Vec::new(), &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.paths.push(
                path.segments
                    .iter()
                    .map(|segment| segment.ident.to_string())
                    .collect(),
            );
        }
        syn::visit::visit_path(self, path);
    }

    /// An inline module counts as part of its file. Unit tests may use anything.
    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        let mut inner = Written::default();
        if item.ident != "tests" {
            syn::visit::visit_item_mod(&mut inner, item);
        }
        for mut path in inner.paths {
            if path[0] == "super" {
                path[0] = "self".into();
            }
            self.paths.push(path);
        }
    }

    /// A macro's arguments are only tokens, so whatever in them looks like a path counts as one.
    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        let text = call.tokens.to_string().replace(" :: ", "::");
        let words = text.split(|sign: char| !sign.is_alphanumeric() && !"_:".contains(sign));
        let paths = words.filter(|word| word.contains("::"));
        self.paths
            .extend(paths.map(|path| path.split("::").map(String::from).collect()));
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

fn module_of(file: &Path) -> Names {
    let names = file.with_extension("");
    let names = names
        .iter()
        .skip(1)
        .map(|name| name.to_string_lossy().into_owned());
    names
        .filter(|name| !["mod", "lib"].contains(&name.as_str()))
        .collect()
}

struct Crate(BTreeMap<Names, Written>);

impl Crate {
    /// `None` for a path into another crate, or into a type.
    fn resolve(&self, module: &[String], path: &[String]) -> Option<Names> {
        let child =
            |module: &[String], name: &String| [module, std::slice::from_ref(name)].concat();
        let mut here = module.to_vec();
        for (index, name) in path.iter().enumerate() {
            match name.as_str() {
                "crate" => here.clear(),
                "self" => {}
                // It is exported at the root.
                "atom" if here.is_empty() => return Some(vec!["term".into(), "atom".into()]),
                "super" => _ = here.pop(),
                _ if self.0.contains_key(&child(&here, name)) => here.push(name.clone()),
                _ => match self
                    .0
                    .get(&here)?
                    .bound
                    .iter()
                    .find(|(bound, path)| bound == name && path[0] != *name)
                {
                    Some((_, target)) => {
                        let target = self.resolve(&here, target)?;
                        return self.resolve(&[], &[&target[..], &path[index + 1..]].concat());
                    }
                    None => return (index > 0 || module.is_empty()).then(|| child(&here, name)),
                },
            }
        }
        Some(here)
    }
}

/// Each module, with the modules and items of ours that it names.
pub fn imports() -> BTreeMap<Names, BTreeSet<Names>> {
    let parse = |(path, text): (std::path::PathBuf, String)| {
        let mut written = Written::default();
        written.visit_file(&syn::parse_file(&text).unwrap());
        (module_of(&path), written)
    };
    let all = Crate(files("src", "rs").into_iter().map(parse).collect());
    let named = |module: &Names, written: &Written| {
        written
            .paths
            .iter()
            .filter_map(|path| all.resolve(module, path))
            .collect()
    };
    all.0
        .iter()
        .map(|(module, written)| (module.clone(), named(module, written)))
        .collect()
}
