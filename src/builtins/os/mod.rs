//! What a program asks of the operating system besides streams: files, the environment, clocks and
//! the use of resources. Each request goes to the [host](super::host).

pub mod dates;
pub mod files;
pub mod statistics;
