//! `byrdwatch test`: loads a program and runs its plunit tests. The report and the exit code are `library/plunit.pl`'s.

use std::process::ExitCode;

use super::{RunArgs, RunMode, TestArgs};

pub fn test(TestArgs { program, verbose }: TestArgs) -> ExitCode {
    let goal = format!("use_module(library(plunit), []), plunit:'$test_and_halt'({verbose})");
    super::run::run(&RunArgs { program, goals: vec![goal], mode: RunMode::Off })
}
