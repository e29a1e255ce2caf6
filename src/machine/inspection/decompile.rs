//! From a compiled clause back to terms: its head, its body and its goals.
//!
//! The free slots above the running frame serve as scratch space.

use crate::machine::Machine;
use crate::machine::code::{Clause, Instruction, Site, Variable, build, match_head_once};
use crate::machine::database::Database;
use crate::machine::memory::reserve_slots;
use crate::term::{Atom, Cell, Heap};

impl Machine {
    /// At a Break port on a goal: that goal, qualified. Variables that it is the first to use are
    /// made now, so they are the ones that [`Machine::replace_at_break`] leaves to the rest of the
    /// clause. Make it again after a `run`.
    pub fn goal_at_break(&mut self) -> Option<Cell> {
        let frame = &self.stacks.frames[self.stacks.frame];
        let slots = &mut self.stacks.slots[frame.base as usize..];
        let (module, goal) = build_goal(
            &mut self.heap,
            &self.database,
            slots,
            &frame.clause,
            self.pc,
        )?;
        Some(self.heap.qualified(module, goal))
    }

    /// Unifies a clause's head with these arguments, and gives its body. Bindings stay even if they
    /// do not match.
    pub fn match_clause(&mut self, clause: &Clause, arguments: &[Cell]) -> Option<Cell> {
        let top = self.stacks.slot_top();
        reserve_slots(&mut self.stacks.slots, top + clause.slot_count as usize);
        let slots = &mut self.stacks.slots[top..];
        slots[..arguments.len()].copy_from_slice(arguments);
        match_head_once(&mut self.heap, slots, clause)
            .then(|| build(&mut self.heap, slots, &clause.templates, clause.body))
    }

    /// Whether a clause's head unifies with these arguments. Nothing stays bound or built.
    pub fn could_match(&mut self, clause: &Clause, arguments: &[Cell]) -> bool {
        let (top, heap_length) = (self.stacks.slot_top(), self.heap.cells.len());
        reserve_slots(&mut self.stacks.slots, top + clause.slot_count as usize);
        let slots = &mut self.stacks.slots[top..];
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
        let slots = &self.stacks.slots[self.stacks.slot_top()..];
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
    pub fn decompiled_value(&self, variable: &Variable) -> Cell {
        self.heap
            .deref(self.stacks.slots[self.stacks.slot_top() + variable.slot as usize])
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
