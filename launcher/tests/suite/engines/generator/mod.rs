//! Random programs, meant to reach the corners where engines could differ. What they may contain
//! is in `rules/`.

mod expansion;
mod grammar;

use std::sync::LazyLock;

pub use expansion::Choices;
use grammar::Grammar;

static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| {
    Grammar::read(&[
        include_str!("rules/program.txt"),
        include_str!("rules/operands.txt"),
        include_str!("rules/arithmetic.txt"),
        include_str!("rules/buffers.txt"),
        include_str!("rules/maps.txt"),
        include_str!("rules/text.txt"),
        include_str!("rules/names.txt"),
        include_str!("rules/calls.txt"),
        include_str!("rules/coroutines.txt"),
    ])
});

/// A program that assembles, shows its state as it goes, and nearly always ends.
pub fn program(choices: &mut impl Choices) -> String {
    expansion::expand(&GRAMMAR, "program", choices)
}
