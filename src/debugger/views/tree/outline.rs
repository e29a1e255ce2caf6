//! The calls and clauses of a run up to some event, gathered from its ports.
//!
//! Invariants:
//! - Nodes are in the order of their events, so a parent comes before its children.
//! - It depends on the events alone, not on the steps in which it was fed them.
//! - It keeps every call that is open or can be redone, and a bounded number of others.

use std::rc::Rc;

use crate::debugger::inspect::Inspector;
use crate::debugger::inspect::UNDONE_IN_PASSING;
use crate::debugger::inspect::branch::Branch;
use crate::debugger::runtime::boxes;
use crate::machine::{Choice, ChoiceKind, Clause, Machine, Port};
use crate::protocol::{EventNumber, NodeStatus, Place};

/// When it is thinned, it keeps so many of the newest nodes, and so many of the topmost.
const KEPT: usize = 5_000;
const MOST_ALTERNATIVES: usize = 20;

#[derive(Clone)]
pub struct Node {
    /// Its Call or Unify event.
    pub event: EventNumber,
    /// 0 at the top.
    pub parent: EventNumber,
    pub depth: u32,
    /// `None` for a call.
    pub clause: Option<Rc<Clause>>,
    pub status: NodeStatus,
    /// The last event at which it was left.
    pub end: EventNumber,
    /// Whether it is part of the branch that is being tried.
    pub is_live: bool,
    /// For a call: the node of its newest clause.
    current_clause: EventNumber,
    pub rare: Option<Box<Rare>>,
}

/// Something that a choicepoint has yet to try.
#[derive(Clone)]
pub enum Alternative {
    Clause(Rc<Clause>),
    Branch(Place),
    /// Stands for the clauses or branches that have no row.
    Rest,
    /// Those of a built-in or a library predicate.
    Solutions,
}

/// What few nodes have.
#[derive(Clone, Default)]
pub struct Rare {
    /// Each with the event of its cut.
    pub pruned: Vec<(EventNumber, Alternative)>,
    /// How many children were thinned out, and the event at which the last of them was left.
    pub dropped: (u64, EventNumber),
}

#[derive(Clone, Default)]
pub struct Outline {
    pub nodes: Vec<Node>,
    /// What belongs to the query itself.
    pub top: Rare,
    /// The last event that it has seen.
    pub last: EventNumber,
    /// The node that this event belongs to.
    pub current: EventNumber,
    /// The events of the live nodes, and the newest of them as backtracking has it.
    live: Vec<EventNumber>,
    branch: Branch<EventNumber>,
    survivors: usize,
}

/// The Call event of the box around a frame, or 0.
pub fn call_around(machine: &Machine, frame: usize) -> EventNumber {
    machine
        .box_of(machine.frames()[frame].nearest_box as usize)
        .map_or(0, |record| record.call_event)
}

/// Offers what each of some choicepoints has yet to try, the newest first, with the Call event of
/// its goal.
pub fn alternatives(
    inspector: &mut Inspector,
    indices: std::ops::Range<usize>,
    reach: usize,
    mut offer: impl FnMut(EventNumber, Vec<Alternative>),
) {
    inspector.at_choices(
        indices.rev(),
        (MOST_ALTERNATIVES, reach),
        |inspector, index, untried| {
            let choice = inspector.machine.choices()[index];
            let found = match (
                choice.kind,
                inspector.machine.clause_of(choice.frame as usize),
            ) {
                _ if !choice.kind.is_alternative() => return,
                _ if inspector.shown_clauses(&choice).is_some() => {
                    let untried = untried(inspector);
                    let clauses = untried
                        .clauses
                        .into_iter()
                        .map(|(_, clause)| Alternative::Clause(clause));
                    clauses
                        .chain(untried.rest.map(|_| Alternative::Rest))
                        .collect()
                }
                (ChoiceKind::Branch { .. }, Some(clause)) if inspector.shows(clause) => inspector
                    .untried_goals(&choice)
                    .into_iter()
                    .map(Alternative::Branch)
                    .collect(),
                _ => vec![Alternative::Solutions],
            };
            offer(call_around(inspector.machine, choice.frame as usize), found);
        },
    );
}

/// What a node that has so many rows for alternatives takes of some more.
pub fn within_bounds(known: usize, more: Vec<Alternative>) -> impl Iterator<Item = Alternative> {
    let fits = more.into_iter().zip(known..=MOST_ALTERNATIVES);
    fits.map(|(alternative, row)| {
        if row < MOST_ALTERNATIVES {
            alternative
        } else {
            Alternative::Rest
        }
    })
}

impl Outline {
    pub fn index_of(&self, event: EventNumber) -> Option<usize> {
        self.nodes
            .binary_search_by_key(&event, |node| node.event)
            .ok()
    }

    fn node(&mut self, event: EventNumber) -> Option<&mut Node> {
        self.index_of(event).map(|index| &mut self.nodes[index])
    }

    pub fn observe(&mut self, inspector: &mut Inspector, port: Port) {
        let (machine, event) = (&*inspector.machine, inspector.number);
        self.branch.follow(machine, port);
        while let Some(undone) = self.live.pop_if(|newest| *newest > self.branch.value) {
            self.node(undone)
                .into_iter()
                .for_each(|node| node.is_live = false);
        }
        let frame = machine.current_frame();
        self.current = call_around(machine, frame);
        let mut leave = |status: NodeStatus| {
            self.node(self.current)
                .into_iter()
                .for_each(|node| (node.status, node.end) = (status, event));
        };
        match port {
            Port::Exit { .. } => leave(NodeStatus::Exited),
            Port::Fail => leave(NodeStatus::Failed),
            Port::Exception => leave(NodeStatus::Raised),
            Port::Call => {
                let outer = call_around(machine, machine.outer_box(frame));
                let clause = self.node(outer).map_or(0, |outer| outer.current_clause);
                self.add(
                    event,
                    if self.index_of(clause).is_some() {
                        clause
                    } else {
                        outer
                    },
                    None,
                );
                self.thin(machine);
            }
            Port::Unify if inspector.shown_clause(frame).is_some() => {
                self.node(self.current)
                    .into_iter()
                    .for_each(|call| call.current_clause = event);
                self.add(event, self.current, machine.clause_of(frame).cloned());
                self.thin(machine);
            }
            Port::Cut { keep } => self.note_pruned(inspector, keep as usize),
            Port::Commit { keep } => {
                // The other branch of `->` is not a solution that was lost.
                let is_own = |choice: &Choice| {
                    choice.frame as usize == frame
                        && matches!(choice.kind, ChoiceKind::Branch { .. })
                };
                let keep = keep as usize
                    + usize::from(machine.choices().get(keep as usize).is_some_and(is_own));
                self.note_pruned(inspector, keep);
            }
            _ => {}
        }
    }

    fn add(&mut self, event: EventNumber, parent: EventNumber, clause: Option<Rc<Clause>>) {
        let (parent, depth) = self
            .node(parent)
            .map_or((0, 0), |parent| (parent.event, parent.depth + 1));
        let (status, rare) = (NodeStatus::Active, None);
        self.nodes.push(Node {
            event,
            parent,
            depth,
            clause,
            status,
            end: event,
            is_live: true,
            current_clause: 0,
            rare,
        });
        self.live.push(event);
        self.branch.value = event;
    }

    fn note_pruned(&mut self, inspector: &mut Inspector, keep: usize) {
        let (doomed, cut) = (keep..inspector.machine.choices().len(), inspector.number);
        alternatives(inspector, doomed, UNDONE_IN_PASSING, |call, pruned| {
            let known = match self.index_of(call) {
                _ if pruned.is_empty() => return,
                Some(index) => &mut self.nodes[index].rare.get_or_insert_default().pruned,
                None if call == 0 => &mut self.top.pruned,
                None => return,
            };
            known.extend(within_bounds(known.len(), pruned).map(|alternative| (cut, alternative)));
        });
    }

    fn thin(&mut self, machine: &Machine) {
        let count = self.nodes.len();
        if count < 2 * self.survivors.max(2 * KEPT) {
            return;
        }
        let mut keep = vec![false; count];
        keep[count - KEPT..].fill(true);
        let mut topmost: Vec<usize> = (0..count).collect();
        topmost.select_nth_unstable_by_key(KEPT, |index| {
            (
                !self.nodes[*index].is_live,
                self.nodes[*index].depth,
                *index,
            )
        });
        topmost[..KEPT].iter().for_each(|index| keep[*index] = true);
        for call in boxes::backtrace(machine)
            .into_iter()
            .filter_map(|(frame, _)| self.index_of(call_around(machine, frame)))
        {
            keep[call] = true;
            self.index_of(self.nodes[call].current_clause)
                .into_iter()
                .for_each(|clause| keep[clause] = true);
        }
        for index in (0..count).rev() {
            let (parent, end) = (
                self.index_of(self.nodes[index].parent),
                self.nodes[index].end,
            );
            let dropped = match parent {
                Some(parent) if keep[index] => {
                    keep[parent] = true;
                    continue;
                }
                _ if keep[index] => continue,
                Some(parent) => &mut self.nodes[parent].rare.get_or_insert_default().dropped,
                None => &mut self.top.dropped,
            };
            *dropped = (dropped.0 + 1, dropped.1.max(end));
        }
        let mut kept = keep.into_iter();
        self.nodes.retain(|_| kept.next().unwrap_or(true));
        self.live = self
            .nodes
            .iter()
            .filter(|node| node.is_live)
            .map(|node| node.event)
            .collect();
        self.survivors = self.nodes.len();
    }
}
