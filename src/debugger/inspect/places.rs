//! Which frames the user sees, and where in the source they stand.
//!
//! A goal that a meta-predicate calls has no site of its own. It is found among the arguments of
//! the call that the user wrote, by identity, and the span tree of that call gives its text.

use std::rc::Rc;
use std::sync::Arc;

use super::Inspector;
use crate::debugger::runtime::boxes::is_skeleton;
use crate::debugger::runtime::mode::control;
use crate::machine::{Activation, Alternative, Choice, Clause, NO_PC, Privacy, Site, is_control};
use crate::protocol::{Place, Source};
use crate::syntax::{SpanNode, SpanTree};
use crate::term::{Atom, Cell, Heap};

/// After this many hidden frames, a search for the caller jumps to the nearest box.
const PATIENCE: usize = 64;

/// A goal to find in the text: a term, or the goal with this number inside a control construct.
#[derive(Clone, Copy)]
struct Sought {
    term: Cell,
    leaf: Option<usize>,
}

impl Inspector<'_> {
    /// The clause that a frame runs, if it is one that the user may step through.
    pub fn shown_clause(&self, frame: usize) -> Option<&Rc<Clause>> {
        let clause = self.machine.clause_of(frame)?;
        let is_public = clause.privacy == Privacy::User
            || clause.privacy == Privacy::Library && control(self.machine).steps_into_libraries;
        (is_public && !is_skeleton(self.machine, clause)).then_some(clause)
    }

    /// Whether a frame has a row in the stack.
    pub fn is_shown(&self, frame: usize) -> bool {
        self.machine.box_of(frame).is_some()
            || self
                .shown_clause(frame)
                .is_some_and(|clause| clause.privacy == Privacy::User)
    }

    /// The frame itself, or else its nearest ancestor that is shown.
    pub fn shown_frame(&self, frame: usize) -> Option<usize> {
        let ancestors = std::iter::successors(Some(frame), |frame| {
            Some(self.machine.parent_of(*frame)?.frame)
        });
        ancestors
            .take_while(|frame| *frame > self.machine.query_frame())
            .find(|frame| self.is_shown(*frame))
    }

    /// The nearest ancestor that runs a shown clause or the query, and its child on the way there.
    pub fn caller_of(&self, frame: usize) -> Option<(Activation, usize)> {
        let mut child = frame;
        for step in 1.. {
            let parent = self.machine.parent_of(child)?;
            if parent.frame <= self.machine.query_frame()
                || self.shown_clause(parent.frame).is_some()
            {
                return Some((parent, child));
            }
            let nearest_box = self.machine.frames()[parent.frame].nearest_box as usize;
            child = if step > PATIENCE && nearest_box > 0 {
                nearest_box
            } else {
                parent.frame
            };
        }
        None
    }

    pub fn head_place(&mut self, clause: &Clause) -> Place {
        match &clause.origin {
            Some(origin) => self.cache.sources.place(&origin.source, origin.head),
            None => self.decompiled_place(clause, 0),
        }
    }

    pub fn site_place(&mut self, clause: &Clause, site: &Site) -> Place {
        match (&clause.origin, clause.span_of(site)) {
            (Some(origin), Some(span)) => self.cache.sources.place(&origin.source, span),
            _ => self.decompiled_place(
                clause,
                clause
                    .sites()
                    .take_while(|other| other.pc < site.pc)
                    .count(),
            ),
        }
    }

    /// The place of a site of the clause that a frame runs, which may be a skeleton or a library's.
    pub fn place_in(&mut self, frame: usize, site: &Site) -> Option<Place> {
        match self.shown_clause(frame).cloned() {
            Some(clause) => Some(self.site_place(&clause, site)),
            None => match self.leaf_of(frame, site) {
                Some(sought) => self.locate(frame, sought),
                None => self.call_place(self.shown_frame(frame)?),
            },
        }
    }

    /// The goal that made a frame.
    pub fn call_place(&mut self, frame: usize) -> Option<Place> {
        let is_relay = |parent: &Activation| {
            self.machine.clause_of(parent.frame).is_none()
                && self
                    .machine
                    .definition_of(parent.frame)
                    .properties
                    .never_boxed
        };
        let mut ancestors = std::iter::successors(self.machine.parent_of(frame), |parent| {
            self.machine.parent_of(parent.frame)
        });
        let parent = ancestors.find(|parent| !is_relay(parent));
        let in_skeleton = parent.and_then(|parent| {
            self.leaf_of(
                parent.frame,
                &self
                    .machine
                    .clause_of(parent.frame)?
                    .site_before(parent.pc)?,
            )
        });
        let sought = in_skeleton.unwrap_or_else(|| Sought {
            term: self.machine.goal_of(frame),
            leaf: None,
        });
        self.locate(frame, sought)
    }

    /// The goal that a frame is running, or its call if it is in no clause.
    pub fn activation_place(&mut self, activation: Activation) -> Option<Place> {
        let clause = self
            .machine
            .clause_of(activation.frame)
            .filter(|_| activation.pc != NO_PC);
        match clause.and_then(|clause| clause.site_before(activation.pc).or(clause.site_from(0))) {
            Some(site) => self.place_in(activation.frame, &site),
            None => self.call_place(activation.frame),
        }
    }

    /// The clause or branch that a choicepoint leads to, or else the goal that left it.
    pub fn choice_place(&mut self, choice: &Choice) -> Option<Place> {
        let frame = choice.frame as usize;
        match self.machine.alternative_of(choice) {
            Alternative::Clause(clause) if self.shows(&clause) => Some(self.head_place(&clause)),
            Alternative::Branch(_, site) => self.place_in(frame, &site),
            _ => self.call_place(self.shown_frame(frame)?),
        }
    }

    /// Whether the user steps through code of this clause's kind.
    pub fn shows(&self, clause: &Clause) -> bool {
        clause.privacy == Privacy::User
            || clause.privacy == Privacy::Library && control(self.machine).steps_into_libraries
    }

    fn leaf_of(&self, frame: usize, site: &Site) -> Option<Sought> {
        let clause = self
            .machine
            .clause_of(frame)
            .filter(|clause| is_skeleton(self.machine, clause))?;
        let leaf = clause.sites().skip(1).position(|other| other.pc == site.pc);
        Some(Sought {
            term: self.machine.heap.deref(self.machine.arguments_of(frame)[0]),
            leaf,
        })
    }

    fn locate(&mut self, frame: usize, sought: Sought) -> Option<Place> {
        let (caller, child) = self.caller_of(frame)?;
        let Some(clause) = self.shown_clause(caller.frame).cloned() else {
            let (source, spans) = self.cache.query.as_ref()?;
            let goal = self
                .machine
                .heap
                .arg(*self.machine.arguments_of(caller.frame).first()?, 1);
            let root = spans.root()?;
            let node = find(&self.machine.heap, spans, vec![(goal, root)], sought);
            return Some(node_place(source.clone(), spans, node.unwrap_or(root)));
        };
        let site = clause.site_before(caller.pc).or(clause.site_from(0))?;
        let place = self.site_place(&clause, &site);
        let spans = clause
            .origin
            .as_ref()
            .and_then(|origin| origin.spans.as_ref());
        let (Some(spans), Some(node), true) =
            (spans, site.node, child != frame || sought.leaf.is_some())
        else {
            return Some(place);
        };
        let call = self.machine.goal_of(child);
        let arguments = self
            .machine
            .heap
            .args(call)
            .into_iter()
            .zip(spans.arguments(node).iter().copied());
        let found = find(&self.machine.heap, spans, arguments.rev().collect(), sought);
        Some(found.map_or(place.clone(), |node| node_place(place.source, spans, node)))
    }
}

fn node_place(source: Arc<Source>, spans: &SpanTree, node: SpanNode) -> Place {
    Place {
        source,
        span: spans.span(node).range(),
    }
}

/// The text that is likeliest to be the sought goal. `pending` holds terms with their texts, the
/// first one last.
fn find(
    heap: &Heap,
    spans: &SpanTree,
    mut pending: Vec<(Cell, SpanNode)>,
    sought: Sought,
) -> Option<SpanNode> {
    let mut best: Option<(u8, Cell, SpanNode)> = None;
    while let Some((term, node)) = pending.pop() {
        let (texts, term) = (spans.arguments(node), heap.deref(term));
        let plain = if texts.is_empty() {
            heap.strip_module(term, Atom::USER).1
        } else {
            term
        };
        let likeness = likeness(heap, plain, sought.term);
        if likeness > best.map_or(0, |(likeness, ..)| likeness) {
            best = Some((likeness, plain, node));
        }
        if texts.len() == heap.arity(term) {
            pending.extend(
                heap.raw_args(term)
                    .iter()
                    .copied()
                    .zip(texts.iter().copied())
                    .rev(),
            );
        }
    }
    let (_, term, node) = best?;
    Some(
        sought
            .leaf
            .and_then(|leaf| nth_leaf(heap, spans, (term, node), leaf))
            .unwrap_or(node),
    )
}

/// The same term is best, then one with the same arguments, then a closure for it, then a copy.
fn likeness(heap: &Heap, candidate: Cell, goal: Cell) -> u8 {
    if !candidate.is_callable()
        || candidate.name() != goal.name()
        || heap.arity(candidate) > heap.arity(goal)
    {
        return 0;
    }
    let plain = |argument: &Cell| heap.strip_module(*argument, Atom::USER).1;
    let shares_arguments = heap
        .raw_args(candidate)
        .iter()
        .zip(heap.raw_args(goal))
        .all(|(a, b)| plain(a) == plain(b));
    match (shares_arguments, heap.arity(candidate) == heap.arity(goal)) {
        _ if candidate == goal => 5,
        (true, true) => 4,
        (true, false) => 3,
        (false, true) => 2,
        (false, false) => 1,
    }
}

/// The text of a control construct's goal with this number. A part that came from a variable has
/// that variable's.
fn nth_leaf(
    heap: &Heap,
    spans: &SpanTree,
    construct: (Cell, SpanNode),
    mut number: usize,
) -> Option<SpanNode> {
    let mut pending = vec![construct];
    while let Some((term, node)) = pending.pop() {
        let part = |position: usize| {
            (
                heap.arg(term, position),
                spans.arguments(node).get(position).copied().unwrap_or(node),
            )
        };
        if is_control(term) {
            pending.extend((0..heap.arity(term)).rev().map(part));
        } else if term.is_functor(Atom::COLON, 2) && heap.arg(term, 0).is_atom() {
            pending.push(part(1));
        } else if number == 0 {
            return Some(node);
        } else {
            number -= 1;
        }
    }
    None
}
