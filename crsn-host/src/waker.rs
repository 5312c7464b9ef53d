//! Reaching a host from other threads, and from signal handlers.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crsn::Context;

/// Gets the attention of a [`Host`](crate::Host), whether its program computes or waits. Its
/// clones are the same waker, and it serves one host at a time.
///
/// [`Waker::wake`] and [`Waker::stop`] take no lock and allocate nothing, so a signal handler may
/// call them if it may call the function given to [`Waker::new`].
#[derive(Clone, Default)]
pub struct Waker {
    /// The flag that the engines poll.
    interrupt: Arc<AtomicBool>,
    cancel: Arc<AtomicBool>,
    notify: Option<Arc<dyn Fn() + Send + Sync>>,
}

impl Waker {
    /// `notify` must end the front end's wait, or its next one, as `Thread::unpark` does.
    pub fn new(notify: impl Fn() + Send + Sync + 'static) -> Self {
        Self { notify: Some(Arc::new(notify)), ..Self::default() }
    }

    /// The waker of a machine's host, for an extension that has a thread of its own.
    pub fn of(context: &mut Context) -> Self {
        context.state::<Self>().clone()
    }

    /// Gives the hooks a turn soon, and lets a program that waits for input try again.
    pub fn wake(&self) {
        self.interrupt.store(true, Ordering::SeqCst);
        if let Some(notify) = &self.notify {
            notify();
        }
    }

    /// Ends the run soon, with [`Ending::Stopped`](crate::Ending::Stopped).
    pub fn stop(&self) {
        self.cancel.store(true, Ordering::SeqCst);
        self.wake();
    }

    /// Takes back [`Waker::stop`], so that the program can go on from where it stopped.
    pub fn reset(&self) {
        self.cancel.store(false, Ordering::SeqCst);
    }

    /// The flag that [`Waker::stop`] sets, which is the machine's [`Context::cancel_flag`].
    pub fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.cancel.clone()
    }

    pub(crate) fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.interrupt.clone()
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.cancel.load(Ordering::SeqCst)
    }

    /// Whether it has been woken since this was last asked.
    pub(crate) fn take_wake(&self) -> bool {
        self.interrupt.swap(false, Ordering::SeqCst)
    }
}

impl fmt::Debug for Waker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Waker").field("is_stopped", &self.is_stopped()).finish_non_exhaustive()
    }
}
