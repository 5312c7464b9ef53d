//! The machine's standard input and output, which the engines read and write inline.

use std::io;

use super::{Handle, InputStream, OutputStream};

/// What a device does with the machine's standard streams; see [`Extension::stream`](crate::Extension::stream).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stream {
    /// A read is [`InputStream::read_char`] on [`Context::input`](crate::Context::input).
    TextInput,
    /// A read is [`InputStream::read_byte`] on it.
    RawInput,
    /// A write is [`OutputStream::write_char`] on [`Context::output`](crate::Context::output).
    TextOutput,
    /// A write is [`OutputStream::write_byte`] on it.
    RawOutput,
}

/// The part of a stream's buffer that an engine may use by itself, a byte at a time: from `next` up to `end`.
#[derive(Default)]
pub(crate) struct Window {
    /// Of the buffer's first byte.
    pub address: usize,
    pub next: usize,
    /// 0 while every byte needs the stream's attention.
    pub end: usize,
}

pub(crate) struct Console {
    pub input: InputStream,
    pub output: OutputStream,
    /// By [`Stream`].
    pub handles: [Option<Handle>; 4],
}

impl Console {
    pub fn new() -> Self {
        Self {
            input: InputStream::new(io::empty()),
            output: OutputStream::new(io::sink()),
            handles: [None; 4],
        }
    }

    /// The highest value that is simply one byte for this handle, if it is the `text` or the `raw` stream.
    #[inline]
    fn highest_byte(&self, handle: Handle, text: Stream, raw: Stream) -> Option<u64> {
        let is = |stream: Stream| self.handles[stream as usize] == Some(handle);
        if is(text) { Some(0x7f) } else { is(raw).then_some(0xff) }
    }

    #[inline]
    pub fn highest_input_byte(&self, handle: Handle) -> Option<u64> {
        self.highest_byte(handle, Stream::TextInput, Stream::RawInput)
    }

    #[inline]
    pub fn highest_output_byte(&self, handle: Handle) -> Option<u64> {
        self.highest_byte(handle, Stream::TextOutput, Stream::RawOutput)
    }

    #[inline]
    pub fn try_read(&mut self, handle: Handle) -> Option<u64> {
        self.input.try_read(self.highest_input_byte(handle)?)
    }

    #[inline]
    pub fn try_write(&mut self, handle: Handle, value: u64) -> bool {
        self.highest_output_byte(handle).is_some_and(|highest| value <= highest)
            && self.output.try_write(value as u8)
    }
}
