//! The worker thread and its protocol.

pub mod protocol;
