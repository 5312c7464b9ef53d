//! The `crsn` command.

fn main() {}
