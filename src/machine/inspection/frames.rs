//! Reading frames and choicepoints, for the panes and for the inspection predicates alike.
//!
//! Frames and choicepoints are named by their index. Nothing here changes the run, though building
//! a goal adds a few cells to the heap.

use std::rc::Rc;

use crate::machine::Machine;
use crate::machine::code::{Clause, Instruction, NO_PC, PredicateId, Site, Variable};
use crate::machine::database::{Definition, Predicate, is_module_sensitive};
use crate::machine::memory::{Activation, ByrdBox, Choice, ChoiceKind, Frame};
use crate::machine::step::Step;
use crate::term::{Atom, Cell};

/// What a choicepoint will try.
#[derive(Clone, Debug)]
pub enum Alternative {
    Clause(Rc<Clause>),
    /// The first goal of another branch.
    Branch(Rc<Clause>, Site),
    /// A built-in's next solution, or nothing but bookkeeping.
    Other,
}

impl Machine {
    pub fn current_frame(&self) -> usize {
        self.stacks.frame
    }

    pub fn current(&self) -> Activation {
        Activation {
            frame: self.stacks.frame,
            pc: self.pc,
        }
    }

    /// The caller, standing just after the call. The bottom frame of the outermost query has none.
    pub fn parent_of(&self, frame: usize) -> Option<Activation> {
        self.stacks.parent_of(frame)
    }

    /// The current frame and its ancestors, through all open queries.
    pub fn ancestors(&self) -> impl Iterator<Item = Activation> + '_ {
        std::iter::successors(Some(self.current()), |activation| {
            self.parent_of(activation.frame)
        })
    }

    /// The frames that are in use. A dead one may lie among them, under a choicepoint that is
    /// newer.
    pub fn frames(&self) -> &[Frame] {
        &self.stacks.frames[..self.stacks.frame_top()]
    }

    /// Oldest first.
    pub fn choices(&self) -> &[Choice] {
        &self.stacks.choices
    }

    /// Where a frame stands, or `None` if it can never run again. A dead frame's slots must not be
    /// read.
    pub fn activation_of(&self, frame: usize) -> Option<Activation> {
        let waiting = self
            .stacks
            .choices
            .iter()
            .rev()
            .take_while(|choice| choice.frame_top as usize > frame);
        std::iter::once(self.current())
            .chain(waiting.map(|choice| self.owner_of(choice)))
            .find_map(|start| {
                std::iter::successors(Some(start), |activation| self.parent_of(activation.frame))
                    .find(|activation| activation.frame <= frame)
                    .filter(|activation| activation.frame == frame)
            })
    }

    /// Whether a frame has another clause, branch or solution of its own to try.
    pub fn has_alternatives(&self, frame: usize) -> bool {
        let later = self
            .stacks
            .choices
            .get(self.stacks.frames[frame].barrier as usize..)
            .unwrap_or_default();
        later
            .iter()
            .any(|choice| choice.frame as usize == frame && choice.kind.is_alternative())
    }

    pub fn box_of(&self, frame: usize) -> Option<&ByrdBox> {
        (frame > 0 && self.stacks.is_boxed(frame)).then(|| &self.stacks.boxes[frame])
    }

    /// The predicate that a frame runs, wherever it was imported from.
    #[inline]
    pub fn definition_of(&self, frame: usize) -> &Predicate {
        self.database.target(self.stacks.frames[frame].predicate)
    }

    /// The clause that a frame runs; at its Fail port, the last one whose head matched. A built-in
    /// has none, nor has a frame at its Call port. A control construct under `call/1` has its
    /// skeleton, whose arguments are the whole construct and then each goal; a wrapped predicate
    /// has the wrapper's.
    pub fn clause_of(&self, frame: usize) -> Option<&Rc<Clause>> {
        self.stacks.clause_of(frame)
    }

    /// The goal's arguments, not dereferenced.
    pub fn arguments_of(&self, frame: usize) -> &[Cell] {
        let frame = &self.stacks.frames[frame];
        &self.stacks.slots[frame.base as usize..][..self.database[frame.predicate].arity]
    }

    /// The goal, unqualified, and without the qualifiers that the machine put on its
    /// meta-arguments.
    pub fn goal_of(&mut self, frame: usize) -> Cell {
        let called = &self.database[self.stacks.frames[frame].predicate];
        let mut arguments = self.arguments_of(frame).to_vec();
        for (argument, specifier) in arguments
            .iter_mut()
            .zip(self.definition_of(frame).meta_arguments())
        {
            if let Some([module, plain]) = self.heap.matching(*argument, Atom::COLON)
                && module == Cell::atom(called.module)
                && is_module_sensitive(*specifier)
            {
                *argument = plain;
            }
        }
        self.heap.callable(called.name, &arguments)
    }

    /// `Name/Arity`, qualified unless the module is `user` or `system`.
    pub fn indicator_of(&mut self, predicate: PredicateId) -> Cell {
        let Predicate {
            module,
            name,
            arity,
            ..
        } = self.database[predicate];
        let indicator = self.heap.indicator(name, arity);
        if module == Atom::USER || module == Atom::SYSTEM {
            indicator
        } else {
            self.heap.qualified(module, indicator)
        }
    }

    /// The value in a slot of the frame's clause, if it has one by now.
    pub fn slot_value(&self, activation: Activation, slot: u32) -> Option<Cell> {
        let frame = &self.stacks.frames[activation.frame];
        let is_set = slot
            < frame
                .clause
                .arity
                .max(self.database[frame.predicate].arity as u32)
            || frame
                .clause
                .variables
                .iter()
                .any(|variable| variable.slot == slot && self.is_set(activation, variable));
        is_set.then(|| {
            self.heap
                .deref(self.stacks.slots[(frame.base + slot) as usize])
        })
    }

    /// A frame that is being redone stands at its exit, but the collector has kept only what its
    /// choicepoint needs.
    fn is_set(&self, activation: Activation, variable: &Variable) -> bool {
        variable.is_set_at(activation.pc)
            && !(activation.frame == self.stacks.frame && self.step == Step::Redo)
    }

    /// The value of a variable of the frame's clause, if it has one by now.
    pub fn variable_value(&self, activation: Activation, variable: &Variable) -> Option<Cell> {
        self.variable_slot(activation, variable)
            .map(|value| self.heap.deref(value))
    }

    /// The same, not dereferenced.
    pub fn variable_slot(&self, activation: Activation, variable: &Variable) -> Option<Cell> {
        let frame = &self.stacks.frames[activation.frame];
        let is_set = variable.slot < frame.clause.arity || self.is_set(activation, variable);
        is_set.then(|| self.stacks.slots[(frame.base + variable.slot) as usize])
    }

    /// The clause's named variables in order of first occurrence, each with its value if it has one
    /// by now.
    pub fn bindings_of(&self, activation: Activation) -> Vec<(Atom, Option<Cell>)> {
        let variables = self.stacks.frames[activation.frame].clause.variables.iter();
        variables
            .filter_map(|variable| {
                Some((variable.name?, self.slot_value(activation, variable.slot)))
            })
            .collect()
    }

    /// The frame that left a choicepoint, with the variables that taking it keeps.
    pub fn owner_of(&self, choice: &Choice) -> Activation {
        let pc = if let ChoiceKind::Branch { pc } = choice.kind {
            pc
        } else {
            NO_PC
        };
        Activation {
            frame: choice.frame as usize,
            pc,
        }
    }

    pub fn alternative_of(&self, choice: &Choice) -> Alternative {
        let alternative = match choice.kind {
            ChoiceKind::Clauses(cursor) | ChoiceKind::Scan(cursor) => {
                match &self.database[cursor.predicate].definition {
                    Definition::Clauses(clauses) => clauses
                        .at(cursor.position)
                        .cloned()
                        .map(Alternative::Clause),
                    _ => None,
                }
            }
            ChoiceKind::Branch { pc } => {
                let clause = &self.stacks.frames[choice.frame as usize].clause;
                let pc = if let Instruction::Jump { target } = clause.original(pc) {
                    target
                } else {
                    pc
                };
                clause
                    .site_from(pc)
                    .map(|site| Alternative::Branch(clause.clone(), site))
            }
            _ => None,
        };
        alternative.unwrap_or(Alternative::Other)
    }

    /// A slot that is set, not dereferenced.
    pub fn raw_slot(&self, frame: usize, slot: u32) -> Cell {
        self.stacks.slots[(self.stacks.frames[frame].base + slot) as usize]
    }

    /// The nearest box around a frame, the frame itself aside; 0 if there is none.
    #[inline]
    pub fn outer_box(&self, frame: usize) -> usize {
        self.stacks.outer_box(frame)
    }

    /// Whether a frame's nearest box is that of a wrapper of this predicate. Its own clauses then
    /// get no second box.
    pub fn is_in_wrapper_box(&self, frame: usize, predicate: PredicateId) -> bool {
        let boxed = &self.stacks.frames[self.stacks.frames[frame].nearest_box as usize];
        boxed.clause.is_wrapper && boxed.clause.predicate == self.database[predicate].target()
    }
}
