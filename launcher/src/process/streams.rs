//! The standard streams, for all that the command itself reads and writes.
//!
//! The standard library's fail if another process has made the descriptor non-blocking, and go on
//! waiting for a full pipe after Ctrl-C. These wait in the first case, and give up in the second.

use std::io::{self, Read};
use std::time::Duration;

use crsn_stdio::{ProcessInput, ProcessOutput};

use super::signals;

/// It has no buffer.
pub(crate) fn stdout() -> ProcessOutput {
    ProcessOutput::stdout(signals::waker().cancel_flag())
}

pub(crate) fn stderr() -> ProcessOutput {
    ProcessOutput::stderr(signals::waker().cancel_flag())
}

pub(crate) fn stdin() -> impl Read {
    WaitingInput
}

struct WaitingInput;

impl Read for WaitingInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match io::stdin().read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    ProcessInput::wait(Duration::from_secs(60));
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => return read,
            }
        }
    }
}
