//! The interpreter: the fast engine that works everywhere and starts at once.

mod cpu;
mod dispatch;
mod encode;
mod handlers;
mod op;
mod patches;
mod steps;

pub(crate) use dispatch::Interpreter;
pub(crate) use encode::Bytecode;
pub(crate) use patches::Patches;
