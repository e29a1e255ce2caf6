//! The worker thread and its protocol.
