//! A frame: one call of a predicate, with a range of slots for its arguments and variables.
//!
//! ```text
//! pick(X) :- color(X), ok(X).     color(red).  color(green).  ok(green).
//! ```
//!
//! When the debugger is at the call of `ok(red)` in the query `pick(X)`:
//!
//! ```text
//! frame   predicate   parent   return_pc   barrier   slots
//! 0       (root)
//! 1       $query      0                    1         0..2
//! 2       pick/1      1        3           2         2..3
//! 3       color/1     2        2           2         3..4    has exited; a choicepoint keeps it
//! 4       ok/1        2        3           3         4..5    running
//! ```
//!
//! A frame does not hold its own program counter: the `return_pc` of frame 4 says where frame 2
//! goes on. `choice` and `byrd_box` show the same moment.

use std::rc::Rc;

use crate::machine::code::{Clause, NO_PC, PredicateId};

#[derive(Clone)]
pub struct Frame {
    /// The stub for a built-in, and before a clause is chosen: see `Machine::clause_of`.
    pub(in crate::machine) clause: Rc<Clause>,
    /// The predicate as the caller named it, so its module is the context module.
    pub predicate: PredicateId,
    pub parent: u32,
    /// Where the parent goes on.
    pub return_pc: u32,
    /// This frame if it is boxed, else its nearest boxed ancestor.
    pub nearest_box: u32,
    /// The recursion depth, counting the frames that last calls took over.
    pub level: u32,
    /// The height of the choice stack at the call, to which a cut returns it.
    pub barrier: u32,
    pub(in crate::machine) base: u32,
    pub(in crate::machine) end: u32,
}

impl Frame {
    pub(super) fn empty(stub: &Rc<Clause>) -> Frame {
        let (clause, predicate) = (stub.clone(), PredicateId::QUERY);
        Frame {
            clause,
            predicate,
            parent: 0,
            return_pc: NO_PC,
            nearest_box: 0,
            level: 0,
            barrier: 0,
            base: 0,
            end: 0,
        }
    }

    pub(super) fn is_same(&self, other: &Frame) -> bool {
        let fields = |&Frame {
                          clause: _,
                          predicate,
                          parent,
                          return_pc,
                          nearest_box,
                          level,
                          barrier,
                          base,
                          end,
                      }| {
            (
                predicate,
                parent,
                return_pc,
                nearest_box,
                level,
                barrier,
                base,
                end,
            )
        };
        Rc::ptr_eq(&self.clause, &other.clause) && fields(self) == fields(other)
    }

    /// Hands the frame to its last call, whose arguments must be put in its first slots.
    #[inline(always)]
    pub(in crate::machine) fn take_over(
        &mut self,
        predicate: PredicateId,
        arity: u32,
        barrier: usize,
    ) {
        (self.predicate, self.barrier, self.end) = (predicate, barrier as u32, self.base + arity);
        self.level = self.level.wrapping_add(1);
    }

    #[inline(always)]
    pub(in crate::machine) fn set_clause(&mut self, clause: &Rc<Clause>) {
        if !Rc::ptr_eq(&self.clause, clause) {
            self.clause = clause.clone();
        }
    }
}

/// A frame, and where it stands in its clause. The frame alone does not know: its child or its
/// choicepoint does.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Activation {
    pub frame: usize,
    pub pc: u32,
}
