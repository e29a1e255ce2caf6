//! An engine that panics or lacks capabilities, and is the real one in all other respects.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use byrdwatch::protocol::{
    Capability, Command, Engine, Progress, Report, StopReason, TestRow, View, Viewport,
};
use byrdwatch::tui::Options;

use crate::driver::{COLOURS, Driver, Project};
use crate::pty::Pty;

struct Faulty {
    real: Box<dyn Engine>,
    trips_on: fn(Option<&Command>) -> bool,
    capabilities: &'static [Capability],
}

impl Engine for Faulty {
    fn capabilities(&self) -> &'static [Capability] {
        self.capabilities
    }

    fn stop_reason(&self) -> Option<StopReason> {
        self.real.stop_reason()
    }

    fn is_looping(&mut self) -> bool {
        self.real.is_looping()
    }

    fn load(&mut self, path: &Path) {
        self.real.load(path);
    }
    fn reload(&mut self, path: &Path) {
        assert!(!(self.trips_on)(None), "planted fault");
        self.real.reload(path);
    }
    fn note_change(&mut self, path: &Path, is_own: bool) -> bool {
        self.real.note_change(path, is_own)
    }

    fn files(&self) -> Vec<PathBuf> {
        self.real.files()
    }
    fn command(&mut self, command: Command) {
        assert!(!(self.trips_on)(Some(&command)), "planted fault");
        self.real.command(command);
    }
    fn advance(&mut self) -> bool {
        self.real.advance()
    }
    fn progress(&self) -> Progress {
        self.real.progress()
    }
    fn take_reports(&mut self) -> Vec<Report> {
        self.real.take_reports()
    }
    fn view(&mut self, viewport: &Viewport) -> View {
        self.real.view(viewport)
    }
    fn run_tests(&mut self) -> Vec<TestRow> {
        self.real.run_tests()
    }
}

/// `trips_on` gets each command, and `None` for a reload.
fn options_with_fault(project: &Project, trips_on: fn(Option<&Command>) -> bool) -> Options {
    let mut options = project.options(Some("first(C)"));
    let real = options.engine.clone();
    options.engine = Arc::new(move |io, interrupt| {
        Box::new(Faulty {
            real: real(io, interrupt),
            trips_on,
            capabilities: Capability::ALL,
        })
    });
    options
}

fn debug_with_fault(project: &Project, trips_on: fn(Option<&Command>) -> bool) -> Driver {
    Driver::start(options_with_fault(project, trips_on), (100, 30))
}

#[test]
fn a_panic_on_the_worker_leaves_the_terminal_to_the_debugger() {
    let project = Project::new(COLOURS);
    let Some(mut pty) = Pty::rerun_test(&project, "a_panic_on_the_worker") else {
        return byrdwatch::tui::run(options_with_fault(&project, |command| {
            command == Some(&Command::Skip)
        }))
        .unwrap();
    };
    pty.expect("Call:")
        .send("s")
        .expect("planted fault")
        .send("R")
        .expect("Call: first(C)");
    assert!(
        pty.screen().alternate_screen()
            && !String::from_utf8_lossy(&pty.bytes).contains("panicked at")
    );
    assert!(pty.send("q").finish().success());
}

#[test]
fn a_panic_costs_the_run_and_not_the_breakpoints() {
    let project = Project::new(COLOURS);
    let mut driver = debug_with_fault(&project, |command| command == Some(&Command::Skip));
    driver
        .keys("space j b s")
        .expect("planted fault")
        .expect("No query");
    driver
        .keys("R l")
        .expect("red\\==red")
        .keys("B")
        .expect("main.pl:7");
}

#[test]
fn a_panic_leaves_an_open_edit_open() {
    let project = Project::new(COLOURS);
    let mut driver = debug_with_fault(&project, |command| command.is_none());
    driver.keys("e").type_text("mine. ");
    project.write("main.pl", format!("{COLOURS}% saved elsewhere\n"));
    driver
        .reload()
        .expect("planted fault")
        .type_text("more. ")
        .keys("ctrl-s y");
    assert!(project.read("main.pl").contains("mine. more. first(C)"));
}

#[test]
fn a_panic_that_restoring_brings_back_does_not_go_round_for_ever() {
    let project = Project::new(COLOURS);
    project.debug("first(C)").keys("space b");
    let mut driver = debug_with_fault(&project, |command| {
        matches!(command, Some(Command::AddBreakpoint(_)))
    });
    driver.keys("R l").expect("C = green");
    project.debug("first(C)").keys("B").expect("main.pl:6");
}

#[test]
fn what_an_engine_cannot_do_is_not_offered_and_its_key_says_so() {
    let project = Project::new(COLOURS);
    let mut options = project.options(Some("first(C)"));
    let real = options.engine.clone();
    options.engine = Arc::new(move |io, interrupt| {
        let trips_on = |command: Option<&Command>| command == Some(&Command::StepBack);
        Box::new(Faulty {
            real: real(io, interrupt),
            trips_on,
            capabilities: &[Capability::Explanations],
        })
    });
    let mut driver = Driver::start(options, (140, 60));
    driver
        .keys("space")
        .expect("l leap  w why")
        .keys("backspace")
        .expect("This engine cannot go back");
    driver.keys("?").expect("Why: this failure");
    assert!(
        !driver.text().contains("Step back") && !driver.text().contains("without building boxes")
    );
}
