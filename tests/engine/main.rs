//! Tests of the Prolog engine, one topic a file.

#[path = "../support/mod.rs"]
mod support;

mod compatibility;
mod plunit;
mod syntax;
mod text;
