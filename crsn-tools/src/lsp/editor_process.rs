//! Noticing that the editor is gone. The input does not always end with it, since the editor's
//! other children may hold the pipe open.

use std::time::Duration;

/// How long the editor is silent before the server looks for it.
pub(super) const CHECK_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix looks for the process"))]
pub(super) struct EditorProcess(i32);

impl EditorProcess {
    /// `None` for a number that no process can have.
    pub fn new(id: impl TryInto<i32>) -> Option<Self> {
        id.try_into().ok().filter(|&id| id > 0).map(Self)
    }

    #[cfg(unix)]
    pub fn has_ended(self) -> bool {
        use rustix::process::{Pid, test_kill_process};
        let is_gone = |pid| test_kill_process(pid) == Err(rustix::io::Errno::SRCH);
        Pid::from_raw(self.0).is_some_and(is_gone) || self.is_zombie()
    }

    #[cfg(not(unix))]
    pub fn has_ended(self) -> bool {
        false
    }

    /// An ended process keeps its number until its parent has waited for it.
    #[cfg(unix)]
    fn is_zombie(self) -> bool {
        std::fs::read_to_string(format!("/proc/{}/status", self.0)).is_ok_and(|status| {
            status.contains("\nState:\tZ") && status.contains("\nThreads:\t1\n")
        })
    }
}
