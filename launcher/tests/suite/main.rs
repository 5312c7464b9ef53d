//! Tests of the `crsn` binary, as its users run it. They share one executable, which saves linking.

mod conformance;
mod harness;
