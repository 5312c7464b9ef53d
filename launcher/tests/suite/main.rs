//! Tests of the `crsn` binary, as its users run it. They share one executable, which saves linking.

mod benchmarks;
mod build;
mod collector;
mod command_line;
mod completions;
mod conformance;
mod debug;
mod doc;
mod editors;
mod embedding;
mod engines;
mod examples;
mod expansion;
mod fmt;
mod harness;
mod host;
mod interrupts;
mod jobs;
mod library;
mod limits;
mod lsp;
mod names;
mod native;
mod outputs;
mod processes;
mod pty;
#[cfg(target_os = "linux")]
mod replacing;
mod reports;
mod screen;
mod sheet;
mod signals;
mod sound;
mod storage;
mod system;
mod terminal;
