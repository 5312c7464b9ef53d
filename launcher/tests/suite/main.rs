//! Tests of the `crsn` binary, as its users run it. They share one executable, which saves linking.

mod build;
mod conformance;
mod doc;
mod editors;
mod engines;
mod examples;
mod expansion;
mod fmt;
mod harness;
mod library;
mod lsp;
mod pty;
mod screen;
mod storage;
mod system;
mod terminal;
