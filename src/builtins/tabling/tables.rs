//! The tables, and the bookkeeping of SLG resolution: who waits for which table, and which tables
//! complete together.
//!
//! A table is *open* from its first call until nothing can add to it. A call that meets an open
//! table is stored as a *consumer*, and is fed each answer once. Open tables form a stack, cut into
//! *components* of tables that may depend on each other. The call that made a component's first
//! table feeds its consumers, and then completes it as a whole.
//!
//! Invariants:
//! - A clone shares each table until one side changes it, so a checkpoint costs the index and the
//!   open tables.
//! - A consumer's target is in the component of the table that it waits for.
//! - An exception or the debugger can drop an evaluation without notice. [`Tables::forget_dropped`]
//!   catches up.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::term::{Cell, Stored};

pub type TableId = usize;

/// What a table and an answer take besides their images, for the limit on table space.
const TABLE_OVERHEAD: usize = 320;
const ANSWER_OVERHEAD: usize = 64;
/// What a table takes in the index.
const INDEX_OVERHEAD: usize = 64;

#[derive(Clone)]
pub struct Table {
    /// `Module:Goal`.
    pub goal: Rc<[Cell]>,
    /// For a moded table, `Goal-Answer`: how an answer's parts fit into the goal.
    pub shape: Option<Rc<[Cell]>>,
    is_ground: bool,
    /// The place on the stack of open tables.
    depth: Option<usize>,
    /// Abolished, but still open or still giving answers to a call.
    pub abolished: bool,
    /// In a plain table the key is the answer.
    answers: IndexMap<Box<[Cell]>, Option<Box<Aggregate>>, FxBuildHasher>,
    /// In an open moded table, the positions of the answers in the order in which they changed.
    changes: Vec<usize>,
    consumers: Vec<Consumer>,
    bytes: usize,
}

/// The best answer so far for a key of a moded table.
#[derive(Clone)]
struct Aggregate {
    answer: Box<[Cell]>,
    /// Its latest place in [`Table::changes`].
    change: usize,
}

#[derive(Clone)]
struct Consumer {
    continuation: Rc<Stored>,
    /// The table that its results go to; `None` once that is dropped.
    target: Option<TableId>,
    /// How many answers, or changes, it has had.
    fed: usize,
    queued: bool,
}

#[derive(Clone)]
struct Component {
    first_depth: usize,
    /// The consumers that have answers waiting, by table and position.
    hungry: VecDeque<(TableId, usize)>,
}

#[derive(Clone, Default)]
pub struct Tables {
    by_goal: FxHashMap<Rc<[Cell]>, TableId>,
    slots: Vec<Option<Rc<Table>>>,
    open: Vec<TableId>,
    components: Vec<Component>,
    /// The tables whose first call is still running, outermost first.
    running: Vec<TableId>,
    pub bytes: usize,
}

impl Table {
    /// Whether it has all its answers. A ground goal can have only one.
    pub fn is_settled(&self) -> bool {
        self.depth.is_none() || self.is_ground && !self.answers.is_empty()
    }

    pub fn answer_count(&self) -> usize {
        self.answers.len()
    }

    pub fn answer(&self, position: usize) -> Option<&[Cell]> {
        let (key, aggregate) = self.answers.get_index(position)?;
        Some(
            aggregate
                .as_ref()
                .map_or(key, |aggregate| &aggregate.answer),
        )
    }

    /// A moded table's answer for a key.
    pub fn aggregate(&self, key: &[Cell]) -> Option<&[Cell]> {
        self.answer(self.answers.get_index_of(key)?)
    }

    /// Whether it is open at or beyond what [`Tables::dropped_from`] gave.
    pub fn is_dropped(&self, from: Option<usize>) -> bool {
        self.depth
            .zip(from)
            .is_some_and(|(depth, from)| depth >= from)
    }

    /// The position of the next answer that a consumer has not had in its present form.
    fn advance(&mut self, consumer: usize) -> Option<usize> {
        let fed = &mut self.consumers[consumer].fed;
        if self.changes.is_empty() {
            let position = Some(*fed).filter(|position| *position < self.answers.len())?;
            *fed += 1;
            return Some(position);
        }
        loop {
            let position = *self.changes.get(*fed)?;
            *fed += 1;
            if self.answers[position]
                .as_ref()
                .is_some_and(|aggregate| aggregate.change + 1 == *fed)
            {
                return Some(position);
            }
        }
    }
}

impl Tables {
    pub fn get(&self, id: TableId) -> Option<&Table> {
        self.slots.get(id)?.as_deref()
    }

    pub fn get_mut(&mut self, id: TableId) -> Option<&mut Table> {
        self.slots.get_mut(id)?.as_mut().map(Rc::make_mut)
    }

    pub fn find(&self, goal: &[Cell]) -> Option<TableId> {
        self.by_goal.get(goal).copied()
    }

    /// About what a clone comes to own: the index and the open tables. Complete ones stay shared.
    pub fn copy_bytes(&self) -> usize {
        let open = self.open.iter().filter_map(|id| self.get(*id));
        self.slots.len() * INDEX_OVERHEAD + open.map(|table| table.bytes).sum::<usize>()
    }

    /// All tables, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (TableId, &Table)> {
        self.slots
            .iter()
            .enumerate()
            .filter_map(|(id, table)| Some((id, table.as_deref()?)))
    }

    /// Opens a table, whose clauses the caller runs next.
    pub fn open(&mut self, goal: &[Cell], is_ground: bool) -> TableId {
        let (id, depth, goal) = (self.slots.len(), self.open.len(), Rc::<[Cell]>::from(goal));
        let bytes = TABLE_OVERHEAD + size_of_val(&*goal);
        self.by_goal.insert(goal.clone(), id);
        self.slots.push(Some(Rc::new(Table {
            goal,
            shape: None,
            is_ground,
            depth: Some(depth),
            abolished: false,
            answers: IndexMap::default(),
            changes: Vec::new(),
            consumers: Vec::new(),
            bytes,
        })));
        self.open.push(id);
        self.running.push(id);
        self.components.push(Component {
            first_depth: depth,
            hungry: VecDeque::new(),
        });
        self.bytes += bytes;
        id
    }

    /// Adds an answer to an open table, unless it is there. With an aggregate, sets the answer for
    /// a key.
    pub fn add(&mut self, id: TableId, key: &[Cell], aggregate: Option<Box<[Cell]>>) {
        let is_news = |table: &Table| {
            table.depth.is_some() && (aggregate.is_some() || !table.answers.contains_key(key))
        };
        if !self.get(id).is_some_and(is_news) {
            return;
        }
        let (Some(Some(table)), Some(component)) =
            (self.slots.get_mut(id), self.components.last_mut())
        else {
            return;
        };
        let table = Rc::make_mut(table);
        let mut bytes =
            ANSWER_OVERHEAD + size_of_val(key) + aggregate.as_deref().map_or(0, size_of_val);
        let aggregate = aggregate.map(|answer| {
            Box::new(Aggregate {
                answer,
                change: table.changes.len(),
            })
        });
        let is_moded = aggregate.is_some();
        let (position, replaced) = table.answers.insert_full(key.into(), aggregate);
        if replaced.is_some() {
            bytes = size_of::<usize>();
        }
        table.changes.extend(is_moded.then_some(position));
        table.bytes += bytes;
        self.bytes += bytes;
        for (position, consumer) in table.consumers.iter_mut().enumerate() {
            if !std::mem::replace(&mut consumer.queued, true) {
                component.hungry.push_back((id, position));
            }
        }
    }

    /// Stores a call that waits for `source`. All tables opened since that one now complete
    /// together with it.
    pub fn suspend(&mut self, source: TableId, target: TableId, continuation: Stored) {
        let bytes = ANSWER_OVERHEAD + continuation.size_in_bytes();
        let Some(table) = self.get_mut(source) else {
            return;
        };
        let Some(depth) = table.depth else { return };
        let (position, queued) = (table.consumers.len(), !table.answers.is_empty());
        table.consumers.push(Consumer {
            continuation: Rc::new(continuation),
            target: Some(target),
            fed: 0,
            queued,
        });
        table.bytes += bytes;
        self.bytes += bytes;
        let mut hungry = VecDeque::from_iter(queued.then_some((source, position)));
        while let Some(component) = self.components.last_mut() {
            // Moving the shorter keeps a long chain of merges linear in time.
            if hungry.len() > component.hungry.len() {
                std::mem::swap(&mut hungry, &mut component.hungry);
            }
            component.hungry.append(&mut hungry);
            let Some(merged) = self
                .components
                .pop_if(|component| component.first_depth > depth)
            else {
                break;
            };
            hungry = merged.hungry;
        }
    }

    fn leads(&self, id: TableId) -> bool {
        self.components
            .last()
            .is_some_and(|component| self.open[component.first_depth] == id)
    }

    /// The next consumer to feed, if this table is still the first of its component.
    pub fn next_consumer(&mut self, leader: TableId) -> Option<(TableId, usize, Rc<Stored>)> {
        if !self.leads(leader) {
            return None;
        }
        let (source, position) = self.components.last_mut()?.hungry.pop_front()?;
        Some((
            source,
            position,
            self.get(source)?.consumers[position].continuation.clone(),
        ))
    }

    /// Whether a consumer that was taken from the queue has an answer coming. If not, a new answer
    /// queues it again.
    pub fn can_feed(&mut self, source: TableId, consumer: usize) -> bool {
        let target = self
            .get(source)
            .and_then(|table| self.get(table.consumers.get(consumer)?.target?));
        // A consumer whose results nobody needs stays marked as queued, so it never is again.
        let needed = target.is_some_and(|target| !target.is_settled());
        let Some(table) = self.get_mut(source).filter(|_| needed) else {
            return false;
        };
        let (available, consumer) = (
            table.answers.len().max(table.changes.len()),
            &mut table.consumers[consumer],
        );
        consumer.queued = consumer.fed < available;
        consumer.queued
    }

    pub fn feed(&mut self, source: TableId, consumer: usize) -> Option<&[Cell]> {
        let table = self.get_mut(source)?;
        let position = table.advance(consumer)?;
        table.answer(position)
    }

    /// Ends a table's first call. If the table leads its component, they are all complete.
    pub fn leave(&mut self, id: TableId) {
        self.running.pop_if(|running| *running == id);
        let leads = self.leads(id);
        let Some(component) = self.components.pop_if(|_| leads) else {
            return;
        };
        for id in self.open.split_off(component.first_depth) {
            let Some(table) = self.slots[id].as_mut().map(Rc::make_mut) else {
                continue;
            };
            let freed = table
                .consumers
                .iter()
                .map(|it| ANSWER_OVERHEAD + it.continuation.size_in_bytes())
                .sum::<usize>();
            (table.depth, table.consumers, table.changes) = (None, Vec::new(), Vec::new());
            table.bytes -= freed;
            self.bytes -= freed;
            if table.abolished {
                self.by_goal.remove(&table.goal);
            }
        }
    }

    /// The depth from which open tables belong to evaluations that were dropped, given the one that
    /// really runs.
    pub fn dropped_from(&self, current: Option<TableId>) -> Option<usize> {
        let first = self
            .running
            .iter()
            .rev()
            .take_while(|running| Some(**running) != current)
            .last()?;
        self.get(*first)?.depth
    }

    #[inline]
    pub fn forget_dropped(&mut self, current: Option<TableId>) {
        let Some(depth) = self.dropped_from(current) else {
            return;
        };
        // Ids ascend along the stack of open tables.
        let first = self.open[depth];
        for id in self.open.split_off(depth) {
            self.remove(id);
        }
        self.running.retain(|running| *running < first);
        self.components
            .retain(|component| component.first_depth < depth);
        let Some(component) = self.components.last_mut() else {
            return;
        };
        component.hungry.retain(|(source, _)| *source < first);
        for id in &self.open[component.first_depth..] {
            for consumer in self.slots[*id]
                .iter_mut()
                .flat_map(|table| &mut Rc::make_mut(table).consumers)
            {
                consumer.target.take_if(|target| *target >= first);
            }
        }
    }

    fn remove(&mut self, id: TableId) {
        let Some(table) = self.slots[id].take() else {
            return;
        };
        self.bytes -= table.bytes;
        if self.find(&table.goal) == Some(id) {
            self.by_goal.remove(&table.goal);
        }
    }

    /// Abolishes tables. An open one goes when it completes, and one in `being_read` stays for its
    /// readers.
    pub fn abolish(&mut self, doomed: &[TableId], being_read: &[TableId]) {
        let leftovers = self
            .iter()
            .filter(|(_, table)| table.abolished)
            .map(|(id, _)| id)
            .collect::<Vec<_>>();
        for &id in doomed.iter().chain(&leftovers) {
            if self.get(id).is_some_and(|table| table.depth.is_none())
                && being_read.binary_search(&id).is_err()
            {
                self.remove(id);
            } else if let Some(table) = self.slots[id].as_mut().map(Rc::make_mut) {
                table.abolished = true;
                if table.depth.is_none() && self.by_goal.get(&table.goal) == Some(&id) {
                    self.by_goal.remove(&table.goal);
                }
            }
        }
        while self.slots.pop_if(|slot| slot.is_none()).is_some() {}
    }
}
