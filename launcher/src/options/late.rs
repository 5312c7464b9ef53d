//! Finding an option that stands after the program's file, where it is the program's argument.

use std::ffi::OsString;
use std::io::Write;

use clap::Command;
use crsn::{Instruction, Program};

/// The first of the program's arguments that is an option of `command`, up to a `--`.
pub(super) fn find<'a>(command: &Command, arguments: &'a [OsString]) -> Option<&'a str> {
    let words = arguments.iter().filter_map(|word| word.to_str());
    words.take_while(|&word| word != "--").find(|word| is_option_of(command, word))
}

pub(crate) fn is_option_of(command: &Command, word: &str) -> bool {
    let mut options = command.get_arguments();
    match word.strip_prefix("--") {
        Some(long) => options.any(|option| option.get_long() == long.split('=').next()),
        None => word.strip_prefix('-').is_some_and(|letters| {
            options.filter_map(clap::Arg::get_short).any(|letter| letters.starts_with(letter))
        }),
    }
}

pub(super) fn reads_arguments(program: &Program) -> bool {
    let reads = |instruction: Instruction<'_>| {
        // Writing stops when this is full, so no operand is spelled out.
        let mut start = [0; 5];
        let _ = write!(&mut start[..], "{instruction}");
        matches!(&start, b"(argc" | b"(argv")
    };
    program.instructions().any(reads)
}
