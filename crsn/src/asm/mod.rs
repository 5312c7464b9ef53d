//! From source text to the flat instruction list.
//!
//! `assembler.rs` runs the passes, and `forms.rs` is the walk that hands each form to its part.

mod analysis;
mod assembler;
mod assembly;
mod at;
mod counting;
mod embed;
mod forms;
mod forward;
mod habits;
mod include;
mod instruction;
mod items;
mod link;
mod macros;
mod names;
mod node;
mod operands;
mod problem;
mod splice;
mod strings;
mod structure;
mod tables;
mod variables;
mod warnings;
mod words;

pub use analysis::Analysis;
pub use assembler::Assembler;
