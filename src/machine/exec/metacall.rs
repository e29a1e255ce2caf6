//! Calling a goal that is a term.
//!
//! A control construct is not compiled each time. Its *skeleton*, the clause
//! `call(Whole, A, B, C) :- A, (B ; C)`, is compiled once per shape and module, and gets the goals
//! as arguments.

use std::rc::Rc;

use super::builtin_call::Sequel;
use super::calls::is_plain;
use crate::atom;
use crate::machine::code::{CONSTRUCTS, Clause, NO_PC, construct, is_control, match_head, stub};
use crate::machine::compiler::{ClauseTerm, compile};
use crate::machine::memory::reserve_slots;
use crate::machine::step::{Admission, Step};
use crate::machine::{Error, Machine, Solved};
use crate::term::{Atom, Cell};

const CUT: u8 = b'!';
const GOAL: u8 = b'g';

impl Machine {
    /// Ends a built-in by calling a goal, as `call/1` does.
    #[inline]
    pub fn continue_with(&mut self, module: Atom, goal: Cell) -> Solved {
        self.prepare_call(module, goal, &[], stub::EXIT)
    }

    /// Ends a built-in by calling a closure with more arguments, as `call/N` does.
    #[inline]
    pub fn continue_with_closure(&mut self, module: Atom, closure: Cell, extra: &[Cell]) -> Solved {
        // As in SWI-Prolog, the goal is no deeper for being called this way.
        let frame = &mut self.stacks.frames[self.stacks.frame];
        frame.level = frame.level.wrapping_sub(1);
        self.prepare_call(module, closure, extra, stub::EXIT)
    }

    /// Ends a built-in by calling a goal's predicate under the innermost `count` of its wrappers.
    pub fn continue_unwrapped(&mut self, module: Atom, goal: Cell, count: u8) -> Solved {
        self.continue_with(module, goal)?;
        if let Sequel::Call { wrappers, .. } = &mut self.builtin.sequel {
            *wrappers = count;
        }
        Ok(true)
    }

    pub(super) fn prepare_call(
        &mut self,
        module: Atom,
        closure: Cell,
        extra: &[Cell],
        return_pc: u32,
    ) -> Solved {
        let (module, goal) = self.heap.strip_module(closure, module);
        if !goal.is_callable() {
            return Err(Error::expected("callable", goal));
        }
        if let Some([qualifier, _]) = self.heap.matching(goal, Atom::COLON) {
            return Err(Error::expected("module", qualifier));
        }
        let arguments = &mut self.builtin.arguments;
        arguments.clear();
        arguments.extend_from_slice(self.heap.raw_args(goal));
        arguments.extend_from_slice(extra);
        let (name, arity) = (goal.name(), arguments.len());
        let (mut predicate, mut clause) = ((name, arity), None);
        if is_control(Cell::compound(name, arity, 0)) {
            let goal = if extra.is_empty() {
                goal
            } else {
                self.heap.compound(name, arguments)
            };
            (predicate, clause) = ((Atom::CALL, 1), Some(self.skeleton(module, goal)?));
        }
        let predicate = self.database.intern(module, predicate.0, predicate.1);
        self.builtin.sequel = Sequel::Call {
            predicate,
            clause,
            wrappers: Admission::ALL_WRAPPERS,
            return_pc,
        };
        Ok(true)
    }

    /// What the built-in `call/N` would do in the new frame, for a plain goal. `None` leaves it to
    /// that.
    #[inline(always)]
    pub(super) fn call_closure_quickly(&mut self) -> Option<Step> {
        let frame = &self.stacks.frames[self.stacks.frame];
        let (base, extra) = (frame.base as usize, (frame.end - frame.base) as usize - 1);
        let (module, goal) = self.heap.strip_module(
            self.stacks.slots[base],
            self.database[frame.predicate].module,
        );
        let own = if goal.is_compound() {
            goal.narrow_arity()
        } else {
            0
        };
        let arity = own + extra;
        if !goal.is_atom() && own == 0
            || arity <= 2 && is_control(Cell::compound(goal.name(), arity, 0))
        {
            return None;
        }
        let predicate = self.database.find(module, goal.name(), arity)?;
        let (called, target) = (&self.database[predicate], self.database.target(predicate));
        if !is_plain::<true>(target)
            || self.counters.inferences + 1 >= self.next_safepoint
            || goal.is_functor(Atom::COLON, 2)
        {
            return None;
        }
        // The frame stays below a box, as the goal's parent.
        let is_shown = self.tracer.reveal.boxes(false, called, target);
        let start = if is_shown { frame.end as usize } else { base };
        reserve_slots(&mut self.stacks.slots, start + arity);
        let slots = &mut self.stacks.slots[..];
        move_slots(slots, base + 1, start + own, extra);
        (0..own).for_each(|position| {
            slots[start + position] = self.heap.cells[goal.index() + position]
        });
        self.counters.inferences += 1;
        let frame = &mut self.stacks.frames[self.stacks.frame];
        frame.level = frame.level.wrapping_sub(1);
        if !is_shown {
            frame.take_over(predicate, arity as u32, self.stacks.choices.len());
            return Some(Step::Enter);
        }
        frame.set_clause(&self.stacks.stub);
        self.stacks.add_frame(
            self.stacks.frame + 1,
            start as u32,
            predicate,
            arity as u32,
            Some(stub::EXIT),
        );
        Some(if self.enter_box(false) {
            Step::Enter
        } else {
            Step::Yield
        })
    }

    /// The clause for a control construct. Its arguments are left in `self.builtin`.
    fn skeleton(&mut self, module: Atom, whole: Cell) -> Result<Rc<Clause>, Error> {
        self.builtin.arguments.clear();
        self.builtin.arguments.push(whole);
        let mut shape = Vec::with_capacity(16);
        let mut pending = Vec::with_capacity(8);
        pending.push((module, whole));
        while let Some((outer, part)) = pending.pop() {
            let (inner, goal) = self.heap.strip_module(part, outer);
            if shape.len() == 1024 && self.heap.is_cyclic(whole) && self.is_cyclic_body(whole) {
                return Err(Error::representation("acyclic_term"));
            }
            if let Some((letter, ..)) = construct(goal) {
                shape.push(letter);
                pending.extend(
                    self.heap
                        .raw_args(goal)
                        .iter()
                        .rev()
                        .map(|argument| (inner, *argument)),
                );
            } else if goal == Cell::atom(Atom::CUT) {
                shape.push(CUT);
            } else if goal.is_callable() || goal.is_variable() {
                shape.push(GOAL);
                let goal = if inner == module {
                    goal
                } else {
                    self.heap.qualified(inner, goal)
                };
                self.builtin.arguments.push(goal);
            } else {
                return Err(Error::type_error("callable", whole));
            }
        }
        let key = (module, shape);
        if let Some(clause) = self.database.skeleton(&key) {
            return Ok(clause.clone());
        }
        let clause = Rc::new(self.compile_skeleton(module, &key.1)?);
        self.database.add_skeleton(key, clause.clone());
        Ok(clause)
    }

    /// Whether a cycle runs through the control constructs themselves, and not just through a
    /// goal's arguments.
    pub(super) fn is_cyclic_body(&self, body: Cell) -> bool {
        let mut cyclic = false;
        self.heap
            .for_each_cycle(body, |compound| cyclic |= is_control(compound));
        cyclic
    }

    fn compile_skeleton(&mut self, module: Atom, shape: &[u8]) -> Result<Clause, Error> {
        let (mut parts, mut arguments) = (Vec::new(), Vec::new());
        for letter in shape.iter().rev() {
            let part = match CONSTRUCTS.iter().find(|(known, ..)| known == letter) {
                Some((_, name, arity)) => {
                    let operands: Vec<Cell> = parts.drain(parts.len() - arity..).rev().collect();
                    self.heap.compound(*name, &operands)
                }
                None if *letter == CUT => Atom::CUT.into(),
                None => {
                    arguments.push(self.heap.variable());
                    arguments[arguments.len() - 1]
                }
            };
            parts.push(part);
        }
        arguments.push(self.heap.variable());
        arguments.reverse();
        let head = self.heap.compound(Atom::CALL, &arguments);
        let predicate = self.database.intern(module, Atom::CALL, 1);
        compile(
            self,
            predicate,
            &ClauseTerm::rule(module, head, parts[0]),
            None,
        )
    }

    /// Runs one given clause in the new frame.
    pub(super) fn enter_clause(&mut self, clause: &Rc<Clause>) -> Step {
        let frame = &mut self.stacks.frames[self.stacks.frame];
        frame.end = frame.base + clause.slot_count;
        frame.set_clause(clause);
        reserve_slots(&mut self.stacks.slots, frame.end as usize);
        let slots = &mut self.stacks.slots[frame.base as usize..];
        if !match_head(&mut self.heap, slots, clause) {
            self.pc = NO_PC;
            return Step::Backtrack;
        }
        self.pc = 1;
        Step::Execute
    }

    /// Calls a goal from the running frame, outside any built-in.
    pub(in crate::machine) fn call_goal(
        &mut self,
        module: Atom,
        goal: Cell,
        return_pc: u32,
    ) -> Step {
        match self.prepare_call(module, goal, &[], return_pc) {
            Ok(_) => self.follow_sequel(),
            Err(error) => self.throw(&error),
        }
    }

    /// Calls a predicate of the boot file from the running frame.
    pub(in crate::machine) fn call_system(
        &mut self,
        name: Atom,
        arguments: &[Cell],
        return_pc: u32,
    ) -> Step {
        let predicate = self.database.intern(Atom::SYSTEM, name, arguments.len());
        self.stacks.stage_arguments(arguments);
        self.call_slowly(predicate, return_pc, false, Admission::ALL_WRAPPERS)
    }

    /// Runs the hooks of the attributed variables that were just bound, then goes on at
    /// `return_pc`.
    #[inline(never)]
    pub(super) fn wake(&mut self, return_pc: u32) -> Step {
        let wakings = self.take_wakings();
        self.call_system(atom!("$wake"), &[wakings], return_pc)
    }

    /// `wakeup(Attributes, Value, More)` for each bound attributed variable, in order.
    pub(super) fn take_wakings(&mut self) -> Cell {
        let mut wakings = Cell::NIL;
        while let Some(variable) = self.heap.woken.pop() {
            let (value, attributes) = (
                self.heap.cells[variable.index()],
                self.heap.cells[variable.index() + 1],
            );
            wakings = self
                .heap
                .compound(atom!("wakeup"), &[attributes, value, wakings]);
        }
        wakings
    }
}

/// `copy_within`, without the cost of a call for so few cells.
#[inline(always)]
fn move_slots(slots: &mut [Cell], from: usize, to: usize, count: usize) {
    let copy = |position| slots[to + position] = slots[from + position];
    match to <= from {
        true => (0..count).for_each(copy),
        false => (0..count).rev().for_each(copy),
    }
}
