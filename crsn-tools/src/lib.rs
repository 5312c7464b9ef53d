//! What the `crsn` command and its web pages share: their instruction set, and what they tell
//! people about programs.
//!
//! This crate serves those two, and changes with them. It is not a stable API.

pub mod doc;
mod extensions;
pub mod fmt;
pub mod lsp;
pub mod notation;
pub mod report;
pub mod scope;

pub use extensions::standard_extensions;
