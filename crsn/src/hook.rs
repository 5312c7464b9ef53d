//! How an extension takes part in its host's wait loop.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::runtime::Context;

/// What a [`Hook`] has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Attended {
    /// Nothing that the program waits for.
    Nothing,
    /// What the program was blocked on, so the host should run it again at once.
    Served,
    /// The program should end with this status, as when its window is closed.
    Exit(u8),
}

/// A failure on the host's side of an extension, such as a file that cannot be written.
pub type HookError = Box<dyn std::error::Error>;

/// The part of an extension that stays with the host, such as a window. It need not be `Send`.
///
/// The machine never calls these. A host has one loop that runs the machine and waits, such as
/// that of the crate `crsn-host`, and that calls each of its hooks at the moments below.
pub trait Hook {
    /// After [`Event::Attention`](crate::Event::Attention) and
    /// [`Event::Blocked`](crate::Event::Blocked).
    fn attend(&mut self, _context: &mut Context) -> Result<Attended, HookError> {
        Ok(Attended::Nothing)
    }

    /// Before the host waits: for a sleep, for input, for the cycle clock, or at a debugger's
    /// prompt.
    fn before_wait(&mut self, _context: &mut Context) -> Result<Attended, HookError> {
        Ok(Attended::Nothing)
    }

    /// How often it wants [`Hook::idle`] called during a wait; `None` if it needs no such calls
    /// now.
    fn idle_interval(&self) -> Option<Duration> {
        None
    }

    /// During a wait: at that interval, and when another thread has woken the host.
    fn idle(&mut self, _context: &mut Context) -> Result<Attended, HookError> {
        Ok(Attended::Nothing)
    }

    /// Whether it wants [`Hook::tick`] called now. Asked again after each of the other calls.
    fn wants_ticks(&self) -> bool {
        false
    }

    /// Every few milliseconds while the program computes, wherever it happens to be. For a run to
    /// repeat exactly, nothing that the program can read may depend on these calls.
    fn tick(&mut self, _context: &mut Context) -> Result<Attended, HookError> {
        Ok(Attended::Nothing)
    }

    /// Once, when the program has ended for whatever reason.
    fn at_exit(&mut self, _context: &mut Context) -> Result<(), HookError> {
        Ok(())
    }
}

#[derive(Default)]
struct CancelFlag(Option<Arc<AtomicBool>>);

/// A host interrupts its machine for each tick, so an interrupt alone is no reason to drop work.
impl Context {
    /// The flag that is set when the host wants the program to stop. A call that can neither finish
    /// nor be made again, such as a write to a stalled reader, gives up then.
    ///
    /// It is [`Context::interrupt_flag`], unless the host has given another.
    pub fn cancel_flag(&mut self) -> Arc<AtomicBool> {
        self.state::<CancelFlag>().0.clone().unwrap_or_else(|| self.interrupt_flag().clone())
    }

    /// Gives the machine its [`Context::cancel_flag`], before any extension is connected to it.
    pub fn set_cancel_flag(&mut self, flag: Arc<AtomicBool>) {
        self.state::<CancelFlag>().0 = Some(flag);
    }
}
