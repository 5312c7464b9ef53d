//! The screen, its options and its demos.

#[cfg(all(target_os = "linux", feature = "window"))]
mod debugger;
mod demos;
mod engines;
mod frames;
mod pictures;
mod recording;
mod replay;
#[cfg(unix)]
mod running;
mod tutorial;
#[cfg(unix)]
mod watch;
#[cfg(all(target_os = "linux", feature = "window"))]
mod window;
#[cfg(all(target_os = "linux", feature = "window"))]
pub mod xvfb;

use crate::harness::{Ran, Scratch, run};

/// Runs the folder's `main.csn` with no window. The options are separated by spaces.
fn headless(scratch: &Scratch, options: &str) -> Ran {
    run(scratch.crsn().arg("--headless").args(options.split_whitespace()).arg("main.csn"), "")
}
