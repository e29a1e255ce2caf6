//! The kinds of event: the ports of the Byrd box model, and those inside a clause.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Port {
    Call,
    /// The head has matched.
    Unify,
    Exit {
        deterministic: bool,
    },
    /// Backtracking re-enters an exited box, outermost first. `next_follows`: a Next of this same
    /// frame comes next.
    Redo {
        innermost: bool,
        next_follows: bool,
    },
    /// The newest choicepoint is about to be taken, and its bindings are restored.
    Next {
        after_redo: bool,
    },
    Fail,
    /// See [`super::Machine::pending_exception`].
    Exception,
    /// A `!` is about to remove the choicepoints from index `keep` up.
    Cut {
        keep: u32,
    },
    /// It has. The cut is the site before the program counter.
    Pruned,
    /// `->`, `\+` or `once/1` is about to remove open alternatives from index `keep` up. For `->`
    /// and `\+` the first of them is the construct's own.
    Commit {
        keep: u32,
    },
    /// A break instruction. It has no event number, so that breakpoints do not change the
    /// numbering.
    Break,
    /// A goal was suspended or woken. It is the second argument of the current frame.
    Block,
    Unblock,
}
