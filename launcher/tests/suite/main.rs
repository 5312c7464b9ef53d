//! Tests of the `crsn` binary, as its users run it. They share one executable, which saves linking.
//!
//! They drive Linux's terminals, signals, X11 and sound. Elsewhere, `scripts/test` says so and runs
//! the conformance cases in their place.
#![cfg(target_os = "linux")]

mod benchmarks;
mod build;
mod collector;
mod color;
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
mod folders;
mod harness;
mod host;
mod interrupts;
mod jobs;
mod library;
mod limits;
mod line_editor;
mod lsp;
mod names;
mod native;
mod new;
mod outputs;
mod processes;
mod pty;
mod replacing;
mod reports;
mod sandbox;
mod screen;
mod sheet;
mod signals;
mod sound;
mod stages;
mod storage;
mod strict;
mod structure;
mod system;
mod terminal;
mod warnings;
mod web;
