//! Where terms stand in their source text.
//!
//! A [`SpanTree`] has the shape of the term that was read and names no heap cell, so it outlives
//! that term.

use std::ops::Range;

/// A range of bytes in a decoded source text.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span {
            start: start as u32,
            end: end as u32,
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A subterm in a [`SpanTree`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct SpanNode(u32);

/// The span of every subterm. A list is a chain of pairs, as the term is; a quoted text is a leaf
/// whatever it stands for. Parentheses around a subterm are not part of its span.
#[derive(Clone, Debug, Default)]
pub struct SpanTree {
    /// Each node's span and its range in `arguments`. Children come before their parent, so the
    /// root is last.
    nodes: Vec<(Span, Range<u32>)>,
    arguments: Vec<SpanNode>,
    /// In the order of the nodes, and for one node from the inside out.
    parentheses: Vec<(SpanNode, Span)>,
}

impl SpanTree {
    pub(super) fn with_capacity(nodes: usize) -> SpanTree {
        SpanTree {
            nodes: Vec::with_capacity(nodes),
            arguments: Vec::with_capacity(nodes),
            parentheses: Vec::new(),
        }
    }

    /// Adds a subterm after its arguments.
    pub fn add(&mut self, span: Span, arguments: &[SpanNode]) -> SpanNode {
        self.add_from(span, arguments.iter().copied())
    }

    pub(super) fn add_from(
        &mut self,
        span: Span,
        arguments: impl Iterator<Item = SpanNode>,
    ) -> SpanNode {
        let first = self.arguments.len() as u32;
        self.arguments.extend(arguments);
        self.nodes.push((span, first..self.arguments.len() as u32));
        SpanNode(self.nodes.len() as u32 - 1)
    }

    /// Notes a pair of parentheses around the newest node.
    pub(super) fn add_parentheses(&mut self, span: Span) {
        self.parentheses
            .extend(self.root().map(|node| (node, span)));
    }

    /// The pairs of parentheses around a subterm, from the inside out.
    pub fn parentheses(&self, node: SpanNode) -> impl Iterator<Item = Span> + '_ {
        let first = self
            .parentheses
            .partition_point(|(owner, _)| owner.0 < node.0);
        self.parentheses[first..]
            .iter()
            .take_while(move |(owner, _)| *owner == node)
            .map(|(_, span)| *span)
    }

    /// A subterm's span with its parentheses.
    pub fn extent(&self, node: SpanNode) -> Span {
        self.parentheses(node).last().unwrap_or(self.span(node))
    }

    pub fn root(&self) -> Option<SpanNode> {
        (self.nodes.len() as u32).checked_sub(1).map(SpanNode)
    }

    pub fn span(&self, node: SpanNode) -> Span {
        self.nodes[node.0 as usize].0
    }

    pub fn arguments(&self, node: SpanNode) -> &[SpanNode] {
        let range = &self.nodes[node.0 as usize].1;
        &self.arguments[range.start as usize..range.end as usize]
    }
}
