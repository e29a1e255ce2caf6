//! The debugger, driven without a screen.

mod events;
mod gutter;
mod history;
mod reload;
mod rig;
mod solver;
mod stepping;
