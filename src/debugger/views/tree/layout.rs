//! Lays an outline out as rows, as far as it is unfolded.
//!
//! A call has a row for each clause only when it has more than one to show. Otherwise the clause's
//! goals hang directly under it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Alternative, Node, Outline, alternatives, call_around, within_bounds};
use crate::debugger::inspect::Inspector;
use crate::debugger::runtime::boxes;
use crate::protocol::{EventNumber, NodeStatus, Viewport};

/// A call that is over starts folded if it took more events than this.
const SHORT: u64 = 200;
/// The newest so many choicepoints get rows.
const MOST_OPEN: usize = 2_000;

#[derive(Clone)]
pub enum Content {
    /// A node, and the node of its only clause.
    Node(usize, Option<usize>),
    Alternative(Alternative),
    /// So many children that are no longer kept.
    Gap(u64),
}

#[derive(Clone)]
pub struct Row {
    pub content: Content,
    pub event: EventNumber,
    pub depth: usize,
    pub status: NodeStatus,
    pub folded: Option<bool>,
}

struct Layout<'a> {
    outline: &'a Outline,
    viewport: &'a Viewport,
    /// Each node's first child and next sibling. The last entry stands for the top.
    links: Vec<(Option<u32>, Option<u32>)>,
    open: FxHashMap<EventNumber, Vec<Alternative>>,
    active: FxHashSet<EventNumber>,
    now: EventNumber,
}

pub fn rows(inspector: &mut Inspector, outline: &Outline, viewport: &Viewport) -> Vec<Row> {
    let top = outline.nodes.len();
    let mut links = vec![(None, None); top + 1];
    for (index, node) in outline
        .nodes
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, node)| node.is_live || !viewport.proof_only)
    {
        let parent = outline.index_of(node.parent).unwrap_or(top);
        links[index].1 = links[parent].0.replace(index as u32);
    }
    let mut open: FxHashMap<EventNumber, Vec<Alternative>> = FxHashMap::default();
    let count = if viewport.proof_only {
        0
    } else {
        inspector.live_choices().len()
    };
    alternatives(
        inspector,
        count.saturating_sub(MOST_OPEN)..count,
        usize::MAX,
        |call, found| {
            let known = open.entry(call).or_default();
            if known.is_empty() || !matches!(found[..], [Alternative::Solutions]) {
                known.extend(within_bounds(known.len(), found));
            }
        },
    );
    let machine = &*inspector.machine;
    let active = boxes::open_boxes(machine)
        .map(|frame| call_around(machine, frame))
        .collect();
    let layout = Layout {
        outline,
        viewport,
        links,
        open,
        active,
        now: inspector.number,
    };
    let (mut rows, mut pending) = (Vec::new(), layout.children(top, 0));
    pending.reverse();
    while let Some(mut row) = pending.pop() {
        if let Content::Node(index, _) = row.content {
            pending.extend(layout.unfold(index, &mut row).into_iter().rev());
        }
        rows.push(row);
    }
    rows
}

impl Layout<'_> {
    fn status(&self, node: &Node) -> NodeStatus {
        let call = self
            .outline
            .index_of(node.parent)
            .map(|parent| &self.outline.nodes[parent]);
        match call.filter(|_| node.clause.is_some()) {
            Some(call) if node.is_live => self.status(call),
            Some(_) => NodeStatus::Failed,
            None if node.end == self.now => node.status,
            None if self.active.contains(&node.event) => NodeStatus::Active,
            // A retry leaves a box by no port.
            None if node.status == NodeStatus::Active => NodeStatus::Failed,
            None => node.status,
        }
    }

    fn children(&self, index: usize, depth: usize) -> Vec<Row> {
        let node = self.outline.nodes.get(index);
        let row = |content, event, status| Row {
            content,
            event,
            depth,
            status,
            folded: None,
        };
        let rare = node.map_or(Some(&self.outline.top), |node| node.rare.as_deref());
        let (dropped, last) = rare.map_or((0, 0), |rare| rare.dropped);
        let gap = (dropped > 0).then(|| row(Content::Gap(dropped), last, NodeStatus::Exited));
        let own = std::iter::successors(self.links[index].0, |child| self.links[*child as usize].1)
            .map(|child| {
                let node = &self.outline.nodes[child as usize];
                row(
                    Content::Node(child as usize, None),
                    node.event,
                    self.status(node),
                )
            });
        let pruned = rare
            .filter(|_| !self.viewport.proof_only)
            .into_iter()
            .flat_map(|rare| &rare.pruned);
        let pruned = pruned.map(|(cut, alternative)| {
            row(
                Content::Alternative(alternative.clone()),
                *cut,
                NodeStatus::Pruned,
            )
        });
        let open = self
            .open
            .get(&node.map_or(0, |node| node.event))
            .into_iter()
            .flatten();
        let open = open.map(|alternative| {
            row(
                Content::Alternative(alternative.clone()),
                self.now,
                NodeStatus::Open,
            )
        });
        gap.into_iter()
            .chain(own)
            .chain(pruned)
            .chain(open)
            .collect()
    }

    /// Settles whether a row is folded, and gives the rows just under it.
    fn unfold(&self, index: usize, row: &mut Row) -> Vec<Row> {
        let (node, mut children) = (
            &self.outline.nodes[index],
            self.children(index, row.depth + 1),
        );
        if let [
            Row {
                content: Content::Node(only, _),
                ..
            },
        ] = children[..]
            && self.outline.nodes[only].clause.is_some()
        {
            (row.content, children) = (
                Content::Node(index, Some(only)),
                self.children(only, row.depth + 1),
            );
        }
        let is_running = self.active.contains(&node.event) && row.status == NodeStatus::Active;
        let starts_folded = row.depth > 0 && !is_running && node.end - node.event > SHORT;
        let is_folded = starts_folded != self.viewport.toggled_nodes.contains(&node.event);
        row.folded = (!children.is_empty()).then_some(is_folded);
        if is_folded { Vec::new() } else { children }
    }
}
