//! The instruction set.
//!
//! Every goal compiles to one [`Instruction::Call`]. Arithmetic, unification and type tests get a
//! *shortcut* in front of their call, which does the common case in place and jumps past it. A
//! shortcut may always decline and fall through: it does so for errors, for unusual operands, and
//! whenever the debugger wants to see the goal. So there is one code for all modes, and a program
//! counter means the same in each.
//!
//! `arguments` is an offset into the clause's templates. A head needs no instruction: its template
//! is matched as part of choosing the clause.

use std::cmp::Ordering;

use super::predicate_id::PredicateId;

/// The program counter of a frame in which only the arguments are set.
pub const NO_PC: u32 = u32::MAX;

/// The jump target that means "backtrack".
pub const BACKTRACK: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Instruction {
    /// The first instruction, skipped unless its event is wanted. Reports the Unify port.
    Neck,
    /// `passing` is an index into the clause's passings, or [`UNPLANNED`].
    Call {
        predicate: PredicateId,
        arguments: u32,
        arity: u32,
        last: Last,
        passing: u16,
    },
    /// The last instruction. Returns to the parent.
    Exit,
    /// `!`. `mark` is the slot of the condition that it is local to, or [`WHOLE_CLAUSE`].
    Cut {
        mark: u32,
    },
    /// Follows a cut, skipped unless its event is wanted. Reports the Pruned port.
    Pruned,
    /// Leaves a choicepoint for another branch.
    Try {
        alternative: u32,
    },
    /// The same for a condition, noting the height of the choice stack in `mark` first.
    TryCondition {
        mark: u32,
        alternative: u32,
    },
    /// `->`: removes the condition's choicepoints and its alternative.
    Commit {
        mark: u32,
    },
    /// `*->`: removes the alternative alone.
    SoftCommit {
        mark: u32,
    },
    Jump {
        target: u32,
    },
    Fail,
    /// Makes a variable that is first met in one branch and used outside it.
    Initialise {
        slot: u32,
    },

    /// Shortcut for a goal that binds nothing.
    Test {
        test: Test,
        arguments: u32,
        on_true: u32,
        on_false: u32,
    },
    /// Shortcut for `is/2`.
    Evaluate {
        arguments: u32,
    },
    /// Shortcut for `=/2` with a variable on one side; both are template offsets.
    Unify {
        variable: u32,
        other: u32,
    },
    /// Shortcut for `arg/3`.
    Argument {
        arguments: u32,
    },

    /// A breakpoint. The clause keeps the instruction that it replaces.
    Break,
    /// A shortcut, while there is a breakpoint on its goal.
    Nothing,

    // Only the stub clause has these: they are where a built-in's frame goes on after a goal that
    // it called.
    ExitCatch,
    ExitCleanup,
    Answer,
    Restart,
}

/// Whether a call is the last thing that its clause does.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Last {
    No,
    /// The callee may take over the frame.
    Yes,
    /// A last call whose frame has to stay, for a breakpoint at its exit.
    Held,
}

/// The `passing` of a call that has none, and builds its arguments one by one.
pub const UNPLANNED: u16 = u16::MAX;

/// The `mark` of a cut that commits to its clause.
pub const WHOLE_CLAUSE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Test {
    True,
    False,
    /// An arithmetic comparison, with the set of outcomes for which it holds.
    Compare {
        accepted: u8,
    },
    Identical,
    NotIdentical,
    /// `=/2` as a condition, decided only when nothing would be bound.
    Unifies,
    NotUnifiable,
    Var,
    Nonvar,
    Atom,
    Atomic,
    Integer,
    Number,
    Compound,
}

impl Test {
    /// Whether its two operands may be compounds or blobs, which a call would have to build.
    #[inline(always)]
    pub fn takes_compounds(self) -> bool {
        matches!(
            self,
            Test::Compare { .. } | Test::Unifies | Test::NotUnifiable
        )
    }

    #[inline(always)]
    pub const fn accepting(outcome: Ordering) -> u8 {
        1 << (outcome as i8 + 1)
    }
}

/// The stub clause's code, and its entry points.
pub mod stub {
    use super::Instruction;

    pub const EXIT: u32 = 6;
    pub const EXIT_CATCH: u32 = 1;
    pub const EXIT_CLEANUP: u32 = 2;
    pub const ANSWER: u32 = 3;
    pub const RESTART: u32 = 4;
    pub const FAIL: u32 = 5;
    pub const CODE: [Instruction; 7] = [
        Instruction::Neck,
        Instruction::ExitCatch,
        Instruction::ExitCleanup,
        Instruction::Answer,
        Instruction::Restart,
        Instruction::Fail,
        Instruction::Exit,
    ];
}
