//! The `synclab` command.

fn main() {}
