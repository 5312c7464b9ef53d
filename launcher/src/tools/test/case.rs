//! The process that runs one case, with all that it starts.
//!
//! On Unix these are a process group of their own, so that one signal reaches them all.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use crate::process::signals;

/// How long a case gets to wind up, which lets a case that runs `crsn test` end its own cases.
const GRACE: Duration = Duration::from_millis(500);

/// Whatever is left of it is ended when this is dropped.
pub(super) struct Case(Child);

impl Case {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        signals::end_with_this_process(command).spawn().map(Self)
    }

    pub fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.0.try_wait()
    }

    #[cfg(unix)]
    fn end_group(&mut self) {
        use rustix::process::{Pid, Signal, kill_process_group};
        // These fail if nothing is left.
        let group = Pid::from_child(&self.0);
        let _ = kill_process_group(group, Signal::TERM);
        self.wait_for_grace();
        let _ = kill_process_group(group, Signal::KILL);
    }

    #[cfg(not(unix))]
    fn end_group(&mut self) {
        let _ = self.0.kill();
        self.wait_for_grace();
    }

    fn wait_for_grace(&mut self) {
        let start = Instant::now();
        while matches!(self.status(), Ok(None)) && start.elapsed() < GRACE {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Drop for Case {
    fn drop(&mut self) {
        self.end_group();
        let _ = self.0.wait();
    }
}
