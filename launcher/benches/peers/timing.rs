//! The CPU time of whole processes.

use std::process::Command;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

pub const ROUNDS: usize = 5;

pub fn crsn() -> Command {
    Command::new(env!("CARGO_BIN_EXE_crsn"))
}

/// User and system time, in milliseconds.
pub fn cpu_time(command: &mut Command) -> f64 {
    let so_far = || {
        let usage = getrusage(UsageWho::RUSAGE_CHILDREN).unwrap();
        (usage.user_time() + usage.system_time()).num_microseconds()
    };
    let before = so_far();
    let status = command.status().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(status.success(), "{command:?} failed");
    (so_far() - before) as f64 / 1e3
}

/// Each contender's best time. They take turns, so that a slow spell of the machine hits all alike.
pub fn best_times(
    contenders: usize,
    rounds: usize,
    mut time: impl FnMut(usize) -> f64,
) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; contenders];
    for _ in 0..rounds {
        best.iter_mut().enumerate().for_each(|(index, best)| *best = best.min(time(index)));
    }
    best
}
