//! Break instructions, which replace the instruction at a site.
//!
//! Invariant: the clause keeps each instruction that was replaced, for [`Clause::original`].

use std::cell::Cell as Mutable;

use super::clause::{Clause, SiteKind};
use super::instruction::{Instruction, Last};

/// Where break instructions have been set, for the fast paths that pass code without a look at it.
#[derive(Default)]
pub struct Breaks {
    pub at_exit: Mutable<bool>,
    pub in_fact: Mutable<bool>,
}

impl Clause {
    pub(in crate::machine) fn set_break(&self, pc: u32, breaks: &Breaks) -> bool {
        let Some(site) = self.sites().find(|site| site.pc == pc) else {
            return false;
        };
        let shortcuts = site
            .shortcuts
            .into_iter()
            .flatten()
            .map(|shortcut| (shortcut, Instruction::Nothing));
        for (at, replacement) in shortcuts.chain([(pc, Instruction::Break)]) {
            let original = self.code[at as usize].replace(replacement);
            if original != replacement {
                self.replaced.borrow_mut().push((at, original));
            }
        }
        self.exits_at_once.set(false);
        if site.kind == SiteKind::Neck {
            self.entry.set(0);
        }
        // A last call would leave the clause without passing its exit.
        for (at, instruction) in (0..)
            .zip(&self.code)
            .filter(|_| site.kind == SiteKind::Exit)
        {
            let mut call = instruction.get();
            if let Instruction::Call {
                last: last @ Last::Yes,
                ..
            } = &mut call
            {
                *last = Last::Held;
                self.replaced
                    .borrow_mut()
                    .push((at, instruction.replace(call)));
            }
        }
        breaks
            .at_exit
            .set(breaks.at_exit.get() || site.kind == SiteKind::Exit);
        breaks.in_fact.set(breaks.in_fact.get() || self.is_fact());
        true
    }

    pub(in crate::machine) fn breaks_at_exit(&self) -> bool {
        self.code[self.exit_pc() as usize].get() == Instruction::Break
    }
}
