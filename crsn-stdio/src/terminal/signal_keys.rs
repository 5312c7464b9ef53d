//! The keys that a terminal turns into signals, for when they have come as bytes instead.

use crsn::Context;
use crsn::extension::Stop;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SignalKey {
    /// Ctrl-C
    Interrupt,
    /// Ctrl-\
    Quit,
    /// Ctrl-Z
    Suspend,
}

impl SignalKey {
    /// Does what the terminal would, and has the instruction go on if the process lives.
    #[cfg(unix)]
    pub fn obey(self, context: &Context) -> Stop {
        use rustix::process::{Signal, getpid, kill_current_process_group, kill_process};
        let _ = match self {
            Self::Interrupt => kill_process(getpid(), Signal::INT),
            Self::Quit => kill_process(getpid(), Signal::QUIT),
            // A shell takes the terminal back only once the whole job has stopped.
            Self::Suspend => kill_current_process_group(Signal::TSTP),
        };
        Stop::blocked_until(context.now())
    }

    #[cfg(not(unix))]
    pub fn obey(self, context: &Context) -> Stop {
        const INTERRUPTED: u8 = 130;
        match self {
            Self::Interrupt | Self::Quit => Stop::exit(INTERRUPTED),
            Self::Suspend => Stop::blocked_until(context.now()),
        }
    }
}
