//! The tutorial: a small buggy program, and lessons above the panes that move on as the user does
//! what they say.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::keys::action::{ACTIONS, Action};
use super::keys::keymap::Keymap;
use super::text::wrap;
use crate::protocol::{Outcome, Port, State, View};

pub const QUERY: &str = "order(30, Dish)";

/// What ends a lesson.
enum Until {
    Port(Port),
    Failure,
    Past,
    Pressed(Action, usize),
    /// An answer ends every lesson but the last.
    Answer,
}

/// `{name}` stands for the key of the action of that name.
const LESSONS: [(&str, Until); 9] = [
    (
        "This query should find a vegetarian dish for 30 or less, but it fails. The highlighted goal is about to be \
         called. Press {creep} to creep from port to port, until a goal exits.",
        Until::Port(Port::Exit),
    ),
    (
        "dish/2 has succeeded, and Bindings marks what it bound. It has other clauses to try, so it left a \
         choicepoint: the ? in the gutter. Press {creep} to come to the cut.",
        Until::Port(Port::Cut),
    ),
    (
        "The cut is about to run. Choicepoints says what it will prune. Press {creep} and watch.",
        Until::Port(Port::Pruned),
    ),
    (
        "The choicepoint is struck out, and the gutter shows the clause that will now never be tried. Press {leap} to \
         leap to the end of the run.",
        Until::Failure,
    ),
    (
        "The query has failed. Press {why} to ask why.",
        Until::Pressed(Action::Why, 1),
    ),
    (
        "These are the likely culprits, the likeliest first, and Source shows the one selected. Press {open} to go \
         back to the moment at which it happened.",
        Until::Past,
    ),
    (
        "This is the past: every pane shows what it showed then. Press {step_back} three times to step further back, \
         and watch Bindings and Trace.",
        Until::Pressed(Action::StepBack, 3),
    ),
    (
        "The cut commits to the steak too early. Press {edit}, delete the `!,` on line 11, and save with ctrl-s. Then \
         press {rerun} to run the query again, and {leap} to leap.",
        Until::Answer,
    ),
    (
        "Mended. {next_solution} looks for another dish, {help} lists every key, and {quit} quits. For a program of \
         your own: byrdwatch FILE -g GOAL",
        Until::Answer,
    ),
];

/// Puts the program into `folder`, where the user can edit it.
pub fn write_program(folder: &Path) -> io::Result<PathBuf> {
    let path = folder.join("dinner.pl");
    fs::write(&path, include_str!("dinner.pl")).map(|()| path)
}

#[derive(Default)]
pub(super) struct Tutorial {
    lesson: usize,
    presses: usize,
    /// Whether the run has ended before the port that the lesson waits for.
    has_overshot: bool,
}

impl Tutorial {
    /// The lesson, wrapped for a window of this width.
    pub fn rows(&self, keymap: &Keymap, width: u16) -> Vec<String> {
        let lesson = if self.has_overshot {
            "The run has ended. Press {rerun} to start it again."
        } else {
            LESSONS[self.lesson].0
        };
        let numbered = format!("{}/{}  {lesson}", self.lesson + 1, LESSONS.len());
        let with_key = |text: String, name, action| {
            text.replace(
                &format!("{{{name}}}"),
                &format!("[{}]", keymap.hint(action)),
            )
        };
        let text = ACTIONS.iter().fold(numbered, |text, info| {
            with_key(text, info.name, info.action)
        });
        let mut rows: Vec<_> = wrap(&text, usize::from(width).saturating_sub(2))
            .into_iter()
            .map(String::from)
            .collect();
        // The same height for every lesson keeps the panes still.
        rows.resize(
            rows.len().max(if width < 100 { 3 } else { 2 }),
            String::new(),
        );
        rows
    }

    pub fn note(&mut self, action: Action) {
        if let Until::Pressed(wanted, times) = LESSONS[self.lesson].1 {
            self.presses += usize::from(action == wanted);
            self.move_on_if(self.presses == times);
        }
    }

    pub fn observe(&mut self, view: &View) {
        let until = &LESSONS[self.lesson].1;
        self.has_overshot = matches!((until, &view.state), (Until::Port(_), State::Ended(_)));
        match (until, &view.state) {
            // Whoever mends the program early has nothing left to learn from it.
            (_, State::Answered | State::Ended(Outcome::Succeeded)) => {
                self.lesson = LESSONS.len() - 1
            }
            (Until::Port(port), State::Paused(stop)) => self.move_on_if(stop.port == *port),
            (Until::Failure, State::Ended(Outcome::Failed)) | (Until::Past, State::Paused(_)) => {
                self.move_on_if(true)
            }
            _ => {}
        }
    }

    fn move_on_if(&mut self, is_done: bool) {
        if is_done {
            self.lesson += 1;
            self.presses = 0;
        }
    }
}
