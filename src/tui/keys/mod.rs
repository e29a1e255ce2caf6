//! Keys, the actions that they stand for, and the map from the one to the other.

pub mod action;
pub mod arrival;
pub mod key;
pub mod keymap;
