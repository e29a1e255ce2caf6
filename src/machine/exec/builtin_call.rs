//! How the machine calls a predicate written in Rust, and what such a predicate may ask of it.
//!
//! A built-in runs in a frame of its own and gets its arguments dereferenced. The collector does
//! not run during it.

use std::rc::Rc;

use crate::atom;
use crate::machine::code::{Clause, NO_PC, PredicateId, stub};
use crate::machine::database::{Cursor, Definition};
use crate::machine::memory::{ChoiceKind, reserve_slots};
use crate::machine::step::{Admission, Step};
use crate::machine::tracing::Reveal;
use crate::machine::{Builtin, Machine, Port, Solved, Stop};
use crate::term::{Atom, Cell};

const MAX_ARITY: usize = 12;

/// What passes between the machine and the running built-in.
#[derive(Clone, Default)]
pub struct BuiltinCall {
    /// The choicepoint through which it was entered again.
    pub retry: Option<ChoiceKind>,
    pub sequel: Sequel,
    /// The arguments of a [`Sequel::Call`].
    pub arguments: Vec<Cell>,
}

/// What happens after a built-in has succeeded.
#[derive(Clone, Default)]
pub enum Sequel {
    #[default]
    Exit,
    /// `clause` runs in place of the predicate's own.
    Call {
        predicate: PredicateId,
        clause: Option<Rc<Clause>>,
        wrappers: u8,
        return_pc: u32,
    },
    Step(Step),
}

impl Machine {
    #[inline(never)]
    pub(super) fn call_builtin(&mut self, builtin: Builtin) -> Step {
        let frame = &mut self.stacks.frames[self.stacks.frame];
        frame.set_clause(&self.stacks.stub);
        let slots = &self.stacks.slots[frame.base as usize..frame.end as usize];
        let mut arguments = [Cell::NIL; MAX_ARITY];
        for (argument, slot) in arguments.iter_mut().zip(slots) {
            *argument = self.heap.deref(*slot);
        }
        let arity = slots.len();
        self.pc = NO_PC;
        let arguments = &arguments[..arity];
        let solved = if self.beacon.is_none() {
            builtin(self, arguments)
        } else {
            self.call_with_beacon(builtin, arguments)
        };
        self.builtin.retry = None;
        if self.heap.cells.len() > self.schedule.heap_alert {
            self.bring_safepoint_forward();
        }
        match solved {
            Ok(true) if !matches!(self.builtin.sequel, Sequel::Exit) => self.follow_sequel(),
            Ok(true) if !self.heap.woken.is_empty() => self.wake(stub::EXIT),
            Ok(true) if self.stacks.is_boxed(self.stacks.frame) => self.exit_box(),
            Ok(true) => self.leave(Step::Execute),
            Ok(false) => {
                self.builtin.sequel = Sequel::Exit;
                Step::Backtrack
            }
            Err(error) => self.throw(&error),
        }
    }

    pub(super) fn follow_sequel(&mut self) -> Step {
        match std::mem::take(&mut self.builtin.sequel) {
            Sequel::Exit => {
                self.pc = stub::EXIT;
                Step::Execute
            }
            Sequel::Step(step) => step,
            Sequel::Call {
                predicate,
                clause,
                wrappers,
                return_pc,
            } => {
                if !self.heap.woken.is_empty() {
                    let called = &self.database[predicate];
                    let goal = match clause {
                        Some(_) => self.builtin.arguments[0],
                        None => self.heap.callable(called.name, &self.builtin.arguments),
                    };
                    let (goal, wakings) = (
                        self.heap.qualified(called.module, goal),
                        self.take_wakings(),
                    );
                    return self.call_system(atom!("$wake_then"), &[wakings, goal], return_pc);
                }
                let (top, arity) = (self.stacks.slot_top(), self.builtin.arguments.len());
                reserve_slots(&mut self.stacks.slots, top + arity);
                self.stacks.slots[top..top + arity].copy_from_slice(&self.builtin.arguments);
                let last = return_pc == stub::EXIT;
                match clause {
                    Some(clause) => {
                        self.stacks
                            .push_frame(predicate, arity as u32, return_pc, last);
                        self.enter_clause(&clause)
                    }
                    None if wrappers == Admission::ALL_WRAPPERS => {
                        self.call(predicate, arity as u32, return_pc, last)
                    }
                    None => self.call_slowly(predicate, return_pc, last, wrappers),
                }
            }
        }
    }

    /// Unifies, as a built-in's result.
    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell) -> Solved {
        Ok(self.heap.unify(left, right))
    }

    /// The module from which the running built-in was called.
    #[inline]
    pub fn context(&self) -> Atom {
        self.database[self.stacks.running().predicate].module
    }

    /// Leaves a choicepoint that calls the built-in again with [`Machine::retry_state`] set. Call
    /// it before binding anything. The built-in may then fail, which takes the choicepoint at once.
    pub fn retry_later(&mut self, state: [u64; 2]) {
        self.push_choice(ChoiceKind::Builtin { state });
    }

    /// `None` on a built-in's first entry.
    #[inline]
    pub fn retry_state(&self) -> Option<[u64; 2]> {
        match self.builtin.retry {
            Some(ChoiceKind::Builtin { state }) => Some(state),
            _ => None,
        }
    }

    /// [`Machine::retry_later`] for a walk over clauses; the database keeps the cursor valid.
    pub fn scan_later(&mut self, cursor: Cursor) {
        self.push_choice(ChoiceKind::Scan(cursor));
    }

    pub fn scan_state(&self) -> Option<Cursor> {
        match self.builtin.retry {
            Some(ChoiceKind::Scan(cursor)) => Some(cursor),
            _ => None,
        }
    }

    /// Ends a built-in by unifying `target` with each candidate in turn. No choicepoint stays after
    /// the last match.
    pub fn unify_each(&mut self, target: Cell, candidates: &[Cell]) -> Solved {
        let matching: Vec<Cell> = candidates
            .iter()
            .copied()
            .filter(|candidate| self.heap.can_unify(target, *candidate))
            .collect();
        match matching[..] {
            [] => Ok(false),
            [only] => self.unify(target, only),
            [first, ..] => {
                let rest = self.heap.list(&matching[1..]);
                let goal = self.heap.compound(atom!("$each"), &[rest, first, target]);
                self.continue_with(Atom::SYSTEM, goal)
            }
        }
    }

    /// Takes a built-in's choicepoint.
    pub(super) fn retry_builtin(&mut self, kind: ChoiceKind) -> Step {
        // A loop that only backtracks makes no call, and must still be open to an interrupt.
        self.pc = NO_PC;
        if self.counters.inferences >= self.next_safepoint
            && let Some(step) = self.poll(Step::Resume)
        {
            return step;
        }
        self.counters.inferences += 1;
        self.truncate_choices(self.stacks.choices.len() - 1);
        match self.definition_of(self.stacks.frame).definition {
            Definition::Builtin(builtin) => {
                self.builtin.retry = Some(kind);
                self.call_builtin(builtin)
            }
            _ => Step::Backtrack,
        }
    }

    /// Ends a built-in by reporting a Block or Unblock port, if the debugger is on.
    pub fn report_suspension(&mut self, port: Port) -> Solved {
        if self.tracer.reveal != Reveal::Nothing || self.tracer.filter.spypoints {
            self.pc = stub::EXIT;
            self.counters.event += 1;
            self.builtin.sequel = Sequel::Step(self.pause_if_wanted(port, Step::Execute));
        }
        Ok(true)
    }

    /// Ends a built-in with [`Stop::Requested`], so that a change of mode counts for the very next
    /// goal.
    pub fn stop_on_exit(&mut self) -> Solved {
        self.pc = stub::EXIT;
        self.builtin.sequel = Sequel::Step(self.pause(Stop::Requested, Step::Execute));
        Ok(true)
    }
}
