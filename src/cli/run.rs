//! `byrdwatch run` and `byrdwatch console`: the two ways to run a program without the screen.

use std::process::ExitCode;

use super::{Program, RunArgs, RunMode};
use crate::builtins::host::Host;
use crate::builtins::host::system::SystemHost;
use crate::console::{self, Launch};
use crate::debugger::runtime::actions::Mode;

pub fn run(arguments: &RunArgs) -> ExitCode {
    let mode = match arguments.mode {
        RunMode::Off => Mode::Off,
        RunMode::Zip => Mode::Zip,
        RunMode::Debug => Mode::Debug,
    };
    launch(Box::new(SystemHost::default()), &arguments.program, mode)
        .run(&arguments.goals)
        .into()
}

pub fn console(program: &Program) -> ExitCode {
    let interrupt = Default::default();
    launch(console::host(&interrupt), program, Mode::Off)
        .console(interrupt)
        .into()
}

fn launch(host: Box<dyn Host>, program: &Program, mode: Mode) -> Launch<'_> {
    Launch {
        host,
        files: &program.files,
        argv: &program.argv,
        input_is_echoed: console::is_interactive(),
        mode,
    }
}
