//! The flow analysis: what assembles, but is probably a slip.
//!
//! A warning needs evidence. So each check asks what holds on *every* way to an instruction, and
//! keeps quiet where it cannot know. It learns of instructions from their rows alone.

mod aliases;
mod check;
mod conditions;
mod evidence;
mod graph;
mod inputs;
mod leaks;
mod misuse;
mod report;
mod solver;
mod sorts;
mod step;
mod unreachable;
mod unwritten;

pub(crate) use check::check;
pub(crate) use evidence::Evidence;
pub(crate) use report::Finding;
