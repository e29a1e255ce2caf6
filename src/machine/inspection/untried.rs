//! What a choicepoint has yet to try: the clauses that match its call, or the branches of its
//! construct.
//!
//! A clause counts if the call sees it (the logical update view), indexing does not pass over it,
//! and its head matches under the bindings that the choicepoint restores. The caller restores those
//! first, with `Restored`.
//!
//! Invariant: the work for one choicepoint does not grow with the number of its matches.

use std::rc::Rc;

use crate::atom;
use crate::machine::Machine;
use crate::machine::code::{Clause, binds_below, match_head_once};
use crate::machine::compiler::ClauseTerm;
use crate::machine::database::Cursor;
use crate::machine::memory::{Choice, ChoiceKind, reserve_slots};
use crate::term::{Atom, Cell};

/// How many candidates are tested for each clause that is wanted.
const TESTS_PER_MATCH: usize = 10;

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
                let top = self.stacks.slot_top();
                reserve_slots(&mut self.stacks.slots, top + clause.slot_count as usize);
                self.stacks.slots[top..][..sought.arguments.len()]
                    .copy_from_slice(&sought.arguments);
                match_head_once(&mut self.heap, &mut self.stacks.slots[top..], clause)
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
