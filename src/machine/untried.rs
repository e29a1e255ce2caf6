//! What a choicepoint has yet to try: the clauses that match its call, or the branches of its
//! construct.
//!
//! A clause counts if the call sees it (the logical update view), indexing does not pass over it,
//! and its head matches under the bindings that the choicepoint restores. The caller restores those
//! first, with [`Restored`].
//!
//! Invariant: the work for one choicepoint does not grow with the number of its matches.

use std::rc::Rc;

use super::compiler::ClauseTerm;
use super::head::match_head_once;
use super::instruction::Instruction;
use super::selection::binds_below;
use super::stacks::reserve_slots;
use super::{Choice, ChoiceKind, Clause, Cursor, Machine, Site};
use crate::atom;
use crate::term::{Atom, Cell, Heap};

/// How many candidates are tested for each clause that is wanted.
const TESTS_PER_MATCH: usize = 10;

/// Shows the bindings of ever older choicepoints. [`Restored::end`] must follow before the machine
/// runs.
pub struct Restored {
    /// The trail from here on has been taken back.
    length: usize,
    newer: Vec<(usize, Cell)>,
}

impl Restored {
    pub fn new(heap: &Heap) -> Restored {
        Restored {
            length: heap.trail.len(),
            newer: Vec::new(),
        }
    }

    /// Only the terms that the choicepoint keeps are put back.
    pub fn go_back_to(&mut self, heap: &mut Heap, choice: &Choice) {
        let start = choice.trail_length().min(self.length);
        heap.peek_back(
            start..self.length,
            heap.frozen.max(choice.heap_top as usize),
            &mut self.newer,
        );
        self.length = start;
    }

    pub fn end(self, heap: &mut Heap) {
        heap.come_forward(self.newer);
    }
}

/// The first clauses that a choicepoint would go on to.
#[derive(Default)]
pub struct Untried {
    /// Each with its position in the list.
    pub clauses: Vec<(u32, Rc<Clause>)>,
    /// The position of the first candidate that has not been tested, if any is left.
    pub rest: Option<u32>,
    /// Whether the call is so general that every clause matches.
    pub all_match: bool,
    /// How many candidates have been tested.
    pub work: usize,
}

/// What a choicepoint matches clauses with.
struct Sought {
    cursor: Cursor,
    arguments: Vec<Cell>,
    /// For `clause/2` and `retract/1`.
    body: Option<Cell>,
}

impl ChoiceKind {
    /// Its place in a predicate's clauses, if it walks them.
    pub fn cursor(self) -> Option<Cursor> {
        if let ChoiceKind::Clauses(cursor) | ChoiceKind::Scan(cursor) = self {
            Some(cursor)
        } else {
            None
        }
    }
}

impl Machine {
    /// Up to `most` of the clauses that remain. None do for a choicepoint of another kind.
    pub fn untried(&mut self, choice: &Choice, most: usize) -> Untried {
        let Some(sought) = self.sought(choice) else {
            return Untried::default();
        };
        let Cursor {
            predicate,
            mut position,
            generation,
        } = sought.cursor;
        let mut untried = Untried {
            all_match: self.is_most_general(&sought),
            ..Untried::default()
        };
        while let Some(list) = self.database[predicate].clause_list()
            && let Some(clause) = list.at(position).cloned()
        {
            if untried.clauses.len() == most || untried.work == most * TESTS_PER_MATCH {
                return Untried {
                    rest: Some(position),
                    ..untried
                };
            }
            let next = list.next_match(&self.heap, &sought.arguments, position, generation);
            untried
                .clauses
                .extend(self.accepts(&clause, &sought).then_some((position, clause)));
            (position, untried.work) = (next, untried.work + 1);
        }
        untried
    }

    /// The clauses that remain at these positions, for a list too long to go through.
    pub fn untried_at(&mut self, choice: &Choice, positions: &[u32]) -> Vec<Rc<Clause>> {
        let Some(sought) = self.sought(choice) else {
            return Vec::new();
        };
        let Cursor {
            predicate,
            position: first,
            generation,
        } = sought.cursor;
        let remaining = |position: &u32| {
            let list = self.database[predicate]
                .clause_list()
                .filter(|_| *position >= first)?;
            let is_candidate =
                list.is_candidate(*position, &self.heap, &sought.arguments, generation);
            list.at(*position)
                .cloned()
                .filter(|clause| is_candidate && self.accepts(clause, &sought))
        };
        positions.iter().filter_map(remaining).collect()
    }

    fn sought(&mut self, choice: &Choice) -> Option<Sought> {
        let (cursor, frame) = (choice.kind.cursor()?, choice.frame as usize);
        let arguments = self.arguments_of(frame).to_vec();
        let (head, body) = match (choice.kind, &arguments[..]) {
            (ChoiceKind::Clauses(_), _) => {
                return Some(Sought {
                    cursor,
                    arguments,
                    body: None,
                });
            }
            (_, &[head, body, ..]) if self.definition_of(frame).name == atom!("clause") => {
                (self.heap.strip_module(head, Atom::USER).1, body)
            }
            (_, terms) => {
                let term = ClauseTerm::parse(&mut self.heap, Atom::USER, *terms.first()?).ok()?;
                (term.head, term.body)
            }
        };
        let arguments = self.heap.args(head);
        (arguments.len() == self.database[cursor.predicate].arity).then_some(Sought {
            cursor,
            arguments,
            body: Some(body),
        })
    }

    fn is_most_general(&self, sought: &Sought) -> bool {
        let terms: Vec<Cell> = sought
            .arguments
            .iter()
            .chain(&sought.body)
            .map(|term| self.heap.deref(*term))
            .collect();
        let is_free =
            |(index, term): (usize, &Cell)| term.is_variable() && !terms[..index].contains(term);
        let has_rules = self.database[sought.cursor.predicate]
            .clause_list()
            .is_some_and(|list| list.is_single_sided());
        !has_rules && terms.iter().enumerate().all(is_free)
    }

    /// Nothing stays bound or built.
    fn accepts(&mut self, clause: &Clause, sought: &Sought) -> bool {
        let (heap_top, trail_top, woken) = (
            self.heap.cells.len(),
            self.heap.trail.len(),
            self.heap.woken.len(),
        );
        let (boundary, violation) = (
            std::mem::replace(&mut self.heap.boundary, usize::MAX),
            self.heap.occurs_violation,
        );
        let accepts = match sought.body {
            Some(body) => self
                .match_clause(clause, &sought.arguments)
                .is_some_and(|own| {
                    let home = self.database[clause.predicate].module;
                    let (module, plain) = self.heap.strip_module(body, home);
                    self.heap.unify(
                        if module == home && clause.module == home {
                            plain
                        } else {
                            body
                        },
                        own,
                    )
                }),
            None => {
                let top = self.slot_top();
                reserve_slots(&mut self.slots, top + clause.slot_count as usize);
                self.slots[top..][..sought.arguments.len()].copy_from_slice(&sought.arguments);
                match_head_once(&mut self.heap, &mut self.slots[top..], clause)
                    && !(clause.single_sided && binds_below(&self.heap, trail_top, heap_top))
            }
        };
        self.heap.undo_to(trail_top);
        self.heap.cells.truncate(heap_top);
        self.heap.woken.truncate(woken);
        (self.heap.boundary, self.heap.occurs_violation) = (boundary, violation);
        accepts
    }
}

impl Clause {
    /// The first goal of each branch that the alternative at `pc` stands for: `b` and `c` after the
    /// `a` of `(a ; b ; c)`. That of a `\+` is the goal after it, and an if-then without an else
    /// has none.
    pub fn branches_at(&self, pc: u32) -> Vec<Site> {
        if let Instruction::Jump { target } = self.original(pc) {
            return Vec::from_iter(self.site_from(target));
        }
        let (mut sites, mut pending) = (Vec::new(), vec![pc]);
        while let Some(start) = pending.pop() {
            let first = self
                .goal_sites
                .get(self.goal_sites.partition_point(|site| site.pc < start));
            let Some(first) = first.filter(|_| !self.only_fails_at(start)) else {
                continue;
            };
            sites.push(*first);
            for at in start..first.pc {
                match self.original(at) {
                    Instruction::Try { alternative }
                    | Instruction::TryCondition { alternative, .. } => {
                        // Only a `\+` has an empty second branch, and what lies inside it is no
                        // branch of ours.
                        if matches!(self.original(alternative), Instruction::Jump { .. }) {
                            break;
                        }
                        pending.push(alternative);
                    }
                    _ => {}
                }
            }
        }
        sites
    }
}
