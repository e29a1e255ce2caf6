//! Reading frames and choicepoints, for the panes and for the inspection predicates alike.
//!
//! Frames and choicepoints are named by their index. Nothing here changes the run, though building
//! a goal adds a few cells to the heap.

use std::rc::Rc;

use super::calls::is_module_sensitive;
use super::head::match_head_once;
use super::instruction::Instruction;
use super::stacks::reserve_slots;
use super::template::build;
use super::{
    ByrdBox, Choice, ChoiceKind, Clause, Database, Definition, Frame, Machine, NO_PC, Predicate,
    PredicateId, Site,
};
use crate::term::{Atom, Cell, Heap};

/// A frame, and where it stands in its clause. The frame alone does not know: its child or its
/// choicepoint does.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Activation {
    pub frame: usize,
    pub pc: u32,
}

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
        self.frame
    }

    pub fn current(&self) -> Activation {
        Activation {
            frame: self.frame,
            pc: self.pc,
        }
    }

    /// The caller, standing just after the call. The bottom frame of the outermost query has none.
    pub fn parent_of(&self, frame: usize) -> Option<Activation> {
        let frame = &self.frames[frame];
        (frame.parent > 0).then_some(Activation {
            frame: frame.parent as usize,
            pc: frame.return_pc,
        })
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
        &self.frames[..self.frame_top()]
    }

    /// Oldest first.
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    /// Where a frame stands, or `None` if it can never run again. A dead frame's slots must not be
    /// read.
    pub fn activation_of(&self, frame: usize) -> Option<Activation> {
        let waiting = self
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
            .choices
            .get(self.frames[frame].barrier as usize..)
            .unwrap_or_default();
        later
            .iter()
            .any(|choice| choice.frame as usize == frame && choice.kind.is_alternative())
    }

    /// Lets `look` see the bindings that taking the newest choicepoint would leave. It must undo
    /// its own.
    pub fn with_choice_bindings<T>(&mut self, look: impl FnOnce(&mut Machine) -> T) -> T {
        self.with_trail_length(
            self.choices[self.choices.len() - 1].trail_top as usize,
            look,
        )
    }

    /// The same for the bindings at the Call port of the current frame, which must have a box.
    pub fn with_call_bindings<T>(&mut self, look: impl FnOnce(&mut Machine) -> T) -> T {
        self.with_trail_length(
            (self.boxes[self.frame].call_trail as usize).min(self.heap.trail.len()),
            look,
        )
    }

    fn with_trail_length<T>(&mut self, length: usize, look: impl FnOnce(&mut Machine) -> T) -> T {
        let entries = self.heap.trail[length..].to_vec();
        let changed = entries
            .iter()
            .filter(|entry| entry.is_variable() || entry.tag() == crate::term::Tag::Header);
        let values: Vec<(usize, Cell)> = changed
            .map(|entry| (entry.index(), self.heap.cells[entry.index()]))
            .collect();
        self.heap.undo_to(length);
        let seen = look(self);
        self.heap.trail.extend(entries);
        values
            .into_iter()
            .for_each(|(index, value)| self.heap.cells[index] = value);
        seen
    }

    pub fn box_of(&self, frame: usize) -> Option<&ByrdBox> {
        (frame > 0 && self.is_boxed(frame)).then(|| &self.boxes[frame])
    }

    /// The predicate that a frame runs, wherever it was imported from.
    #[inline]
    pub fn definition_of(&self, frame: usize) -> &Predicate {
        self.database.target(self.frames[frame].predicate)
    }

    /// The clause that a frame runs; at its Fail port, the last one whose head matched. A built-in
    /// has none, nor has a frame at its Call port. A control construct under `call/1` has its
    /// skeleton, whose arguments are the whole construct and then each goal; a wrapped predicate
    /// has the wrapper's.
    pub fn clause_of(&self, frame: usize) -> Option<&Rc<Clause>> {
        Some(&self.frames[frame].clause).filter(|clause| !Rc::ptr_eq(clause, &self.stub))
    }

    /// The goal's arguments, not dereferenced.
    pub fn arguments_of(&self, frame: usize) -> &[Cell] {
        let frame = &self.frames[frame];
        &self.slots[frame.base as usize..][..self.database[frame.predicate].arity]
    }

    /// The goal, unqualified, and without the qualifiers that the machine put on its
    /// meta-arguments.
    pub fn goal_of(&mut self, frame: usize) -> Cell {
        let called = &self.database[self.frames[frame].predicate];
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
        let frame = &self.frames[activation.frame];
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
        is_set.then(|| self.heap.deref(self.slots[(frame.base + slot) as usize]))
    }

    /// A frame that is being redone stands at its exit, but the collector has kept only what its
    /// choicepoint needs.
    fn is_set(&self, activation: Activation, variable: &super::Variable) -> bool {
        variable.is_set_at(activation.pc)
            && !(activation.frame == self.frame && self.step == super::Step::Redo)
    }

    /// The value of a variable of the frame's clause, if it has one by now.
    pub fn variable_value(
        &self,
        activation: Activation,
        variable: &super::Variable,
    ) -> Option<Cell> {
        self.variable_slot(activation, variable)
            .map(|value| self.heap.deref(value))
    }

    /// The same, not dereferenced.
    pub fn variable_slot(
        &self,
        activation: Activation,
        variable: &super::Variable,
    ) -> Option<Cell> {
        let frame = &self.frames[activation.frame];
        let is_set = variable.slot < frame.clause.arity || self.is_set(activation, variable);
        is_set.then(|| self.slots[(frame.base + variable.slot) as usize])
    }

    /// The clause's named variables in order of first occurrence, each with its value if it has one
    /// by now.
    pub fn bindings_of(&self, activation: Activation) -> Vec<(Atom, Option<Cell>)> {
        let variables = self.frames[activation.frame].clause.variables.iter();
        variables
            .filter_map(|variable| {
                Some((variable.name?, self.slot_value(activation, variable.slot)))
            })
            .collect()
    }

    /// At a Break port on a goal: that goal, qualified. Variables that it is the first to use are
    /// made now, so they are the ones that [`Machine::replace_at_break`] leaves to the rest of the
    /// clause. Make it again after a `run`.
    pub fn goal_at_break(&mut self) -> Option<Cell> {
        let frame = &self.frames[self.frame];
        let slots = &mut self.slots[frame.base as usize..];
        let (module, goal) = build_goal(
            &mut self.heap,
            &self.database,
            slots,
            &frame.clause,
            self.pc,
        )?;
        Some(self.heap.qualified(module, goal))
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
                let clause = &self.frames[choice.frame as usize].clause;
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

    /// Unifies a clause's head with these arguments, and gives its body. Bindings stay even if they
    /// do not match.
    pub fn match_clause(&mut self, clause: &Clause, arguments: &[Cell]) -> Option<Cell> {
        let top = self.slot_top();
        reserve_slots(&mut self.slots, top + clause.slot_count as usize);
        let slots = &mut self.slots[top..];
        slots[..arguments.len()].copy_from_slice(arguments);
        match_head_once(&mut self.heap, slots, clause)
            .then(|| build(&mut self.heap, slots, &clause.templates, clause.body))
    }

    /// Whether a clause's head unifies with these arguments. Nothing stays bound or built.
    pub fn could_match(&mut self, clause: &Clause, arguments: &[Cell]) -> bool {
        let (top, heap_length) = (self.slot_top(), self.heap.cells.len());
        reserve_slots(&mut self.slots, top + clause.slot_count as usize);
        let slots = &mut self.slots[top..];
        slots[..arguments.len()].copy_from_slice(arguments);
        let matches = self
            .heap
            .tentatively(|heap| match_head_once(heap, slots, clause));
        self.heap.cells.truncate(heap_length);
        matches
    }

    /// A fresh copy of each goal of a clause, with its module and site.
    pub fn goals_of(&mut self, clause: &Clause) -> Vec<(Atom, Cell, Site)> {
        let mut slots: Vec<Cell> = (0..clause.slot_count)
            .map(|_| self.heap.variable())
            .collect();
        let goals = clause.sites().filter_map(|site| {
            let (module, goal) =
                build_goal(&mut self.heap, &self.database, &mut slots, clause, site.pc)?;
            Some((module, goal, site))
        });
        goals.collect()
    }

    /// A fresh copy of a clause: its head, its body and its named variables. The body of a `=>`
    /// rule is `(Guard, !, Body)`, or `(!, Body)`.
    pub fn decompile(&mut self, clause: &Clause) -> (Cell, Cell, Vec<(Atom, Cell)>) {
        let arguments: Vec<Cell> = (0..clause.arity).map(|_| self.heap.variable()).collect();
        let body = self.match_clause(clause, &arguments).unwrap_or(Cell::TRUE);
        let slots = &self.slots[self.slot_top()..];
        let names = clause
            .variables
            .iter()
            .filter_map(|variable| Some((variable.name?, slots[variable.slot as usize])));
        let names = names.collect();
        (
            self.heap
                .callable(self.database[clause.predicate].name, &arguments),
            body,
            names,
        )
    }

    /// Just after [`Machine::decompile`]: the copy of one of the clause's variables.
    pub fn decompiled_value(&self, variable: &super::Variable) -> Cell {
        self.heap
            .deref(self.slots[self.slot_top() + variable.slot as usize])
    }
}

/// The goal that the instruction at `pc` calls, and its module.
fn build_goal(
    heap: &mut Heap,
    database: &Database,
    slots: &mut [Cell],
    clause: &Clause,
    pc: u32,
) -> Option<(Atom, Cell)> {
    let Instruction::Call {
        predicate,
        arguments,
        arity,
        ..
    } = clause.original(pc)
    else {
        return None;
    };
    let templates = clause.templates[arguments as usize..][..arity as usize].iter();
    let arguments: Vec<Cell> = templates
        .map(|template| build(heap, slots, &clause.templates, *template))
        .collect();
    Some((
        database[predicate].module,
        heap.callable(database[predicate].name, &arguments),
    ))
}
