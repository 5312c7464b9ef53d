//! The CPU time and the memory of whole processes.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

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

/// The peak resident memory, in megabytes. GNU time takes it, because on Linux a child's peak
/// starts from its parent's, and this process may be larger than the one that it measures.
pub fn peak_memory(command: &Command, input: &Path) -> f64 {
    let ran = Command::new("time")
        .arg("--format=%M")
        .arg(command.get_program())
        .args(command.get_args())
        .stdin(File::open(input).unwrap())
        .stdout(Stdio::null())
        .output()
        .expect("GNU time is installed");
    let report = String::from_utf8_lossy(&ran.stderr);
    assert!(ran.status.success(), "{command:?} failed: {report}");
    let kibibytes: f64 = report.lines().last().unwrap().parse().unwrap();
    kibibytes * 1024.0 / 1e6
}

/// Each contender's best time. They take turns, so that a slow spell of the machine hits all alike.
pub fn best_times(contenders: usize, rounds: u32, mut time: impl FnMut(usize) -> f64) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; contenders];
    for _ in 0..rounds {
        best.iter_mut().enumerate().for_each(|(index, best)| *best = best.min(time(index)));
    }
    best
}
