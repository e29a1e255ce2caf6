//! The implementations of [`crate::protocol::Engine`].

pub mod native;
