//! A thread that interrupts a computing machine at intervals, so that its hooks get their ticks.
//!
//! The engines poll one flag anyway, so a run that wants no ticks pays nothing for them.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, Thread};
use std::time::Duration;

/// The thread ends when this is dropped.
pub(super) struct Ticker {
    thread: Thread,
    is_running: Arc<AtomicBool>,
}

impl Ticker {
    pub fn start(interval: Duration, tick: impl Fn() + Send + 'static) -> io::Result<Self> {
        let is_running = Arc::new(AtomicBool::new(true));
        let shared = Arc::downgrade(&is_running);
        let thread = thread::Builder::new().name("ticker".into()).spawn(move || {
            loop {
                thread::sleep(interval);
                match shared.upgrade().map(|is_running| is_running.load(Ordering::SeqCst)) {
                    Some(true) => tick(),
                    Some(false) => thread::park(),
                    None => return,
                }
            }
        })?;
        Ok(Self { thread: thread.thread().clone(), is_running })
    }

    /// While it is not running, the thread sleeps for good.
    pub fn set_running(&self, is_running: bool) {
        if !self.is_running.swap(is_running, Ordering::SeqCst) && is_running {
            self.thread.unpark();
        }
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        self.is_running = Arc::default();
        self.thread.unpark();
    }
}
