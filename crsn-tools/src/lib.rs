//! What the `crsn` command and its web pages both tell people about programs.
//!
//! This crate serves those two, and changes with them. It is not a stable API.

pub mod doc;
pub mod fmt;
pub mod lsp;
pub mod notation;
pub mod report;
pub mod scope;
