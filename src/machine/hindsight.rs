//! What an explanation asks of the machine: how a goal looked when it was called, where an argument
//! came from, and what part a goal plays in its clause.
//!
//! A path leads to a subterm by argument positions counted from 0.

use super::instruction::{Instruction, Test};
use super::{Clause, Machine, PredicateId};
use crate::term::{Cell, Heap};

/// Bindings that were taken back for a look at the past. [`Rewound::restore`] must follow before
/// the machine runs.
#[derive(Default)]
pub struct Rewound {
    /// Newest first.
    trail: Vec<Cell>,
    overwritten: Vec<(usize, Cell)>,
    /// How much of the trail is left.
    length: Option<usize>,
}

impl Rewound {
    /// Goes further back, to when the trail had this length.
    pub fn rewind(&mut self, heap: &mut Heap, trail_length: usize) {
        while heap.trail.len() > trail_length
            && let Some(entry) = heap.trail.pop()
        {
            self.trail.push(entry);
            let assigned = if entry.is_variable() {
                None
            } else {
                heap.trail.pop()
            };
            self.trail.extend(assigned);
            let value =
                std::mem::replace(&mut heap.cells[entry.index()], assigned.unwrap_or(entry));
            self.overwritten.push((entry.index(), value));
        }
        self.length = Some(heap.trail.len());
    }

    /// What was bound meanwhile is undone.
    pub fn restore(self, heap: &mut Heap) {
        heap.undo_to(self.length.unwrap_or(usize::MAX));
        heap.trail.extend(self.trail.into_iter().rev());
        for (index, value) in self.overwritten.into_iter().rev() {
            heap.cells[index] = value;
        }
    }
}

/// What a clause has at some place in a goal's arguments.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operand {
    /// The variable in this slot, met after so many steps of the path.
    Variable {
        slot: u32,
        steps: usize,
    },
    Written,
}

impl Machine {
    /// A slot that is set, not dereferenced.
    pub fn raw_slot(&self, frame: usize, slot: u32) -> Cell {
        self.slots[(self.frames[frame].base + slot) as usize]
    }
}

impl Clause {
    fn instruction(&self, pc: u32) -> Option<Instruction> {
        ((pc as usize) < self.code.len()).then(|| self.original(pc))
    }

    /// Whether the goal that returns to `pc` ends a `\+`, which fails when it succeeds.
    pub fn negates_at(&self, pc: u32) -> bool {
        let pc = if let Some(Instruction::Jump { target }) = self.instruction(pc) {
            target
        } else {
            pc
        };
        matches!(self.instruction(pc), Some(Instruction::Commit { .. }))
            && self.instruction(pc + 1) == Some(Instruction::Fail)
            && self.is_negated(pc)
    }

    /// Whether an odd number of `\+` stand around `pc`. Under two, as in `forall/2`, a goal is
    /// meant to succeed.
    fn is_negated(&self, pc: u32) -> bool {
        let (mut open, mut is_negated) = (Vec::new(), false);
        for at in 0..self.exit_pc() {
            match self.original(at) {
                Instruction::TryCondition { mark, .. } if at < pc => open.push(mark),
                Instruction::Commit { mark } if at >= pc && open.contains(&mark) => {
                    is_negated ^= self.instruction(at + 1) == Some(Instruction::Fail);
                }
                _ => {}
            }
        }
        is_negated
    }

    /// Whether the branch at `pc` follows a failed condition, and does more than fail in turn.
    pub fn recovers_at(&self, pc: u32) -> bool {
        use Instruction::*;
        let from = |start: u32| (start..self.exit_pc()).map(|pc| self.original(pc));
        let mut branch = from(pc)
            .take_while(|next| !matches!(next, Jump { .. } | Try { .. } | TryCondition { .. }));
        from(0)
            .any(|earlier| matches!(earlier, TryCondition { alternative, .. } if alternative == pc))
            && !branch.any(|next| {
                matches!(
                    next,
                    Fail | Instruction::Test {
                        test: self::Test::False,
                        ..
                    }
                )
            })
            && !self.is_negated(pc)
    }

    /// What the goal that returns to `return_pc` has at a path, if it calls this predicate.
    pub fn operand(&self, return_pc: u32, callee: PredicateId, path: &[usize]) -> Option<Operand> {
        let Instruction::Call {
            predicate,
            arguments,
            arity,
            ..
        } = self.instruction(return_pc.checked_sub(1)?)?
        else {
            return None;
        };
        let mut siblings = self
            .templates
            .get(arguments as usize..)?
            .get(..arity as usize)?;
        for (step, position) in path.iter().enumerate() {
            let template = *siblings.get(*position).filter(|_| predicate == callee)?;
            if template.is_variable() {
                return Some(Operand::Variable {
                    slot: template.index() as u32,
                    steps: step + 1,
                });
            }
            siblings = self.arguments_of_template(template);
        }
        Some(Operand::Written)
    }

    fn arguments_of_template(&self, template: Cell) -> &[Cell] {
        if template.is_compound() {
            &self.templates[template.index()..][..template.arity_in(&self.templates)]
        } else {
            &[]
        }
    }

    /// Where the head first has the variable in this slot.
    pub fn head_path(&self, slot: u32) -> Option<Vec<usize>> {
        let (mut path, mut pending) = (Vec::new(), Vec::new());
        let mut arguments = &self.templates[..self.arity as usize];
        loop {
            pending.extend(
                arguments
                    .iter()
                    .enumerate()
                    .rev()
                    .map(|argument| (path.len(), argument)),
            );
            let (depth, (position, template)) = pending.pop()?;
            path.truncate(depth);
            path.push(position);
            if template.is_attributed() && template.index() == slot as usize {
                return Some(path);
            }
            arguments = self.arguments_of_template(*template);
        }
    }
}
