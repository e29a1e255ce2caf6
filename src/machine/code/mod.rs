//! Compiled clauses: their instructions and templates, and the routines that match and build terms
//! from them.
//!
//! Invariant: this folder works on a heap and a slice of slots. It knows nothing of the database or
//! of frames.

mod branches;
mod breaks;
mod clause;
mod constructs;
mod data_flow;
mod head;
mod instruction;
mod passing;
mod predicate_id;
mod shortcuts;
mod template;

pub use breaks::Breaks;
pub use clause::{Clause, Origin, Privacy, Site, SiteKind, Variable};
pub use constructs::{CONSTRUCTS, construct, is_control};
pub use data_flow::Operand;
pub use head::{binds_below, match_head, match_head_once};
pub use instruction::{BACKTRACK, Instruction, Last, NO_PC, Test, UNPLANNED, WHOLE_CLAUSE, stub};
pub use passing::Passing;
pub use predicate_id::PredicateId;
pub use shortcuts::{EXPRESSION_DEPTH, Operands, has_shortcut, small_integer_value};
pub use template::{
    FIRST_OCCURRENCE, NEAR_SLOTS, TemplateCell, build, build_compound, match_ground, match_result,
    unify, variables,
};
