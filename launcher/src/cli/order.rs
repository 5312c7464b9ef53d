//! Hints for the words of a command line that stand in the wrong order.

use std::ffi::OsString;
use std::io::Write;

use clap::Command;
use crsn::{Instruction, Program};

/// The first of the program's arguments that is an option of `command`, up to a `--`.
pub(super) fn late_option<'a>(command: &Command, arguments: &'a [OsString]) -> Option<&'a str> {
    let words = arguments.iter().filter_map(|word| word.to_str());
    words.take_while(|&word| word != "--").find(|word| is_option_of(command, word))
}

fn is_option_of(command: &Command, word: &str) -> bool {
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

/// The command line as it was probably meant, with the subcommand at `position` moved to the front.
pub(super) fn subcommand_first(words: &[OsString], position: usize) -> String {
    let mut words: Vec<_> = words.iter().map(|word| word.to_string_lossy()).collect();
    words[..=position].rotate_right(1);
    format!("a command comes before its options: `crsn {}`", words.join(" "))
}

/// Where a subcommand is named after an option that only it has.
pub(super) fn owner_of(root: &Command, option: &str, words: &[OsString]) -> Option<usize> {
    let is_owner = |word| root.find_subcommand(word).is_some_and(|it| is_option_of(it, option));
    let has_option_first = words.first()?.as_encoded_bytes().starts_with(b"-");
    words.iter().position(is_owner).filter(|_| has_option_first)
}
