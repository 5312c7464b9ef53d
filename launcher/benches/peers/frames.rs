//! What a busy frame of a game costs, and what recording adds.

use std::path::Path;
use std::time::Instant;

use crate::programs;
use crate::setup::{Build, Setup};
use crate::timing::{best_times, cpu_time};

const FRAMES: u32 = 600;

const PLASMA: &str = "../examples/screen/plasma.csn";

/// Each with its program in `bench/`, and its options.
const ROWS: [(&str, &str, &[&str]); 4] = [
    ("a map of 16×16 cells, and 1,000 cells on top", "screen/cells.csn", &[]),
    ("the same by `sc-sprite`", "screen/sprites.csn", &[]),
    ("plasma", PLASMA, &[]),
    ("plasma, recorded as a GIF", PLASMA, &["--record=plasma.gif"]),
];

pub fn run(setup: &Setup, scratch: &Path) {
    println!("\n| an 800×600 frame | ms of CPU | frames a second |\n|---|--:|--:|");
    for (what, file, options) in ROWS {
        // The encoder has a thread of its own, so the rate goes by the wall clock.
        let mut seconds = f64::INFINITY;
        let time = best_times(1, setup.rounds, |_| {
            let mut command = setup.crsn(Build::Current);
            command.current_dir(scratch).args(["--headless", &format!("--frames={FRAMES}")]);
            let start = Instant::now();
            let time = cpu_time(command.args(options).arg(programs::folder().join(file)));
            seconds = seconds.min(start.elapsed().as_secs_f64());
            time
        })[0];
        let frames = f64::from(FRAMES);
        println!("| {what} | {:.2} | {:.0} |", time / frames, frames / seconds);
    }
}
