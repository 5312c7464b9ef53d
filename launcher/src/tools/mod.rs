//! The subcommands besides `run`, one module each. They know instructions only from the registry.

pub(crate) mod asm;
pub(crate) mod check;
pub(crate) mod test;
