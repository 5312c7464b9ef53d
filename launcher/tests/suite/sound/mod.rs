//! The sound: what is mixed, loaded, recorded and played.

#[cfg(feature = "audio")]
mod device;
mod files;
mod mixing;
mod recording;
#[cfg(feature = "audio")]
mod server;
pub mod wave;

use crate::harness::{Ran, Scratch, run};
use wave::Wave;

/// Runs the folder's `main.csn` headless, with its sound going to `out.wav`.
fn record_in(scratch: &Scratch, options: &[&str]) -> Ran {
    let mut command = scratch.crsn();
    run(command.args(["--headless", "--record-audio=out.wav"]).args(options).arg("main.csn"), "")
}

/// The sound of a program that succeeds.
#[track_caller]
fn record(source: &str) -> Wave {
    let scratch = Scratch::with_main(source);
    record_in(&scratch, &[]).success();
    Wave::read(scratch.path("out.wav"))
}
