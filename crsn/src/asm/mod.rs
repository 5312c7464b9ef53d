//! From source text to the flat instruction list.
//!
//! `assembler.rs` runs the passes, and `forms.rs` is the walk that hands each form to its part.

mod analysis;
mod assembler;
mod assembly;
mod forms;
mod forward;
mod include;
mod instruction;
mod items;
mod link;
mod macros;
mod names;
mod node;
mod operands;
mod problem;
mod structure;
mod tables;
mod warnings;
mod words;

pub use analysis::Analysis;
pub use assembler::Assembler;
