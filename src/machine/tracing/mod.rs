//! What the machine does for a debugger: it builds boxes, counts the events at their ports, stops
//! at those that the filter asks for, and can be steered from there.
//!
//! Ports are steps of the main loop. So `exec` calls in here at each port, and a method here that
//! goes on running (in `steering` and `guard`, say) calls `exec` in turn.

mod fast_path;
mod filter;
mod guard;
mod leaping;
mod ports;
mod steering;
mod tracer;

pub use fast_path::FastPath;
pub use filter::{Filter, Reveal};
pub use leaping::pass_neck;
pub use tracer::Tracer;
