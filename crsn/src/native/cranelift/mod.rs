//! The back end for x86-64 and AArch64.

mod compiler;
mod stack;
mod translate;

pub(crate) use compiler::{Compiler, listing, probe};
pub(crate) use stack::Stack;
