//! Plays a console transcript: what follows a prompt in it is typed, and all the rest must be
//! printed.
//!
//! `^D` stands for the end of input. The numbers of variables, the program's folder and blanks at
//! line ends do not count.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use byrdwatch::builtins::host::system::SystemHost;
use byrdwatch::builtins::host::{Host, HostReply, HostRequest};
use byrdwatch::builtins::loader;
use byrdwatch::console::LineDebugger;
use byrdwatch::debugger::runtime::new_machine;
use byrdwatch::protocol::Outcome;

#[derive(Default)]
struct Screen {
    script: Vec<String>,
    text: String,
    /// The script has run out, or the screen has strayed from it.
    is_over: bool,
}

impl Screen {
    fn type_line(&mut self) -> Option<String> {
        let (row, prompt) = (
            self.text.matches('\n').count(),
            self.text.rsplit('\n').next()?,
        );
        let line = format!("{} ", self.script.get(row)?);
        let typed = if prompt.ends_with(" ? ") {
            line.split_once(" ? ")?.1
        } else {
            line.strip_prefix(prompt)?
        };
        Some(typed.trim().to_owned())
    }
}

/// A terminal on which both output streams and the typing show.
struct Typist(Rc<RefCell<Screen>>, SystemHost, String);

impl Host for Typist {
    fn request(&mut self, request: HostRequest) -> HostReply {
        let mut screen = self.0.borrow_mut();
        match request {
            HostRequest::Write(_, text) if !screen.is_over => screen.text += &text,
            HostRequest::Write(..) | HostRequest::Flush => {}
            HostRequest::WorkingDirectory => return HostReply::Text(self.2.clone()),
            HostRequest::ReadLine { .. } => {
                let typed = if screen.is_over {
                    None
                } else {
                    screen.type_line()
                };
                screen.is_over = typed.is_none();
                let line = typed
                    .map(|typed| if typed == "^D" { typed } else { typed + "\n" })
                    .unwrap_or_default();
                screen.text += &line;
                return HostReply::Bytes(line.replace("^D", "").into_bytes().into());
            }
            other => return self.1.request(other),
        }
        HostReply::Done
    }
}

fn without_variable_numbers(line: &str) -> String {
    let mut plain = String::new();
    for character in line.trim_end().chars() {
        if !(character.is_ascii_digit() && plain.ends_with('_')) {
            plain.push(character);
        }
    }
    plain
}

/// `None` if the console does as the transcript says, and else what it did.
pub fn play(program: &Path, transcript: &str) -> Option<String> {
    let folder = program
        .canonicalize()
        .unwrap()
        .parent()
        .unwrap()
        .display()
        .to_string();
    let script: Vec<String> = transcript.trim_end().lines().map(String::from).collect();
    let screen = Rc::new(RefCell::new(Screen {
        script: script.clone(),
        ..Screen::default()
    }));
    let host = Typist(screen.clone(), SystemHost::default(), folder.clone());
    let mut debugger = LineDebugger::new(new_machine(Box::new(host)), true);
    let load = loader::load_goal(debugger.machine(), &[program.canonicalize().unwrap()]);
    assert_eq!(debugger.solve(load, "loading"), Outcome::Succeeded);
    debugger.top_level();

    let text = screen.borrow().text.replace(&format!("{folder}/"), "");
    let mut printed: Vec<&str> = text.lines().collect();
    if printed.pop_if(|prompt| *prompt == "| ?- ").is_some() {
        printed.pop_if(|mode| ["% trace", "% debug", "% zip"].contains(mode));
    }
    let plain = |line: Option<&str>| line.map(without_variable_numbers);
    let row = (0..printed.len().max(script.len())).find(|row| {
        plain(printed.get(*row).copied()) != plain(script.get(*row).map(String::as_str))
    })?;
    let expected = script.get(row).map_or("(the end)", String::as_str);
    Some(format!(
        "{}\nbut line {} was to be\n{expected}",
        printed[row.saturating_sub(1)..].join("\n"),
        row + 1
    ))
}

/// Plays each transcript of a fixture, which starts after a line `== Title`, on the `program.pl`
/// beside it.
pub fn play_fixture(name: &str) {
    let path = crate::support::fixture(name);
    let text = std::fs::read_to_string(&path).unwrap();
    let transcripts: Vec<(&str, &str)> = text
        .split("\n== ")
        .skip(1)
        .filter_map(|part| part.split_once('\n'))
        .collect();
    assert!(!transcripts.is_empty());
    let fault = |(title, transcript): (&str, &str)| {
        Some(format!(
            "\n\n== {title}\n{}",
            play(&path.with_file_name("program.pl"), transcript)?
        ))
    };
    let faults: String = transcripts.into_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{faults}");
}

/// Plays each `console` block of a page of the docs on the `prolog` block before it, saved as
/// `example.pl`.
pub fn play_page(name: &str) {
    let page = std::fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("docs")
            .join(name),
    )
    .unwrap();
    let folder = tempfile::tempdir().unwrap();
    let (program, mut faults) = (folder.path().join("example.pl"), Vec::new());
    for (language, text) in page
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.split_once('\n'))
    {
        match language {
            "prolog" => std::fs::write(&program, text).unwrap(),
            "console" => faults.push(play(&program, text)),
            _ => {}
        }
    }
    assert!(!faults.is_empty());
    let faults: Vec<String> = faults.into_iter().flatten().collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
