//! Gives a clause's variables their slots and lifetimes, and lays its terms out as templates.
//!
//! A variable is set where it is first met, and stays set to the end of that branch. If it is also
//! used outside the branch, it is made before the construct instead. A nameless variable that
//! occurs once shares a scratch slot.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::ClauseTerm;
use super::flatten::{Body, Item};
use crate::machine::Error;
use crate::machine::code::{FIRST_OCCURRENCE, NO_PC, TemplateCell, Variable};
use crate::term::{Atom, Cell, Heap, Tag};

/// Places count the head as 0 and the body's items from 1.
#[derive(Clone, Copy, Default)]
struct Usage {
    name: Option<Atom>,
    occurrences: u32,
    first: usize,
    last: usize,
    /// The branch in which it is set.
    branch: usize,
    /// The `Try` before which it is made, if it is not set where it is first met.
    made_before: Option<usize>,
    /// `None` for the scratch slot.
    slot: Option<u32>,
    is_argument: bool,
    seen: bool,
}

/// Branch 0 is the whole clause.
#[derive(Clone, Copy)]
struct Branch {
    parent: usize,
    /// The place of its construct's `Try`, and the place after its last item.
    opened: usize,
    end: usize,
}

pub struct Layout {
    usages: IndexMap<Cell, Usage, FxBuildHasher>,
    branches: Vec<Branch>,
    /// The places of `Try` items, each with a variable to make there; sorted.
    early: Vec<(usize, usize)>,
    templates: Vec<Cell>,
    scratch_slot: u32,
    first_mark_slot: u32,
    slot_count: u32,
    /// The cells met so far, which is about the size of the templates.
    size: usize,
    pending: Vec<Cell>,
}

impl Layout {
    pub fn new(
        heap: &Heap,
        term: &ClauseTerm,
        body: &Body,
        names: &[(Atom, Cell)],
        limit: usize,
    ) -> Result<Layout, Error> {
        let mut layout = Layout {
            usages: IndexMap::default(),
            branches: Vec::new(),
            early: Vec::new(),
            templates: Vec::new(),
            scratch_slot: 0,
            first_mark_slot: 0,
            slot_count: 0,
            size: 0,
            pending: Vec::new(),
        };
        layout.count(heap, term.head, (0, 0), limit)?;
        layout.count_body(heap, body, limit)?;
        for (name, variable) in names {
            if let Some(usage) = layout.usages.get_mut(&heap.deref(*variable)) {
                usage.name.get_or_insert(*name);
            }
        }
        layout.assign_slots(heap, term.head, body.mark_count);
        layout.templates.reserve_exact(layout.size);
        Ok(layout)
    }

    fn count(
        &mut self,
        heap: &Heap,
        goal: Cell,
        (place, branch): (usize, usize),
        limit: usize,
    ) -> Result<(), Error> {
        self.pending.extend(heap.raw_args(goal).iter().rev());
        let check_cycles_at = self.size + 4096;
        while let Some(cell) = self.pending.pop() {
            self.size += 1;
            if self.size == check_cycles_at && heap.is_cyclic(goal) {
                return Err(Error::representation("cyclic_term"));
            }
            // Shared subterms are written out, so a small term can make a huge clause.
            if self.size * size_of::<Cell>() > limit {
                return Err(Error::resource("program_space"));
            }
            let cell = heap.deref(cell);
            if cell.is_variable() {
                let usage = self.usages.entry(cell).or_insert(Usage {
                    first: place,
                    branch,
                    ..Usage::default()
                });
                (usage.occurrences, usage.last) = (usage.occurrences + 1, place);
            } else {
                self.pending.extend(heap.raw_args(cell).iter().rev());
            }
        }
        Ok(())
    }

    fn count_body(&mut self, heap: &Heap, body: &Body, limit: usize) -> Result<(), Error> {
        if body.items.is_empty() {
            return Ok(());
        }
        self.branches.push(Branch {
            parent: 0,
            opened: 0,
            end: usize::MAX,
        });
        let mut branch = 0;
        for (item, place) in body.items.iter().zip(1..) {
            match item {
                Item::Goal { goal, .. } => self.count(heap, *goal, (place, branch), limit)?,
                Item::Try { .. } => {
                    self.branches.push(Branch {
                        parent: branch,
                        opened: place,
                        end: 0,
                    });
                    branch = self.branches.len() - 1;
                }
                Item::Alternative { .. } => {
                    self.branches[branch].end = place;
                    self.branches.push(self.branches[branch]);
                    branch = self.branches.len() - 1;
                }
                Item::Join { .. } => {
                    self.branches[branch].end = place;
                    branch = self.branches[branch].parent;
                }
                _ => {}
            }
        }
        for (number, usage) in self.usages.values_mut().enumerate() {
            while usage.last >= self.branches[usage.branch].end {
                usage.made_before = Some(self.branches[usage.branch].opened);
                usage.branch = self.branches[usage.branch].parent;
            }
            self.early
                .extend(usage.made_before.map(|place| (place, number)));
        }
        self.early.sort_unstable();
        Ok(())
    }

    fn assign_slots(&mut self, heap: &Heap, head: Cell, mark_count: u32) {
        for (argument, slot) in heap.raw_args(head).iter().zip(0..) {
            if let Some(usage) = self
                .usages
                .get_mut(&heap.deref(*argument))
                .filter(|usage| usage.slot.is_none())
            {
                (usage.slot, usage.is_argument) = (Some(slot), true);
            }
        }
        let (mut next, mut needs_scratch) = (heap.arity(head) as u32, false);
        for usage in self
            .usages
            .values_mut()
            .filter(|usage| usage.slot.is_none())
        {
            if usage.occurrences == 1 && usage.name.is_none() {
                needs_scratch = true;
            } else {
                usage.slot = Some(next);
                next += 1;
            }
        }
        self.scratch_slot = next;
        self.first_mark_slot = next + u32::from(needs_scratch);
        self.slot_count = self.first_mark_slot + mark_count;
    }

    pub fn slot_count(&self) -> u32 {
        self.slot_count
    }

    pub fn mark_slot(&self, mark: u32) -> u32 {
        self.first_mark_slot + mark
    }

    pub fn templates(&self) -> &[Cell] {
        &self.templates
    }

    pub fn is_scratch(&self, template: Cell) -> bool {
        template.index() == self.scratch_slot as usize
    }

    /// The slots of the variables to make before the `Try` that is this item. From here on they
    /// count as met.
    pub fn make_early(&mut self, item: usize) -> Vec<u32> {
        let start = self.early.partition_point(|(place, _)| *place <= item);
        let numbers = self.early[start..]
            .iter()
            .take_while(|(place, _)| *place == item + 1);
        let slots = numbers.filter_map(|(_, number)| {
            self.usages[*number].seen = true;
            self.usages[*number].slot
        });
        slots.collect()
    }

    /// Adds the arguments of a head or goal, and gives the offset of the first.
    pub fn add_arguments(&mut self, heap: &Heap, goal: Cell) -> usize {
        self.add(heap, heap.raw_args(goal))
    }

    /// A call builds its arguments one by one, so in `q(f(X), X)` the first occurrence is the one
    /// inside `f`. Moves the marks in the arguments that were added last accordingly.
    pub fn order_for_call(&mut self, offset: usize, arity: usize) {
        for place in offset..offset + arity {
            let variable = self.templates[place];
            if !variable.is_first_occurrence() || self.is_scratch(variable) {
                continue;
            }
            let mut later = self.templates[place..offset + arity].iter();
            let end = later.find(|cell| cell.is_reference() && !cell.is_variable());
            let (mut at, end) = (
                offset + arity,
                end.map_or(self.templates.len(), |cell| cell.index()),
            );
            while at < end && self.templates[at] != Cell::new(Tag::Variable, variable.index(), 0) {
                at += 1 + if self.templates[at].tag() == Tag::Header {
                    self.templates[at].index()
                } else {
                    0
                };
            }
            if at < end {
                self.templates.swap(at, place);
            }
        }
    }

    /// Adds the body as one term. Its variables count as met for this template alone.
    pub fn add_body(&mut self, heap: &Heap, body: Cell) -> Cell {
        if !body.is_reference() {
            return body;
        }
        let offset = self.add(heap, &[body]);
        self.usages
            .values_mut()
            .for_each(|usage| usage.seen = usage.first == 0);
        self.templates[offset]
    }

    fn add(&mut self, heap: &Heap, arguments: &[Cell]) -> usize {
        let start = self.templates.len();
        // Compounds and blobs wait as heap cells until their turn comes.
        let mut waiting = Vec::new();
        self.add_block(heap, arguments, &mut waiting);
        while let Some(at) = waiting.pop() {
            let cell = self.templates[at];
            if cell.is_compound() {
                self.templates
                    .extend_from_slice(&heap.cells[cell.block_start()..cell.index()]);
                self.templates[at] = cell.with_index(self.templates.len());
                self.add_block(heap, heap.raw_args(cell), &mut waiting);
            } else {
                self.templates[at] = cell.with_index(self.templates.len());
                self.templates.extend_from_slice(cell.blob_in(&heap.cells));
            }
        }
        start
    }

    fn add_block(&mut self, heap: &Heap, arguments: &[Cell], waiting: &mut Vec<usize>) {
        let already_waiting = waiting.len();
        for argument in arguments {
            let mut cell = heap.deref(*argument);
            if cell.is_variable() {
                let usage = &mut self.usages[&cell];
                let tag = if std::mem::replace(&mut usage.seen, true) {
                    Tag::Variable
                } else {
                    FIRST_OCCURRENCE
                };
                cell = Cell::new(tag, usage.slot.unwrap_or(self.scratch_slot) as usize, 0);
            } else if cell.is_reference() {
                waiting.push(self.templates.len());
            }
            self.templates.push(cell);
        }
        waiting[already_waiting..].reverse();
    }

    /// `item_pcs` holds the address of each item's first instruction, and then that of the exit.
    pub fn variables(&self, item_pcs: &[u32]) -> Box<[Variable]> {
        let variables = self
            .usages
            .values()
            .filter(|usage| !usage.is_argument || usage.name.is_some() || usage.occurrences > 1);
        let variables = variables.filter_map(|usage| {
            let from = match usage.made_before {
                Some(place) => item_pcs[place - 1] + self.early_count(place),
                None if usage.first == 0 => 0,
                None => item_pcs[usage.first],
            };
            let to = if usage.branch == 0 {
                NO_PC
            } else {
                item_pcs[self.branches[usage.branch].end - 1]
            };
            Some(Variable {
                name: usage.name,
                slot: usage.slot?,
                from,
                to,
            })
        });
        variables.collect()
    }

    fn early_count(&self, place: usize) -> u32 {
        let before = |limit: usize| self.early.partition_point(|(other, _)| *other < limit);
        (before(place + 1) - before(place)) as u32
    }

    pub fn into_templates(self) -> Box<[Cell]> {
        self.templates.into()
    }
}
