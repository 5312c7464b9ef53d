//! `crsn lsp`.

mod capabilities;
mod client;
mod features;
mod files;
mod launch;
mod protocol;
