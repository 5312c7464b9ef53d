//! Bytes from any reader, as bytes, code points or lines.

use std::io::{self, ErrorKind, Read};
use std::sync::atomic::Ordering;

use crate::flags::Flags;
use crate::runtime::{Context, FaultKind, Outcome, Region, Stop, Taken};
use crate::source::Encoding;

/// The buffering and decoding behind standard input and files.
///
/// A reader that answers [`ErrorKind::WouldBlock`] makes the read [blocked](Stop::blocked), and
/// nothing is lost. Text is UTF-8, or UTF-16 after a byte-order mark; a leading mark is dropped.
pub struct InputStream {
    reader: Box<dyn Read + Send>,
    /// The unread bytes start where its window does.
    pub(crate) buffer: Region<u8>,
    /// Unknown until the first read.
    encoding: Option<Encoding>,
    /// Whether an ASCII byte is simply the next code point.
    plain: bool,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    after_cr: bool,
    /// The start of a line whose end has not arrived.
    line: Vec<u64>,
    /// Once is enough: a terminal would wait again after reporting it.
    ended: bool,
}

impl InputStream {
    /// The most bytes that it buffers.
    pub const BUFFER_SIZE: usize = 32 << 10;

    /// A stream of what `reader` gives.
    pub fn new(reader: impl Read + Send + 'static) -> Self {
        Self {
            reader: Box::new(reader),
            buffer: Region::default(),
            encoding: None,
            plain: false,
            after_cr: false,
            line: Vec::new(),
            ended: false,
        }
    }

    /// The bytes that have arrived and are not yet read.
    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer.elements()[self.buffer.window().start..]
    }

    /// The byte this far ahead, without taking it. `None` at the end of input.
    pub fn peek(&mut self, ahead: usize) -> Outcome<Option<u8>> {
        while self.buffered().len() <= ahead && !self.ended {
            self.refill()?;
        }
        Ok(self.buffered().get(ahead).copied())
    }

    /// Passes over so many of the [buffered](Self::buffered) bytes, or all if there are fewer.
    pub fn consume(&mut self, count: usize) {
        self.advance(count.min(self.buffered().len()));
        self.after_cr = false;
    }

    fn is_utf8(&self) -> bool {
        matches!(self.encoding, Some(Encoding::Utf8 | Encoding::Utf8WithMark))
    }

    fn advance(&mut self, count: usize) {
        let window = self.buffer.window();
        self.buffer.set_window(window.start + count..window.end);
    }

    /// The window is open only while a byte needs no decoding.
    fn set_plain(&mut self, plain: bool) {
        self.plain = plain;
        self.buffer.set_window(self.buffer.window().start..if plain { usize::MAX } else { 0 });
    }

    fn refill(&mut self) -> Outcome<()> {
        let consumed = self.buffer.window().start;
        let mut bytes = self.buffer.replace(Vec::new());
        bytes.drain(..consumed);
        let kept = bytes.len();
        // It starts small and grows with use, so that an idle machine stays small.
        bytes.resize((2 * bytes.capacity()).clamp(256, Self::BUFFER_SIZE).max(kept + 1), 0);
        let read = self.reader.read(&mut bytes[kept..]);
        bytes.truncate(kept + read.as_ref().map_or(0, |&count| count));
        self.buffer.replace(bytes);
        self.set_plain(self.plain);
        self.ended = read.map_err(read_error)? == 0;
        Ok(())
    }

    /// The next byte, as it is.
    #[inline]
    pub fn read_byte(&mut self) -> Outcome<Taken> {
        if self.after_cr {
            let is_lf = self.peek(0)? == Some(b'\n');
            self.consume(is_lf.into());
        }
        let Some(byte) = self.peek(0)? else { return Ok(Err(Flags::EOF)) };
        // A mark counts only at the very start.
        self.encoding.get_or_insert(Encoding::Utf8);
        self.set_plain(self.is_utf8());
        self.advance(1);
        Ok(Ok(byte.into()))
    }

    /// The next code point. Bytes that are none make a failed read with `inval`, and are consumed.
    #[inline]
    pub fn read_char(&mut self) -> Outcome<Taken> {
        self.buffer.header().read(0x7f).map_or_else(|| self.decode_char(), |c| Ok(Ok(c)))
    }

    fn decode_char(&mut self) -> Outcome<Taken> {
        loop {
            let taken = match self.detect_encoding()? {
                Encoding::Utf8 | Encoding::Utf8WithMark => self.decode_utf8()?,
                Encoding::Utf16Le => self.decode_utf16(u16::from_le_bytes)?,
                Encoding::Utf16Be => self.decode_utf16(u16::from_be_bytes)?,
            };
            self.set_plain(self.is_utf8());
            if !(std::mem::take(&mut self.after_cr) && taken == Ok('\n'.into())) {
                return Ok(taken);
            }
        }
    }

    /// Looks no further ahead than a mark could reach, so that one typed character does not wait
    /// for more.
    fn detect_encoding(&mut self) -> Outcome<Encoding> {
        const MARKS: [(&[u8], Encoding); 3] = [
            (b"\xef\xbb\xbf", Encoding::Utf8WithMark),
            (b"\xff\xfe", Encoding::Utf16Le),
            (b"\xfe\xff", Encoding::Utf16Be),
        ];
        for (mark, encoding) in MARKS {
            let mut matched = 0;
            while self.encoding.is_none() && self.peek(matched)? == Some(mark[matched]) {
                matched += 1;
                if matched == mark.len() {
                    self.advance(matched);
                    self.encoding = Some(encoding);
                }
            }
        }
        Ok(*self.encoding.get_or_insert(Encoding::Utf8))
    }

    fn decode_utf8(&mut self) -> Outcome<Taken> {
        let mut length = 0;
        loop {
            if self.peek(length)?.is_none() {
                self.advance(length);
                return Ok(Err(if length == 0 { Flags::EOF } else { Flags::INVAL }));
            }
            length += 1;
            let (consumed, taken) = match str::from_utf8(&self.buffered()[..length])
                .map_err(|error| error.error_len())
            {
                Ok(text) => (length, text.chars().next().map(u64::from).ok_or(Flags::INVAL)),
                Err(Some(invalid)) => (invalid, Err(Flags::INVAL)),
                Err(None) => continue,
            };
            self.advance(consumed);
            return Ok(taken);
        }
    }

    fn decode_utf16(&mut self, unit: fn([u8; 2]) -> u16) -> Outcome<Taken> {
        let mut unit_at = |at| -> Outcome<_> {
            Ok(self.peek(at)?.zip(self.peek(at + 1)?).map(|pair| unit(pair.into())))
        };
        let first = unit_at(0)?;
        let second = if matches!(first, Some(0xd800..0xdc00)) { unit_at(2)? } else { None };
        let (consumed, taken) = match char::decode_utf16(first.into_iter().chain(second)).next() {
            Some(Ok(c)) => (2 * c.len_utf16(), Ok(c.into())),
            Some(Err(_)) => (2, Err(Flags::INVAL)),
            None if self.buffered().is_empty() => (0, Err(Flags::EOF)),
            None => (1, Err(Flags::INVAL)),
        };
        self.advance(consumed);
        Ok(taken)
    }

    /// The next line without its LF, CRLF or CR; `eof` only if nothing is left. Bytes that are not
    /// text become U+FFFD. The line must stay within the machine's limits.
    pub fn read_line(&mut self, context: &mut Context) -> Outcome<Taken<Vec<u64>>> {
        self.plain_line()
            .map_or_else(|| self.line_of(Self::read_char, context), |line| Ok(Ok(line)))
    }

    /// The usual case at once: a line of ASCII that is all in the buffer and ends in LF.
    fn plain_line(&mut self) -> Option<Vec<u64>> {
        let bytes = Some(self.buffered()).filter(|_| self.plain && self.line.is_empty())?;
        let end = bytes.iter().position(|&byte| matches!(byte, b'\n' | b'\r' | 0x80..))?;
        let line =
            (bytes[end] == b'\n').then(|| bytes[..end].iter().copied().map(u64::from).collect())?;
        self.advance(end + 1);
        Some(line)
    }

    /// [`InputStream::read_line`] for bytes as they are.
    pub fn read_byte_line(&mut self, context: &mut Context) -> Outcome<Taken<Vec<u64>>> {
        self.line_of(Self::read_byte, context)
    }

    fn line_of(
        &mut self,
        read: impl Fn(&mut Self) -> Outcome<Taken>,
        context: &mut Context,
    ) -> Outcome<Taken<Vec<u64>>> {
        const CHECK_EVERY: usize = 4096;
        const LF: u64 = '\n' as u64;
        const CR: u64 = '\r' as u64;
        loop {
            match read(self)? {
                Ok(LF) => break,
                Ok(CR) if self.plain && self.buffered().starts_with(b"\n") => {
                    self.consume(1);
                    break;
                }
                Ok(CR) => {
                    self.after_cr = true;
                    self.set_plain(false);
                    break;
                }
                Ok(c) => self.line.push(c),
                Err(Flags::EOF) if self.line.is_empty() => return Ok(Err(Flags::EOF)),
                Err(Flags::EOF) => break,
                Err(_) => self.line.push(char::REPLACEMENT_CHARACTER.into()),
            }
            if self.line.len().is_multiple_of(CHECK_EVERY) {
                context.charge(CHECK_EVERY)?;
                context.reserve_scratch(&mut self.line, CHECK_EVERY)?;
                // A line may be endless.
                if context.interrupt_flag().load(Ordering::Relaxed) {
                    return Err(Stop::blocked());
                }
            }
        }
        Ok(Ok(std::mem::take(&mut self.line)))
    }
}

fn read_error(error: io::Error) -> Stop {
    match error.kind() {
        ErrorKind::WouldBlock | ErrorKind::Interrupted => Stop::blocked(),
        _ => FaultKind::CannotRead(error.kind(), error.to_string()).stop(),
    }
}
