//! The byrdwatch command.

fn main() {}
