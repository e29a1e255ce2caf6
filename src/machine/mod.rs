//! The virtual machine: compiler, database, interpreter and collector.
//!
//! A driver calls [`Machine::start`], then [`Machine::run`] until the query is over, then
//! [`Machine::finish`]. `run` hands control back as a [`Stop`]. That is the machine's only report
//! to the outside: it calls no debugger.
//!
//! Invariants:
//! - The machine knows nothing of files, terminals or the meaning of a breakpoint.
//! - A clone is a checkpoint. All state is in flat vectors, or behind an `Rc` that is copied on
//!   write. Break instructions alone are shared between clones.
//! - The collector moves terms whenever `run` runs. A `Cell` held in Rust is good until then, and
//!   no longer.
//! - User goals never run on the Rust stack, apart from [`Machine::solve_once`], whose nesting is
//!   bounded.

mod builtin;
mod code;
pub mod compiler;
mod counters;
mod database;
mod error;
mod exec;
mod inspection;
mod limits;
mod memory;
mod port;
mod step;
mod tracing;

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use builtin::{Builtin, BuiltinTable, Solved};
pub use code::{
    Clause, NO_PC, Operand, Origin, PredicateId, Privacy, Site, SiteKind, Variable, is_control,
    small_integer_value,
};
pub use counters::Counters;
pub use database::{
    ClauseList, Cursor, Database, Definition, Module, Place, Predicate, Properties,
    is_module_sensitive,
};
pub use error::{Error, ErrorKind};
pub use inspection::{Alternative, Beacon, Restored, Rewound, Untried};
pub use limits::{DepthLimit, Limits};
pub use memory::{Activation, ByrdBox, Choice, ChoiceKind, Frame, Patch};
pub use port::Port;
pub use step::Stop;
pub use tracing::{Filter, Reveal};

use crate::term::{Atom, Cell, Heap, Stored};
use code::Breaks;
use exec::{BuiltinCall, Housekeeping, Query};
use memory::Extensions;
use step::{Admission, Step};
use tracing::Quiet;

/// Loads the library that defines `name/arity`, if there is one, and gives the predicate.
pub type Autoloader = fn(&mut Machine, Atom, usize) -> Result<Option<PredicateId>, Error>;

#[derive(Clone)]
pub struct Machine {
    pub heap: Heap,
    pub database: Database,
    /// Global variables: each is a one-argument compound that holds the value.
    pub globals: IndexMap<Atom, Cell, FxBuildHasher>,
    pub counters: Counters,
    pub limits: Limits,
    /// Set from any thread to get [`Stop::Interrupted`] soon.
    pub interrupt: Arc<AtomicBool>,
    /// It makes every built-in a little slower.
    pub beacon: Option<Arc<Beacon>>,
    pub autoloader: Option<Autoloader>,

    frames: Vec<Frame>,
    slots: Vec<Cell>,
    choices: Vec<Choice>,
    /// Indexed like `frames`; an entry counts only while its frame is boxed.
    boxes: Vec<ByrdBox>,

    /// The running frame, and the next instruction of its clause.
    frame: usize,
    pc: u32,
    /// The newest choicepoint's `frame_top`: frames below it must not be reused.
    frame_floor: usize,
    /// The height of the choice stack just above the newest cleanup choicepoint, or 0.
    cleanup_height: usize,
    /// The inference count at which the next call leaves the fast path.
    next_chore: u64,
    filter: Filter,
    quiet: Quiet,
    housekeeping: Housekeeping,
    reveal: Reveal,
    /// Whether a box was built in this query. From then on every binding is trailed, so that any
    /// box can be retried.
    has_boxes: bool,
    /// Whether `shift/1` has ever left frames without exiting them.
    has_shifted: bool,
    /// Covers the frame of every box whose outer box has been shed in this query.
    after_shed: std::ops::Range<u32>,

    /// Whether a guard is being tried. Whatever would leave the fast paths then gives
    /// [`Step::Yield`] instead.
    is_rehearsing: bool,

    /// Where `run` goes on.
    step: Step,
    /// How the call is to go on, when `step` is [`Step::Admit`] or [`Step::Dispatch`].
    admission: Admission,
    stop: Option<Stop>,
    exception: Option<Rc<Stored>>,
    /// Exited boxes that still await their Redo port, the outermost last.
    redo_path: Vec<u32>,
    queries: Vec<Query>,
    builtin: BuiltinCall,
    extensions: Extensions,
    /// The clause of every frame that has none of its own.
    stub: Rc<Clause>,
    breaks: Rc<Breaks>,
}

impl Default for Machine {
    /// A machine that knows no predicate at all.
    fn default() -> Machine {
        let stub = Rc::new(Clause::stub());
        Machine {
            heap: Heap::default(),
            database: Database::default(),
            globals: IndexMap::default(),
            counters: Counters::default(),
            limits: Limits::default(),
            filter: Filter::default(),
            interrupt: Arc::default(),
            beacon: None,
            autoloader: None,
            frames: vec![Frame::empty(&stub)],
            slots: Vec::new(),
            choices: vec![Choice {
                kind: ChoiceKind::Query,
                frame: 0,
                frame_top: 1,
                heap_top: 0,
                trail_top: 0,
            }],
            boxes: vec![ByrdBox::default()],
            frame: 0,
            pc: NO_PC,
            frame_floor: 1,
            cleanup_height: 0,
            next_chore: 0,
            quiet: Quiet::default(),
            housekeeping: Housekeeping::default(),
            reveal: Reveal::Nothing,
            has_boxes: false,
            has_shifted: false,
            after_shed: 0..0,
            is_rehearsing: false,
            step: Step::Finished,
            admission: Admission::default(),
            stop: None,
            exception: None,
            redo_path: Vec::new(),
            queries: Vec::new(),
            builtin: BuiltinCall::default(),
            extensions: Extensions::default(),
            stub,
            breaks: Rc::default(),
        }
    }
}
