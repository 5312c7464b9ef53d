//! The screen, its options and its demos.

mod broken_pictures;
#[cfg(feature = "window")]
mod debugger;
mod demos;
#[cfg(feature = "window")]
mod desktop;
mod display;
mod engines;
mod frames;
#[cfg(feature = "window")]
mod keys;
mod maps;
mod pictures;
mod recording;
mod replay;
mod rooftops;
mod running;
mod tutorial;
mod typing;
mod watch;
#[cfg(feature = "window")]
mod window;
#[cfg(feature = "window")]
pub mod xvfb;

use crate::harness::{Ran, Scratch, run};

/// Runs the folder's `main.csn` with no window. The options are separated by spaces.
fn headless(scratch: &Scratch, options: &str) -> Ran {
    run(scratch.crsn().arg("--headless").args(options.split_whitespace()).arg("main.csn"), "")
}
