//! A debugger without a screen, on a program in a temporary folder, with a host that keeps the
//! output.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use byrdwatch::builtins::host::system::SystemHost;
use byrdwatch::builtins::host::{Host, HostReply, HostRequest};
use byrdwatch::engines::native::NativeEngine;
use byrdwatch::protocol::*;

/// What the program has done to the outside, and what is left for it to read.
#[derive(Default)]
pub struct Outside {
    pub output: String,
    pub input: VecDeque<String>,
    /// The bytes of the input that has been read, with its prompts.
    pub echoed: usize,
    pub file_writes: usize,
    /// A flag to raise at the next write.
    pub interrupts_on_write: Option<Arc<AtomicBool>>,
}

struct TestHost(Rc<RefCell<Outside>>, SystemHost);

impl Host for TestHost {
    fn request(&mut self, request: HostRequest) -> HostReply {
        let mut outside = self.0.borrow_mut();
        outside.file_writes += usize::from(matches!(request, HostRequest::WriteFile(..)));
        match request {
            HostRequest::Write(_, text) => {
                outside.output.push_str(&text);
                if let Some(flag) = outside.interrupts_on_write.take() {
                    flag.store(true, std::sync::atomic::Ordering::Relaxed);
                }
            }
            HostRequest::Flush => {}
            HostRequest::Echo(text) => outside.echoed += text.len(),
            HostRequest::ReadLine { .. } => {
                return HostReply::Bytes(
                    outside
                        .input
                        .pop_front()
                        .unwrap_or_default()
                        .into_bytes()
                        .into(),
                );
            }
            other => return self.1.request(other),
        }
        HostReply::Done
    }
}

pub struct Rig {
    pub engine: NativeEngine,
    pub outside: Rc<RefCell<Outside>>,
    pub interrupt: Arc<AtomicBool>,
    pub viewport: Viewport,
    pub reports: Vec<Report>,
    pub path: PathBuf,
    _folder: tempfile::TempDir,
}

impl Rig {
    /// Has `program` in `p.pl`, not yet loaded.
    pub fn unloaded(program: &str) -> Rig {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().canonicalize().unwrap().join("p.pl");
        std::fs::write(&path, program).unwrap();
        let (outside, interrupt) = (
            Rc::<RefCell<Outside>>::default(),
            Arc::<AtomicBool>::default(),
        );
        let mut engine = NativeEngine::new(
            Box::new(TestHost(outside.clone(), SystemHost::default())),
            interrupt.clone(),
        );
        engine.load(&path);
        let trace = TraceViewport {
            before: 20,
            ..TraceViewport::default()
        };
        let viewport = Viewport {
            width: 60,
            bindings: 0..30,
            stack: 0..30,
            choicepoints: 0..30,
            trace,
            ..Viewport::default()
        };
        Rig {
            engine,
            outside,
            interrupt,
            viewport,
            reports: Vec::new(),
            path,
            _folder: folder,
        }
    }

    pub fn loaded(program: &str) -> Rig {
        let mut rig = Rig::unloaded(program);
        rig.settle();
        rig
    }

    /// Paused at the query's first Call port.
    pub fn new(program: &str, query: &str) -> Rig {
        let mut rig = Rig::loaded(program);
        rig.send(Command::Query(query.into()));
        rig
    }

    pub fn settle(&mut self) -> &mut Rig {
        while self.engine.advance() {}
        self.reports.extend(self.engine.take_reports());
        self
    }

    pub fn send(&mut self, command: Command) -> &mut Rig {
        self.engine.command(command);
        self.settle()
    }

    pub fn repeat(&mut self, count: usize, command: Command) -> &mut Rig {
        (0..count).for_each(|_| _ = self.send(command.clone()));
        self
    }

    /// Starts a command, lets it run for a few slices, and interrupts it.
    pub fn send_and_interrupt(&mut self, command: Command) -> &mut Rig {
        self.engine.command(command);
        assert!((0..4).all(|_| self.engine.advance()), "it ended by itself");
        self.interrupt
            .store(true, std::sync::atomic::Ordering::Relaxed);
        self.settle()
    }

    pub fn save(&mut self, program: &str) -> &mut Rig {
        std::fs::write(&self.path, program).unwrap();
        self.engine.reload(&self.path);
        self.settle()
    }

    pub fn configure(&mut self, change: impl FnOnce(&mut Settings)) -> &mut Rig {
        let mut settings = self.view().settings;
        change(&mut settings);
        self.send(Command::Configure(settings))
    }

    pub fn view(&mut self) -> View {
        self.engine.view(&self.viewport)
    }

    /// A cursor on the last occurrence of a text in the program.
    pub fn cursor(&mut self, text: &str) -> Cursor {
        let source = self.view().files[0].clone();
        Cursor {
            offset: source
                .text()
                .rfind(text)
                .unwrap_or_else(|| panic!("no `{text}`")),
            source,
        }
    }

    pub fn toggle(&mut self, text: &str) -> &mut Rig {
        let cursor = self.cursor(text);
        self.send(Command::ToggleBreakpoint(cursor))
    }

    /// Changes the newest breakpoint.
    pub fn edit(&mut self, change: impl FnOnce(&mut Breakpoint)) -> &mut Rig {
        let mut row = self.view().breakpoints.pop().unwrap();
        change(&mut row.breakpoint);
        self.send(Command::EditBreakpoint(row.id, row.breakpoint))
    }

    /// The current trace line without its numbers, or the state if the run is at no port.
    pub fn at(&mut self) -> String {
        let view = self.view();
        match (
            view.trace
                .iter()
                .find(|line| line.event == view.timeline.current),
            &view.state,
        ) {
            (Some(line), _) => short_line(line),
            (None, State::Paused(stop)) => format!("{} ({})", stop.port.label(), stop.note),
            (None, state) => format!("{state:?}"),
        }
    }

    /// Repeats a command until the query answers or ends, and gives each stop on the way.
    pub fn stops(&mut self, command: Command) -> Vec<String> {
        let mut stops = Vec::new();
        while matches!(self.view().state, State::Paused(_)) {
            stops.push(self.at());
            self.send(command.clone());
            assert!(stops.len() < 500, "no end after {stops:?}");
        }
        stops
    }

    pub fn creep_to(&mut self, stop: &str) -> &mut Rig {
        for _ in 0..500 {
            if self.at() == stop {
                return self;
            }
            self.send(Command::Creep);
        }
        panic!("never came to `{stop}`: {:#?}", self.view().trace);
    }

    pub fn note(&mut self) -> String {
        if let State::Paused(stop) = self.view().state {
            stop.note
        } else {
            String::new()
        }
    }

    /// The highlighted text, with its line.
    pub fn place(&mut self) -> String {
        self.view()
            .place
            .map(|place| place_text(&place))
            .unwrap_or_default()
    }

    /// `*` marks a changed one.
    pub fn bindings(&mut self) -> Vec<String> {
        let row = |row: &BindingRow| {
            let (indent, mark) = (
                " ".repeat(row.path.steps.len()),
                if row.changed { "*" } else { "" },
            );
            match row.kind {
                BindingKind::Value => format!("{indent}{mark}{} = {}", row.name, row.value),
                BindingKind::Unbound if row.value == row.name => row.name.clone(),
                BindingKind::Unbound => format!("{} ({})", row.name, row.value),
                BindingKind::Domain => format!("{mark}{} in {}", row.name, row.value),
                BindingKind::Fact | BindingKind::Suspended => {
                    format!("{}: {}", row.name, row.value)
                }
            }
        };
        self.view().bindings.rows.iter().map(row).collect()
    }

    pub fn stack(&mut self) -> Vec<String> {
        self.view()
            .stack
            .rows
            .into_iter()
            .map(|row| row.goal)
            .collect()
    }

    pub fn choices(&mut self) -> Vec<String> {
        self.view()
            .choicepoints
            .rows
            .iter()
            .map(|row| format!("{} {} {:?}", row.goal, row.next, row.fate))
            .collect()
    }

    pub fn output(&self) -> String {
        self.outside.borrow().output.clone()
    }

    pub fn answers(&self) -> Vec<&str> {
        self.reports
            .iter()
            .filter_map(|report| {
                if let Report::Answer(answer) = report {
                    Some(&*answer.text)
                } else {
                    None
                }
            })
            .collect()
    }

    pub fn logs(&self) -> Vec<&str> {
        self.reports
            .iter()
            .filter_map(|report| {
                if let Report::Log { text, .. } = report {
                    Some(&**text)
                } else {
                    None
                }
            })
            .collect()
    }

    /// The newest notice.
    pub fn notice(&self) -> &str {
        let mut notices = self.reports.iter().filter_map(|report| {
            if let Report::Notice(_, text) = report {
                Some(text)
            } else {
                None
            }
        });
        notices.next_back().map_or("", String::as_str)
    }
}

/// `?Exit: col(red)`.
pub fn short_line(line: &TraceLine) -> String {
    format!("{}{}", line.text[..2].trim(), &line.text[17..])
}

pub fn place_text(place: &Place) -> String {
    format!(
        "{}: {}",
        place.line(),
        &place.source.text()[place.span.clone()]
    )
}

/// All that the panes show, without the reason for the pause.
pub fn moment(rig: &mut Rig) -> View {
    let mut view = rig.view();
    let state = match view.state {
        State::Paused(stop) => State::Paused(Stop {
            reason: StopReason::Step,
            note: String::new(),
            ..stop
        }),
        other => other,
    };
    view.trace.retain(|line| line.port != Port::Break);
    View {
        state,
        timeline: Timeline {
            current: view.timeline.current,
            ..Timeline::default()
        },
        ..view
    }
}
