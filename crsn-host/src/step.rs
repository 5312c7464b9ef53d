//! What a step of the host tells its front end.

use std::time::Duration;

use crsn::{Fault, HookError};

/// What the front end is to do next. It could not obey a step that it does not know, so there will
/// be no others: a new thing to wait for goes in [`Wait`].
#[derive(Debug)]
#[must_use]
pub enum Step {
    /// Step again as soon as it likes.
    Ready,
    /// Wait, and then step again. To step too early does no harm.
    Wait(Wait),
    /// The run is over; see [`Host::finish`](crate::Host::finish).
    Ended(Ending),
}

/// What to wait for. A call of the [`Waker`](crate::Waker) ends every wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wait {
    pub(crate) timeout: Option<Duration>,
    pub(crate) is_for_input: bool,
}

impl Wait {
    /// How long to wait at most, if there is a limit.
    pub fn timeout(&self) -> Option<Duration> {
        self.timeout
    }

    /// Whether the program waits for its input or a port. When there is something to read, call
    /// [`Host::resume`](crate::Host::resume).
    pub fn is_for_input(&self) -> bool {
        self.is_for_input
    }
}

/// How a run came to an end.
#[derive(Debug)]
#[non_exhaustive]
pub enum Ending {
    /// The program, or a hook on its behalf, has ended it with this status.
    Exited(u8),
    /// The program has faulted, or its output could not be written.
    Faulted(Fault),
    /// [`Waker::stop`](crate::Waker::stop) was called.
    Stopped,
    /// A hook has failed.
    HookFailed(HookError),
}
