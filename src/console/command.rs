//! The commands that can be typed at a port. One table feeds the parser, the command hook's terms
//! and the help.

use crate::atom;
use crate::term::{Atom, Cell, Heap};

/// What may follow a command's key.
#[derive(Clone, Copy)]
enum Takes {
    Nothing,
    /// One number. Without it, the hook sees this default, or else `none`.
    Number(Option<i64>),
    Numbers,
}

use Takes::{Nothing, Number, Numbers};

/// The key, the name, the argument and the help.
const COMMANDS: [(&str, &str, Takes, &str); 42] = [
    (
        "c",
        "creep",
        Nothing,
        "creep to the next port (also Return)",
    ),
    ("l", "leap", Nothing, "leap to the next spypoint"),
    ("z", "zip", Nothing, "zip there, building no boxes"),
    ("n", "nodebug", Nothing, "switch the debugger off"),
    ("s", "skip", Number(None), "skip this goal, or invocation N"),
    (
        "q",
        "qskip",
        Number(None),
        "the same, but stop at spypoints",
    ),
    ("o", "out", Number(Some(1)), "skip out of the Nth ancestor"),
    (
        "r",
        "retry",
        Number(None),
        "retry this goal, or invocation N",
    ),
    ("f", "fail", Number(None), "fail this goal, or invocation N"),
    (
        "jc",
        "jump_retry",
        Number(None),
        "jump to the Call port of invocation N",
    ),
    ("jf", "jump_fail", Number(None), "jump to its Fail port"),
    ("je", "jump_reexit", Number(None), "jump to its Exit port"),
    ("jr", "jump_redo", Number(None), "jump to its Redo port"),
    (
        "u",
        "unify",
        Nothing,
        "unify the goal with Head, or with Head :- Body and run Body",
    ),
    ("e", "exception", Nothing, "raise an exception"),
    ("x", "extend", Nothing, "set the three action variables"),
    ("a", "abort", Nothing, "abort the query"),
    (
        "d",
        "display",
        Nothing,
        "display the goal, without operators",
    ),
    ("w", "write", Nothing, "write the whole goal"),
    ("p", "print", Number(None), "print the goal, to depth N"),
    (
        "<",
        "set_printdepth",
        Number(Some(10)),
        "set the print depth; 0 is no limit",
    ),
    (
        "^",
        "set_subterm",
        Numbers,
        "show only an argument; 0 goes up, no number resets",
    ),
    (
        "g",
        "ancestors",
        Number(Some(-1)),
        "list the last N ancestors",
    ),
    (
        "t",
        "backtrace",
        Number(Some(-1)),
        "the same, with the goals that have exited",
    ),
    (
        "[",
        "up",
        Number(Some(-1)),
        "move the frame up, or to invocation N",
    ),
    (
        "]",
        "down",
        Number(Some(-1)),
        "move the frame down, or to invocation N",
    ),
    (
        "v",
        "variables",
        Number(Some(-1)),
        "list the variables of the calling clause",
    ),
    (
        "&",
        "blocked_goals",
        Number(None),
        "list the blocked goals, or the Nth",
    ),
    ("+", "spy", Nothing, "spy this predicate"),
    ("-", "nospy", Nothing, "remove its spypoints"),
    ("*", "conditional_spy", Nothing, "spy it with a spec"),
    (
        "\\",
        "remove_breakpoint",
        Number(None),
        "remove the spypoint that stopped here, or breakpoint N",
    ),
    ("D", "disable_breakpoint", Number(None), "disable it"),
    (
        "E",
        "enable_breakpoint",
        Number(None),
        "enable this predicate's spypoints, or breakpoint N",
    ),
    (
        ".",
        "find_this",
        Nothing,
        "tell where this predicate is defined",
    ),
    (
        "=",
        "debugging",
        Nothing,
        "show the mode, the leash and the breakpoints",
    ),
    ("b", "break", Nothing, "start a nested top level"),
    (
        "@",
        "command",
        Nothing,
        "run a goal; Pattern^Goal first unifies Pattern with this goal",
    ),
    (":", "command", Nothing, "the same"),
    ("h", "help", Nothing, "list the commands"),
    ("?", "help", Nothing, "the same"),
    ("", "creep", Nothing, ""),
];

pub struct Command {
    pub name: &'static str,
    takes: Takes,
    pub numbers: Vec<usize>,
}

/// What is wrong with a line that is no command. The hook sees it too.
pub const UNKNOWN: &str = "Unknown command; type h for help";

impl Command {
    pub fn parse(line: &str) -> Option<Command> {
        let (key, rest) = line.split_at(
            line.find(|character: char| character.is_ascii_digit())
                .unwrap_or(line.len()),
        );
        let key: String = key.split_whitespace().collect();
        let (_, name, takes, _) = COMMANDS.into_iter().find(|(known, ..)| *known == key)?;
        let words = rest
            .split(|character: char| character.is_whitespace() || character == '^' && key == "^");
        let numbers = words
            .filter(|word| !word.is_empty())
            .map(|word| word.parse::<u32>().ok().map(|number| number as usize));
        let numbers: Vec<usize> = numbers.collect::<Option<_>>()?;
        let most = match takes {
            Nothing => 0,
            Number(_) => 1,
            Numbers => usize::MAX,
        };
        (numbers.len() <= most).then_some(Command {
            name,
            takes,
            numbers,
        })
    }

    pub fn number(&self) -> Option<usize> {
        self.numbers.first().copied()
    }

    /// The first argument of `debugger_command_hook/2`.
    pub fn term(&self, heap: &mut Heap) -> Cell {
        let name = Atom::new(self.name);
        let argument = match self.takes {
            Nothing => return name.into(),
            Number(default) => self
                .number()
                .map(Cell::count)
                .or(default.map(Cell::small))
                .unwrap_or(atom!("none").into()),
            Numbers => heap.list_with_tail(
                self.numbers.iter().map(|number| Cell::count(*number)),
                Cell::NIL,
            ),
        };
        match self.name {
            "set_printdepth" => heap.compound(name, &[atom!("debugger").into(), argument]),
            jump if jump.starts_with("jump") => {
                heap.compound(atom!("jump"), &[name.into(), argument])
            }
            _ => heap.compound(name, &[argument]),
        }
    }
}

pub fn help() -> String {
    let line = |(key, _, takes, help): (&str, &str, Takes, &str)| {
        let argument = match takes {
            Nothing => "",
            Number(_) => "[N]",
            Numbers => "[N...]",
        };
        format!("  {:<10}{help}\n", format!("{key} {argument}"))
    };
    "Debugger commands:\n".to_owned()
        + &COMMANDS
            .into_iter()
            .filter(|(key, ..)| !key.is_empty())
            .map(line)
            .collect::<String>()
}
