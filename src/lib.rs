//! byrdwatch is a program, not a library: it has no supported Rust API. The modules are visible
//! only so that the binary, the tests and the benchmark can reach them.
//!
//! They are listed in layer order, and each knows only those above it (see `docs/architecture.md`).

#[doc(hidden)]
pub mod protocol;

#[doc(hidden)]
pub mod unix;

#[doc(hidden)]
pub mod term;

#[doc(hidden)]
pub mod syntax;

#[doc(hidden)]
pub mod machine;

#[doc(hidden)]
pub mod library;

#[doc(hidden)]
pub mod builtins;

#[doc(hidden)]
pub mod debugger;

#[doc(hidden)]
pub mod explain;

#[doc(hidden)]
pub mod engines;

#[doc(hidden)]
pub mod session;

#[doc(hidden)]
pub mod tui;

#[doc(hidden)]
pub mod console;

#[doc(hidden)]
pub mod cli;
