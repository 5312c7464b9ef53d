//! The computer's own loudspeakers.

#[cfg(any(windows, target_os = "macos"))]
#[path = "portable.rs"]
mod backend;
#[cfg(all(unix, not(target_os = "macos")))]
#[path = "pulse.rs"]
mod backend;

use std::io;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use crate::output::{Output, Stream, warn_of_silence};

/// A device that hangs does not keep the process for longer than this.
const LONGEST_CLOSE: Duration = Duration::from_secs(1);

/// The system's default sound device: through PulseAudio or PipeWire on Linux.
///
/// It is reached from a thread of its own, so the program never waits for it. If there is none, or
/// it goes away, one warning is logged.
#[derive(Debug, Default)]
pub struct Device {
    /// Nothing is ever sent. The thread holds the other end for as long as it lives.
    thread_end: Option<Receiver<()>>,
}

impl Output for Device {
    fn open(&mut self, stream: Stream) -> io::Result<()> {
        let (alive, thread_end) = mpsc::channel();
        thread::Builder::new().name("sound".into()).spawn(move || {
            backend::play(stream).unwrap_or_else(warn_of_silence);
            drop(alive);
        })?;
        self.thread_end = Some(thread_end);
        Ok(())
    }

    fn close(&mut self) {
        if let Some(thread_end) = self.thread_end.take() {
            let _ = thread_end.recv_timeout(LONGEST_CLOSE);
        }
    }
}
