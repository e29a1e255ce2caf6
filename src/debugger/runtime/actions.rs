//! The three action variables. Every answer to a port, whether a key, a console command, a
//! breakpoint's action or a hook's, is one value of [`Actions`], and
//! [`Driver`](super::driver::Driver) carries it out.

use crate::term::{Atom, Cell, Stored};

#[derive(Clone, Debug, PartialEq)]
pub struct Actions {
    pub show: Show,
    pub command: Order,
    pub mode: Mode,
    /// Whether a spec's actions have set `show`, and `command`. Otherwise they follow from the
    /// mode.
    pub has_own_show: bool,
    pub has_own_command: bool,
}

impl Actions {
    /// What happens at a port that no one cares about.
    pub fn silent(mode: Mode) -> Actions {
        let command = if mode.builds_boxes() {
            Order::Proceed
        } else {
            Order::Flit
        };
        Actions {
            show: Show::default(),
            command,
            mode,
            has_own_show: false,
            has_own_command: false,
        }
    }

    /// Whether a spec takes the run past this port in every mode.
    pub fn passes_port(&self) -> bool {
        self.has_own_command && self.command != Order::Ask
    }

    /// Whether it also wants no line for it.
    pub fn hides_port(&self) -> bool {
        self.passes_port() && self.has_own_show && self.show.method == Method::Silent
    }
}

/// How the port's line is printed. That is left to the front end.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Show {
    pub method: Method,
    /// The argument numbers, from 1, that lead to the only subterm to print.
    pub selector: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Method {
    #[default]
    Silent,
    Print,
    Display,
    Write,
    /// With this list of options.
    WriteTerm(Stored),
}

/// The `command` variable. The numbers are invocation numbers.
#[derive(Clone, Debug, PartialEq)]
pub enum Order {
    /// Leaves the port to the user. Carried out, it is [`Order::Proceed`].
    Ask,
    Proceed,
    /// At a Call port, goes on without a box.
    Flit,
    /// `pair` is `Old-New`: goes back to the Call port, unifies the goal with `Old`, and runs `New`
    /// in its place.
    Replace {
        module: Atom,
        pair: Stored,
        boxed: bool,
    },
    /// At a Break port: runs this goal instead. It shares the frame's variables, so no goal may run
    /// in between.
    CallInstead {
        module: Atom,
        goal: Cell,
    },
    Raise(Stored),
    Abort,
    /// Ends the program with this status.
    Halt(i32),
    /// Fails where the machine stands, inside a clause.
    Backtrack,
    /// Goes to the Call port of the newest box, open or exited, whose number is at most this.
    Retry(u64),
    /// Goes to the Fail port of that box.
    Fail(u64),
    /// Makes that box succeed without binding anything.
    Ignore(u64),
    /// Goes to the Exit port of exactly this box, which has exited and still has alternatives.
    Reexit(u64),
    /// Goes to the Redo port of such a box.
    Redo(u64),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    Trace,
    Debug,
    Zip,
    #[default]
    Off,
    /// No boxes and no spypoints until this box, or an older one, has a port. There the mode
    /// becomes `Trace`.
    Skip(u64),
    /// The same, with spypoints.
    QuasiSkip(u64),
}

impl Mode {
    pub fn builds_boxes(self) -> bool {
        matches!(self, Mode::Trace | Mode::Debug)
    }

    pub fn heeds_spypoints(self) -> bool {
        !matches!(self, Mode::Off | Mode::Skip(_))
    }

    /// The invocation number of the box that is being skipped.
    pub fn skipped(self) -> Option<u64> {
        if let Mode::Skip(invocation) | Mode::QuasiSkip(invocation) = self {
            Some(invocation)
        } else {
            None
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Mode::Trace => "trace",
            Mode::Debug => "debug",
            Mode::Zip => "zip",
            Mode::Off => "off",
            Mode::Skip(_) => "skip",
            Mode::QuasiSkip(_) => "qskip",
        }
    }
}
