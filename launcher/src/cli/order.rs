//! Hints for a subcommand that stands after an option.

use std::ffi::OsString;

use clap::Command;

use crate::options::is_option_of;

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
