//! Tests of the Prolog engine, one topic a file.

#[path = "../support/mod.rs"]
mod support;

mod syntax;
mod text;
