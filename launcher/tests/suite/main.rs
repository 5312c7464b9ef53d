//! Tests of the `crsn` binary, as its users run it. They share one executable, which saves linking.

mod conformance;
mod examples;
mod expansion;
mod harness;
mod library;
mod pty;
mod storage;
mod system;
mod terminal;
