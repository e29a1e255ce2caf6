//! Prompts, and the lines and terms that are typed at them.

use super::LineDebugger;
use crate::atom;
use crate::builtins::streams::{self, STANDARD_INPUT};
use crate::debugger::runtime::callback;
use crate::debugger::runtime::reading;
use crate::syntax::{Read, clause_end};
use crate::term::Atom;

/// Why no term was read.
pub enum NoTerm {
    EndOfInput,
    /// The user has been told.
    Unreadable,
}

/// Whether a text holds only layout and comments.
fn is_blank(text: &str) -> bool {
    let spans = crate::syntax::comments(text, 0);
    let mut starts = std::iter::once(0).chain(spans.iter().map(|span| span.end as usize));
    let ends = spans
        .iter()
        .map(|span| span.start as usize)
        .chain([text.len()]);
    let is_open = text
        .rfind("/*")
        .is_some_and(|start| !text[start..].contains("*/"));
    !is_open
        && ends
            .zip(&mut starts)
            .all(|(end, start)| text[start..end].trim().is_empty())
}

impl LineDebugger {
    /// Writes a prompt to the stream with this alias and reads a line, without its end. `None` at
    /// the end of input, and the character itself for Ctrl-C.
    pub(super) fn read_line(&mut self, alias: Atom, prompt: &str) -> Option<String> {
        let machine = &mut self.driver.machine;
        streams::flush_all(machine);
        // A `read/1` of the program's leaves the end of its line behind, which is no command.
        if streams::table(machine)[STANDARD_INPUT]
            .unread()
            .trim_ascii()
            .is_empty()
        {
            while streams::table(machine)[STANDARD_INPUT]
                .next_character()
                .is_some()
            {}
        }
        streams::write_text(machine, alias, prompt);
        streams::table(machine).next_prompt = Some(String::new());
        let (mut line, mut is_ended) = (String::new(), false);
        while !is_ended {
            match streams::get_character(machine, STANDARD_INPUT) {
                Ok(Some('\n')) => is_ended = true,
                Ok(Some(character)) => line.push(character),
                Err(error) if callback::ends_run(&error) => {
                    (line, is_ended) = ("\u{3}".into(), true)
                }
                Ok(None) | Err(_) => break,
            }
        }
        streams::table(machine).next_prompt = None;
        if !self.input_is_echoed || !is_ended {
            streams::write_text(machine, alias, "\n");
        }
        self.take_interrupt();
        self.has_input_ended = !is_ended && line.is_empty();
        (!self.has_input_ended).then_some(line)
    }

    /// Reads lines until they hold a term with its full stop, and takes that off the front of
    /// `typed`.
    pub(super) fn read_term(
        &mut self,
        alias: Atom,
        prompt: &str,
        typed: &mut String,
    ) -> Result<Read, NoTerm> {
        let end = loop {
            if let Some(end) = clause_end(typed, 0) {
                break end;
            }
            if is_blank(typed) {
                typed.clear();
            }
            match self.read_line(alias, if typed.is_empty() { prompt } else { "     " }) {
                // Ctrl-C.
                Some(line) if line == "\u{3}" => typed.clear(),
                Some(line) => *typed += &(line + "\n"),
                None if typed.is_empty() => return Err(NoTerm::EndOfInput),
                None => break typed.len(),
            }
        };
        let text: String = typed.drain(..end).collect();
        let (machine, text) = (self.machine(), text.trim());
        let read = reading::read_typed(machine, Atom::USER, text).or_else(|message| {
            // They are prefix operators in SICStus Prolog, but making them so would change what
            // programs read and write.
            let (name, rest) = text
                .split_once(' ')
                .filter(|(name, _)| matches!(*name, "spy" | "nospy"))
                .ok_or(&message)?;
            reading::read_typed(
                machine,
                Atom::USER,
                &format!("{name}(({}))", rest.trim_end_matches('.')),
            )
            .or(Err(message))
        });
        read.map_err(|message| {
            callback::say(self.machine(), atom!("error"), &message);
            NoTerm::Unreadable
        })
    }
}
