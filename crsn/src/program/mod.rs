//! An assembled program: the flat instruction list, as its author sees it.
//!
//! Skips, cycles and a debugger's steps all count its slots, however the engines run them.

mod assembled;
mod assets;
mod facade;
mod listing;
mod namespaces;
mod slot;
mod symbol;

pub(crate) use assembled::{
    Assembled, Binding, Definition, DefinitionId, Expansion, Routine, Variable,
};
pub use facade::{Instruction, Program};
pub(crate) use namespaces::{Namespaces, Sort, Table};
pub(crate) use slot::{ExpansionId, Slot};
pub use symbol::{Meaning, Symbol};
