//! `crsn lsp`.

mod client;
mod features;
mod files;
mod protocol;
