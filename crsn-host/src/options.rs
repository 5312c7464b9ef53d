//! What a front end tells its host: the time, and how the program is to keep it.

use std::sync::Arc;
use std::time::Duration;

use crate::waker::Waker;

/// The time that a program sees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// The front end's.
    #[default]
    Real,
    /// It jumps to the end of each sleep, so nothing waits for it and a run repeats exactly.
    Virtual,
    /// Virtual, and the run waits whenever that is ahead of real time. It repeats exactly, and
    /// still goes at a speed that a person can play at.
    Throttled,
}

pub(crate) type Now = Arc<dyn Fn() -> Duration + Send + Sync>;

/// How a [`Host`](crate::Host) keeps time and takes turns.
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(crate) now: Now,
    pub(crate) clock: Clock,
    pub(crate) cycle_time: Duration,
    pub(crate) budget: Option<u64>,
    pub(crate) waker: Option<Waker>,
}

impl Options {
    /// `now` tells the real time since any fixed moment, and never goes back. It is a function
    /// because a program can ask for the time in the middle of a step.
    pub fn new(now: impl Fn() -> Duration + Send + Sync + 'static) -> Self {
        Self {
            now: Arc::new(now),
            clock: Clock::Real,
            cycle_time: Duration::ZERO,
            budget: None,
            waker: None,
        }
    }

    /// Chooses the clock, which is otherwise the real one.
    pub fn clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// Makes each cycle take this long on the program's clock. Zero is full speed.
    pub fn cycle_time(self, cycle_time: Duration) -> Self {
        Self { cycle_time, ..self }
    }

    /// Ends each step after at most this many cycles. So a front end with no threads gets its
    /// turns, and the hooks their ticks.
    pub fn budget(self, cycles: u64) -> Self {
        Self { budget: Some(cycles.max(1)), ..self }
    }

    /// Lets other threads wake and stop the host.
    pub fn waker(self, waker: Waker) -> Self {
        Self { waker: Some(waker), ..self }
    }
}
