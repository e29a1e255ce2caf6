//! `byrdwatch console`: loads a program and starts the line-mode top level.

use std::process::ExitCode;

use super::Program;
use super::run::{in_line_mode, solve};
use crate::builtins::loader;
use crate::console;

pub fn console(program: &Program) -> ExitCode {
    let interrupt = Default::default();
    in_line_mode(console::host(&interrupt), program, |debugger| {
        debugger.machine().interrupt = interrupt;
        let load = loader::load_goal(debugger.machine(), &program.files);
        solve(debugger, load, "loading")?;
        if let Some(main) = loader::main_goal(debugger.machine()) {
            return solve(debugger, main, "main");
        }
        match debugger.top_level() {
            0 => Ok(()),
            status => Err(status as u8),
        }
    })
}
