//! The rows of the panes.

use super::{EventNumber, Place, Port};

/// A subterm of a variable's value. Each step is an argument number or, in a list, an element
/// number, from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct TermPath {
    /// The [`BindingRow::name`] of the row at the root.
    pub variable: String,
    pub steps: Vec<usize>,
}

/// A variable, or an argument or element of the unfolded row above it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BindingRow {
    pub kind: BindingKind,
    /// The source name of a variable, or the number of an argument or element.
    pub name: String,
    pub path: TermPath,
    pub value: String,
    /// Whether the last step bound it or narrowed its domain.
    pub changed: bool,
    /// Whether it has arguments or elements to unfold.
    pub foldable: bool,
    pub watched: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BindingKind {
    /// Shown as `X = value`.
    #[default]
    Value,
    /// An unbound variable that is no alias of another in its frame. `value` is its name in the
    /// other panes.
    Unbound,
    /// Shown as `X in value`.
    Domain,
    /// Shown as `name: value`: the input that a grammar rule has `consumed` and has `left`, or the
    /// `exception`.
    Fact,
    /// `value` is a goal that waits for the variable `name`.
    Suspended,
}

/// A goal in progress.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FrameRow {
    /// The depth, from 1 at the query's own goals.
    pub level: u64,
    /// How many frames have been dropped between it and the next row, because they only waited to
    /// exit.
    pub dropped: u64,
    /// The invocation number, if the goal has a box.
    pub invocation: Option<u64>,
    pub goal: String,
    /// Clause i of n, once one has been entered.
    pub clause: Option<(usize, usize)>,
    /// Where it stands in that clause, or where it was called if it is in none.
    pub place: Option<Place>,
    pub has_alternatives: bool,
    /// Whether the run is paused because a watched variable of this frame was bound.
    pub is_watched: bool,
    /// Whether its clause has since been replaced by a reload.
    pub old: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ChoicepointRow {
    /// The goal that left it.
    pub goal: String,
    /// What it has yet to try: `clause 3/3`, `clauses 2, 4-5 of 7`, `2 branches`, `else`,
    /// `X in 3..5`.
    pub next: String,
    /// The same for a narrow pane: `3/3`, `2,4-5/7`.
    pub next_in_brief: String,
    pub has_several_clauses: bool,
    /// The first of those clauses or branches.
    pub place: Option<Place>,
    pub fate: Fate,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fate {
    Open,
    /// The cut that is about to run will remove it.
    WillPrune,
    /// Just removed by the construct named and at the line given, such as `!:8` or `->:12`.
    Pruned(String),
}

/// A clause or branch that a choicepoint leads to.
#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub place: Place,
    pub fate: Fate,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TraceLine {
    pub event: EventNumber,
    pub port: Port,
    /// The whole line in the SICStus format, without a prompt: `?       2      2 Exit: col(green)`.
    pub text: String,
    /// A remark to follow it, such as `will prune 1 choicepoint` or `answered from the table`. May
    /// be empty.
    pub note: String,
}

/// A node of the search tree.
#[derive(Clone, Debug, PartialEq)]
pub struct TreeRow {
    /// The event at which it began. It identifies the node.
    pub event: EventNumber,
    /// From 0.
    pub depth: usize,
    pub text: String,
    pub status: NodeStatus,
    /// `None` for a leaf.
    pub folded: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeStatus {
    /// Called, and not yet left.
    Active,
    Exited,
    Failed,
    Raised,
    /// An alternative that has not been tried yet.
    Open,
    Pruned,
}

/// A table, or one of the answers of the table above it.
#[derive(Clone, Debug, PartialEq)]
pub struct TableRow {
    /// Identifies the table.
    pub table: usize,
    pub text: String,
    /// For a table, such as `complete, 3 answers`. `None` for an answer.
    pub status: Option<String>,
}
