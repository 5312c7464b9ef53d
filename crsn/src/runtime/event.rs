//! Why a machine hands control back to its host.

use std::time::Duration;

/// Why a run handed control back to the host. After any of these the machine can be run again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The program has ended with this status.
    Exited(u8),
    /// The budget is spent.
    Paused,
    /// Nothing is due before this time of the machine's clock.
    Sleeping(Duration),
    /// The program waits for input; it wants to be run again by this time, if there is one.
    Blocked(Option<Duration>),
    /// An extension has something for the host, such as a frame to show.
    Attention,
    /// The flag of [`Settings::interrupt`](crate::Settings::interrupt) is set.
    Interrupted,
    /// An [observed](crate::Engine::Observed) machine has run a `(brk)`.
    Breakpoint,
    /// The routine of [`start_call`](crate::Machine::start_call) has returned these results.
    Returned(Vec<u64>),
}
