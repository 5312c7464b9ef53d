//! The back end for a machine that is itself WebAssembly.
//!
//! Each function becomes a small module that shares the machine's memory and its table of
//! functions. There a function's address is its index in that table, for Rust and for us alike.

mod arith;
mod compiler;
mod signature;
mod stack;
mod structure;
mod translate;
mod writer;

pub use compiler::set_linker;
pub(crate) use compiler::{Compiler, listing, probe};
pub(crate) use stack::Stack;
