//! The process's own standard streams, as readers and writers that never outlast Ctrl-C.

#[cfg(windows)]
mod windows;
#[cfg(windows)]
mod xterm;

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

#[cfg(unix)]
pub(crate) use platform::is_in_background;
#[cfg(windows)]
pub(crate) use windows::LINE_INPUT;

/// Standard input, as a reader that never waits. It takes bytes only when it is asked for them.
pub struct ProcessInput(pub(crate) ());

impl ProcessInput {
    /// Waits until there is input, a signal arrives, or the time is up. Returns whether there is
    /// input.
    pub fn wait(timeout: Duration) -> bool {
        platform::wait(timeout)
    }
}

impl Read for ProcessInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if Self::wait(Duration::ZERO) {
            platform::read(buffer)
        } else {
            Err(io::ErrorKind::WouldBlock.into())
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Channel {
    Output,
    Error,
}

/// Standard output or standard error, with no buffer.
///
/// A write waits for a slow reader, even if another process has made the descriptor non-blocking.
/// Once `cancel` is set, a reader that stalls counts as gone: the write fails as for a broken pipe.
#[derive(Debug)]
pub struct ProcessOutput {
    channel: Channel,
    cancel: Arc<AtomicBool>,
}

impl ProcessOutput {
    /// Standard output.
    pub fn stdout(cancel: Arc<AtomicBool>) -> Self {
        Self { channel: Channel::Output, cancel }
    }

    /// Standard error.
    pub fn stderr(cancel: Arc<AtomicBool>) -> Self {
        Self { channel: Channel::Error, cancel }
    }
}

impl Write for ProcessOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        platform::write(self.channel, bytes, &self.cancel)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes to standard output, unless that stalls. A signal handler may call this.
pub(crate) fn write_if_possible(mut bytes: &[u8]) {
    while !bytes.is_empty()
        && let Ok(count @ 1..) = platform::write(Channel::Output, bytes, &AtomicBool::new(true))
    {
        bytes = &bytes[count..];
    }
}

#[cfg(unix)]
mod platform {
    use std::io;
    use std::os::fd::BorrowedFd;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::Errno;
    use rustix::stdio::{stderr, stdin, stdout};
    use rustix::termios::{LocalModes, tcgetattr, tcgetpgrp};

    use super::Channel;

    /// How long a reader may stall once the write is cancelled.
    const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 250_000_000 };
    /// A pipe with any room takes this much without waiting.
    const SMALL_WRITE: usize = 512;

    /// For each channel, whether its patience has run out. Each later write would wait anew.
    static HAS_STALLED: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];

    pub fn wait(timeout: Duration) -> bool {
        let timeout = Timespec::try_from(timeout).ok();
        match poll(&mut [PollFd::new(&stdin(), PollFlags::IN)], timeout.as_ref()) {
            Ok(ready) => ready > 0,
            // Any error but a signal is for the read to report.
            Err(error) => error != Errno::INTR,
        }
    }

    pub fn read(buffer: &mut [u8]) -> io::Result<usize> {
        Ok(rustix::io::read(stdin(), buffer)?)
    }

    pub(super) fn write(channel: Channel, bytes: &[u8], cancel: &AtomicBool) -> io::Result<usize> {
        let descriptor = match channel {
            Channel::Output => stdout(),
            Channel::Error => stderr(),
        };
        let has_stalled = &HAS_STALLED[channel as usize];
        loop {
            let is_hopeless = cancel.load(Relaxed) && has_stalled.load(Relaxed);
            let patience = if is_hopeless { Timespec::default() } else { PATIENCE };
            let polled = poll(&mut [PollFd::new(&descriptor, PollFlags::OUT)], Some(&patience));
            let is_cancelled = cancel.load(Relaxed);
            has_stalled.store(is_cancelled && polled == Ok(0), Relaxed);
            if is_cancelled && (polled == Ok(0) || would_stop_us(descriptor)) {
                return Err(io::ErrorKind::BrokenPipe.into());
            }
            if matches!(polled, Ok(0) | Err(Errno::INTR)) {
                continue;
            }
            let count = if is_cancelled { bytes.len().min(SMALL_WRITE) } else { bytes.len() };
            match rustix::io::write(descriptor, &bytes[..count]) {
                Err(Errno::AGAIN | Errno::INTR) => {}
                written => return Ok(written?),
            }
        }
    }

    /// After `stty tostop`, a terminal stops a background job that writes to it.
    fn would_stop_us(descriptor: BorrowedFd<'_>) -> bool {
        is_in_background(descriptor)
            && tcgetattr(descriptor).is_ok_and(|mode| mode.local_modes.contains(LocalModes::TOSTOP))
    }

    /// Whether this is our controlling terminal, and another job has it.
    pub fn is_in_background(descriptor: BorrowedFd<'_>) -> bool {
        tcgetpgrp(descriptor).is_ok_and(|group| group != rustix::process::getpgrp())
    }
}

/// With no portable way to ask whether a stream is ready, these wait in the call.
#[cfg(not(unix))]
mod platform {
    use std::io::{self, Write};
    use std::sync::atomic::AtomicBool;

    use super::Channel;
    #[cfg(windows)]
    pub use super::windows::{read, wait};

    #[cfg(not(windows))]
    pub fn wait(_: std::time::Duration) -> bool {
        true
    }

    #[cfg(not(windows))]
    pub fn read(buffer: &mut [u8]) -> io::Result<usize> {
        io::Read::read(&mut io::stdin(), buffer)
    }

    pub(super) fn write(channel: Channel, bytes: &[u8], _: &AtomicBool) -> io::Result<usize> {
        /// One of Windows' ways to say that the reader has gone.
        const PIPE_NOT_CONNECTED: i32 = 233;
        let written = match channel {
            Channel::Output => {
                io::stdout().write(bytes).and_then(|count| io::stdout().flush().map(|()| count))
            }
            Channel::Error => io::stderr().write(bytes),
        };
        written.map_err(|error| match error.raw_os_error() {
            Some(PIPE_NOT_CONNECTED) => io::ErrorKind::BrokenPipe.into(),
            _ => error,
        })
    }
}
