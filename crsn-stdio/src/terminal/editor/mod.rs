//! Editing a line on the terminal.
//!
//! A library such as rustyline would hold the thread until Enter, and read the descriptor itself.
//! This one takes its keys from `@cin`'s buffer, and waits as every other read does, so a window
//! stays alive and a bound key can go back to the program.

mod command;
mod echo;
mod history;
mod instruction;
mod line;

pub(super) use instruction::OPCODES;
