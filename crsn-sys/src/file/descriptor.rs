//! An open file whose reads and writes never keep Ctrl-C waiting, even if it is a pipe.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::failure::reason;

pub(super) struct Descriptor {
    file: File,
    path: String,
    /// Whether it is something like a pipe, which can be unready.
    may_wait: bool,
    interrupt: Arc<AtomicBool>,
}

#[derive(Clone, Copy)]
enum Direction {
    In,
    Out,
}

impl Descriptor {
    /// Fails with [`ErrorKind::WouldBlock`] for a named pipe that nobody reads yet.
    pub fn open(path: &str, options: OpenOptions, interrupt: Arc<AtomicBool>) -> io::Result<Self> {
        let file = system::open(path, options)?;
        let kind = file.metadata()?.file_type();
        if kind.is_dir() {
            return Err(folder_error());
        }
        Ok(Self { file, path: path.into(), may_wait: !kind.is_file(), interrupt })
    }

    pub fn is_terminal(&self) -> bool {
        self.may_wait && self.file.is_terminal()
    }

    fn is_ready(&self, direction: Direction) -> bool {
        !self.may_wait || system::becomes_ready(&self.file, direction)
    }

    fn with_path(&self, error: &io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("`{}`: {}", self.path, reason(error)))
    }
}

fn folder_error() -> io::Error {
    io::Error::new(ErrorKind::IsADirectory, "Is a directory")
}

impl Read for Descriptor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.is_ready(Direction::In) {
            return Err(ErrorKind::WouldBlock.into());
        }
        self.file.read(buffer).map_err(|error| self.with_path(&error))
    }
}

impl Write for Descriptor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            if self.is_ready(Direction::Out) {
                match self.file.write(bytes) {
                    Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                    written => return written.map_err(|error| self.with_path(&error)),
                }
            } else if self.interrupt.load(Ordering::Relaxed) {
                // A write cannot be resumed, so after Ctrl-C what a stuck reader does not take is
                // dropped.
                return Ok(bytes.len());
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(unix)]
mod system {
    use std::fs::{self, File, OpenOptions};
    use std::io::{self, ErrorKind};
    use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};

    use rustix::event::{PollFd, PollFlags, poll};
    use rustix::fs::OFlags;
    use rustix::io::Errno;

    use super::Direction;
    use crate::waiting;

    pub fn open(path: &str, mut options: OpenOptions) -> io::Result<File> {
        options.custom_flags((OFlags::NONBLOCK | OFlags::NOCTTY).bits().cast_signed());
        let has_no_reader = |error: &io::Error| {
            Errno::from_io_error(error) == Some(Errno::NXIO)
                && fs::metadata(path).is_ok_and(|metadata| metadata.file_type().is_fifo())
        };
        waiting::poll(|| {
            Some(options.open(path)).filter(|opened| !opened.as_ref().is_err_and(has_no_reader))
        })
        .unwrap_or_else(|| Err(ErrorKind::WouldBlock.into()))
    }

    /// Waits for one slice. A named pipe that has had no writer yet is unready here, where a read
    /// would see its end.
    pub fn becomes_ready(file: &File, direction: Direction) -> bool {
        let wanted = match direction {
            Direction::In => PollFlags::IN,
            Direction::Out => PollFlags::OUT,
        };
        let timeout = waiting::SLICE.try_into().unwrap_or_default();
        !matches!(poll(&mut [PollFd::new(file, wanted)], Some(&timeout)), Ok(0) | Err(Errno::INTR))
    }
}

#[cfg(not(unix))]
mod system {
    use std::fs::{File, OpenOptions};
    use std::io;
    use std::path::Path;

    pub fn open(path: &str, options: OpenOptions) -> io::Result<File> {
        if Path::new(path).is_dir() { Err(super::folder_error()) } else { options.open(path) }
    }

    pub fn becomes_ready(_: &File, _: super::Direction) -> bool {
        true
    }
}
