//! Bytes and code points to any writer.

use std::io::{ErrorKind, Write};

use crate::flags::Flags;
use crate::runtime::{FaultKind, Outcome, Region, Stop};

/// The status of a program that goes on writing after its reader has gone, as for SIGPIPE.
const CLOSED_OUTPUT: u8 = 141;

/// The buffering and encoding behind standard output and files. Each write gives the flags of a
/// failed write, or none.
///
/// Once the reader has gone, one write fails with `eof` and the next ends the program with status
/// 141. Any other failure is a fault.
pub struct OutputStream {
    writer: Box<dyn Write + Send>,
    /// What is not yet written is all that comes before its window.
    pub(crate) buffer: Region<u8>,
    line_buffered: bool,
    reader: Reader,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    Listening,
    Gone,
    KnownGone,
}

impl OutputStream {
    /// How many bytes it collects before it writes them.
    pub const BUFFER_SIZE: usize = 32 << 10;

    /// A stream into `writer`, which needs no buffer of its own.
    pub fn new(writer: impl Write + Send + 'static) -> Self {
        Self {
            writer: Box::new(writer),
            buffer: Region::default(),
            line_buffered: false,
            reader: Reader::Listening,
        }
    }

    /// Makes it flush at each newline too, as suits a terminal.
    #[must_use]
    pub fn line_buffered(mut self, line_buffered: bool) -> Self {
        self.buffer.set_window(self.pending()..0);
        Self { line_buffered, ..self }
    }

    #[inline]
    fn pending(&self) -> usize {
        self.buffer.window().start
    }

    /// Writes a byte; a value over 255 is `inval`.
    #[inline]
    pub fn write_byte(&mut self, value: u64) -> Outcome<Flags> {
        let Ok(byte) = u8::try_from(value) else { return Ok(Flags::INVAL) };
        if self.buffer.header().write(value) {
            Ok(Flags::empty())
        } else {
            self.write_bytes(&[byte])
        }
    }

    /// Writes a code point as UTF-8; any other value is `inval`.
    #[inline]
    pub fn write_char(&mut self, value: u64) -> Outcome<Flags> {
        if value < 0x80 {
            return self.write_byte(value);
        }
        match u32::try_from(value).ok().and_then(char::from_u32) {
            Some(c) => self.write_bytes(c.encode_utf8(&mut [0; 4]).as_bytes()),
            None => Ok(Flags::INVAL),
        }
    }

    /// Writes bytes as they are.
    pub fn write_bytes(&mut self, bytes: &[u8]) -> Outcome<Flags> {
        for chunk in bytes.chunks(Self::BUFFER_SIZE) {
            if self.reader == Reader::Listening {
                self.append(chunk);
                if self.pending() >= Self::BUFFER_SIZE
                    || self.line_buffered && chunk.contains(&b'\n')
                {
                    self.flush()?;
                }
            }
            match self.reader {
                Reader::Listening => {}
                Reader::Gone => {
                    self.reader = Reader::KnownGone;
                    return Ok(Flags::EOF);
                }
                Reader::KnownGone => return Err(Stop::exit(CLOSED_OUTPUT)),
            }
        }
        Ok(Flags::empty())
    }

    fn append(&mut self, bytes: &[u8]) {
        let added = self.pending()..self.pending() + bytes.len();
        if added.end > self.buffer.elements().len() {
            // It starts small and grows with use, so that an idle machine stays small.
            let mut longer = self.buffer.replace(Vec::new());
            longer.resize((2 * added.end).clamp(64, Self::BUFFER_SIZE).max(added.end), 0);
            self.buffer.replace(longer);
        }
        self.buffer.set_window(added.end..if self.line_buffered { 0 } else { usize::MAX });
        self.buffer.elements_mut()[added].copy_from_slice(bytes);
    }

    /// Passes on what is buffered.
    #[inline]
    pub fn flush(&mut self) -> Outcome<()> {
        if self.pending() == 0 { Ok(()) } else { self.write_out() }
    }

    fn write_out(&mut self) -> Outcome<()> {
        let pending = self.pending();
        self.buffer.set_window(0..0);
        let bytes = &self.buffer.elements()[..pending];
        let written = self.writer.write_all(bytes).and_then(|()| self.writer.flush());
        match written {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.reader = Reader::Gone,
            Err(error) => {
                return Err(FaultKind::CannotWrite(error.kind(), error.to_string()).stop());
            }
            Ok(()) => {}
        }
        Ok(())
    }
}
