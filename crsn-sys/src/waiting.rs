//! Waiting for things that the host's loop knows nothing of: pipes, locks and child processes.
//!
//! A call waits for a short slice itself and then hands control to the host, which sees to Ctrl-C
//! and the window and makes the call again. No wait moves a virtual clock, so runs still repeat.

use std::thread;
use std::time::{Duration, Instant};

use crsn::extension::{Context, Stop};

/// The longest that a call keeps control from the host.
pub(crate) const SLICE: Duration = Duration::from_millis(15);

/// Has the host make the same call again at once.
pub(crate) fn try_again(context: &Context) -> Stop {
    Stop::blocked_until(context.now())
}

/// Repeats an attempt, ever more slowly, until it gives something or one [`SLICE`] has passed.
pub(crate) fn poll<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        let result = attempt();
        let waited = start.elapsed();
        if result.is_some() || waited >= SLICE {
            return result;
        }
        thread::sleep(waited / 2 + Duration::from_micros(50));
    }
}
