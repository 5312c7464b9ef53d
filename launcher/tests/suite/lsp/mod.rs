//! `crsn lsp`.

mod capabilities;
mod client;
mod features;
mod files;
mod launch;
mod names;
mod protocol;
mod warnings;
