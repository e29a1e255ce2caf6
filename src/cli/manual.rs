//! Shell completions and the man page, both made from the definition of the command line.

use std::process::ExitCode;

use clap::CommandFactory;

use super::{Cli, error, print};

pub fn completions(shell: clap_complete::Shell) -> ExitCode {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "byrdwatch", &mut script);
    print(&script)
}

pub fn man_page() -> ExitCode {
    let mut page = Vec::new();
    match clap_mangen::Man::new(Cli::command()).render(&mut page) {
        Ok(()) => print(&page),
        Err(failure) => error(failure),
    }
}
