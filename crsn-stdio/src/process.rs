//! The process's own standard streams, for a host that is a command.

use std::io::{self, IsTerminal, Read};
use std::time::Duration;

use crsn::Context;
use crsn::extension::OutputStream;

use crate::streams;
use crate::terminal::Terminal;

/// Gives a machine the standard streams of this process. When it is [blocked](crsn::Event::Blocked), wait with [`ProcessInput::wait`].
///
/// The program can then change the terminal's mode, cursor and colours. They are put back when the machine is
/// dropped, or earlier by [`TerminalHook`](crate::TerminalHook).
pub fn connect_to_process(context: &mut Context) {
    streams::set_input(context, ProcessInput(()));
    streams::set_error(context, io::stderr());
    let stdout = platform::stdout(context.cancel_flag());
    let terminal = context.state::<Terminal>();
    (terminal.has_keyboard, terminal.has_display) =
        (io::stdin().is_terminal(), io::stdout().is_terminal());
    let stdout = OutputStream::new(stdout).line_buffered(terminal.has_display);
    *context.output() = stdout;
}

/// Standard input, as a reader that never waits. It takes bytes only when it is asked for them.
pub struct ProcessInput(());

impl ProcessInput {
    /// Waits until there is input, a signal arrives, or the time is up. Returns whether there is input.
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

#[cfg(unix)]
mod platform {
    use std::io::{self, Write};
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::Errno;

    pub fn wait(timeout: Duration) -> bool {
        let stdin = io::stdin();
        let timeout = Timespec::try_from(timeout).ok();
        match poll(&mut [PollFd::new(&stdin, PollFlags::IN)], timeout.as_ref()) {
            Ok(ready) => ready > 0,
            // Any error but a signal is for the read to report.
            Err(error) => error != Errno::INTR,
        }
    }

    pub fn read(buffer: &mut [u8]) -> io::Result<usize> {
        Ok(rustix::io::read(io::stdin(), buffer)?)
    }

    /// The standard library's would split each write at its last newline, and wait through Ctrl-C for a full pipe.
    pub fn stdout(interrupt: Arc<AtomicBool>) -> impl Write + Send {
        RawStdout { interrupt }
    }

    struct RawStdout {
        interrupt: Arc<AtomicBool>,
    }

    impl Write for RawStdout {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            /// How long a reader may stall once Ctrl-C has been pressed.
            const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 500_000_000 };
            let stdout = io::stdout();
            loop {
                match poll(&mut [PollFd::new(&stdout, PollFlags::OUT)], Some(&PATIENCE)) {
                    Ok(0) if self.interrupt.load(Ordering::Relaxed) => {
                        return Err(io::ErrorKind::BrokenPipe.into());
                    }
                    Ok(0) | Err(Errno::INTR) => continue,
                    _ => {}
                }
                // A pipe with any room takes this much without waiting.
                let count = if self.interrupt.load(Ordering::Relaxed) {
                    bytes.len().min(512)
                } else {
                    bytes.len()
                };
                match rustix::io::write(&stdout, &bytes[..count]) {
                    // Another process may have made the descriptor non-blocking.
                    Err(Errno::AGAIN) => {}
                    written => return Ok(written?),
                }
            }
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
}

/// With no portable way to ask whether input is waiting, a read waits in the call.
#[cfg(not(unix))]
mod platform {
    use std::io::{self, Read};
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;
    use std::time::Duration;

    pub fn stdout(_: Arc<AtomicBool>) -> io::Stdout {
        io::stdout()
    }

    pub fn wait(_: Duration) -> bool {
        true
    }

    pub fn read(buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }
}
