//! Watching other processes.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use rustix::process::Pid;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// The process id that is written to a file, once it is.
#[track_caller]
pub fn pid_in(file: &Path) -> Pid {
    eventually("a process id", || {
        Pid::from_raw(std::fs::read_to_string(file).ok()?.strip_suffix('\n')?.parse().ok()?)
    })
}

/// As `ps` tells it: `S` is asleep, `T` stopped and `Z` defunct. `None` if it is gone altogether.
pub fn state(process: Pid) -> Option<char> {
    let id = process.as_raw_pid().to_string();
    let listed = Command::new("ps").args(["-o", "state=", "-p", &id]).output().expect("`ps` runs");
    String::from_utf8_lossy(&listed.stdout).trim().chars().next()
}

#[track_caller]
pub fn wait_for_state(process: Pid, wanted: char) {
    eventually(&format!("the state {wanted}"), || state(process).filter(|&state| state == wanted));
}

/// In a container, there may be nobody to reap an orphan.
#[track_caller]
pub fn wait_for_end(process: Pid) {
    eventually("a process's end", || matches!(state(process), None | Some('Z')).then_some(()));
}
