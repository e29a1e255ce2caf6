//! An edit of a clause's text, and the means by which edits are collected.

use std::ops::Range;

use crate::explain::source::clause::{ClauseText, Node, Role};
use crate::explain::source::program::Program;

#[derive(Clone, Debug)]
pub struct Edit {
    /// In the clause's text.
    pub range: Range<usize>,
    pub replacement: String,
    /// How often such an edit undoes the real mistake, from [`crate::explain::ranking`].
    pub weight: f64,
    /// The node that it changes.
    pub node: usize,
    pub removes_cut: bool,
    /// Text that goes in elsewhere, in the order of its offsets.
    pub insertions: Vec<(usize, String)>,
    /// The goal that they add.
    pub added_goal: Option<String>,
}

impl Edit {
    /// The clause's text with the edit made.
    pub fn applied_to(&self, text: &ClauseText) -> String {
        let is_grammar = text
            .clause
            .origin
            .as_ref()
            .is_some_and(|origin| origin.grammar);
        let nothing = if is_grammar { "{true}" } else { "true" };
        let mut source = text.source().to_owned();
        let (before, after) = self.insertions.split_at(
            self.insertions
                .partition_point(|(at, _)| *at <= self.range.start),
        );
        after
            .iter()
            .rev()
            .for_each(|(at, inserted)| source.insert_str(*at, inserted));
        source.replace_range(
            self.range.clone(),
            if self.removes_cut {
                nothing
            } else {
                &self.replacement
            },
        );
        before
            .iter()
            .rev()
            .for_each(|(at, inserted)| source.insert_str(*at, inserted));
        source
    }
}

pub struct Editor<'a> {
    pub program: &'a Program,
    pub text: &'a ClauseText,
    pub source: &'a str,
    pub node: usize,
    pub edits: Vec<Edit>,
}

impl<'a> Editor<'a> {
    pub fn at(&self, range: &Range<usize>) -> &'a str {
        self.source.get(range.clone()).unwrap_or_default()
    }

    pub fn child(&self, node: &Node, position: usize) -> &'a Node {
        &self.text.nodes[node.children[position]]
    }

    /// Gives the edit, unless it changes nothing.
    pub fn add(
        &mut self,
        range: &Range<usize>,
        replacement: String,
        weight: f64,
    ) -> Option<&mut Edit> {
        self.source
            .get(range.clone())
            .filter(|old| **old != replacement)?;
        let (range, node, insertions) = (range.clone(), self.node, Vec::new());
        self.edits.push(Edit {
            range,
            replacement,
            weight,
            node,
            removes_cut: false,
            insertions,
            added_goal: None,
        });
        self.edits.last_mut()
    }

    /// Replaces a token that stands between two nodes.
    pub fn between(
        &mut self,
        left: &Node,
        right: &Node,
        token: &str,
        replacement: &str,
        weight: f64,
    ) {
        if let Some(offset) = self.at(&(left.extent.end..right.extent.start)).find(token) {
            let start = left.extent.end + offset;
            let is_tight = !self.source[..start].ends_with(' ')
                && replacement.starts_with(char::is_alphabetic);
            let replacement = if is_tight {
                format!(" {replacement} ")
            } else {
                replacement.into()
            };
            self.add(&(start..start + token.len()), replacement, weight);
        }
    }

    pub fn exchange(&mut self, left: &Node, right: &Node, weight: f64) {
        let middle = self.at(&(left.extent.end..right.extent.start));
        let swapped = [self.at(&right.extent), middle, self.at(&left.extent)].concat();
        self.add(&(left.extent.start..right.extent.end), swapped, weight);
    }

    pub fn is_argument(&self, node: &Node) -> bool {
        node.parent
            .is_some_and(|parent| matches!(self.text.nodes[parent].role, Role::Head | Role::Goal))
    }
}
