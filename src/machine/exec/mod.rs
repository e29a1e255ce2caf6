//! Running Prolog: the main loop, calls, clause selection, cuts, exceptions, built-ins and queries.
//!
//! `interpreter` and `selection` are the hot path. They leave whatever is unusual to `calls` and
//! `control`.

mod builtin_call;
mod calls;
mod continuation;
mod control;
mod exceptions;
mod in_place;
mod interpreter;
mod metacall;
mod query;
mod safepoint;
mod selection;
mod side_query;
mod updates;

pub use builtin_call::BuiltinCall;
pub use query::Query;
pub use safepoint::Schedule;
