//! What a front end says to the debugger and what it gets back: plain, owned values.
//!
//! Nothing here names a heap cell, a thread or a terminal. Terms arrive as text, already cut to
//! size, with every unbound variable under one readable name. Lines count from 1, rows from 0, and
//! spans are byte ranges.
//!
//! The debugger is a single-threaded object, called like this:
//!
//! ```text
//! let mut debugger = Debugger::new(host, interrupt);   // Box<dyn Host>, Arc<AtomicBool>
//! debugger.load(&path);                    // once for each file on the command line
//! debugger.command(Command::Query(text));  // returns at once; a bad command becomes a Report::Notice
//! while debugger.advance() {               // runs for a few milliseconds; true while there is more to do
//!     debugger.progress();                 // cheap
//! }
//! debugger.take_reports();                 // Vec<Report>: what has happened since the last call, in order
//! debugger.view(&viewport);                // View: costs what the viewport shows, and changes nothing
//! debugger.files();                        // Vec<PathBuf>: the files to watch
//! debugger.reload(&path);                  // after one of them was saved, deleted or brought back
//! ```
//!
//! Setting `interrupt` makes the running command pause at the next port; the debugger clears the
//! flag.

mod breakpoint;
mod command;
mod panes;
mod report;
mod source;

pub use breakpoint::*;
pub use command::*;
pub use panes::*;
pub use report::*;
pub use source::*;

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// The position of an event in its run, counting up from 1.
pub type EventNumber = u64;

/// The kinds of event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Port {
    Call,
    Unify,
    Exit,
    Redo,
    Next,
    Fail,
    Exception,
    Cut,
    Pruned,
    Break,
    Block,
    Unblock,
}

impl Port {
    pub const ALL: [Port; 12] = {
        use Port::*;
        [
            Call, Unify, Exit, Redo, Next, Fail, Exception, Cut, Pruned, Break, Block, Unblock,
        ]
    };

    /// The word for this port in a trace line.
    pub fn label(self) -> &'static str {
        match self {
            Port::Call => "Call",
            Port::Unify => "Unify",
            Port::Exit => "Exit",
            Port::Redo => "Redo",
            Port::Next => "Next",
            Port::Fail => "Fail",
            Port::Exception => "Exception",
            Port::Cut => "Cut",
            Port::Pruned => "Pruned",
            Port::Break => "Break",
            Port::Block => "Block",
            Port::Unblock => "Unblock",
        }
    }
}

/// What the user has picked. It decides what Source and Bindings show, and what retry, fail and
/// `why` act on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Selection {
    /// The current event: its subgoal, and the variables of the clause that holds that subgoal.
    #[default]
    Current,
    /// A row of [`View::stack`].
    Frame(usize),
    /// A row of [`View::choicepoints`].
    Choicepoint(usize),
}

/// The parts of the state that a front end has room for. An empty range asks for nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Viewport {
    pub selection: Selection,
    /// No term needs to be written longer than this many characters.
    pub width: usize,
    /// The cursor in Source, for [`View::goals_on_line`].
    pub cursor: Option<Cursor>,
    pub bindings: Range<usize>,
    /// The terms in Bindings whose arguments or elements get rows of their own.
    pub unfolded: BTreeSet<TermPath>,
    /// Shows lists of printable codes or characters as text.
    pub codes_as_text: bool,
    pub stack: Range<usize>,
    pub choicepoints: Range<usize>,
    pub trace: TraceViewport,
    pub tree: Range<usize>,
    /// The nodes of the tree that the user has folded or unfolded, away from their default.
    pub toggled_nodes: BTreeSet<EventNumber>,
    /// Leaves out of the tree all that is not part of the current answer's proof.
    pub proof_only: bool,
    pub tables: Range<usize>,
    /// The tables whose answers get rows, by [`TableRow::table`].
    pub unfolded_tables: BTreeSet<usize>,
}

/// A window on the trace. It is anchored at an event, because nobody counts the lines of a long
/// run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TraceViewport {
    /// `None` is the current event.
    pub anchor: Option<EventNumber>,
    /// How many lines are wanted up to and including the anchor, and how many after it.
    pub before: usize,
    pub after: usize,
    /// Only lines that contain this text are wanted.
    pub filter: String,
}

/// Rows `first..first + rows.len()` of a list of `total` rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Window<Row> {
    pub total: usize,
    pub first: usize,
    pub rows: Vec<Row>,
}

impl<Row> Default for Window<Row> {
    fn default() -> Self {
        Window {
            total: 0,
            first: 0,
            rows: Vec::new(),
        }
    }
}

impl<Row> Window<Row> {
    /// Builds those of the `wanted` rows that exist.
    pub fn build(total: usize, wanted: &Range<usize>, row: impl FnMut(usize) -> Row) -> Self {
        let first = wanted.start.min(total);
        Window {
            total,
            first,
            rows: (first..wanted.end.min(total)).map(row).collect(),
        }
    }

    /// The row at `index` of the whole list, if the window holds it.
    pub fn get(&self, index: usize) -> Option<&Row> {
        self.rows.get(index.checked_sub(self.first)?)
    }
}

/// One moment of the run, as far as a [`Viewport`] asked for it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    pub state: State,
    /// The text of the query that is being run, or was run last.
    pub query: Option<String>,
    /// `trace`, `debug`, `zip` or `off`.
    pub mode: &'static str,
    pub settings: Settings,
    pub timeline: Timeline,
    /// The newest text of each of the user's files, in the order of loading. A text that failed to
    /// load is here too.
    pub files: Vec<Arc<Source>>,
    /// Those of the files that have a change on disk which was not loaded.
    pub differing: Vec<PathBuf>,
    /// The files that the newest pause is in the middle of rewriting.
    pub unfinished_files: Vec<PathBuf>,
    /// While the run is paused only for want of input: what a terminal would show, which is empty
    /// in mid-line.
    pub input_prompt: Option<String>,
    /// What Source shows for the selection: the current subgoal, a frame's call in progress, or an
    /// alternative.
    pub place: Option<Place>,
    /// The spans of the goals that start on the cursor's line, left to right.
    pub goals_on_line: Vec<Range<usize>>,
    /// The open and just pruned alternatives, for the gutter. The newest thousand choicepoints are
    /// enough.
    pub alternatives: Vec<Alternative>,
    pub diagnostics: Arc<[Diagnostic]>,
    pub breakpoints: Vec<BreakpointRow>,
    /// Those that are to be set once loading has ended.
    pub waiting_breakpoints: Vec<Breakpoint>,
    /// The predicate, such as `first/1`, whose variables `bindings` holds.
    pub bindings_of: String,
    pub bindings: Window<BindingRow>,
    /// Whether they are those of the frame in which a watched variable has just been bound.
    pub is_at_watch: bool,
    /// Innermost first.
    pub stack: Window<FrameRow>,
    /// The level of the innermost frame, which counts the dropped ones.
    pub depth: u64,
    /// Newest first. Those just pruned keep their rows until the next step.
    pub choicepoints: Window<ChoicepointRow>,
    /// How many choicepoints have just been pruned, and how many are open.
    pub pruned: usize,
    pub open: usize,
    /// Oldest first.
    pub trace: Vec<TraceLine>,
    pub tree: Window<TreeRow>,
    /// The row of the tree that holds the current event.
    pub tree_current: Option<usize>,
    pub tables: Window<TableRow>,
    /// Whether the program has plunit tests.
    pub has_tests: bool,
}

impl View {
    /// What stays true of a view once the run has gone on.
    pub fn while_running(self) -> View {
        let View {
            query,
            mode,
            settings,
            timeline,
            files,
            differing,
            goals_on_line,
            diagnostics,
            breakpoints,
            has_tests,
            ..
        } = self;
        View {
            state: State::Running,
            differing,
            query,
            mode,
            settings,
            timeline: Timeline {
                current: timeline.last,
                written: None,
                ..timeline
            },
            files,
            goals_on_line,
            diagnostics,
            breakpoints,
            has_tests,
            ..View::default()
        }
    }
}

/// Where the run stands.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum State {
    /// No query has been started.
    #[default]
    Idle,
    Running,
    Paused(Stop),
    /// The query has given an answer, and may have more.
    Answered,
    /// The query is over. Its history is still there.
    Ended(Outcome),
}

/// The event at which the run is paused.
#[derive(Clone, Debug, PartialEq)]
pub struct Stop {
    pub port: Port,
    /// The port as the trace hook gets it, such as `cut_exit(6)`.
    pub hook_port: String,
    /// Why it stopped here or what is notable: `breakpoint 2`, `interrupted`, an exception's
    /// message. May be empty.
    pub note: String,
}

impl Stop {
    /// The note of a run that was paused by an interrupt.
    pub const INTERRUPTED: &str = "interrupted";
}

/// A message of several lines on one, with a full stop where a line ended a sentence.
pub fn as_sentences(message: &str) -> String {
    let mut joined = String::new();
    for line in message
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
    {
        if !joined.is_empty() {
            let is_new_sentence = line.starts_with(char::is_uppercase)
                && !joined.ends_with([':', ',', '.', '?', '!']);
            joined += if is_new_sentence { ". " } else { " " };
        }
        // Padding after a label lines it up with the line above, and there is none here.
        match line
            .split_once(":  ")
            .filter(|(label, _)| label.chars().all(char::is_alphabetic))
        {
            Some((label, rest)) => joined += &format!("{label}: {}", rest.trim_start()),
            None => joined += line,
        }
    }
    joined
}

/// How a query ended, or that it answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Succeeded,
    Failed,
    Error,
    Aborted,
    Halted(i32),
}

/// The current event's position in the history of the run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timeline {
    /// The oldest event that can be reached: above 1 when the budget made the oldest part go.
    pub first: EventNumber,
    pub current: EventNumber,
    pub last: EventNumber,
    /// In the past: how many bytes the query had added to Output, typed input included, by the
    /// current event.
    pub written: Option<u64>,
}

/// How far a running program has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub inferences: u64,
    pub depth: usize,
    /// Bytes in the stacks and the history.
    pub memory: usize,
}

/// What the user can set about stepping.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The ports that get a trace line.
    pub visible: BTreeSet<Port>,
    /// The visible ports at which creeping stops.
    pub leashed: BTreeSet<Port>,
    pub step_into_libraries: bool,
    /// In bytes.
    pub history_budget: usize,
}

impl Default for Settings {
    fn default() -> Self {
        let all_but = |left_out: &[Port]| {
            Port::ALL
                .into_iter()
                .filter(|port| !left_out.contains(port))
                .collect()
        };
        Settings {
            visible: all_but(&[Port::Unify]),
            leashed: all_but(&[Port::Block, Port::Unblock]),
            step_into_libraries: false,
            history_budget: 256 << 20,
        }
    }
}
