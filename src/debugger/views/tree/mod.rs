//! The search so far, as a tree of calls and the clauses that they tried.
//!
//! The outline is fed from replays, and holds no text: only the rows on the screen are written,
//! each from a replay of its own event.

mod layout;
mod outline;

use rustc_hash::FxHashMap;

use crate::debugger::history::Cancelled;
use crate::debugger::inspect::wording::{count, text_at};
use crate::debugger::inspect::{Inspector, Visit};
use crate::debugger::runtime::event::Event;
use crate::debugger::views::Views;
use crate::machine::Clause;
use crate::protocol::{EventNumber, NodeStatus, TreeRow, Viewport, Window};
use layout::{Content, Row};
use outline::{Alternative, Outline};

/// After a long replay, a copy of the outline stays this far back, so that stepping back does not
/// start over.
const ANCHOR_DISTANCE: u64 = 2_000;
const MOST_TEXTS: usize = 10_000;

#[derive(Default)]
pub struct Tree {
    outline: Outline,
    anchor: Outline,
    /// The goal of each event that has had a row.
    texts: FxHashMap<EventNumber, String>,
}

impl Tree {
    /// What followed this event is gone. 0 starts a new run.
    pub fn forget_after(&mut self, event: EventNumber) {
        for outline in [&mut self.outline, &mut self.anchor]
            .into_iter()
            .filter(|outline| outline.last > event)
        {
            *outline = Outline::default();
        }
        self.texts.retain(|shown, _| *shown <= event);
    }
}

impl Views<'_> {
    /// The wanted rows, and the row of the current event.
    pub fn tree(&mut self, viewport: &Viewport) -> (Window<TreeRow>, Option<usize>) {
        if viewport.tree.is_empty() || !self.replayer.has_query() {
            return Default::default();
        }
        let mut tree = std::mem::take(&mut self.cache.tree);
        let shown = self
            .catch_up(&mut tree)
            .and_then(|()| self.tree_window(&mut tree, viewport));
        self.cache.tree = tree;
        shown.unwrap_or_default()
    }

    fn catch_up(&mut self, tree: &mut Tree) -> Result<(), Cancelled> {
        let now = self.replayer.number();
        if tree.outline.last > now {
            tree.outline = if tree.anchor.last <= now {
                tree.anchor.clone()
            } else {
                Outline::default()
            };
        }
        let is_far = tree.anchor.last > now || now - tree.anchor.last > 2 * ANCHOR_DISTANCE;
        let mut anchor_at = now.checked_sub(ANCHOR_DISTANCE).filter(|_| is_far);
        self.replayer
            .replay(tree.outline.last + 1, now, |inspector| {
                if anchor_at
                    .take_if(|event| *event <= inspector.number)
                    .is_some()
                {
                    tree.anchor = tree.outline.clone();
                }
                match inspector.event {
                    Event::Port(port) => tree.outline.observe(inspector, port),
                    _ => tree.outline.current = 0,
                }
                tree.outline.last = inspector.number;
                Visit::Next
            })
    }

    fn tree_window(
        &mut self,
        tree: &mut Tree,
        viewport: &Viewport,
    ) -> Result<(Window<TreeRow>, Option<usize>), Cancelled> {
        let outline = &tree.outline;
        let rows = self
            .replayer
            .look(|inspector| layout::rows(inspector, outline, viewport));
        let visible = rows
            .iter()
            .skip(viewport.tree.start)
            .take(viewport.tree.len());
        if tree.texts.len() > MOST_TEXTS {
            tree.texts.clear();
        }
        let missing = visible
            .filter_map(|row| moment(outline, row))
            .filter(|event| !tree.texts.contains_key(event))
            .collect();
        self.write_goals(missing, &mut tree.texts)?;
        let window = self.replayer.look(|inspector| {
            Window::build(rows.len(), &viewport.tree, |index| {
                let Row {
                    event,
                    depth,
                    status,
                    folded,
                    ..
                } = rows[index];
                TreeRow {
                    event,
                    depth,
                    status,
                    folded,
                    text: text(inspector, outline, &tree.texts, &rows[index]),
                }
            })
        });
        let around = std::iter::successors(outline.index_of(outline.current), |index| {
            outline.index_of(outline.nodes[*index].parent)
        });
        let around: Vec<usize> = around.collect();
        let is_around = |row: &Row| matches!(row.content, Content::Node(index, _) if around.binary_search_by(|other| index.cmp(other)).is_ok());
        Ok((window, rows.iter().rposition(is_around)))
    }

    /// One replay serves all the events that follow the same checkpoint.
    fn write_goals(
        &mut self,
        mut events: Vec<EventNumber>,
        texts: &mut FxHashMap<EventNumber, String>,
    ) -> Result<(), Cancelled> {
        events.sort_unstable();
        events.dedup();
        let groups: Vec<&[EventNumber]> = events
            .chunk_by(|left, right| self.replayer.history.checkpoint_before(*right) <= Some(*left))
            .collect();
        for group in groups {
            self.replayer
                .replay(group[0], group[group.len() - 1], |inspector| {
                    texts.insert(
                        inspector.number,
                        inspector.goal_text(inspector.machine.current_frame()),
                    );
                    group
                        .get(group.partition_point(|event| *event <= inspector.number))
                        .map_or(Visit::Stop, |next| Visit::From(*next))
                })?;
        }
        Ok(())
    }
}

/// The event at which a call's row shows it: its last Exit, or else its Call.
fn moment(outline: &Outline, row: &Row) -> Option<EventNumber> {
    let Content::Node(index, _) = row.content else {
        return None;
    };
    let node = Some(&outline.nodes[index]).filter(|node| node.clause.is_none())?;
    Some(if row.status == NodeStatus::Exited {
        node.end
    } else {
        node.event
    })
}

fn text(
    inspector: &mut Inspector,
    outline: &Outline,
    texts: &FxHashMap<EventNumber, String>,
    row: &Row,
) -> String {
    let line = |inspector: &mut Inspector, clause: &Clause| match clause.origin {
        Some(_) => format!("line {}", inspector.head_place(clause).line()),
        None => "asserted".into(),
    };
    let head = |inspector: &mut Inspector, clause: &Clause| {
        format!(
            "{}: {}",
            line(inspector, clause),
            text_at(&inspector.head_place(clause))
        )
    };
    match &row.content {
        Content::Node(index, only) => match (&outline.nodes[*index].clause, moment(outline, row)) {
            (Some(clause), _) => head(inspector, clause),
            (None, moment) => {
                let goal = moment
                    .and_then(|event| texts.get(&event))
                    .map_or("...", String::as_str);
                match only.and_then(|only| outline.nodes[only].clause.as_ref()) {
                    Some(clause) => format!("{goal}  {}", line(inspector, clause)),
                    None => goal.into(),
                }
            }
        },
        Content::Alternative(Alternative::Clause(clause)) => head(inspector, clause),
        Content::Alternative(Alternative::Branch(place)) => match place.source.path() {
            Some(_) => format!("line {}: ; {}", place.line(), text_at(place)),
            None => format!("; {}", text_at(place)),
        },
        Content::Alternative(Alternative::Rest) => "... any later ones that match".into(),
        Content::Alternative(Alternative::Solutions) => "more solutions".into(),
        Content::Gap(dropped) => format!(
            "... {}; go there to see the last of them",
            count(*dropped, "earlier step")
        ),
    }
}
