//! Delimited continuations: `shift/1` turns the frames up to a `reset/3` into terms, and they can
//! be run again.
//!
//! A captured frame is `'$frame'(Clause, PC, Predicate, Slot...)`. A cut in a resumed frame reaches
//! no further than the resumption. Frames of built-ins are left out, so a `catch/3` does not travel
//! with its goal.

use super::builtin_call::Sequel;
use crate::atom;
use crate::machine::code::{Instruction, PredicateId, stub};
use crate::machine::memory::Activation;
use crate::machine::step::Step;
use crate::machine::{Error, Machine, Solved};
use crate::term::{Atom, Cell};

impl Machine {
    /// The body of `shift/1`. The frame of `reset/3` must belong to
    /// `system:'$reset'(Goal, Ball, Continuation)`.
    pub fn shift(&mut self, ball: Cell) -> Solved {
        let reset = self.database.intern(Atom::SYSTEM, atom!("$reset"), 3);
        let (mut captured, mut inner) = (Vec::new(), self.stacks.frame);
        let delimiter = loop {
            let Some(activation) = self
                .parent_of(inner)
                .filter(|parent| parent.frame > self.query_frame())
            else {
                let error = Error::formal(
                    "existence_error",
                    &[self.heap.indicator(atom!("reset"), 3), ball],
                );
                return Err(error.with_message("No matching reset/1 call"));
            };
            inner = activation.frame;
            if self.stacks.frames[inner].predicate == reset
                && self.heap.can_unify(self.arguments_of(inner)[1], ball)
            {
                break inner;
            }
            let passed = self.definition_of(inner);
            if passed.name == atom!("findall") && passed.module == Atom::SYSTEM {
                let error = Error::existence("reset", ball);
                return Err(error.with_message("Cannot catch continuation through findall/3"));
            }
            captured.extend(self.capture(activation));
        };
        self.tracer.has_shifted = true;
        // Backtracking may re-enter the boxes that are left here without an Exit port.
        let mut skipped = self.stacks.running().nearest_box as usize;
        while skipped > delimiter {
            self.note_exit(skipped);
            skipped = self.stacks.outer_box(skipped);
        }
        let frames = self.heap.list(&captured);
        let continuation = self.heap.compound(atom!("call_continuation"), &[frames]);
        let arguments = self.arguments_of(delimiter);
        let (pattern, result) = (arguments[1], arguments[2]);
        if !(self.heap.unify(pattern, ball) && self.heap.unify(result, continuation)) {
            return Ok(false);
        }
        (self.stacks.frame, self.pc) = (delimiter, self.stacks.frames[delimiter].clause.exit_pc());
        let step = if self.heap.woken.is_empty() {
            Step::Execute
        } else {
            self.wake(self.pc)
        };
        self.builtin.sequel = Sequel::Step(step);
        Ok(true)
    }

    /// The term for a frame, unless it has nothing left to do.
    fn capture(&mut self, Activation { frame, pc }: Activation) -> Option<Cell> {
        let clause = self
            .clause_of(frame)
            .filter(|clause| pc < clause.exit_pc())?
            .clone();
        if matches!(clause.original(pc), Instruction::Jump { target } if target == clause.exit_pc())
        {
            return None;
        }
        let (base, predicate) = (
            self.stacks.frames[frame].base as usize,
            self.stacks.frames[frame].predicate,
        );
        let reference = self.database.reference(&clause);
        let term = self
            .heap
            .begin_compound(atom!("$frame"), 3 + clause.slot_count as usize);
        self.heap.cells.extend([
            reference,
            Cell::count(pc as usize),
            Cell::count(predicate.index()),
        ]);
        let first = self.heap.cells.len();
        self.heap
            .cells
            .extend_from_slice(&self.stacks.slots[base..][..clause.arity as usize]);
        self.heap
            .cells
            .resize(first + clause.slot_count as usize, Cell::NIL);
        for variable in clause
            .variables
            .iter()
            .filter(|variable| variable.is_set_at(pc))
        {
            self.heap.cells[first + variable.slot as usize] =
                self.stacks.slots[base + variable.slot as usize];
        }
        Some(term)
    }

    /// Ends a built-in by running the rest of a captured frame.
    pub fn resume_frame(&mut self, term: Cell) -> Solved {
        let parts = self.heap.args(term);
        let decoded = || {
            let ([reference, pc, predicate], slots) = parts.split_first_chunk()?;
            let clause = self.database.referenced(*reference)?.clone();
            let pc = u32::try_from(pc.as_small()?)
                .ok()
                .filter(|pc| *pc <= clause.exit_pc())?;
            let predicate: PredicateId = self
                .database
                .id_at(usize::try_from(predicate.as_small()?).ok()?)?;
            (slots.len() == clause.slot_count as usize
                && self.database[predicate].arity <= slots.len())
            .then_some((clause, pc, predicate, slots))
        };
        let (clause, pc, predicate, slots) =
            decoded().ok_or_else(|| Error::expected("continuation", term))?;
        self.stacks.stage_arguments(slots);
        self.stacks
            .push_frame(predicate, clause.slot_count, stub::EXIT, true);
        let frame = &mut self.stacks.frames[self.stacks.frame];
        for instruction in &clause.code {
            if let Instruction::TryCondition { mark, .. } = instruction.get() {
                self.stacks.slots[(frame.base + mark) as usize] =
                    Cell::count(self.stacks.choices.len());
            }
        }
        frame.set_clause(&clause);
        self.pc = pc;
        self.builtin.sequel = Sequel::Step(Step::Execute);
        Ok(true)
    }
}
