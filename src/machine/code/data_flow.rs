//! Where a goal's argument comes from: which variable of the clause, and where the head has it.
//!
//! A path leads to a subterm by argument positions counted from 0.

use super::clause::Clause;
use super::instruction::Instruction;
use super::predicate_id::PredicateId;
use super::template::TemplateCell;
use crate::term::Cell;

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

impl Clause {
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
            if template.is_first_occurrence() && template.index() == slot as usize {
                return Some(path);
            }
            arguments = self.arguments_of_template(*template);
        }
    }
}
