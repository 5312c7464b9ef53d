//! The subcommands, one module each. They know instructions only from the registry.

pub(crate) mod asm;
pub(crate) mod build;
pub(crate) mod check;
pub(crate) mod completions;
pub(crate) mod debug;
pub(crate) mod doc;
pub(crate) mod fmt;
pub(crate) mod lsp;
pub(crate) mod new;
pub(crate) mod playground;
mod profile;
pub(crate) mod run;
pub(crate) mod test;
mod trace;
