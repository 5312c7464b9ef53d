//! The signals that end or suspend a run.
//!
//! A handler only notes which signal came and stops the host. The run is then wound up as after
//! any other ending, and [`obey`] has the last word on how the process ends.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::SeqCst};

use crsn_host::Waker;

use super::doorbell;
use super::handlers::{self, Sender};

pub(crate) use super::handlers::{catch_suspension, end_with_this_process, shielded, suspendable};

/// A signal that asks the process to end, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Signal(u8);

impl Signal {
    pub const INTERRUPT: Self = Self(2);

    /// The exit status by which a shell tells of it.
    pub fn status(self) -> u8 {
        128 + self.0
    }
}

/// The number of the signal that counts, or 0.
static CAUGHT: AtomicU8 = AtomicU8::new(0);
static IS_REPEATED: AtomicBool = AtomicBool::new(false);
static IS_FROM_TERMINAL: AtomicBool = AtomicBool::new(false);
static WAKER: LazyLock<Waker> = LazyLock::new(|| Waker::new(doorbell::ring));

/// The waker of whichever host this process runs.
pub(crate) fn waker() -> &'static Waker {
    &WAKER
}

/// From now on a signal does not end the process at once. Until there is something to wind up,
/// that is just what it should do.
pub(crate) fn catch() {
    // A handler must not be the one to make it.
    LazyLock::force(&WAKER);
    handlers::install(note);
}

/// This runs in a signal handler.
fn note(number: u8, sender: Sender) {
    // The first one counts, but any other goes before Ctrl-C, which the debugger would get over.
    let earlier = CAUGHT.load(SeqCst);
    if earlier == 0 || earlier == Signal::INTERRUPT.0 {
        CAUGHT.store(number, SeqCst);
        IS_FROM_TERMINAL.store(sender == Sender::Terminal, SeqCst);
    }
    IS_REPEATED.store(earlier != 0, SeqCst);
    WAKER.stop();
}

pub(crate) fn caught() -> Option<Signal> {
    Some(Signal(CAUGHT.load(SeqCst))).filter(|signal| signal.0 != 0)
}

/// Whether another has come since the first.
pub(crate) fn is_repeated() -> bool {
    IS_REPEATED.load(SeqCst)
}

/// Whether it was typed, and so went to the process's children too.
pub(crate) fn is_from_terminal() -> bool {
    IS_FROM_TERMINAL.load(SeqCst)
}

/// Forgets Ctrl-C, if that is what was caught, and tells whether it was.
pub(crate) fn dismiss_ctrl_c() -> bool {
    let was_ctrl_c = CAUGHT.compare_exchange(Signal::INTERRUPT.0, 0, SeqCst, SeqCst).is_ok();
    reset_waker();
    was_ctrl_c
}

/// Lets a host run again, unless a signal has come.
pub(crate) fn reset_waker() {
    WAKER.reset();
    if caught().is_some() {
        WAKER.stop();
    }
}

/// The last thing that the process does. Gives its exit status, if a signal decides that.
pub(crate) fn obey() -> Option<u8> {
    let signal = caught()?;
    // A shell goes on with its loop or script after a command that exits, even with 130.
    if signal == Signal::INTERRUPT {
        handlers::die_of_interrupt();
    }
    Some(signal.status())
}
