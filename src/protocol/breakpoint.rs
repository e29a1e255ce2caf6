//! Breakpoints as the user sees, edits and stores them. The serialised form is part of the state
//! file's format.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Place;

/// Row ids fall into three ranges: specs from 0, then the source breakpoints that the program has
/// set, then the user's own.
pub const FIRST_SOURCE_ID: usize = 1 << 29;
pub const FIRST_OWN_ID: usize = 2 * FIRST_SOURCE_ID;

/// All that is needed to set a breakpoint again, in this run or at the next start. Empty texts mean
/// "none".
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Breakpoint {
    pub enabled: bool,
    /// A goal over the clause's variables, which must succeed.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub condition: String,
    /// At which hits it acts: `5` (the fifth), `>= 5`, or `% 5` (every fifth).
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub hits: String,
    /// Makes it a log point: this text is logged, with each `{Variable}` filled in, and the run
    /// goes on.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub log: String,
    pub target: Target,
}

impl Breakpoint {
    /// An enabled breakpoint that always stops.
    pub fn at(target: Target) -> Breakpoint {
        Breakpoint {
            enabled: true,
            condition: String::new(),
            hits: String::new(),
            log: String::new(),
            target,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Target {
    /// A subgoal or head. Its `predicate` and its `text` find it again after the lines have moved.
    Goal {
        file: PathBuf,
        line: usize,
        column: usize,
        predicate: String,
        text: String,
    },
    /// A plain spypoint on a predicate such as `col/1`.
    Spy { predicate: String },
    /// A SICStus breakpoint spec, as Prolog text.
    Spec { spec: String },
    /// Pauses when this variable of a clause of this predicate gets bound.
    Watch { predicate: String, variable: String },
}

/// A breakpoint that is set.
#[derive(Clone, Debug, PartialEq)]
pub struct BreakpointRow {
    /// Unique among the rows, of whatever kind.
    pub id: usize,
    pub breakpoint: Breakpoint,
    /// Its goal, or a spied predicate's first head. A [`Target::Goal`] without one is unplaced.
    pub place: Option<Place>,
    pub pc: Option<usize>,
    pub hit_count: u64,
    /// One that the program set is not stored, since the program will set it again.
    pub set_by_program: bool,
    /// What a spec amounts to, such as `conditional advice point`. Empty for the other targets.
    pub spec_kind: String,
}

impl BreakpointRow {
    /// The number that messages call it by. The program's breakpoints and the others are numbered
    /// apart.
    pub fn number(&self) -> usize {
        self.id % FIRST_SOURCE_ID
    }
}
