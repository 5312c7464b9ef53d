//! The screen, its options and its demos.

mod broken_pictures;
#[cfg(all(target_os = "linux", feature = "window"))]
mod debugger;
mod demos;
#[cfg(all(target_os = "linux", feature = "window"))]
mod desktop;
mod display;
mod engines;
mod frames;
#[cfg(all(target_os = "linux", feature = "window"))]
mod keys;
mod maps;
mod pictures;
mod recording;
mod replay;
mod rooftops;
#[cfg(unix)]
mod running;
mod tutorial;
mod typing;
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
